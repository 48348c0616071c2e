package verify

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/plant"
)

const (
	// budget is how many Runge-Kutta steps the default sample takes.
	budget = 12_000_000
	// fewestPairs is the size of the default sample if the budget pays for less.
	fewestPairs = 100
	// edgeShare is the part of a sample that goes to pairs near the edge.
	edgeShare = 0.75
	// maxSignBits limits the trajectories of one pair to 2^maxSignBits.
	maxSignBits = 8
	// secondOpinion is how much more finely a failing trajectory is integrated
	// again, so that the integrator's own error fails no controller.
	secondOpinion = 8
)

// A sample is the chances of a pair near the domain's edge, and of any other,
// to be stepped from.
type sample struct{ edge, inner float64 }

// newSample returns the chances that pick about size of the counted pairs.
func newSample(counted tally, size int) sample {
	if counted.pairs <= int64(size) {
		return sample{1, 1}
	}
	n, edge, inner := float64(size), float64(counted.edgePairs), float64(counted.pairs-counted.edgePairs)
	fromEdge := min(edge, n*max(edgeShare, edge/(edge+inner)))
	s := sample{fromEdge / max(edge, 1), (n - fromEdge) / max(inner, 1)}
	s.edge = max(s.edge, s.inner)
	return s
}

// dice returns the random numbers of a pair, which are the same in every run.
func dice(p pair, use uint64) *rand.PCG {
	const golden = 0x9e3779b97f4a7c15
	return rand.NewPCG(uint64(p.serial)*golden, use)
}

// signBits returns the number of signs that pick a corner and an extreme
// disturbance.
func (k *checker) signBits() int {
	n := len(k.problem.States)
	for _, state := range k.problem.States {
		if state.Disturbance > 0 {
			n++
		}
	}
	return n
}

// affordable returns how many pairs the budget pays for.
func (k *checker) affordable(counted tally) int {
	// A probe takes one step, and a test for safety that costs about another.
	steps := k.plant.Steps() + int(2*counted.probes/max(counted.pairs, 1))
	return max(budget/steps>>min(k.signBits(), maxSignBits), fewestPairs)
}

// test steps the true dynamics from a pair, if it is in the sample.
func (k *checker) test(ctx context.Context, p pair, s sample) *Counterexample {
	roll := float64(dice(p, 0).Uint64()>>11) / (1 << 53)
	if roll >= s.edge {
		return nil
	}
	k.advance(p)
	if k.enclose(p, false); roll >= s.inner && !k.nearEdge(p) {
		return nil
	}
	k.pairs++
	return k.stepCorners(ctx, p)
}

// stepCorners steps a pair that was advanced from each corner of its cell under
// each extreme disturbance, or from a choice of these if they are too many.
func (k *checker) stepCorners(ctx context.Context, p pair) *Counterexample {
	grid, bits, random := k.grids[p.layer-1], k.signBits(), dice(p, 1)
	hold := plant.Hold{Input: k.input, Disturbance: k.disturbance, Tau: grid.Tau}
	for signs := range uint64(1) << min(bits, maxSignBits) {
		if ctx.Err() != nil {
			return nil
		}
		if bits > maxSignBits {
			signs = random.Uint64()
		}
		k.pickCorner(grid, p.cell, signs, bits > maxSignBits)
		k.trajectories++
		if k.follow(k.plant, p, hold) != nil {
			if fault := k.follow(k.plant.Finer(secondOpinion), p, hold); fault != nil {
				return fault
			}
		}
		for i, r := range k.radius {
			k.overshoot = max(k.overshoot, (math.Abs(k.end[i]-k.centre[i])-r)/grid.Axes[i].Eta)
		}
	}
	return nil
}

// pickCorner sets the start and the disturbance by the bits of signs. If
// outward, the disturbance pushes the way that the corner lies, which is what
// spreads a cell the most.
func (k *checker) pickCorner(grid abstraction.Grid, cell abstraction.Cell, signs uint64, outward bool) {
	for i, state := range k.problem.States {
		side := int(signs & 1)
		signs >>= 1
		k.start[i] = grid.Axes[i].Face(cell[i]+side) + float64(2*side-1)*state.MeasurementError
		if state.Disturbance > 0 {
			if !outward {
				side = int(signs & 1)
				signs >>= 1
			}
			k.disturbance[i] = float64(2*side-1) * state.Disturbance
		}
	}
}

// follow integrates one trajectory from k.start to k.end, and checks it.
func (k *checker) follow(pl *plant.Plant, p pair, hold plant.Hold) *Counterexample {
	fail := func(reason string, time float64, end, outside []float64) *Counterexample {
		fault := k.counterexample(p)
		fault.Check, fault.Reason, fault.Outside = Trajectories, reason, outside
		fault.Trajectory = &Trajectory{slices.Clone(k.start), slices.Clone(k.disturbance), slices.Clone(end), time}
		return fault
	}
	copy(k.end, k.start)
	pl.Advance(k.end, hold)
	if !pl.Safe(k.end) {
		return fail("a trajectory ends outside the safe set", hold.Tau, k.end, nil)
	}
	if outside := k.unanswered(k.end, pl.Steps()); outside != nil {
		return fail("a trajectory ends where it may be measured outside the domain", hold.Tau, k.end, outside)
	}
	if k.problem.BetweenSamples {
		if breach := pl.Watch(k.start, hold); breach != nil {
			return fail("a trajectory leaves the safe set between two samples", breach.Time, breach.State, nil)
		}
	}
	return nil
}

// unanswered returns a measurement of the state x that is outside the domain,
// or nil. Cells are closed, and x is taken to be exact but for the rounding of
// the steps that led to it.
func (k *checker) unanswered(x []float64, steps int) []float64 {
	var lo, hi [limits.States]int
	faces := 0 // has bit i set if either side of a face of axis i will do
	axes := k.grids[0].Axes
	for i, axis := range axes {
		reach := k.problem.States[i].MeasurementError - (slack*axis.Eta + plant.Rounding(axis, steps))
		var okLo, okHi bool
		lo[i], okLo = index(axis, x[i]-reach)
		if hi[i], okHi = index(axis, x[i]+reach); !okLo || !okHi {
			return slices.Clone(x)
		}
		if lo[i] > hi[i] {
			faces |= 1 << i
		}
	}
	// sides runs through the subsets of faces.
	for sides := 0; ; sides = (sides - faces) & faces {
		for i := range axes {
			switch k.scratch.Lo[i], k.scratch.Hi[i] = lo[i], hi[i]; {
			case sides>>i&1 != 0:
				k.scratch.Lo[i] = hi[i]
			case faces>>i&1 != 0:
				k.scratch.Hi[i] = lo[i]
			}
		}
		gap := k.domain.Gap(k.scratch)
		if gap == nil {
			return nil
		}
		if sides == faces {
			return k.measurementIn(gap, x)
		}
	}
}

// measurementIn returns the measurement of x that is nearest to the middle of a
// finest cell.
func (k *checker) measurementIn(cell abstraction.Cell, x []float64) []float64 {
	y := k.middle(cell)
	for i, state := range k.problem.States {
		offset := y[i] - x[i]
		if state.Periodic {
			offset = math.Remainder(offset, state.Range.Hi-state.Range.Lo)
		}
		y[i] = x[i] + min(max(offset, -state.MeasurementError), state.MeasurementError)
	}
	return y
}
