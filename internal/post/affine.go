package post

import "math"

// An affineMove is how far the centre of each cell moves under one input, in
// cells: base + slope·cell, to within tolerance.
type affineMove struct {
	base      []float64
	slope     [][]float64
	tolerance []float64
}

func (m *affineMove) at(cell []int, out []float64) {
	for a, row := range m.slope {
		sum := m.base[a]
		for b, index := range cell {
			sum += float64(row[b] * float64(index))
		}
		out[a] = sum
	}
}

// over returns the least and the greatest move along an axis within a block,
// whose first cell moves by first.
func (m *affineMove) over(block Box, a int, first float64) (least, most float64) {
	least, most = first, first
	for b, slope := range m.slope[a] {
		change := float64(slope * float64(block.Hi[b]-block.Lo[b]))
		least, most = least+min(change, 0), most+max(change, 0)
	}
	return least, most
}

// epsilon is a generous multiple of float64's relative rounding error.
const epsilon = 0x1p-50

// offsets returns where the box of successors starts and ends, counted from a
// cell whose centre moves between least and most cells along an axis. It
// reports false unless that is the same for every such move, within tolerance.
func offsets(least, most, reach, tolerance float64) (s span, ok bool) {
	tolerance += reach * epsilon
	first, last := math.Floor(0.5+least-reach-tolerance), math.Floor(0.5+least+reach-tolerance)
	ok = 0.5+most-reach+tolerance < first+1 && 0.5+most+reach+tolerance < last+1
	return span{int(first), int(last)}, ok
}

// holds reports whether the successors of a block's cells lie on the axis, if they
// have these offsets.
func (a *Axis) holds(lo, hi int, offsets span) bool {
	return lo+offsets.lo >= 0 && hi+offsets.hi < a.Cells
}
