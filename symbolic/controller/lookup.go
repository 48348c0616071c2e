package controller

import (
	"iter"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// An Action is the controller's answer for one state: apply any of its inputs
// for the time Tau, then look up the state again.
type Action struct {
	// Layer is the layer that answers, where 1 is the finest.
	Layer int
	// Tau is that layer's sampling time. The inputs are safe when held for
	// exactly this long.
	Tau float64

	controller *Controller
	cell       [limits.States]int
}

// Lookup returns the action for the measured state x. It reports false if x is
// outside the controller's domain, or does not have one number per state.
//
// A state on a face belongs to the cells on both sides, and the coarsest
// controlled one answers. Within a layer the upper side is tried before the
// lower, with the first axis changing fastest. A state is placed to within
// 1e-15 of its distance from the start of the range, so beyond some 10^5 cells
// rounding may put one that is on a face on one side only.
//
// For a goal, the cell with the fewest steps to go answers instead. A state that has arrived in
// a target to reach has no action either: [Controller.StepsToGo] tells it from one outside.
//
// Lookup allocates nothing.
func (c *Controller) Lookup(x []float64) (Action, bool) {
	if c.leg.ranks != nil {
		return c.lookupByRank(x)
	}
	var at place
	if !c.place(x, &at) {
		return Action{}, false
	}
	a := Action{controller: c}
	for a.Layer = len(c.leg.layers); a.Layer >= 1; a.Layer-- {
		if l := &c.leg.layers[a.Layer-1]; at.find(&l.encoding, l.domain, l.domain.Root(), &a.cell) {
			a.Tau = l.encoding.Grid.Tau
			return a, true
		}
	}
	return Action{}, false
}

// A place is the finest cells that hold a state.
type place struct {
	upper, lower [limits.States]int
	faces        int // has bit i set if the state lies on a face of axis i
}

// place reports whether x is a state of the range, and if so writes where it lies.
func (c *Controller) place(x []float64, at *place) bool {
	states := c.solution.Problem.States
	if len(x) != len(states) {
		return false
	}
	for i, axis := range c.leg.layers[0].encoding.Grid.Axes {
		var ok bool
		if at.lower[i], at.upper[i], ok = encoding.Locate(axis, states[i].Range, x[i]); !ok {
			return false
		}
		if at.lower[i] != at.upper[i] {
			at.faces |= 1 << i
		}
	}
	return true
}

// find looks for the first cell of a layer that holds the place and is in the set at
// the node ref of d.
func (at *place) find(e *encoding.Encoding, d bdd.Diagram, ref bdd.Ref, cell *[limits.States]int) bool {
	// sides runs through the subsets of faces in increasing order.
	for sides := 0; ; sides = (sides - at.faces) & at.faces {
		at.cell(e, sides, cell)
		if found := e.Has(d, ref, cell[:]); found || sides == at.faces {
			return found
		}
	}
}

// cell writes the cell of a layer that is on the lower side along some axes.
func (at *place) cell(e *encoding.Encoding, sides int, cell *[limits.States]int) {
	for i, axis := range e.Grid.Axes {
		cell[i] = at.upper[i] >> axis.Shift
		if sides>>i&1 != 0 {
			cell[i] = at.lower[i] >> axis.Shift
		}
	}
}

// next returns the number of the first safe input from start on, or -1.
func (a *Action) next(start int) int {
	for input, n := start, a.controller.solution.Problem.InputCount(); input < n; input++ {
		if a.has(input) {
			return input
		}
	}
	return -1
}

// has reports whether the input with some number is safe.
func (a *Action) has(input int) bool {
	c := a.controller
	e, pairs := &c.leg.layers[a.Layer-1].encoding, c.leg.Layers[a.Layer-1].Pairs
	return hasPair(e, pairs, input, a.cell[:])
}

// hasPair reports whether a set of pairs holds a cell with the input of some number.
func hasPair(e *encoding.Encoding, pairs bdd.Diagram, input int, cell []int) bool {
	if e.Standard {
		return e.Has(pairs, e.WithInput(pairs, input), cell)
	}
	var values [mostVariables]bool
	for _, b := range e.Bits {
		values[b.Var] = cell[b.Axis]&b.Weight != 0
	}
	for _, f := range e.Fields {
		for i, v := range f.Vars {
			values[v] = input%f.Count()>>(len(f.Vars)-1-i)&1 != 0
		}
		input /= f.Count()
	}
	ref := pairs.Root()
	for ref > bdd.Full {
		v := pairs.At(ref).Var
		ref = encoding.Half(&pairs, ref, v, values[v])
	}
	return ref == bdd.Full
}

// Input writes the first safe input to u, which has one element per input
// axis. It allocates nothing.
func (a Action) Input(u []float64) { a.controller.solution.Problem.InputAt(a.next(0), u) }

// Inputs yields every safe input, each in a new slice.
func (a Action) Inputs() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		p := a.controller.solution.Problem
		for input := a.next(0); input >= 0; input = a.next(input + 1) {
			u := make([]float64, len(p.Inputs))
			p.InputAt(input, u)
			if !yield(u) {
				return
			}
		}
	}
}
