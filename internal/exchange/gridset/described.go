package gridset

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

const description = `# A controller from lazysafe. Root layerN holds the (cell, input) pairs
# of layer N: in such a cell, hold such an input for that layer's tau.
# "bits" are the IDs of an axis's variables, most significant first. They hold
# an index i, and NAME.k is its bit of weight 2^k. On an input, i picks one of
# "values", from 0. On a state, i is the finest cell of width eta whose centre
# is first + i * eta. A layer does not test the low "shifts" bits of each state.
`

// Names returns the name of each variable of a set from [FromController].
func (s *Set) Names(word func(name string) string) []string {
	axes := s.Layers[0].Axes
	var names []string
	for _, b := range Bits(axes) {
		names = append(names, word(axes[b.Axis].Name)+"."+strconv.Itoa(b.Place))
	}
	return names
}

// WriteDDDMP writes a set from [FromController] in text mode, with one root
// per layer, after comments that say what the variables mean.
func (s *Set) WriteDDDMP(w io.Writer) error {
	var head strings.Builder
	head.WriteString(description + s.problemLabel() + s.guaranteeLabel())
	finest := s.Layers[0].Axes
	for i, a := range finest {
		head.WriteString(s.axisLabel(i))
		if a.Values == nil {
			fmt.Fprintln(&head, Mark, "grid first", Exact(a.First), "eta", Exact(a.Eta), "cells", a.Count)
		}
		for some := range slices.Chunk(a.Values, 12) { // CUDD cannot read a long comment
			fmt.Fprintln(&head, Mark, "values", Join(some))
		}
		fmt.Fprintln(&head, Mark, "bits", Join(a.Vars))
	}
	var f dddmp.File
	for id, name := range s.Names(Word) {
		f.Vars = append(f.Vars, dddmp.Variable{ID: id, Name: name})
	}
	for i, l := range s.Layers {
		shifts := make([]int, s.States)
		for j := range shifts {
			shifts[j] = len(finest[j].Vars) - len(l.Axes[j].Vars)
		}
		fmt.Fprintln(&head, s.layerLabel(i)+Mark, "shifts", Join(shifts))
		f.Roots = append(f.Roots, dddmp.Root{Name: "layer" + strconv.Itoa(i+1), Diagram: l.Tuples})
	}
	if _, err := io.WriteString(w, head.String()); err != nil {
		return err
	}
	return dddmp.Write(w, &f)
}

// Join returns numbers with spaces between, so that they read back the same.
func Join[T ~int | ~int32 | float64](numbers []T) string {
	return strings.Trim(fmt.Sprint(numbers), "[]")
}

// Described reports whether f has the comments of [Set.WriteDDDMP].
func Described(f *dddmp.File) bool {
	return slices.ContainsFunc(f.Comments, func(l lines.Line) bool { key, _ := marked(l); return key == "bits" })
}

// FromDDDMP returns the set that [Set.WriteDDDMP] wrote to the named file.
func FromDDDMP(ctx context.Context, name string, f *dddmp.File) (*Set, error) {
	labels, err := ReadLabels(f.Comments)
	if err != nil {
		return nil, err
	}
	var d layout
	for _, comment := range f.Comments {
		if err := d.read(marked(comment)); err != nil {
			return nil, err
		}
	}
	set, err := d.bind(ctx, f, labels)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return set, nil
}

// layout is what the comments say of the variables.
type layout struct {
	axes   []Axis
	ids    [][]int // by axis
	shifts [][]int // by layer and state
	open   Axis    // the axis whose bits are still to come
}

func (d *layout) read(key string, l lines.Line) (err error) {
	switch key {
	case "grid":
		d.open, err = readGrid(l)
	case "values":
		var values []float64
		values, err = l.Floats("an input's value")
		d.open.Values = append(d.open.Values, values...)
		d.open.Count = len(d.open.Values)
	case "bits":
		if d.open.Count == 0 || !slices.IsSorted(d.open.Values) || len(d.axes) == limits.ForeignAxes ||
			len(l.Fields) != IndexBits(d.open.Count) {
			return l.Errorf("these bits do not fit the grid or the values before them; the file is damaged")
		}
		var ids []int
		ids, err = l.Ints("a variable's ID", 0, math.MaxInt32)
		d.axes, d.ids, d.open = append(d.axes, d.open), append(d.ids, ids), Axis{}
	case "shifts":
		var shifts []int
		shifts, err = l.Ints("a shift", 0, limits.Layers)
		d.shifts = append(d.shifts, shifts)
	}
	return err
}

// readGrid reads "first F eta E cells N".
func readGrid(l lines.Line) (a Axis, err error) {
	if a.First, err = l.Float(1, "first"); err != nil {
		return a, err
	}
	if a.Eta, err = l.Float(3, "eta"); err != nil {
		return a, err
	}
	if a.Count, err = l.Int(5, "cells", 1, limits.CellsPerAxis); err != nil {
		return a, err
	}
	if err := a.Valid(); err != nil {
		return a, l.Errorf("%w", err)
	}
	return a, nil
}

func (d *layout) bind(ctx context.Context, f *dddmp.File, labels Labels) (*Set, error) {
	misfit := fmt.Errorf("the %s comments do not fit the BDD; the file is damaged", Mark)
	states := len(labels.States)
	if len(d.shifts) != len(f.Roots) || states == 0 || len(d.axes) < states {
		return nil, misfit
	}
	set := &Set{}
	for root, shifts := range d.shifts {
		if len(shifts) != states {
			return nil, misfit
		}
		axes, ids := slices.Clone(d.axes), slices.Clone(d.ids)
		for i, shift := range shifts {
			a := axes[i]
			if a.Values != nil || a.Count>>shift == 0 {
				return nil, misfit
			}
			if shift > 0 {
				eta := math.Ldexp(a.Eta, shift)
				axes[i] = Axis{Count: a.Count >> shift, First: a.Face(0) + eta/2, Eta: eta}
				ids[i] = ids[i][:len(ids[i])-shift]
			}
		}
		l, err := Bind(ctx, f, root, axes, ids)
		if err != nil {
			return nil, err
		}
		set.Layers = append(set.Layers, l)
	}
	return set, labels.Apply(set)
}
