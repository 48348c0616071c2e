package plant

import "github.com/lazysafe/lazysafe/abstraction"

// An Edge is one end of the range of a state.
type Edge struct {
	State int
	Side  abstraction.Edges // Below or Above
}

// Exit returns an open edge that x is beyond by more than margin, by state. There
// is none if x is beyond a closed edge too, which is not safe.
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
