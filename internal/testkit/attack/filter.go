package attack

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Table follows one tick from a number of pairs of a filter's table for each of some inputs, most of
// them at its edge, under values anywhere in their spans. It returns the first [*Escape].
func (a *Adversary) Table(c *controller.Controller, pairs int) error {
	stored := c.AsStored()
	e := encoding.New(stored.Problem(), 1)
	m := bdd.New(e.Vars, 1<<12)
	table := m.Thaw(stored.Solution().Passes, nil)
	var inputs []encoding.Choice
	for input := range encoding.Choices(a.Problem) {
		inputs = append(inputs, slices.Clone(input))
	}
	for _, input := range someOf(a.random, inputs) {
		row := m.AndExists(table, e.Input(m, input), m.Cube(e.Inputs))
		if row == bdd.False {
			continue
		}
		if err := a.fromCells(pairs, cellSet{e, m.Freeze(row)}, func(_ int, cell []int) *Escape { return a.tryTick(c, cell, input) }); err != nil {
			return err
		}
	}
	return nil
}

// tryTick follows a few ticks from one pair of the table.
func (a *Adversary) tryTick(c *controller.Controller, cell []int, input encoding.Choice) *Escape {
	const trials = 3
	for range trials {
		u := make([]float64, len(a.Problem.Inputs))
		encoding.Values(a.Problem, input, u)
		for axis, listed := range u {
			u[axis] = a.pick(a.span(axis, listed), 0.3)
		}
		_, start := a.startIn(a.Problem.Grid(1), cell)
		t := Trial{start, u, a.segments(a.Problem.Filter.Clock)}
		if escape := a.try(t, func(run trajectory) string { return a.judgeStep(inDomain(c), start, run) }); escape != nil {
			escape.Pair = fmt.Sprintf("the table has cell %v, input %v", cell, input)
			return escape
		}
	}
	return nil
}

// span returns the values of an input axis whose nearest listed value is the given one.
func (p *Plant) span(axis int, listed float64) abstraction.Interval {
	in := p.Problem.Inputs[axis]
	span, ok := p.Problem.Filter.Ranges[in.Name]
	if !ok {
		return abstraction.Interval{Lo: listed, Hi: listed}
	}
	for _, other := range in.Values {
		if other < listed {
			span.Lo = max(span.Lo, (other+listed)/2)
		} else if other > listed {
			span.Hi = min(span.Hi, (other+listed)/2)
		}
	}
	return span
}

// Filter drives a filter for some ticks from a number of states of a domain that is not
// empty, most of them at its edge. Each run inherits the hold of the one before. It returns
// the first [*Escape].
func (a *Adversary) Filter(c *controller.Controller, runs, ticks int) error {
	filter, err := c.NewFilter()
	if err != nil {
		return err
	}
	return a.fromCells(runs, winningCells(c), func(_ int, cell []int) *Escape { return a.runFilter(filter, cell, ticks) })
}

// runFilter is one run. A hold is one trial, which grows by each tick, so that the errors of its ticks are judged
// together.
func (a *Adversary) runFilter(filter *controller.Filter, cell []int, ticks int) *Escape {
	answers := func(x []float64) bool {
		other := *filter
		return other.Step(x, make([]float64, len(a.Problem.Inputs))) != controller.NoGuarantee
	}
	measured, x := a.startIn(a.Problem.Grid(1), cell)
	wanted, constant := a.wantedInput(), a.random.IntN(2) == 0
	var t Trial
	for tick := range ticks {
		if !constant {
			wanted = a.wantedInput()
		}
		holding, u := tick > 0 && answers(nil), slices.Clone(wanted)
		status := filter.Step(measured, u)
		if status == controller.NoGuarantee { // beyond an open edge, or within the error of the last tick
			return nil
		}
		if holding && slices.Equal(u, t.Input) {
			a.HeldTicks++
		} else {
			t = Trial{Start: x, Input: u}
		}
		t.Segments = extended(t.Segments, a.segments(a.Problem.Filter.Clock))
		escape := a.try(t, func(run trajectory) string {
			x = run.end
			if !a.valid(u) || (status == controller.Passed) != slices.Equal(u, wanted) {
				return "that is no right answer"
			}
			return a.judgeStep(answers, t.Start, run)
		})
		if escape != nil {
			escape.Pair = fmt.Sprintf("in tick %d at %v, %v is %v", tick+1, measured, wanted, status)
			return escape
		}
		if x = a.wrapped(x); !a.safe(x) { // within its error, but no true state to go on from
			return nil
		}
		all := a.measurements(x)
		measured = all[a.random.IntN(len(all))]
	}
	return nil
}

// extended appends more segments, whose times it shifts to follow the earlier ones.
func extended(segments, more []Segment) []Segment {
	if len(segments) > 0 {
		for i := range more {
			more[i].Until += segments[len(segments)-1].Until
		}
	}
	return append(segments, more...)
}

// wantedInput returns a wanted input: in a span or on its end, far out of range, or no number.
func (a *Adversary) wantedInput() (wanted []float64) {
	for axis, in := range a.Problem.Inputs {
		value := a.pick(a.span(axis, in.Values[a.random.IntN(len(in.Values))]), 0.4)
		if a.random.IntN(2) == 0 {
			value = [...]float64{-1e9, 1e9, math.Inf(-1), math.Inf(1), math.NaN(), value + 0.1}[a.random.IntN(6)]
		}
		wanted = append(wanted, value)
	}
	return wanted
}

// valid reports whether the problem has an input.
func (p *Plant) valid(u []float64) bool {
	for axis, in := range p.Problem.Inputs {
		if !slices.ContainsFunc(in.Values, func(listed float64) bool { return within(u[axis], p.span(axis, listed)) }) {
			return false
		}
	}
	return true
}
