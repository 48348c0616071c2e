package post

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/growth"
)

// A TubeCheck proves that steps stay in a set between their sampling instants.
// It belongs to one goroutine.
//
// A pair is clear if its own trajectories are proved to stay, or those of a
// block around its cell are. The block of level k is the cells whose indices
// agree after a shift by k. Far from obstacles, one block settles many cells.
//
// If the rates ignore some axes, many cells share a [Sweep], which is tried first. It settles
// all pairs but those that come very near to the edge of the set.
type TubeCheck struct {
	placer
	// taylor follows smooth rates more cheaply than the placer's flow. It is nil for
	// rates that it cannot follow.
	taylor *growth.Flow
	// watched is inside, and sets refused when it refuses a box.
	inside, watched func(enclosure.Box) bool
	refused         bool
	levels          int
	// sweeper is nil unless cells share sweeps. classes is filled on demand.
	sweeper *Sweeper
	classes []*tubeClass
	states  enclosure.Box

	input int
	u     []float64
	seams bool
	// recent has, by input, the last block that was checked on each level. Cells
	// come in the order of the BDD's variables, which keeps a block together.
	recent map[int][]checkedBlock
}

type checkedBlock struct {
	member []int
	clear  bool
}

// leastBlocks is the number of bits of an index that the largest block leaves.
const leastBlocks = 1

// newTubeCheck returns a check for the set whose boxes inside accepts. The model
// of smooth rates may be nil.
func (p *Proved) newTubeCheck(smooth *growth.Model, inside func(enclosure.Box) bool) *TubeCheck {
	t := &TubeCheck{placer: p.newPlacer(), inside: inside, input: -1, recent: map[int][]checkedBlock{}}
	t.watched = func(box enclosure.Box) bool {
		ok := inside(box)
		t.refused = t.refused || !ok
		return ok
	}
	if smooth != nil {
		t.taylor = smooth.NewFlow()
	}
	if n := p.sharedClasses(); n > 0 {
		t.sweeper, t.classes, t.states = p.NewSweeper(), make([]*tubeClass, n), make(enclosure.Box, len(p.eta))
	}
	for _, axis := range p.layer.Axes {
		t.levels = max(t.levels, bits.Len(uint(axis.Cells-1))-leastBlocks)
	}
	return t
}

// Clear reports whether every trajectory from a cell is proved to stay in the
// set throughout its step.
func (t *TubeCheck) Clear(cell []int, input int) bool { return t.clearAbove(cell, input, 0) }

// Sift is part of [PathCheck].
func (t *TubeCheck) Sift(b *Batch, input int) {
	for i, outcome := range b.Outcomes {
		if outcome == Moves && !t.Clear(b.Cell(i), input) {
			b.Outcomes[i] = Crosses
		}
	}
}

// ClearBlock is part of [PathCheck].
func (t *TubeCheck) ClearBlock(block grid.Box, input int) bool {
	return t.clearAbove(block.Lo, input, levelOf(block))
}

// clearAbove is Clear with only the blocks whose level is at least least.
func (t *TubeCheck) clearAbove(cell []int, input, least int) bool {
	if least == 0 && t.sweeper != nil {
		if t.sweepStays(cell, input) {
			return true
		}
		if t.witnessLeaves(cell, input) {
			return false
		}
	}
	recent, ok := t.recent[input]
	if !ok {
		recent = make([]checkedBlock, t.levels+1)
		t.recent[input] = recent
	}
	for level := t.levels; level >= max(least, 1); level-- {
		block := &recent[level]
		if !block.has(cell, level) {
			block.member, block.clear = append(block.member[:0], cell...), t.stays(cell, input, level)
		}
		if block.clear {
			return true
		}
	}
	return least == 0 && t.stays(cell, input, 0)
}

// ClearCell has the result of Clear, but starts from the cell's own tube and
// remembers no verdict.
func (t *TubeCheck) ClearCell(cell []int, input int) bool { return t.clearCellAbove(cell, input, 0) }

func (t *TubeCheck) clearCellAbove(cell []int, input, least int) bool {
	if least == 0 && t.sweeper != nil && t.sweepStays(cell, input) {
		return true
	}
	for level := least; level <= t.levels; level++ {
		if t.stays(cell, input, level) {
			return true
		}
	}
	return false
}

func (b *checkedBlock) has(cell []int, level int) bool {
	differ := 0
	for i, index := range b.member {
		differ |= index ^ cell[i]
	}
	return b.member != nil && differ>>level == 0
}

// stays reports whether the trajectories of the block around a cell are proved
// to stay in the set. Only a single cell is worth a second look.
func (t *TubeCheck) stays(cell []int, input, level int) bool {
	if t.input != input {
		t.input, t.u = input, t.layer.Input(input)
		t.seams = t.model.Seams(t.u) != 0
		if t.taylor != nil {
			t.taylor.SetInput(t.u)
		}
	}
	for a := range t.start {
		axis, first := &t.layer.Axes[a], cell[a]>>level<<level
		t.start[a] = axis.Starts(first, min(first+1<<level, axis.Cells)-1)
	}
	if !t.rates.Discrete && !t.inside(t.start) {
		return false
	}
	if t.taylor != nil && !t.seams {
		t.refused = false
		if t.taylor.Stays(t.start, t.layer.Tau, t.watched, level == 0) {
			return true
		}
		// The slower flow may still succeed where Taylor steps had no slopes, or where they started
		// on an edge of the range, which their boxes always cross.
		if level > 0 || t.refused && !t.startsOnAnEdge() && t.isPlain(t.tileOf(cell, input)) {
			return false
		}
	}
	return t.flowUnder(t.u).Stays(t.start, t.layer.Tau, t.inside, level == 0)
}

func (t *TubeCheck) startsOnAnEdge() bool {
	for a, x := range t.start {
		if axis := &t.layer.Axes[a]; axis.exact() && (x.Lo == axis.Range.Lo || x.Hi == axis.Range.Hi) {
			return true
		}
	}
	return false
}

// isPlain reports whether a tile is smooth and not stiff, so that Taylor steps bound it about as
// tightly as any method.
func (p *Proved) isPlain(t *tile) bool {
	return !t.direct && t.reach != nil && t.substeps <= 2*p.layer.Substeps && t.affine == nil
}
