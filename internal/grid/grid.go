// Package grid has the cells of a uniform grid, and boxes of them. Its subpackages write
// sets of cells as decision diagrams.
//
// Package abstraction has public copies of the box and the axis, which it converts at its methods.
package grid

import "iter"

// A Cell is a cell of a grid: its index along each axis.
type Cell = []int

// A Box is the cells from Lo to Hi, both included. Where a box holds successors, Hi may be
// past the last cell of a periodic axis, and the box then wraps around.
type Box struct {
	Lo, Hi Cell
}

// NewBox returns the box of the first cell of a grid with dim axes.
func NewBox(dim int) Box {
	indices := make(Cell, 2*dim)
	return Box{Lo: indices[:dim:dim], Hi: indices[dim:]}
}

// Single returns the box of one cell. It shares the cell's memory.
func Single(cell Cell) Box { return Box{Lo: cell, Hi: cell} }

// Clone returns a box with memory of its own.
func Clone(box Box) Box {
	clone := NewBox(len(box.Lo))
	copy(clone.Lo, box.Lo)
	copy(clone.Hi, box.Hi)
	return clone
}

// Contains reports whether a cell lies in a box that does not wrap.
func Contains(box Box, cell Cell) bool {
	for a, index := range cell {
		if index < box.Lo[a] || index > box.Hi[a] {
			return false
		}
	}
	return true
}

// An Axis is one axis of a grid. Its cell i is the finest cells i<<Shift to
// (i+1)<<Shift - 1; a cell that would stick out of the range does not exist.
type Axis struct {
	Lo       float64 // where cell 0 starts
	Eta      float64 // the width of a cell
	Cells    int
	Shift    int
	Periodic bool
}

// Face returns the coordinate at which cell i starts and cell i-1 ends.
func (a Axis) Face(i int) float64 { return a.Lo + float64(float64(i)*a.Eta) }

// Centre returns the coordinate of the middle of cell i.
func (a Axis) Centre(i int) float64 { return a.Lo + float64((float64(i)+0.5)*a.Eta) }

// Bisect narrows a box of several cells to its lower half along its widest axis and yields 0, and
// then to its upper half and yields 1. It leaves the box as it was.
func Bisect(box Box) iter.Seq[int] {
	return func(yield func(side int) bool) {
		widest := 0
		for a := range box.Lo {
			if box.Hi[a]-box.Lo[a] > box.Hi[widest]-box.Lo[widest] {
				widest = a
			}
		}
		lo, hi := box.Lo[widest], box.Hi[widest]
		middle := lo + (hi-lo)/2
		box.Hi[widest] = middle
		if yield(0) {
			box.Lo[widest], box.Hi[widest] = middle+1, hi
			yield(1)
		}
		box.Lo[widest], box.Hi[widest] = lo, hi
	}
}

// WithSide returns a copy of a box that has the cells lo to hi along one axis.
func WithSide(box Box, axis, lo, hi int) Box {
	box = Clone(box)
	box.Lo[axis], box.Hi[axis] = lo, hi
	return box
}
