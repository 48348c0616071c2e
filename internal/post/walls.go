package post

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Walls are the values of one state at which a path can enter an obstacle or leave a region.
//
// The path of a factored system is checked against the safe cells, but a cell that a wall cuts is
// unsafe although a part of it is safe. An interval that ends in that part meets the same boxes as one
// that ends a cell earlier, so the latter is checked in its place.
type Walls struct {
	// Rising are those that the state meets on its way up, and Falling on its way down. Both are sorted.
	Rising, Falling []float64
	// Unknown says that there are others than those of boxes on a straight axis. The lists are then empty.
	Unknown bool
}

// clearance is the share of a cell that keeps rounding from deciding on which side of a wall a value is.
const clearance = 0x1p-6

// standIn returns an interval that is safe only if x is, and whose ends keep out of the cells of the
// walls that x stops short of.
func (w *Walls) standIn(axis *Quantizer, x interval.Interval) interval.Interval {
	eta := axis.finest().Eta
	spare := float64(clearance * eta)
	distance := eta + axis.Margin() + spare

	hi := x.Hi
	passed, ahead := around(w.Rising, x.Hi)
	if back := ahead - distance; back > max(passed, axis.Range.Lo)+spare && x.Hi < axis.Range.Hi {
		hi = min(hi, back)
	}
	lo := x.Lo
	ahead, passed = around(w.Falling, math.Nextafter(x.Lo, math.Inf(-1)))
	if back := ahead + distance; back < min(passed, axis.Range.Hi)-spare && x.Lo > axis.Range.Lo {
		lo = max(lo, back)
	}

	switch {
	case lo <= hi:
		return interval.Interval{Lo: lo, Hi: hi}
	case lo == x.Lo:
		return interval.Point(hi)
	case hi == x.Hi:
		return interval.Point(lo)
	}
	return x
}

// around returns the last of some sorted values that is at most x, and the first that is above it.
// They are infinite if there is none.
func around(values []float64, x float64) (below, above float64) {
	below, above = math.Inf(-1), math.Inf(1)
	i, _ := slices.BinarySearch(values, math.Nextafter(x, math.Inf(1)))
	if i > 0 {
		below = values[i-1]
	}
	if i < len(values) {
		above = values[i]
	}
	return below, above
}
