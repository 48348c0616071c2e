// Package post computes the successors of cells: the Post operator of the
// abstraction. A [Rule] is one way to do that on one layer, and all that the
// solver knows of the dynamics.
//
// [Matrix] gives the boxes of SCOTS, which rest on a given growth matrix and on
// exact integration. [Proved] gives boxes that hold every true trajectory.
package post

import (
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Rule gives each pair of a cell and an input a box of successors. It is safe
// for use by many goroutines, and what it returns belongs to one.
type Rule interface {
	NewStepper() Stepper
	NewImager() Imager
	NewBlockPost() *BlockPost
}

// A Stepper computes the successors of many cells at a time. It may take
// shortcuts, but its results are those of an [Imager].
type Stepper interface {
	// Load takes the cells of a batch, until the next Load.
	Load(*Batch)
	// Step fills in the batch's results under an input.
	Step(input int)
	// Shifts reports whether Shift can succeed.
	Shifts() bool
	// Shift tries to prove that the successors of each cell c of a block are the
	// cells from c+Lo to c+Hi, which neither leave the grid nor wrap around it.
	// The offsets count until the next call.
	Shift(block grid.Box, input int) (offsets grid.Box, ok bool)
}

// An Imager computes the step of one pair at a time, with no shortcut.
type Imager interface {
	// Image returns a result that counts until the next call.
	Image(cell []int, input int) *Image
}

// An Image is where the trajectories of a pair end.
type Image struct {
	Outcome Outcome
	// Ends holds the true states, with periodic ones unwrapped, unless the outcome
	// is Unbounded.
	Ends []interval.Interval
	// Successors counts only if the outcome is Moves.
	Successors grid.Box
}

// An Outcome says whether a pair has successors, or why it is blocked.
type Outcome uint8

const (
	// Moves means that every successor is a cell of the grid, or beyond an open edge.
	Moves Outcome = iota
	// Leaves means that the box reaches an edge of the range that is not open, or
	// states that the layer has no cells for.
	Leaves
	// Unbounded means that no finite box is known.
	Unbounded
	// Crosses means that a [PathCheck] has refused the pair.
	Crosses
	// Exits means that the box lies wholly beyond an open edge, where it has no
	// successors and needs none.
	Exits
)

// A Batch is some cells, and their results under one input.
type Batch struct {
	Outcomes []Outcome
	// Enough, if not nil, accepts the boxes that lie in some set. A rule may then give
	// one of those in place of a costlier box within it.
	Enough func(grid.Box) bool

	dim   int
	cells []int
	// boxes are made once, as to put one together costs as much as to fill it.
	boxes []grid.Box
}

// Reset gives the batch the cells with these indices, one cell after another.
func (b *Batch) Reset(cells []int, dim int) {
	b.cells, b.Outcomes = cells, resize(b.Outcomes, len(cells)/dim)
	if len(b.boxes) < len(b.Outcomes) || dim != b.dim {
		b.dim, b.boxes = dim, make([]grid.Box, cap(b.Outcomes))
		indices := make([]int, 2*dim*len(b.boxes))
		for i := range b.boxes {
			b.boxes[i] = grid.Box{Lo: indices[2*i*dim:][:dim:dim], Hi: indices[(2*i+1)*dim:][:dim:dim]}
		}
	}
}

// resize returns n elements of any value, in the memory of list if they fit.
func resize[T Outcome | int | float64 | *tile](list []T, n int) []T {
	if n > cap(list) {
		return make([]T, n, 2*n)
	}
	return list[:n]
}

// Cell returns cell number i.
func (b *Batch) Cell(i int) []int { return b.cells[i*b.dim:][:b.dim] }

// Box returns the successors of cell number i, if its outcome is Moves.
func (b *Batch) Box(i int) grid.Box { return b.boxes[i] }
