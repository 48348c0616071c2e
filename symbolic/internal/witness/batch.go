package witness

import (
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A batch is a piece of a search that needs no BDD manager: some chunks, in the order of
// the variables. Nothing else touches those chunks while the batch is under way.
type batch struct {
	visits []visit
	// firsts has the first cell of each visit, one after another, and dim is the length of a cell.
	firsts []int
	dim    int
	// size is about how many cells the visits have.
	size int

	// choices is what a search for all inputs has found.
	choices []choice
	// explored counts the cells that were stepped for the first time.
	explored  int
	unbounded uint64
	took      time.Duration
}

// A visit is the work on one chunk.
type visit struct {
	// cells is the node of the search's cells within the chunk.
	cells bdd.Ref
	// before is the chunk as the layer's index has it, and after is the chunk as the visit leaves
	// it. Either is nil if the chunk has no data.
	before, after *chunk
	// suspect says that z has changed where the chunk leads.
	suspect bool
	// grown says that the reach of the chunk meets more chunks than it did.
	grown bool
	// decided is the cells that have left CPre(z) in a safetyLayer, or entered it in a reachLayer.
	decided blocks.Mask
}

// A choice is the cells of one visit that an input takes into z.
type choice struct {
	visit, input int32
	cells        blocks.Mask
}

func (b *batch) first(visit int) grid.Cell { return b.firsts[visit*b.dim:][:b.dim:b.dim] }

func (e *Engine) newBatch(dim int) *batch {
	last := len(e.spare) - 1
	if last < 0 {
		return &batch{dim: dim}
	}
	b := e.spare[last]
	e.spare = e.spare[:last]
	// The results of the old batch still refer to its first cells, so those get new memory.
	*b = batch{dim: dim, visits: b.visits[:0], choices: b.choices[:0], firsts: make([]int, 0, len(b.firsts))}
	return b
}

// recycle takes back the memory of a batch that has ended, and notes how long it took.
func (e *Engine) recycle(b *batch) {
	e.spare = append(e.spare, b)
	e.pace.spent += b.took
	e.pace.cells += float64(b.size)
}

// A pace is the time that all batches so far have taken, and their size.
type pace struct {
	spent time.Duration
	cells float64
}

const (
	// handOver is about what it costs to wake a goroutine on another core.
	handOver = 200 * time.Microsecond
	// longBatch is the time from which a batch is worth cutting up.
	longBatch = 4 * time.Millisecond
	// firstBatch is the size of a batch while nothing is known of the pace.
	firstBatch = 16
)

// batchSize returns the cells that a batch should have, up to most. Where cells are slow to
// step, batches are small, so that a few cells keep all workers busy.
func (p pace) batchSize(most int) int {
	if p.spent == 0 {
		return min(most, firstBatch)
	}
	return int(min(float64(most), 1+float64(longBatch)*p.cells/float64(p.spent)))
}

// quick reports whether a batch should take less time than handing it to another goroutine.
func (p pace) quick(b *batch) bool {
	return float64(p.spent)*float64(b.size) < float64(handOver)*p.cells
}
