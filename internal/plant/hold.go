package plant

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A Hold is what acts on the plant from one sampling instant to the next.
type Hold struct {
	Input []float64
	// Disturbance acts up to the first of Switches. It has the elements of
	// [Disturbances], and nil is [NominalDisturbance].
	Disturbance []float64
	// Switches are in the order of their times, which lie between 0 and Tau. In
	// discrete time they are whole, and a switch at time n acts on step n+1.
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

// Disturbances returns the bounds of each element of a hold's disturbance: what is
// added to each state's rate or next value, and then the named unknowns.
func Disturbances(p *abstraction.Problem) (bounds []abstraction.Interval) {
	for _, state := range p.States {
		bounds = append(bounds, state.Additive())
	}
	for _, unknown := range p.Disturbances {
		bounds = append(bounds, unknown.Range)
	}
	return bounds
}

// NominalDisturbance returns the disturbance that stands for none. It adds as little as its bounds allow, and has
// each unknown at the middle of its range.
func NominalDisturbance(p *abstraction.Problem) (w []float64) {
	for _, state := range p.States {
		w = append(w, min(max(0, state.Additive().Lo), state.Additive().Hi))
	}
	for _, unknown := range p.Disturbances {
		w = append(w, Between(unknown.Range, 0.5))
	}
	return w
}

// Varies reports whether some bounds hold more than a point.
func Varies(bounds abstraction.Interval) bool { return bounds.Lo < bounds.Hi }

// Between returns the value at a share of the way through some bounds.
func Between(bounds abstraction.Interval, share float64) float64 {
	middle, half := bounds.Lo/2+bounds.Hi/2, bounds.Hi/2-bounds.Lo/2
	return min(max(middle+float64(half*(2*share-1)), bounds.Lo), bounds.Hi)
}

// PickInner sets values to choice number n within their bounds. Choice 0 is the middle. Choices 1 to count are a
// Latin hypercube: each value visits each of count equal parts of its range, in an order of its own.
func PickInner(values []float64, bounds []abstraction.Interval, n, count int, random *rand.Rand) {
	for i, b := range bounds {
		share := 0.5
		if n > 0 {
			// An odd stride visits all parts, if count is a power of two.
			share = (float64((n*(2*i+1)+i)%count) + random.Float64()) / float64(count)
		}
		values[i] = Between(b, share)
	}
}

// EachStep returns all times at which the disturbance can switch in a hold of
// discrete time.
func EachStep(tau float64) (times []float64) {
	for time := 1.0; time < tau; time++ {
		times = append(times, time)
	}
	return times
}

// Opposite takes one end of some bounds, and returns the other.
func Opposite(bounds abstraction.Interval, end float64) float64 {
	if end == bounds.Lo {
		return bounds.Hi
	}
	return bounds.Lo
}
