package post

import "github.com/lazysafe/lazysafe/internal/grid"

// An Explorer computes the transitions of many cells of one layer at a time, as a solver needs
// them: it adds the open edges and the check of paths to a [Stepper]. It belongs to one goroutine.
type Explorer struct {
	dim     int
	stepper Stepper
	paths   PathCheck // nil unless steps have to be safe between their samples
	batch   Batch
}

// NewExplorer returns an explorer of a layer, given its check of paths, which may be nil.
func (s *System) NewExplorer(layer int, paths PathCheck) *Explorer {
	e := &Explorer{dim: len(s.Layer(layer).Axes), stepper: s.Rule(layer).NewStepper(), paths: paths}
	e.Load(nil)
	return e
}

// ChecksPaths reports whether an outcome can be [Crosses].
func (e *Explorer) ChecksPaths() bool { return e.paths != nil }

// Load sets the cells to step: their indices, one cell after another. The explorer keeps the slice
// until the next Load.
func (e *Explorer) Load(cells []int) {
	e.batch.Reset(cells, e.dim)
	e.stepper.Load(&e.batch)
}

// Step computes the successors of the loaded cells under an input. A pair that [Exits] gets its own
// cell as its successor. If within is not nil, a pair whose box it refuses [Leaves], which saves the
// costly check of its path.
func (e *Explorer) Step(input int, within func(grid.Box) bool) {
	e.stepper.Step(input)
	for i, outcome := range e.batch.Outcomes {
		if outcome == Exits {
			copy(e.batch.boxes[i].Lo, e.batch.Cell(i))
			copy(e.batch.boxes[i].Hi, e.batch.Cell(i))
			e.batch.Outcomes[i] = Moves
		}
		if e.batch.Outcomes[i] == Moves && within != nil && !within(e.batch.boxes[i]) {
			e.batch.Outcomes[i] = Leaves
		}
	}
	if e.paths != nil {
		e.paths.Sift(&e.batch, input)
	}
}

// Check is Step for a caller that wants only the outcomes. They are the same, but a box that within
// accepts may be larger than Step's, where that saves work.
func (e *Explorer) Check(input int, within func(grid.Box) bool) {
	e.batch.Enough = within
	e.Step(input, within)
	e.batch.Enough = nil
}

// Successors returns the result of the last Step for loaded cell number i. The box counts only if
// the outcome is [Moves], and until the next Step.
func (e *Explorer) Successors(i int) (grid.Box, Outcome) {
	return e.batch.boxes[i], e.batch.Outcomes[i]
}

// Shifts reports whether [Explorer.Shift] can succeed on this system.
func (e *Explorer) Shifts() bool { return e.stepper.Shifts() }

// Shift is that of a [Stepper], for a block whose paths are all safe too.
func (e *Explorer) Shift(block grid.Box, input int) (grid.Box, bool) {
	offsets, ok := e.stepper.Shift(block, input)
	return offsets, ok && (e.paths == nil || e.paths.ClearBlock(block, input))
}
