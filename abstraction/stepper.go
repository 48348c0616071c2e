package abstraction

import (
	"github.com/lazysafe/lazysafe/internal/inside"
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
	Crosses = Unbounded + 1
)

// crosses stands for Crosses in a batch, where no outcome is Exits for long.
const crosses = post.Outcome(Crosses)

// A Stepper computes the successors of many cells of one layer at a time. It is
// for solvers, and belongs to one goroutine.
type Stepper struct {
	stepperDoor
	dim   int
	rule  post.Stepper
	tube  post.WayCheck // nil unless steps have to be safe on their way
	batch post.Batch
	// boxes are those of the batch. To convert one costs as much as to compute it.
	boxes []Box
}

type stepperDoor = inside.Door[stepperInside]

// stepperInside has the methods of a [Stepper] that are for lazysafe's own packages.
type stepperInside struct{ *Stepper }

// NewStepper returns a stepper for a layer, where layer 1 is the finest. It is
// for solvers.
func (s *System) NewStepper(layer int) *Stepper {
	st := &Stepper{dim: len(s.problem.States), rule: s.post.Rule(layer).NewStepper(), tube: s.newTubeCheck(layer)}
	inside.Of(&st.stepperDoor).Stepper = st
	st.Load(nil)
	return st
}

// Load sets the cells to step: their indices, one cell after another. The
// stepper keeps the slice until the next Load.
func (st *Stepper) Load(cells []int) {
	st.batch.Reset(cells, st.dim)
	st.rule.Load(&st.batch)
	if len(st.boxes) < len(st.batch.Outcomes) {
		st.boxes = st.boxes[:0]
		for _, box := range st.batch.Boxes() {
			st.boxes = append(st.boxes, box)
		}
	}
}

// Step computes the successors of the loaded cells under an input. If within is
// not nil, it is asked about each box that lies on the grid, and a pair whose
// box it refuses [Leaves]; that saves the costly check between samples.
func (st *Stepper) Step(input int, within func(Box) bool) {
	st.rule.Step(input)
	for i, outcome := range st.batch.Outcomes {
		if outcome == post.Exits {
			box := st.batch.Box(i)
			copy(box.Lo, st.batch.Cell(i))
			copy(box.Hi, st.batch.Cell(i))
			st.batch.Outcomes[i] = post.Moves
		}
		if st.batch.Outcomes[i] == post.Moves && within != nil && !within(st.boxes[i]) {
			st.batch.Outcomes[i] = post.Leaves
		}
	}
	if st.tube != nil {
		st.tube.Sift(&st.batch, input, crosses)
	}
}

// Check is Step for a caller that wants only the outcomes. They are the same, but a
// box that within accepts may be larger than Step's, where that saves work.
func (st stepperInside) Check(input int, within func(Box) bool) {
	st.batch.Enough = func(box post.Box) bool { return within(box) }
	st.Step(input, within)
	st.batch.Enough = nil
}

// Successors returns the result of the last Step for loaded cell number i. The
// box counts only if the outcome is [Moves], and until the next Step. On a
// periodic axis Hi may be past the last cell: the box then wraps around.
func (st *Stepper) Successors(i int) (Box, Outcome) {
	return st.boxes[i], Outcome(st.batch.Outcomes[i])
}

// Shifts reports whether [Stepper.Shift] can succeed on this system.
func (st *Stepper) Shifts() bool { return st.rule.Shifts() }

// Clear reports whether it can tell at once that no cell of a block [Crosses].
func (st stepperInside) Clear(block Box, input int) bool {
	return st.tube == nil || st.tube.ClearBlock(block, input)
}

// Shift tries to prove that all cells of a block move alike under an input:
// that the successors of each cell c are the cells from c+Lo to c+Hi, which
// neither leave the grid nor wrap around it. The box counts until the next Shift.
func (st *Stepper) Shift(block Box, input int) (Box, bool) {
	offsets, ok := st.rule.Shift(block, input)
	return offsets, ok && inside.Of(st).Clear(block, input)
}
