package advice

import (
	"fmt"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
)

// With a filter, each layer's time is a whole number of ticks, so tau is not free.

// inTicks returns what qualifies the advice to change tau.
func inTicks(p *abstraction.Problem) string {
	if p.Filter == nil {
		return ""
	}
	return fmt.Sprintf(" (in whole ticks of %.6g)", p.Filter.Clock)
}

// shorterTau returns the advice to shorten tau, and what joins it to the next. It is
// empty in discrete time if an input is held for one step already.
func shorterTau(p *abstraction.Problem, joint string) string {
	switch {
	case p.Discrete() && p.Tau == 1:
		return ""
	case p.Filter != nil && p.Ticks(1) == 1:
		return "a shorter tau with a faster clock" + joint
	}
	return "a shorter tau" + inTicks(p) + joint
}

// longerTau returns the advice to lengthen tau by about a factor, and what joins it to
// the next. It is empty if the filter cannot count so many ticks.
func longerTau(p *abstraction.Problem, factor float64, joint string) string {
	if p.Filter == nil {
		return fmt.Sprintf("tau = %.2g%s", p.Tau*factor, joint)
	}
	// A whole factor keeps the ticks of every layer whole.
	if tau := p.Tau * math.Round(factor); takes(p, tau) {
		return fmt.Sprintf("tau = %.15g%s", tau, joint)
	}
	return ""
}

// otherTaus returns the times to try when nothing tells which way to go.
func otherTaus(p *abstraction.Problem) string {
	if p.Filter != nil && !takes(p, p.Tau/2) {
		return "twice the tau, or half the tau and half the clock"
	}
	return "half or twice the tau"
}

// takes reports whether p would be valid with another tau.
func takes(p *abstraction.Problem, tau float64) bool {
	q := *p
	q.Tau = tau
	return q.Validate() == nil
}
