package arena

import (
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A batch is a piece of a search that needs no BDD manager: some chunks, in the order of
// the variables. Nothing else touches them while it is under way.
type batch struct {
	*search
	visits []visit
	firsts []int // the first cell of each, one after another
	// size is about how many cells the visits have.
	size int

	// choices is what an exhaustive search found.
	choices []choice
	// fresh counts the cells that are explored only now.
	fresh     int
	unbounded uint64
	took      time.Duration
}

// A visit is the work on one chunk.
type visit struct {
	// cells is a node of the search's set, and mask the same once the batch has started.
	cells bdd.Ref
	mask  relation.Mask
	// before is the chunk as the layer's index has it, and after as it is left. Either
	// is nil if no cell has a witness.
	before, after *chunk
	// suspect asks to check the witnesses that the chunk has.
	suspect bool
	// grown says that the reach of the chunk meets more chunks than it did.
	grown bool
	// decided is the cells for which the search was in vain or, in a front, those that have
	// found an input.
	decided relation.Mask
}

// A choice is the cells of one visit that an input keeps in the target.
type choice struct {
	visit, input int32
	cells        relation.Mask
}

func (b *batch) first(visit int) abstraction.Cell {
	dim := len(b.space.Grid.Axes)
	return b.firsts[visit*dim:][:dim:dim]
}
