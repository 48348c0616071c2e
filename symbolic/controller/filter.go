package controller

import (
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A Status says what a [Filter] did on one tick.
type Status int

const (
	// NoGuarantee means that the state is outside the domain, with no hold in
	// progress. The input is the valid one nearest to the wanted.
	NoGuarantee Status = iota
	// Passed means that the wanted input is safe, and is left as it was.
	Passed
	// Corrected means that the nearest safe input has taken its place.
	Corrected
)

// String returns "no guarantee", "passed" or "corrected".
func (s Status) String() string {
	if s < NoGuarantee || s > Corrected {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return [...]string{"no guarantee", "passed", "corrected"}[s]
}

// A Filter keeps one plant safe under any policy, on the clock of the controller's
// problem. It remembers the hold in progress, so it belongs to one goroutine, and
// Step must be called on every tick. A copy, on the same goroutine, goes on from that
// hold by itself.
//
// The hold counts only outside the domain, and each state inside replaces it. So a run
// whose first state is in the domain is safe, whatever an earlier run has left behind.
type Filter struct {
	controller *Controller
	nearest    nearest
	// ticks has the length of each layer's hold.
	ticks []int
	hold  hold
}

// A hold is an input of the controller's, and for how many more ticks it is due.
type hold struct {
	input search.Point
	ticks int
}

// NewFilter returns a filter with no hold in progress. It fails unless the
// controller's problem asks for one.
func (c *Controller) NewFilter() (*Filter, error) {
	p := c.solution.Problem
	if p.Filter == nil {
		return nil, errors.New("the controller has no safety filter; add [filter] with its clock to the problem, and synthesise it again")
	}
	f := &Filter{controller: c, nearest: newNearest(p, c.layout)}
	for layer := range p.Layers {
		f.ticks = append(f.ticks, p.Ticks(layer+1))
	}
	return f, nil
}

// Reset ends the hold in progress, as for a new run of the plant. A run that starts outside
// the domain then gets [NoGuarantee] at once, and not the rest of an earlier run's hold.
func (f *Filter) Reset() { f.hold.ticks = 0 }

// Step takes the measured state x and the wanted input u, and leaves in u the input
// to apply until the next tick.
//
// If the table has inputs for x, that is the one nearest to the wanted, which may be
// the wanted itself. Otherwise the nearest of the inputs that [Controller.Lookup] gives
// starts a hold. Only where that gives none does the hold in progress go on.
//
// Distance is Euclidean, with each axis scaled to its width, and a tie goes to the input
// that comes first. A wanted value beyond the ends of its axis counts as that end, and NaN
// as the middle.
//
// With more than 65,536 inputs, the square of the distance along each axis is first rounded up to a
// multiple of 2^-46, which makes their sum exact.
//
// Like [Controller.Lookup], Step allocates nothing. It panics unless u has one element per input axis.
func (f *Filter) Step(x, u []float64) Status {
	c, n := f.controller, &f.nearest
	if len(u) != len(n.axes) {
		panic(fmt.Sprintf("controller: the filter is given %d inputs instead of %d", len(u), len(n.axes)))
	}
	n.aimAt(u)
	var at search.Place
	if c.place(x, &at) {
		if n.find(&c.solution.Passes, &at, withSpans) {
			f.Reset()
			return n.apply(&at.Point, withSpans, u)
		}
		if layer := c.answer(&at); layer > 0 {
			n.find(&c.leg.Layers[layer-1].Pairs, &at, listedOnly)
			f.hold = hold{at.Point, f.ticks[layer-1]}
		}
	}
	if f.hold.ticks > 0 {
		f.hold.ticks--
		return n.apply(&f.hold.input, listedOnly, u)
	}
	at.Faces = 0
	n.find(&allPairs, &at, withSpans)
	n.apply(&at.Point, withSpans, u)
	return NoGuarantee
}

var allPairs, _ = bdd.NewDiagram(nil, bdd.Full)

// Allowed writes to mask, for each input in the order of
// [abstraction.Problem.InputAt], whether Step would now pass it at the state x. Outside
// the domain, with no hold in progress, it would pass none.
//
// Allowed changes and allocates nothing. It panics unless mask has one element per input, and for a
// problem with more than 65,536 inputs. [Filter.AllowedInputs] serves those.
func (f *Filter) Allowed(x []float64, mask []bool) {
	c, inputs := f.controller, f.nearest.inputs
	if inputs > limits.Inputs {
		panic(fmt.Sprintf("controller: a mask can have at most %d inputs, and the problem has %v; use AllowedInputs", limits.Inputs, encoding.InputTotal(c.solution.Problem)))
	}
	if len(mask) != inputs {
		panic(fmt.Sprintf("controller: the mask has %d elements instead of %d", len(mask), inputs))
	}
	var at search.Place
	if c.place(x, &at) {
		if f.mark(&c.solution.Passes, &at, mask) {
			return
		}
		if layer := c.answer(&at); layer > 0 {
			f.mark(&c.leg.Layers[layer-1].Pairs, &at, mask)
			return
		}
	}
	clear(mask)
	if f.hold.ticks > 0 {
		mask[f.nearest.number(&f.hold.input)] = true
	}
}

// AllowedInputs returns the inputs that [Filter.Allowed] would mark, in order, and their number. It
// finds each only when asked for it, and so serves an input set of any size.
func (f *Filter) AllowedInputs(x []float64) (iter.Seq[[]float64], *big.Int) {
	c := f.controller
	var at search.Place
	if c.place(x, &at) {
		if passes, count := c.layout.InputsAt(&c.solution.Passes, &at); count.Sign() > 0 {
			return c.inputsOf(&passes, at.Point), count
		}
	}
	if action, ok := c.Lookup(x); ok {
		return action.Inputs(), action.InputCount()
	}
	var held [][]float64
	if f.hold.ticks > 0 {
		held = append(held, make([]float64, len(f.nearest.axes)))
		c.values(&f.hold.input, held[0])
	}
	return slices.Values(held), big.NewInt(int64(len(held)))
}

// mark writes to mask which inputs a set of pairs holds with some cell of a place, and reports whether
// there are any.
func (f *Filter) mark(pairs *bdd.Diagram, at *search.Place, mask []bool) (some bool) {
	for input := range mask {
		f.controller.layout.SetInput(&at.Point, input)
		mask[input] = f.controller.layout.HasPair(pairs, at)
		some = some || mask[input]
	}
	return some
}
