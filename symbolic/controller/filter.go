package controller

import (
	"errors"
	"fmt"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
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
	axes       []inputAxis
	inputs     int
	// ticks has the length of each layer's hold.
	ticks []int
	hold  hold
}

// A hold is an input of the controller's, and for how many more ticks it is due.
type hold struct{ input, ticks int }

// An inputAxis is one axis of the input set.
type inputAxis struct {
	values []float64
	spans  []abstraction.Interval
	ends   abstraction.Interval
	// aim is the wanted value of this tick, within ends, and costs has for each
	// value how far it is from that.
	aim   float64
	costs []float64
}

// NewFilter returns a filter with no hold in progress. It fails unless the
// controller's problem asks for one.
func (c *Controller) NewFilter() (*Filter, error) {
	p := c.solution.Problem
	if p.Filter == nil {
		return nil, errors.New("the controller has no safety filter; add [filter] with its clock to the problem, and synthesise it again")
	}
	f := &Filter{controller: c, inputs: p.InputCount()}
	for layer := range p.Layers {
		f.ticks = append(f.ticks, p.Ticks(layer+1))
	}
	for a, in := range p.Inputs {
		axis := inputAxis{values: in.Values, ends: p.Span(a, 0), costs: make([]float64, len(in.Values))}
		for i := range in.Values {
			span := p.Span(a, i)
			axis.spans = append(axis.spans, span)
			axis.ends = abstraction.Interval{Lo: min(axis.ends.Lo, span.Lo), Hi: max(axis.ends.Hi, span.Hi)}
		}
		f.axes = append(f.axes, axis)
	}
	return f, nil
}

// Reset ends the hold in progress, as for a new run of the plant. A run that starts outside
// the domain then gets [NoGuarantee] at once, and not the rest of an earlier run's hold.
func (f *Filter) Reset() { f.hold = hold{} }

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
// Step allocates nothing. It panics unless u has one element per input axis.
func (f *Filter) Step(x, u []float64) Status {
	if len(u) != len(f.axes) {
		panic(fmt.Sprintf("controller: the filter is given %d inputs instead of %d", len(u), len(f.axes)))
	}
	for i := range f.axes {
		f.axes[i].aimAt(u[i])
	}
	var at place
	known := f.controller.place(x, &at)
	if known {
		if input := f.nearest(true, func(input int) bool { return f.passes(&at, input) }); input >= 0 {
			f.Reset()
			return f.apply(input, true, u)
		}
	}
	if action, ok := f.controller.Lookup(x); ok {
		f.hold = hold{f.nearest(false, action.has), f.ticks[action.Layer-1]}
	}
	if f.hold.ticks > 0 {
		f.hold.ticks--
		return f.apply(f.hold.input, false, u)
	}
	f.apply(f.nearest(true, func(int) bool { return true }), true, u)
	return NoGuarantee
}

// Allowed writes to mask, for each input in the order of
// [abstraction.Problem.InputAt], whether Step would now pass it at the state x. Outside
// the domain, with no hold in progress, it would pass none.
//
// Allowed changes and allocates nothing. It panics unless mask has one element per input.
func (f *Filter) Allowed(x []float64, mask []bool) {
	if len(mask) != f.inputs {
		panic(fmt.Sprintf("controller: the mask has %d elements instead of %d", len(mask), f.inputs))
	}
	var at place
	known, some := f.controller.place(x, &at), false
	for input := range mask {
		mask[input] = known && f.passes(&at, input)
		some = some || mask[input]
	}
	if some {
		return
	}
	if action, ok := f.controller.Lookup(x); ok {
		for input := range mask {
			mask[input] = action.has(input)
		}
	} else if f.hold.ticks > 0 {
		mask[f.hold.input] = true
	}
}

// passes reports whether the table has an input for some cell of a place.
func (f *Filter) passes(at *place, input int) bool {
	var cell [limits.States]int
	e := &f.controller.leg.layers[0].encoding
	for sides := 0; ; sides = (sides - at.faces) & at.faces {
		at.cell(e, sides, &cell)
		if found := hasPair(e, f.controller.solution.Passes, input, cell[:]); found || sides == at.faces {
			return found
		}
	}
}

func (a *inputAxis) aimAt(wanted float64) {
	if math.IsNaN(wanted) {
		wanted = float64(a.ends.Lo/2) + float64(a.ends.Hi/2)
	}
	a.aim = clamp(wanted, a.ends)
}

// clamp leaves a number within the bounds as it is, and so keeps the sign of a zero.
func clamp(x float64, bounds abstraction.Interval) float64 {
	switch {
	case x < bounds.Lo:
		return bounds.Lo
	case x > bounds.Hi:
		return bounds.Hi
	}
	return x
}

// offer returns what value number i gives for the aim: itself, or with spans the
// nearest of its span.
func (a *inputAxis) offer(i int, spans bool) float64 {
	if spans {
		return clamp(a.aim, a.spans[i])
	}
	return a.values[i]
}

// leastCost is that of any gap, however small, so that only the aim itself costs nothing.
const leastCost = 0x1p-1000

// price sets the costs. Halving first keeps the widest axis from overflowing.
func (a *inputAxis) price(spans bool) {
	width := float64(a.ends.Hi/2) - float64(a.ends.Lo/2)
	for i := range a.costs {
		if offer := a.offer(i, spans); offer == a.aim {
			a.costs[i] = 0
		} else if gap := (float64(offer/2) - float64(a.aim/2)) / width; float64(gap*gap) > leastCost {
			a.costs[i] = float64(gap * gap)
		} else {
			a.costs[i] = leastCost
		}
	}
}

// nearest returns the accepted input that is nearest to the aim, or -1.
func (f *Filter) nearest(spans bool, accept func(input int) bool) int {
	for i := range f.axes {
		f.axes[i].price(spans)
	}
	// Most wanted inputs pass, which saves asking about the others.
	if input := f.cheapest(leastCost, accept); input >= 0 {
		return input
	}
	return f.cheapest(math.Inf(1), accept)
}

// cheapest returns the accepted input of the least cost below a bound, or -1.
func (f *Filter) cheapest(least float64, accept func(input int) bool) int {
	best := -1
	for input := 0; input < f.inputs && least > 0; input++ {
		cost, rest := 0.0, input
		for i := range f.axes {
			costs := f.axes[i].costs
			cost, rest = cost+costs[rest%len(costs)], rest/len(costs)
		}
		if cost < least && accept(input) {
			best, least = input, cost
		}
	}
	return best
}

// apply writes an input to u, where that differs from it.
func (f *Filter) apply(input int, spans bool, u []float64) Status {
	status := Passed
	for i := range f.axes {
		axis := &f.axes[i]
		if value := axis.offer(input%len(axis.values), spans); value != u[i] {
			u[i], status = value, Corrected
		}
		input /= len(axis.values)
	}
	return status
}
