package plant

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A Hold is what acts on the plant from one sampling instant to the next.
type Hold struct {
	Input []float64
	// Disturbance is added to the rates, up to the first of Switches. Nil is none.
	Disturbance []float64
	// Switches are in the order of their times, which lie between 0 and Tau.
	Switches []Switch
	Tau      float64
}

// A Switch changes the disturbance, at a time counted from the start of a hold.
type Switch struct {
	Time        float64
	Disturbance []float64
}

// piece returns the disturbance after n switches, and the time at which it ends.
func (h Hold) piece(n int) (disturbance []float64, until float64) {
	disturbance, until = h.Disturbance, h.Tau
	if n > 0 {
		disturbance = h.Switches[n-1].Disturbance
	}
	if n < len(h.Switches) {
		until = h.Switches[n].Time
	}
	return disturbance, until
}

// MeanDisturbance returns the disturbance's average over the hold.
func (h Hold) MeanDisturbance() []float64 {
	mean, before := slices.Clone(h.Disturbance), h.Disturbance
	for _, s := range h.Switches {
		for i, w := range s.Disturbance {
			mean[i] += float64((w - before[i]) * (1 - s.Time/h.Tau))
		}
		before = s.Disturbance
	}
	return mean
}

// Disturbances returns the bounds of each element of a hold's disturbance.
func Disturbances(p *abstraction.Problem) (bounds []abstraction.Interval) {
	for _, state := range p.States {
		bounds = append(bounds, abstraction.Interval{Lo: 0 - state.Disturbance, Hi: state.Disturbance})
	}
	return bounds
}

// Opposite returns the other end of some bounds.
func Opposite(bounds abstraction.Interval, end float64) float64 {
	if end == bounds.Lo {
		return bounds.Hi
	}
	return bounds.Lo
}
