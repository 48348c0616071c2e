package abstraction

import (
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/post"
)

// An Outcome says whether a cell and an input have successors, or why they are
// blocked. It is for solvers.
type Outcome uint8

const (
	// Moves means that every successor is a cell of the grid. A box is cut off at an
	// open edge, and one that lies wholly beyond is replaced by the cell itself, which
	// is safe and leads nowhere else.
	Moves = Outcome(post.Moves)
	// Leaves means that the box of successors reaches a closed edge of the range,
	// or was refused by the caller of [Stepper.Step].
	Leaves = Outcome(post.Leaves)
	// Unbounded means that no finite box is known to hold the successors.
	Unbounded = Outcome(post.Unbounded)
	// Crosses means that the problem asks for safety between samples, or at each
	// of several discrete steps or ticks, and the step may leave the safe set on its way.
	Crosses = Outcome(post.Crosses)
)

// A Stepper computes the successors of many cells of one layer at a time. It is
// for solvers, and belongs to one goroutine.
type Stepper struct{ explorer *post.Explorer }

// NewStepper returns a stepper for a layer, where layer 1 is the finest. It is
// for solvers.
//
// It steps all states together wherever the limits allow that. The synthesis of a large sparse
// problem steps each state apart, and its boxes may differ a little.
func (s *System) NewStepper(layer int) *Stepper {
	return &Stepper{s.publicPost().NewExplorer(layer, s.newPathCheck(layer))}
}

// Load sets the cells to step: their indices, one cell after another. The
// stepper keeps the slice until the next Load.
func (st *Stepper) Load(cells []int) { st.explorer.Load(cells) }

// Step computes the successors of the loaded cells under an input. If within is
// not nil, it is asked about each box that lies on the grid, and a pair whose
// box it refuses [Leaves]; that saves the costly check between samples.
func (st *Stepper) Step(input int, within func(Box) bool) {
	if within == nil {
		st.explorer.Step(input, nil)
		return
	}
	st.explorer.Step(input, func(box grid.Box) bool { return within(publicBox(box)) })
}

// Successors returns the result of the last Step for loaded cell number i. The
// box counts only if the outcome is [Moves], and until the next Step. On a
// periodic axis Hi may be past the last cell: the box then wraps around.
func (st *Stepper) Successors(i int) (Box, Outcome) {
	box, outcome := st.explorer.Successors(i)
	return publicBox(box), Outcome(outcome)
}

// Shifts reports whether [Stepper.Shift] can succeed on this system.
func (st *Stepper) Shifts() bool { return st.explorer.Shifts() }

// Shift tries to prove that all cells of a block move alike under an input:
// that the successors of each cell c are the cells from c+Lo to c+Hi, which
// neither leave the grid nor wrap around it. The box counts until the next Shift.
func (st *Stepper) Shift(block Box, input int) (Box, bool) {
	offsets, ok := st.explorer.Shift(block.internal(), input)
	return publicBox(offsets), ok
}
