package domain

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// WithoutDynamics returns a system that has the finest grid and the regions of p, and does not
// move. It serves a stored problem too, whose dynamics may have been Go functions.
func WithoutDynamics(p *abstraction.Problem) (*abstraction.System, error) {
	still := *p
	still.Growth, still.GrowthFunc, still.RateFunc, still.Filter, still.BetweenSamples = nil, nil, nil, nil, false
	still.States = slices.Clone(p.States)
	for i := range still.States {
		still.States[i].Rate, still.States[i].Next = "0", ""
	}
	return abstraction.New(still)
}
