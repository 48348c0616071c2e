package abstraction

import (
	"maps"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/spec/region"
)

func (c *compiler) compileRegion(key string, r *Region) region.Region {
	box := c.compileBox(key+".box", r.Box)
	var where []expr.Ref
	for i, text := range r.Where {
		key := element(key+".where", i)
		ref, err := c.scope.Condition(text)
		if c.passes(key, err) {
			c.refuseUse(key, text, ref, func(n expr.Node) bool { return n.Inputs || n.Beyond || n.States>>len(c.problem.States) != 0 }, "a region is a set of states")
			where = append(where, c.system.graph.WithoutOverflow(ref))
		}
	}
	return region.New(c.system.graph, box, where)
}

// compileBox also respells the names in box as the states spell them.
func (c *compiler) compileBox(key string, box map[string]Interval) []interval.Interval {
	states := c.problem.States
	sides, given := make([]interval.Interval, len(states)), make([]bool, len(states))
	names := make([]string, len(states))
	for i, s := range states {
		sides[i], names[i] = interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}, s.Name
	}
	for _, name := range slices.Sorted(maps.Keys(box)) {
		switch axis := slices.Index(c.axisNames, expr.Canonical(name)); {
		case axis < 0:
			c.add(key+"."+name, "%s is not a state%s", textin.Quote(name), suggest.Hint(name, names))
		case given[axis]:
			c.add(key+"."+name, "the box bounds %s twice; remove one", textin.Quote(names[axis]))
		default:
			c.checkSide(key+"."+name, box[name], states[axis].Periodic)
			sides[axis], given[axis] = interval.Interval(box[name]), true
		}
	}
	clear(box)
	for axis, side := range sides {
		if given[axis] {
			box[names[axis]] = Interval(side)
		}
	}
	return sides
}

// checkSide allows Lo > Hi on a periodic axis: that side runs across the seam.
func (c *compiler) checkSide(key string, side Interval, periodic bool) {
	switch lo, hi := side.Lo, side.Hi; {
	case periodic && !isFinite(hi-lo):
		c.add(key, "[%v, %v] must be finite on a periodic axis", lo, hi)
	case math.IsNaN(lo), math.IsNaN(hi), math.IsInf(lo, 1), math.IsInf(hi, -1):
		c.add(key, "[%v, %v] holds no number", lo, hi)
	case lo > hi && !periodic:
		c.add(key, "[%v, %v] must go from the lower to the higher number", lo, hi)
	}
}

// compileStart refuses a bound that no grid could cover.
func (c *compiler) compileStart() {
	p := c.problem
	start := c.compileRegion("start", p.Start)
	for i, state := range p.States {
		side, key := start.Box[i], "start.box."+state.Name
		beyond := func(x float64) bool {
			return isFinite(x) && (x < state.Range.Lo-state.tolerance() || x > state.Range.Hi+state.tolerance())
		}
		if !state.Periodic && state.Cells > 0 && (beyond(side.Lo) || beyond(side.Hi)) {
			c.add(key, "[%v, %v] reaches beyond the range [%v, %v], where nothing can be won; widen that range, or narrow the start",
				side.Lo, side.Hi, state.Range.Lo, state.Range.Hi)
		}
	}
	c.system.compiled.Start = &start
}

func (s *State) period() float64 { return s.Range.Hi - s.Range.Lo }

// tolerance is [region.Tolerance] in the state's own unit.
func (s *State) tolerance() float64 { return region.Tolerance * s.period() / float64(s.Cells) }
