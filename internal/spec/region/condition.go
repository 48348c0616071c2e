package region

import (
	"cmp"
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A condition is some where expressions that make a state safe, or part of an
// obstacle, when all of them hold. It belongs to one goroutine.
//
// It sees only states within the range: a periodic state is wrapped into it, and
// any other is unsafe beyond it whatever the condition says.
type condition struct {
	states   []state
	obstacle bool
	axes     uint64 // has bit i set if it depends on state i
	eval     *expr.Intervals
	x, out   []interval.Interval
}

func (s *Set) newCondition(where []expr.Ref, obstacle bool) *condition {
	c := &condition{
		states: s.states, obstacle: obstacle, eval: s.graph.Intervals(where),
		x: make([]interval.Interval, len(s.states)), out: make([]interval.Interval, len(where)),
	}
	for _, ref := range where {
		c.axes |= s.graph.At(ref).States
	}
	return c
}

// truth returns the value of the condition over a box of states.
func (c *condition) truth(box []interval.Interval) interval.Interval { return c.wrap(box, c.axes) }

// wrap is truth for a box whose sides are already in c.x, except along some axes. Where a side
// crosses the seam of a periodic axis, both pieces have to give the same value.
func (c *condition) wrap(box []interval.Interval, axes uint64) interval.Interval {
	if axes == 0 {
		c.eval.Eval(c.out, c.x)
		all := interval.Point(1)
		for _, value := range c.out {
			all = all.And(value)
		}
		return all
	}
	i, rest := bits.TrailingZeros64(axes), axes&(axes-1)
	first, second, crosses := c.states[i].intoRange(box[i])
	c.x[i] = first
	value := c.wrap(box, rest)
	if crosses {
		c.x[i] = second
		if c.wrap(box, rest) != value {
			return interval.Undefined()
		}
	}
	return value
}

// verdict says whether the condition leaves the states of a box safe. Where it
// has no value, it does not.
func (c *condition) verdict(box []interval.Interval) Verdict {
	value := c.truth(box)
	if c.obstacle {
		value = value.Not()
	}
	switch {
	case value.IsTrue():
		return AllSafe
	case value.IsFalse(), value.IsEmpty():
		return NoneSafe
	}
	return Undecided
}

// newJudge returns the condition as the judge of a [Hazard] on the finest grid.
func (c *condition) newJudge() func(grid.Box) Verdict {
	states := make([]interval.Interval, len(c.states))
	return func(box grid.Box) Verdict {
		single := true
		for axes := c.axes; axes != 0; axes &= axes - 1 {
			i := bits.TrailingZeros64(axes)
			state := &c.states[i]
			reach := state.MeasurementError - state.tolerance()
			if c.obstacle {
				reach = state.MeasurementError + state.tolerance() + state.rounding()
			}
			states[i] = interval.Interval{Lo: state.Face(box.Lo[i]) - reach, Hi: state.Face(box.Hi[i]+1) + reach}
			single = single && box.Lo[i] == box.Hi[i]
		}
		if !single {
			return c.verdict(states)
		}
		if c.proves(states, c.axes, cellHalvings) {
			return AllSafe
		}
		return NoneSafe
	}
}

// cellHalvings is how often a finest cell may be halved for its proof. Intervals
// overestimate where a state occurs twice, as in x² + x·y, but less on parts.
const cellHalvings = 6

// proves reports whether a box, or else each half of it, is proved to be safe.
// The axes take turns, and due are those still to be halved in this round.
func (c *condition) proves(box []interval.Interval, due uint64, halvings int) bool {
	if verdict := c.verdict(box); verdict != Undecided || halvings == 0 || c.axes == 0 {
		return verdict == AllSafe
	}
	due = cmp.Or(due, c.axes)
	i := bits.TrailingZeros64(due)
	whole := box[i]
	defer func() { box[i] = whole }()
	for _, end := range [...]float64{whole.Lo, whole.Hi} {
		box[i] = interval.Point(end).Hull(interval.Point(whole.Mid()))
		if !c.proves(box, due&(due-1), halvings-1) {
			return false
		}
	}
	return true
}
