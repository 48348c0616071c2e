package plant

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
)

// An Edge is one end of the range of a state.
type Edge struct {
	State int
	Side  abstraction.Edges // Below or Above
}

// Exit returns an open edge that x is beyond by more than its margin. beyond is false if there is none, or if x is
// beyond a closed edge too, since that is not safe.
func (p *Plant) Exit(x, margin []float64) (edge Edge, beyond bool) {
	for i := range p.states {
		switch s := &p.states[i]; {
		case s.Open.Below() && x[i] < s.Range.Lo-margin[i]:
			return Edge{i, abstraction.Below}, p.Safe(x, margin)
		case s.Open.Above() && x[i] > s.Range.Hi+margin[i]:
			return Edge{i, abstraction.Above}, p.Safe(x, margin)
		}
	}
	return Edge{}, false
}

// continueAtEdges is for a state x at which the rates dx have no value. If x is barely beyond edges of the range,
// as an integrator's stages are when a tank runs dry, it moves x onto those edges and takes the rates there. A
// rate that points outward there still has no value.
func (p *Plant) continueAtEdges(dx, x []float64) {
	var below, above uint64
	for i := range p.states {
		s := &p.states[i]
		switch nearest := min(max(x[i], s.Range.Lo), s.Range.Hi); {
		case !(math.Abs(x[i]-nearest) <= overshoot*p.axes[i].Eta):
		case x[i] < nearest:
			x[i], below = nearest, below|1<<i
		case x[i] > nearest:
			x[i], above = nearest, above|1<<i
		}
	}
	p.disturbedRates(dx, x)
	for i, rate := range dx {
		// The errors of other states can make a rate that is truly zero point slightly outward.
		slight := overshoot * p.axes[i].Eta / p.system.Problem().Tau
		if below>>i&1 != 0 && rate < 0 || above>>i&1 != 0 && rate > 0 {
			dx[i] = 0
			if math.Abs(rate) > slight {
				dx[i] = math.NaN()
			}
		}
	}
}

// overshoot is how far beyond an edge, in finest cells, the rates are continued.
const overshoot = 1e-3

// Settle puts each state that is beyond a closed edge by no more than its margin
// back on that edge, where the true state may well have come to rest.
func (p *Plant) Settle(x, margin []float64) {
	for i := range p.states {
		switch s := &p.states[i]; {
		case s.Periodic:
		case !s.Open.Below() && x[i] < s.Range.Lo && x[i] >= s.Range.Lo-margin[i]:
			x[i] = s.Range.Lo
		case !s.Open.Above() && x[i] > s.Range.Hi && x[i] <= s.Range.Hi+margin[i]:
			x[i] = s.Range.Hi
		}
	}
}
