package advice

import (
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
)

// A disturbance may act anywhere in a rate, so the way to learn what it causes is
// to sample the problem again with that disturbance held at one value.

// A calm is one disturbance held still.
type calm struct {
	// unknown is the number of a named disturbance, or -1 for the one that is added
	// to the state axis.
	unknown, axis int
	value         float64
}

// calmed returns a sampler of the same cells with some disturbances held still. It is
// nil if that problem is refused.
func (v *sampler) calmed(calms ...calm) *sampler {
	p := *v.problem
	p.States, p.Disturbances = slices.Clone(p.States), slices.Clone(p.Disturbances)
	for _, c := range calms {
		if held := (abstraction.Interval{Lo: c.value, Hi: c.value}); c.unknown < 0 {
			p.States[c.axis].DisturbanceRange = held
		} else {
			p.Disturbances[c.unknown].Range = held
		}
	}
	s, err := abstraction.New(p)
	if err != nil {
		return nil
	}
	return newSampler(model.Of(s), v.safe)
}

func middle(b abstraction.Interval) float64 { return b.Lo/2 + b.Hi/2 }

// holds reports whether, from some cell at the edge, an input keeps every successor
// from getting nearer to it.
func (e edge) holds() bool {
	return slices.ContainsFunc(best(e.steps, func(s step) float64 { return e.inward(s) - s.growth[e.axis] }), func(gain float64) bool { return gain > -still })
}

// pusher names a one-sided or named disturbance without which an input would hold
// the state at an edge, where now none does. It is empty if there is none.
func (v *sampler) pusher(e edge) string {
	state := v.problem.States[e.axis]
	var calms []calm
	if state.DisturbanceRange != (abstraction.Interval{}) {
		calms = append(calms, calm{unknown: -1, axis: e.axis})
	}
	for k, d := range v.problem.Disturbances {
		values := []float64{middle(d.Range), d.Range.Lo, d.Range.Hi}
		if d.Range.Lo < 0 && 0 < d.Range.Hi { // at one end it would help, and hide the cause
			values = []float64{0}
		}
		for _, value := range values {
			calms = append(calms, calm{unknown: k, value: value})
		}
	}
	if len(calms) == 0 || e.holds() {
		return ""
	}
	for _, c := range calms {
		if other := v.calmed(c); other == nil || !other.edge(e.axis, e.high).holds() {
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

// widener names the named disturbances that cause most of the typical growth on an
// axis: one, or else all together. It is empty if they do not.
func (v *sampler) widener(axis int, growth float64) string {
	halves := func(calms ...calm) bool {
		other := v.calmed(calms...)
		if other == nil {
			return false
		}
		least := best(other.sample(anywhere, false), func(s step) float64 { return -s.growth[axis] })
		return len(least) > 0 && -median(least) < growth/2
	}
	var all []calm
	for k, d := range v.problem.Disturbances {
		if all = append(all, calm{unknown: k, value: middle(d.Range)}); halves(all[k]) {
			return "the disturbance " + d.Name + ", which causes"
		}
	}
	if len(all) > 1 && halves(all...) {
		return "the named disturbances, which cause"
	}
	return ""
}
