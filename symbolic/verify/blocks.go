package verify

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A proof goes from cheap to dear: whole blocks, then batches of the cells that are
// left, and last one pair at a time. Only the last can fail a controller.

const (
	// The proof is shared out in about proofJobs jobs, or in jobs of up to smallJob pairs.
	proofJobs = 256
	smallJob  = 4096
	// A block of fewer than leastBlock pairs is not worth a bound of its own.
	leastBlock = 32
	// batchSize is about how many cells are stepped at once.
	batchSize = 1024
)

// claims says what has yet to be proved of some steps: that they end in the domain, and
// that they are safe on their way.
type claims struct{ end, way bool }

// A backlog is the cells of one layer and input that no block has settled, one after
// another, by claim.
type backlog struct {
	ends, ways []int

	box   post.Box
	batch post.Batch
}

// prove checks that the abstraction keeps every pair in the domain.
func (s *scanner) prove(ctx context.Context) (tally, *Counterexample, error) {
	return s.scan(ctx, Successors, s.jobs(max(s.size/proofJobs, smallJob), (*checker).proveBlock), s.size)
}

func (k *checker) proveBlock(ctx context.Context, b *block) *Counterexample {
	if !k.proved {
		return k.each(ctx, b.pairs, k.prove)
	}
	if fault := k.descend(ctx, b, claims{end: true, way: k.ways[b.layer-1] != nil}, false); fault != nil {
		return fault
	}
	return k.flush(ctx, b)
}

// descend proves some claims for a block at once, or else half by half. If tried is
// set, its pairs have already failed together.
func (k *checker) descend(ctx context.Context, b *block, open claims, tried bool) *Counterexample {
	if b.size() < leastBlock {
		return k.postpone(ctx, b, open)
	}
	if box := k.backlog.box; !tried {
		b.hull(box)
		open.end = open.end && (!k.domain.Shared() || !k.provers[b.layer-1].Block(box, b.input))
		open.way = open.way && !k.ways[b.layer-1].ClearBlock(box, b.input)
	}
	if open == (claims{}) || ctx.Err() != nil {
		return nil
	}
	for alone := range b.halves {
		if fault := k.descend(ctx, b, open, alone); fault != nil {
			return fault
		}
	}
	return nil
}

// postpone adds a block's cells to the backlog, and proves that if it is full.
func (k *checker) postpone(ctx context.Context, b *block, open claims) *Counterexample {
	log := &k.backlog
	for p := range b.pairs {
		if open.end {
			log.ends = append(log.ends, p.cell...)
		}
		if open.way {
			log.ways = append(log.ways, p.cell...)
		}
	}
	if max(len(log.ends), len(log.ways)) < batchSize*len(b.first) {
		return nil
	}
	return k.flush(ctx, b)
}

// flush proves the backlog, which has the layer and the input of a block.
func (k *checker) flush(ctx context.Context, b *block) *Counterexample {
	var doubtful []pair
	doubt := func(cell []int) { doubtful = append(doubtful, pair{b.layer, b.input, slices.Clone(cell)}) }
	log := &k.backlog
	if len(log.ends) > 0 {
		k.domain.Groups(b.layer, log.ends, b.input, func(cells []int) { k.provers[b.layer-1].Cells(cells, b.input, doubt) })
	}
	if len(log.ways) > 0 {
		log.batch.Reset(log.ways, len(b.first))
		for i := range log.batch.Outcomes {
			log.batch.Outcomes[i] = post.Moves
		}
		k.ways[b.layer-1].Sift(&log.batch, b.input, post.Leaves)
		for i, outcome := range log.batch.Outcomes {
			if outcome != post.Moves {
				doubt(log.batch.Cell(i))
			}
		}
	}
	log.ends, log.ways = log.ends[:0], log.ways[:0]
	slices.SortFunc(doubtful, func(p, q pair) int { return b.compare(p.cell, q.cell) })
	return k.each(ctx, slices.Values(doubtful), k.prove)
}

// inProvedBlock reports whether any block around a pair is proved as a whole. A
// bound on a larger set can be the tighter one, and a solver may have met it.
func (k *checker) inProvedBlock(p pair) bool {
	set, box := k.sets[p.layer-1], k.backlog.box
	return slices.ContainsFunc(set.last, func(last abstraction.Cell) bool {
		for a, index := range p.cell {
			box.Lo[a], box.Hi[a] = index&^last[a], min(index|last[a], set.Grid.Axes[a].Cells-1)
		}
		return k.provers[p.layer-1].Block(box, p.input)
	})
}
