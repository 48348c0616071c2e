package controller

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A tag is the four bytes that name a part of a file. A reader that does not
// know a part may skip it only if its tag starts with a lower-case letter.
type tag string

const tagSize = 4

func (t tag) optional() bool { return 'a' <= t[0] && t[0] <= 'z' }

// A writer is a sequence of parts: each a tag, a length and that many bytes.
type writer []byte

func (w *writer) part(t tag, content []byte) {
	*w = append(binary.AppendUvarint(append(*w, t...), uint64(len(content))), content...)
}

func (w *writer) group(t tag, fill func(*writer)) {
	var inner writer
	fill(&inner)
	w.part(t, inner)
}

func (w *writer) text(t tag, s string) { w.part(t, []byte(s)) }

func (w *writer) texts(t tag, list []string) {
	for _, s := range list {
		w.text(t, s)
	}
}

func (w *writer) count(t tag, n uint64) { w.part(t, binary.AppendUvarint(nil, n)) }

func (w *writer) flag(t tag, set bool) {
	if set {
		w.part(t, nil)
	}
}

func (w *writer) floats(t tag, values ...float64) {
	var content []byte
	for _, v := range values {
		content = binary.LittleEndian.AppendUint64(content, math.Float64bits(v))
	}
	w.part(t, content)
}

// variableOrder writes a count for each variable: twice its axis, and one more for an input's.
func (w *writer) variableOrder(t tag, o order.Order) {
	var content []byte
	for _, slot := range o {
		n := 2 * uint64(slot.Axis)
		if slot.Input {
			n++
		}
		content = binary.AppendUvarint(content, n)
	}
	w.part(t, content)
}

// diagram writes the root's number, then each branch. A child that is no
// terminal is written as its distance from its parent plus one, which is
// usually a small number.
func (w *writer) diagram(t tag, d bdd.Diagram) {
	d = d.Trim()
	content := binary.AppendUvarint(nil, uint64(d.Root()))
	for ref, b := range d.All() {
		content = binary.AppendUvarint(content, uint64(b.Var))
		for _, child := range [...]bdd.Ref{b.Low, b.High} {
			if child > bdd.Full {
				child = ref - child + 1
			}
			content = binary.AppendUvarint(content, uint64(child))
		}
	}
	w.part(t, content)
}

// A reader hands out a sequence of parts by tag. The readers of one file share
// its first error, after which they return zero values.
type reader struct {
	parts map[tag][][]byte // what has not been taken
	order []tag            // the keys of parts, as they came
	err   *error
}

// readParts calls use with the parts of data, and then refuses those that use
// has left, unless they are optional.
func readParts(data []byte, err *error, use func(*reader)) {
	r := &reader{parts: map[tag][][]byte{}, err: err}
	for n := 0; len(data) > 0 && *err == nil; n++ {
		size, width := binary.Uvarint(data[min(tagSize, len(data)):])
		if width <= 0 || size > uint64(len(data)-tagSize-width) {
			r.failf("a part is longer than what holds it")
			break
		}
		if n == limits.ControllerParts {
			r.failf("it has more than the limit of %d parts in a row", n)
		}
		t, rest := tag(data[:tagSize]), data[tagSize+width:]
		if r.parts[t] == nil {
			r.order = append(r.order, t)
		}
		r.parts[t], data = append(r.parts[t], rest[:size]), rest[size:]
	}
	use(r)
	for _, t := range r.order {
		if r.parts[t] != nil && !t.optional() {
			r.fail(tooNew(fmt.Sprintf("a part %q", t)))
			break
		}
	}
}

func (r *reader) fail(err error) {
	if *r.err == nil {
		*r.err = err
	}
}

func (r *reader) failf(format string, args ...any) { r.fail(malformed(fmt.Errorf(format, args...))) }

// has reports whether there is a part with a tag.
func (r *reader) has(t tag) bool { return r.parts[t] != nil }

// all takes every part with a tag.
func (r *reader) all(t tag) [][]byte {
	contents := r.parts[t]
	delete(r.parts, t)
	if *r.err != nil {
		return nil
	}
	return contents
}

// one takes a part that stands once, or at most once if it is optional.
func (r *reader) one(t tag) (content []byte, ok bool) {
	contents := r.all(t)
	if len(contents) == 1 {
		return contents[0], true
	}
	if len(contents) > 1 || !t.optional() {
		r.failf("part %s stands %d times instead of once", t, len(contents))
	}
	return nil, false
}

func (r *reader) group(t tag, use func(*reader)) {
	if content, ok := r.one(t); ok {
		readParts(content, r.err, use)
	}
}

func (r *reader) groups(t tag, use func(*reader)) {
	for _, content := range r.all(t) {
		if *r.err == nil {
			readParts(content, r.err, use)
		}
	}
}

func (r *reader) text(t tag) string {
	content, _ := r.one(t)
	return string(content)
}

func (r *reader) texts(t tag) []string {
	var list []string
	for _, content := range r.all(t) {
		list = append(list, string(content))
	}
	return list
}

func (r *reader) count(t tag, most uint64) uint64 {
	content, ok := r.one(t)
	n, width := binary.Uvarint(content)
	if ok && (width <= 0 || width != len(content) || n > most) {
		r.failf("part %s is not a number up to %d", t, most)
		return 0
	}
	return n
}

func (r *reader) int(t tag) int { return int(r.count(t, math.MaxInt)) }

func (r *reader) flag(t tag) bool {
	contents := r.all(t)
	if len(contents) > 1 || len(contents) == 1 && len(contents[0]) > 0 {
		r.failf("part %s is not a flag", t)
	}
	return len(contents) > 0
}

func (r *reader) floats(t tag) []float64 {
	content, _ := r.one(t)
	if len(content)%8 != 0 {
		r.failf("part %s ends within a number", t)
	}
	values := make([]float64, len(content)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(content[8*i:]))
	}
	return values
}

// tuple is floats for a part that holds exactly n of them.
func (r *reader) tuple(t tag, n int) []float64 {
	values := r.floats(t)
	if len(values) != n {
		r.failf("part %s has %d numbers instead of %d", t, len(values), n)
		return make([]float64, n)
	}
	return values
}

func (r *reader) float(t tag) float64 { return r.tuple(t, 1)[0] }

func (r *reader) interval(t tag) abstraction.Interval {
	ends := r.tuple(t, 2)
	return abstraction.Interval{Lo: ends[0], Hi: ends[1]}
}

// mostVariables is more than the bits of any input and cell. It bounds the depth
// of a diagram, and so of the recursions over it.
const mostVariables = 32 * (limits.InputAxes + limits.States)

// variableOrder never returns nil, which would stand for the standard order.
func (r *reader) variableOrder(t tag) order.Order {
	content, _ := r.one(t)
	o := order.Order{}
	for len(content) > 0 {
		n, width := binary.Uvarint(content)
		if width <= 0 || n/2 >= max(limits.States, limits.InputAxes) || len(o) == mostVariables {
			r.failf("part %s is not an order of variables", t)
			break
		}
		o = append(o, order.Slot{Input: n%2 == 1, Axis: int(n / 2)})
		content = content[width:]
	}
	return o
}

func (r *reader) diagram(t tag) bdd.Diagram {
	content, _ := r.one(t)
	next := func() bdd.Ref {
		n, width := binary.Uvarint(content)
		if width <= 0 || n > limits.ControllerNodes {
			r.failf("diagram %s has a number that is cut short or too large", t)
			return 0
		}
		content = content[width:]
		return bdd.Ref(n)
	}
	root := next()
	var branches []bdd.Branch
	for ref := bdd.Full + 1; len(content) > 0 && *r.err == nil; ref++ {
		child := func() bdd.Ref {
			n := next()
			if n >= ref {
				r.failf("diagram %s: node %d refers to a node before the first", t, ref)
			}
			if n > bdd.Full {
				return ref + 1 - n
			}
			return n
		}
		if ref > limits.ControllerNodes {
			r.failf("diagram %s has more than the limit of %d nodes", t, limits.ControllerNodes)
		}
		b := bdd.Branch{Var: bdd.Var(next()), Low: child(), High: child()}
		if b.Var >= mostVariables {
			r.failf("diagram %s tests variable %d, which no problem has", t, b.Var)
		}
		branches = append(branches, b)
	}
	d, err := bdd.NewDiagram(branches, root)
	if err != nil {
		r.failf("diagram %s: %w", t, err)
	}
	return d
}
