package controller

import (
	"iter"
	"math/big"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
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
	// cell is the finest cell that answers.
	cell [limits.States]int32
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
// Lookup allocates nothing. In an order of its own, a controller keeps a little working memory in a
// [sync.Pool].
func (c *Controller) Lookup(x []float64) (a Action, ok bool) {
	var at search.Place
	if !c.place(x, &at) {
		return a, false
	}
	layer := c.answer(&at)
	if layer == 0 {
		return a, false
	}
	a.Layer, a.Tau, a.controller = layer, c.leg.layers[layer-1].encoding.Grid.Tau, c
	copy(a.cell[:], c.layout.Cell(&at.Point))
	return a, true
}

// place reports whether x is a state of the range, and if so writes where it lies.
func (c *Controller) place(x []float64, at *search.Place) bool {
	states := c.solution.Problem.States
	if len(x) != len(states) {
		return false
	}
	for i, axis := range c.leg.layers[0].encoding.Grid.Axes {
		lower, upper, ok := encoding.Locate(axis, states[i].Range, x[i])
		if !ok {
			return false
		}
		at.Lower[i], at.Point[i] = int32(lower), int32(upper)
		if lower != upper {
			at.Faces |= 1 << i
		}
	}
	return true
}

// answer narrows a place to the cell that answers, and returns its layer, or 0 if there is none.
func (c *Controller) answer(at *search.Place) (layer int) {
	if c.leg.ranks != nil {
		return c.answerByRank(at)
	}
	for layer = len(c.leg.layers); layer >= 1; layer-- {
		if c.layout.FirstCell(&c.leg.layers[layer-1].domain, at) {
			break
		}
	}
	return layer
}

// Cell returns the cell of the action's layer that answers. Its inputs are those that the layer's
// pairs have with this cell.
func (a Action) Cell() (cell abstraction.Cell) {
	for i, axis := range a.controller.leg.layers[a.Layer-1].encoding.Grid.Axes {
		cell = append(cell, int(a.cell[i]>>axis.Shift))
	}
	return cell
}

// pairs returns those of the action's layer, and gives a point the action's cell.
func (a *Action) pairs(p *search.Point) *bdd.Diagram {
	copy(a.controller.layout.Cell(p), a.cell[:])
	return &a.controller.leg.Layers[a.Layer-1].Pairs
}

// Input writes the first safe input to u, which has one element per input
// axis. Like [Controller.Lookup], it allocates nothing.
func (a Action) Input(u []float64) {
	var p search.Point
	a.controller.layout.FirstInput(a.pairs(&p), &p)
	a.controller.values(&p, u)
}

// Inputs yields every safe input, each in a new slice, with the first axis varying fastest. It finds
// each only when asked for it, since there may be more than can be listed: see [Action.InputCount].
func (a Action) Inputs() iter.Seq[[]float64] {
	var p search.Point
	pairs := a.pairs(&p)
	return a.controller.inputsOf(pairs, p)
}

// InputCount returns how many inputs are safe, without listing them.
func (a Action) InputCount() *big.Int {
	var at search.Place
	_, count := a.controller.layout.InputsAt(a.pairs(&at.Point), &at)
	return count
}

// inputsOf yields the inputs that a set of pairs holds with the cell of a point.
func (c *Controller) inputsOf(pairs *bdd.Diagram, start search.Point) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		p := start
		for found := c.layout.FirstInput(pairs, &p); found; found = c.layout.NextInput(pairs, &p) {
			u := make([]float64, len(c.solution.Problem.Inputs))
			c.values(&p, u)
			if !yield(u) {
				return
			}
		}
	}
}

// values writes the input of a point to u.
func (c *Controller) values(p *search.Point, u []float64) {
	for axis, input := range c.solution.Problem.Inputs {
		u[axis] = input.Values[c.layout.Value(p, axis)]
	}
}
