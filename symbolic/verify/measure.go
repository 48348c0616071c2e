package verify

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// measurementOutside returns a measurement of the state x that is outside the domain,
// or nil. Cells are closed, and x is taken to be exact but for an error of up to
// margin, by state.
func (k *checker) measurementOutside(x, margin []float64) []float64 {
	var lo, hi [limits.States]int
	var faces uint64 // has bit i set if either side of a face of axis i will do
	axes := k.grids[0].Axes
	for i, axis := range axes {
		reach := k.problem.States[i].MeasurementError - (slack*axis.Eta + margin[i])
		var okLo, okHi bool
		lo[i], okLo = index(axis, x[i]-reach)
		if hi[i], okHi = index(axis, x[i]+reach); !okLo || !okHi {
			return slices.Clone(x)
		}
		if lo[i] > hi[i] {
			faces |= 1 << i
		}
	}
	if bits.OnesCount64(faces) > mostFaces {
		return k.allOutside(x, lo[:len(axes)], hi[:len(axes)])
	}
	// sides runs through the subsets of faces.
	for sides := uint64(0); ; sides = (sides - faces) & faces {
		for i := range axes {
			k.scratch.Lo[i], k.scratch.Hi[i] = lo[i], hi[i]
			switch {
			case sides>>i&1 != 0:
				k.scratch.Lo[i] = hi[i]
			case faces>>i&1 != 0:
				k.scratch.Hi[i] = lo[i]
			}
		}
		gap := k.prover.Target.Gap(k.scratch)
		if gap == nil {
			return nil
		}
		if sides == faces {
			return k.measurementIn(gap, x)
		}
	}
}

// mostFaces is the most faces through a state whose sides are tried in all combinations.
const mostFaces = 6

// allOutside is measurementOutside for a state on more faces. It finds fault only if no cell between
// lo and hi is in the domain, which is the same unless a sensor errs.
func (k *checker) allOutside(x []float64, lo, hi grid.Cell) []float64 {
	for i := range lo {
		k.scratch.Lo[i], k.scratch.Hi[i] = min(lo[i], hi[i]), max(lo[i], hi[i])
	}
	if k.prover.Target.Meets(k.scratch) {
		return nil
	}
	return k.measurementIn(k.prover.Target.Gap(k.scratch), x)
}

// measurementIn returns the measurement of x that is nearest to the middle of a
// finest cell.
func (k *checker) measurementIn(cell grid.Cell, x []float64) []float64 {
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
