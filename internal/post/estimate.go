package post

import "github.com/lazysafe/lazysafe/internal/grid"

// An estimator finds boxes from linear moves in fixed-point arithmetic, which is faster. It answers
// only where a box is clear of every face by more than its tolerance, so it never changes a result.
// It has an entry for each axis, or is nil if the numbers do not fit.
type estimator []axisEstimator

type axisEstimator struct {
	slope []term
	// The lower end of a box is at least the move plus below, and its upper end at least the move
	// plus above. Either end may be higher by up to uncertainty.
	below, above, uncertainty int64
	// A box is cut to offsets from its own cell. Unless it then lies within cells, it has to be
	// fitted to the grid.
	offsets, cells span
}

const (
	// A number in fixed point has so many bits after the point. Those that are added up
	// are less than fixedLimit.
	fixedBits  = 42
	fixedOne   = 1 << fixedBits
	fixedLimit = 1 << 18
)

// add appends an axis on which a box reaches so far from the end of a move, and reports
// whether that fits.
func (e *estimator) add(slope []term, reach, tolerance float64, offsets, cells span) bool {
	if !(reach < fixedLimit && tolerance < 1) {
		*e = nil
		return false
	}
	// Each of three conversions loses less than one unit.
	r, t := int64(reach*fixedOne), int64(tolerance*fixedOne)+3
	*e = append(*e, axisEstimator{slope, fixedOne/2 - r - t, fixedOne/2 + r - t, 2 * t, offsets, cells})
	return true
}

// place writes the box of a cell, given the move of the first cell of its class. It reports whether
// the box is certain, and whether it also lies within the cells of each axis.
func (e estimator) place(first []float64, cell []int, box *grid.Box) (sure, plain bool) {
	if e == nil {
		return false, false
	}
	first, cell = first[:len(e)], cell[:len(e)]
	los, his, outside := box.Lo[:len(e)], box.Hi[:len(e)], 0
	for a := range e {
		axis, move := &e[a], first[a]
		for _, t := range axis.slope {
			move += float64(t.slope * float64(cell[t.axis]))
		}
		if !(-fixedLimit < move && move < fixedLimit) {
			return false, false
		}
		fixed := int64(move * fixedOne)
		start, end := fixed+axis.below, fixed+axis.above
		if ((start^(start+axis.uncertainty))|(end^(end+axis.uncertainty)))>>fixedBits != 0 {
			return false, false
		}
		lo, hi := cell[a]+max(int(start>>fixedBits), axis.offsets.lo), cell[a]+min(int(end>>fixedBits), axis.offsets.hi)
		los[a], his[a] = lo, hi
		outside |= (lo - axis.cells.lo) | (hi - lo) | (axis.cells.hi - hi)
	}
	return true, outside >= 0
}
