package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/grid"
)

// A linearMove gives the move of a cell's centre under one input, relative to the move of the first
// cell of its class. In cells, that difference is slope·cell, to within tolerance.
type linearMove struct {
	slope     [][]term // by axis
	tolerance []float64
}

// A term is a slope by an axis. Those that are zero are left out.
type term struct {
	axis  int
	slope float64
}

func newLinearMove(dim int) *linearMove {
	return &linearMove{make([][]term, dim), make([]float64, dim)}
}

// add gives the move along axis a a slope by axis b.
func (m *linearMove) add(a, b int, slope float64) {
	if slope != 0 {
		m.slope[a] = append(m.slope[a], term{b, slope})
	}
}

// at returns the move of a cell along an axis, if the first of its class moves by first.
func (m *linearMove) at(a int, first float64, cell []int) float64 {
	for _, t := range m.slope[a] {
		first += float64(t.slope * float64(cell[t.axis]))
	}
	return first
}

// over returns the least and the greatest move along an axis within a block of one class.
func (m *linearMove) over(a int, first float64, block grid.Box) (least, most float64) {
	least = m.at(a, first, block.Lo)
	most = least
	for _, t := range m.slope[a] {
		change := float64(t.slope * float64(block.Hi[t.axis]-block.Lo[t.axis]))
		if t.slope < 0 {
			least += change
		} else {
			most += change
		}
	}
	return least, most
}

// ends returns the lowest and the highest end of the centres of a block of one class, measured from
// the centre of cell 0.
func (m *linearMove) ends(a int, first float64, block grid.Box) (least, most float64) {
	least = m.at(a, first, block.Lo) + float64(block.Lo[a])
	most = least
	own := 1.0
	for _, t := range m.slope[a] {
		switch change := float64(t.slope * float64(block.Hi[t.axis]-block.Lo[t.axis])); {
		case t.axis == a:
			own += t.slope
		case t.slope < 0:
			least += change
		default:
			most += change
		}
	}
	change := float64(own * float64(block.Hi[a]-block.Lo[a]))
	return least + min(change, 0), most + max(change, 0)
}

// epsilon is a generous multiple of float64's relative rounding error.
const epsilon = 0x1p-50

// offsets returns where the box of successors starts and ends, counted from a
// cell whose centre moves between least and most cells along an axis. It
// reports false unless that is the same for every such move, within tolerance.
func offsets(least, most, reach, tolerance float64) (span, bool) {
	least, most = least+(0.5-tolerance), most+(tolerance-0.5)
	first, last := math.Floor(least-reach), math.Floor(least+reach)
	return span{int(first), int(last)}, most-reach < first && most+reach < last
}
