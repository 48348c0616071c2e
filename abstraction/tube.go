package abstraction

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/numeric/growth"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A tube checks the steps of one layer between their sampling instants. It
// belongs to one goroutine.
//
// A pair is clear if its own trajectories are proved to stay safe, or those of
// a block around its cell are. The block of level k is the cells whose indices
// agree after a shift by k. Far from obstacles, one block settles many cells.
type tube struct {
	system *System
	tau    float64
	axes   []growth.Axis
	levels int
	flow   *growth.Flow
	inside func([]interval.Interval) bool
	input  int // of flow
	start  []interval.Interval
	// recent has, by input, the last block that was checked on each level. Cells
	// come in the order of the BDD's variables, which keeps a block together.
	recent map[int][]checkedBlock
}

type checkedBlock struct {
	member Cell
	clear  bool
}

// leastBlocks is the number of bits of an index that the largest block leaves.
const leastBlocks = 1

func newTube(s *System, layer int) *tube {
	grid, finest := s.problem.Grid(layer), s.problem.Grid(1)
	t := &tube{
		system: s, tau: grid.Tau, flow: s.model.NewFlow(), inside: s.newSafeSet().holds, input: -1,
		start: make([]interval.Interval, len(grid.Axes)), recent: map[int][]checkedBlock{},
	}
	for i, axis := range grid.Axes {
		// A coarse layer's own margin is more than the leeway, and would block
		// every cell at the edge of the range. A lookup errs by the finest one.
		t.axes = append(t.axes, axis.withMargin(s.margin(finest, i)))
		t.levels = max(t.levels, bits.Len(uint(axis.Cells-1))-leastBlocks)
	}
	return t
}

// clear reports whether every trajectory from the cell is proved to stay in
// the safe set throughout its step.
func (t *tube) clear(cell Cell, input int) bool {
	recent, ok := t.recent[input]
	if !ok {
		recent = make([]checkedBlock, t.levels+1)
		t.recent[input] = recent
	}
	for level := t.levels; level > 0; level-- {
		block := &recent[level]
		if !block.has(cell, level) {
			block.member, block.clear = append(block.member[:0], cell...), t.stays(cell, input, level)
		}
		if block.clear {
			return true
		}
	}
	return t.stays(cell, input, 0)
}

func (b *checkedBlock) has(cell Cell, level int) bool {
	differ := 0
	for i, index := range b.member {
		differ |= index ^ cell[i]
	}
	return b.member != nil && differ>>level == 0
}

// stays reports whether the trajectories of the block around a cell are proved
// to stay safe. Only a single cell is worth a second look.
func (t *tube) stays(cell Cell, input, level int) bool {
	if t.input != input {
		t.input = input
		t.flow.SetInput(t.system.problem.input(input))
	}
	for i, axis := range t.axes {
		first := cell[i] >> level << level
		t.start[i] = axis.Span(first, min(first+1<<level, axis.Cells)-1)
	}
	return t.flow.Stays(t.start, t.tau, t.inside, level == 0)
}

// NewTubeCheck returns a function that reports whether every trajectory from a
// cell of a layer is proved to stay in the safe set throughout its step, for
// use by one goroutine. It is nil unless the problem sets BetweenSamples.
//
// It accepts the pairs that a [Stepper] does, but starts from the cell's own
// tube and remembers nothing from one call to the next.
func (s *System) NewTubeCheck(layer int) func(cell Cell, input int) bool {
	if !s.problem.BetweenSamples {
		return nil
	}
	t := newTube(s, layer)
	return func(cell Cell, input int) bool {
		for level := range t.levels + 1 {
			if t.stays(cell, input, level) {
				return true
			}
		}
		return false
	}
}
