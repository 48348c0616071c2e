package plot

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Slice is where a picture holds the states that it does not draw. A value on a face
// lies in the cells on both sides, and the picture must show the one that a lookup takes.
type Slice struct {
	bits []encoding.Bit
	held []heldState // in the order of the states
}

// A heldState is a state that is not drawn, with the cells on both sides of its value. They are the
// same cell unless the value is on a face.
type heldState struct{ state, lower, upper int }

// slice returns the slice that holds some states where the frame has them.
func (f *frame) slice(states []int) Slice {
	s := Slice{bits: f.Encoding.Bits}
	for _, i := range states {
		lower, upper, _ := f.cells(i, f.at[i])
		s.held = append(s.held, heldState{i, lower, upper})
	}
	return s
}

func (s Slice) onFace() bool {
	return slices.ContainsFunc(s.held, func(h heldState) bool { return h.lower != h.upper })
}

// Cut returns a function that cuts a set down to the slice. Its results do not depend on the
// held states.
//
// Of the cells that meet at a face it takes one. Each of the preferred sets in turn rules out
// the cells that it lacks, unless it lacks them all. A tie then goes to the upper side, along
// the last state first, as in a lookup.
func (s Slice) Cut(m *bdd.Manager, preferred []bdd.Node) func(set bdd.Node) bdd.Node {
	var vars []bdd.Var
	for _, b := range s.bits {
		if slices.ContainsFunc(s.held, func(h heldState) bool { return h.state == b.Axis }) {
			vars = append(vars, b.Var)
		}
	}
	heldVars := m.Cube(vars)

	taken := bdd.True
	preferred = slices.Clone(preferred)
	for _, h := range slices.Backward(s.held) {
		upper := s.withIndex(m, h.state, h.upper)
		taken = m.And(taken, m.Or(s.withIndex(m, h.state, h.lower), upper))
		preferred = append(preferred, upper)
	}
	for _, set := range preferred {
		within := m.And(taken, set)
		taken = m.Or(within, m.Minus(taken, m.Exists(within, heldVars)))
	}
	return func(set bdd.Node) bdd.Node { return m.AndExists(set, taken, heldVars) }
}

// withIndex returns the cells that have some index along a state.
func (s Slice) withIndex(m *bdd.Manager, state, index int) bdd.Node {
	cells := bdd.True
	for _, b := range s.bits {
		if b.Axis == state {
			value := index / b.Weight % 2
			cells = m.And(cells, m.Range([]bdd.Var{b.Var}, value, value))
		}
	}
	return cells
}

// cutter is [Slice.Cut] for diagrams. If the slice is on no face, the function returns its diagram
// unchanged, since a [projection] then fixes the held states at less cost.
func (s Slice) cutter(vars int, preferred func() []bdd.Diagram) func(bdd.Diagram) bdd.Diagram {
	if !s.onFace() {
		return uncut
	}
	for _, b := range s.bits {
		vars = max(vars, int(b.Var)+1)
	}
	m := bdd.New(vars, 1<<12)
	var sets []bdd.Node
	for _, d := range preferred() {
		sets = append(sets, m.Thaw(d, nil))
	}
	cut := s.Cut(m, sets)
	return func(d bdd.Diagram) bdd.Diagram { return m.Freeze(cut(m.Thaw(d, nil))) }
}

func uncut(d bdd.Diagram) bdd.Diagram { return d }

// answerAs makes a slice on a face show the side that a lookup in c takes. The preferred sets, if any,
// decide before that. Where neither side wins, it shows a safe side if there is one.
func (f *frame) answerAs(c *controller.Controller, preferred []bdd.Diagram) {
	f.cut = f.slice(f.hidden()).cutter(f.Encoding.Vars, func() []bdd.Diagram {
		return slices.Concat(preferred, strategy.Preferred(c), []bdd.Diagram{c.Solution().Safe})
	})
}
