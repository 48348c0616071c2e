package advice

import (
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
)

// A disturbance may act anywhere in a rate, so the way to learn what it causes is
// to sample the problem again with that disturbance held at one value.

// A fixedDisturbance is one disturbance that is held at a value.
type fixedDisturbance struct {
	// unknown is the number of a named disturbance, or -1 for the one that is added
	// to the state axis.
	unknown, axis int
	value         float64
}

// withFixed returns a sampler of the same cells with some disturbances fixed, or nil if that problem is not valid.
func (v *sampler) withFixed(fixed ...fixedDisturbance) *sampler {
	p := *v.problem
	p.States, p.Disturbances = slices.Clone(p.States), slices.Clone(p.Disturbances)
	for _, c := range fixed {
		held := abstraction.Interval{Lo: c.value, Hi: c.value}
		if c.unknown < 0 {
			p.States[c.axis].DisturbanceRange = held
		} else {
			p.Disturbances[c.unknown].Range = held
		}
	}
	s, err := abstraction.New(p)
	if err != nil {
		return nil
	}
	return newSampler(model.Of(s), v.ordered, v.safe)
}

// bearsOn reports whether a named disturbance may bear on the step of a state.
func (v *sampler) bearsOn(unknown, axis int) bool {
	system := v.system.Post
	return !system.Factored() || slices.ContainsFunc(system.Factors(1)[axis].States, func(state int) bool {
		variables, _ := system.Rates.Graph.Leaves(system.Rates.Roots[state])
		return slices.Contains(variables, len(v.problem.States)+unknown)
	})
}

func middle(b abstraction.Interval) float64 { return b.Lo/2 + b.Hi/2 }

// holds reports whether, from some cell at the edge, an input keeps every successor
// from getting nearer to it.
func (e edge) holds() bool {
	return slices.ContainsFunc(best(e.steps, func(s step) float64 { return e.inward(s) - s.growth[e.axis] }), func(gain float64) bool { return gain > -negligibleMove })
}

// disturbanceAtEdge is for an edge at which no input holds the state. It names a one-sided or named disturbance
// without which an input would hold it, or returns "".
func (v *sampler) disturbanceAtEdge(e edge) string {
	state := v.problem.States[e.axis]
	var fixed []fixedDisturbance
	if state.DisturbanceRange != (abstraction.Interval{}) {
		fixed = append(fixed, fixedDisturbance{unknown: -1, axis: e.axis})
	}
	for k, d := range v.problem.Disturbances {
		if !v.bearsOn(k, e.axis) {
			continue
		}
		values := []float64{middle(d.Range), d.Range.Lo, d.Range.Hi}
		if d.Range.Lo < 0 && 0 < d.Range.Hi { // at one end it would help, and hide the cause
			values = []float64{0}
		}
		for _, value := range values {
			fixed = append(fixed, fixedDisturbance{unknown: k, value: value})
		}
	}
	if len(fixed) == 0 || e.holds() {
		return ""
	}
	for _, c := range fixed {
		if other := v.withFixed(c); other == nil || !other.edge(e.axis, e.high).holds() {
			continue
		}
		who, without := fmt.Sprintf("its disturbance [%.4g, %.4g]", state.DisturbanceRange.Lo, state.DisturbanceRange.Hi), "without it"
		if c.unknown >= 0 {
			name := v.problem.Disturbances[c.unknown].Name
			who, without = "the disturbance "+name, fmt.Sprintf("with %s = %.4g", name, c.value)
		}
		return fmt.Sprintf("%s is pushed over its %s edge by %s under every sampled input, and would not be %s", state.Name, e.side(), who, without)
	}
	return ""
}

// disturbanceInGrowth names the named disturbances that cause most of the typical growth on an axis: a single one,
// or else all together. It returns "" if they do not cause most of it.
func (v *sampler) disturbanceInGrowth(axis int, growth float64) string {
	halves := func(fixed ...fixedDisturbance) bool {
		other := v.withFixed(fixed...)
		if other == nil {
			return false
		}
		least := best(other.sample(anywhere, false), func(s step) float64 { return -s.growth[axis] })
		return len(least) > 0 && -median(least) < growth/2
	}
	var all []fixedDisturbance
	for k, d := range v.problem.Disturbances {
		all = append(all, fixedDisturbance{unknown: k, value: middle(d.Range)})
		if v.bearsOn(k, axis) && halves(all[k]) {
			return "the disturbance " + d.Name + ", which causes"
		}
	}
	if len(all) > 1 && halves(all...) {
		return "the named disturbances, which cause"
	}
	return ""
}
