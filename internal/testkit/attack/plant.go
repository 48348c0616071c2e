// Package attack tests the guarantee from outside: it draws random systems, and
// looks for true trajectories that leave a controller's domain or a proved box.
//
// Its dynamics, regions and integrator are its own, so that a fault in the
// solver's cannot hide itself.
package attack

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A Plant is the true system that a controller is tested against. It belongs to one goroutine.
type Plant struct {
	// Problem gives the grids, the bounds and the boxes. Its expressions are not read.
	Problem *abstraction.Problem
	// Rates writes the rates, or the next state, without the additive disturbance.
	Rates func(dx, x, u, d []float64)
	// Where reports whether a state meets the conditions of the safe region and those
	// of no obstacle. It is nil if there are none.
	Where func(x []float64) bool
	// Jumps says that a trajectory may slide, where no step is short enough.
	Jumps bool
}

// exited reports whether a state is beyond an open edge.
func (p *Plant) exited(x []float64) bool {
	for i, s := range p.Problem.States {
		if s.Open.Below() && x[i] < s.Range.Lo || s.Open.Above() && x[i] > s.Range.Hi {
			return true
		}
	}
	return false
}

// wrapped returns a copy of x with its periodic states in their ranges.
func (p *Plant) wrapped(x []float64) []float64 {
	x = slices.Clone(x)
	for i, s := range p.Problem.States {
		if s.Periodic {
			x[i] = wrap(x[i], s.Range.Lo, width(s.Range))
		}
	}
	return x
}

func (p *Plant) safe(x []float64) bool {
	if p.exited(x) {
		return true
	}
	x = p.wrapped(x)
	for i, s := range p.Problem.States {
		if !s.Periodic && !within(x[i], s.Range) {
			return false
		}
	}
	hits := func(r abstraction.Region) bool { return len(r.Where) == 0 && p.inBox(x, r) }
	return p.inBox(x, p.Problem.Safe) && !slices.ContainsFunc(p.Problem.Avoid, hits) && (p.Where == nil || p.Where(x))
}

func (p *Plant) inBox(x []float64, r abstraction.Region) bool {
	for i, s := range p.Problem.States {
		if bounds, ok := r.Box[s.Name]; ok && !within(x[i], bounds) {
			return false
		}
	}
	return true
}

// measurements returns a state and its extreme measurements.
func (p *Plant) measurements(x []float64) [][]float64 {
	errors := make([]float64, len(x))
	for i, s := range p.Problem.States {
		errors[i] = s.MeasurementError
	}
	return around(x, errors)
}

// mostAround is how many points around a state are looked at, before a random choice of them has to do.
const mostAround = 243

// around returns x and the corners of a box around it.
func around(x, radius []float64) [][]float64 {
	points := [][]float64{x}
	random := rand.New(rand.NewPCG(math.Float64bits(x[0]), 0))
	for i, r := range radius {
		if r == 0 {
			continue
		}
		if len(points) >= mostAround {
			for _, point := range points[1:] {
				point[i] += r * float64(2*random.IntN(2)-1)
			}
			continue
		}
		for _, point := range points {
			for _, offset := range [...]float64{-r, r} {
				moved := slices.Clone(point)
				moved[i] += offset
				points = append(points, moved)
			}
		}
	}
	return points
}

// nearly reports whether a test holds at x, or at a corner of the box of slack around x.
func nearly(x, slack []float64, test func([]float64) bool) bool {
	return test(x) || slices.ContainsFunc(around(x, slack), test)
}

func within(x float64, r abstraction.Interval) bool { return r.Lo <= x && x <= r.Hi }

func width(r abstraction.Interval) float64 { return r.Hi - r.Lo }

func eta(s abstraction.State) float64 { return width(s.Range) / float64(s.Cells) }

// ulp is about the spacing of floats on an axis, or at x if that is further out.
func ulp(s abstraction.State, x float64) float64 {
	return 0x1p-52 * max(math.Abs(s.Range.Lo), math.Abs(s.Range.Hi), math.Abs(x))
}

// wrap moves x by whole periods into the one that starts at lo.
func wrap(x, lo, period float64) float64 { return x - period*math.Floor((x-lo)/period) }
