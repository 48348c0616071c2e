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

// A backlog is the cells of one layer and input that no block has proved.
type backlog struct {
	cells []int // one after another
	box   post.Box
}

// prove checks that the abstraction keeps every pair in the domain.
func (s *scanner) prove(ctx context.Context) (tally, *Counterexample, error) {
	return s.scan(ctx, Successors, s.jobs(max(s.size/proofJobs, smallJob), (*checker).proveBlock), s.size)
}

func (k *checker) proveBlock(ctx context.Context, b *block) *Counterexample {
	if !k.proved || k.tubes[b.layer-1] != nil {
		return k.each(ctx, b.pairs, k.prove)
	}
	k.backlog.cells = k.backlog.cells[:0]
	if fault := k.descend(ctx, b, false); fault != nil {
		return fault
	}
	return k.flush(ctx, b)
}

// descend proves a block at once, or else half by half. If tried is set, its pairs
// have already failed together.
func (k *checker) descend(ctx context.Context, b *block, tried bool) *Counterexample {
	if b.size() < leastBlock {
		for p := range b.pairs {
			k.backlog.cells = append(k.backlog.cells, p.cell...)
		}
		if len(k.backlog.cells) < batchSize*len(b.first) {
			return nil
		}
		return k.flush(ctx, b)
	}
	if b.hull(k.backlog.box); !tried && (ctx.Err() != nil || k.provers[b.layer-1].Block(k.backlog.box, b.input)) {
		return nil
	}
	for alone := range b.halves {
		if fault := k.descend(ctx, b, alone); fault != nil {
			return fault
		}
	}
	return nil
}

// flush proves the backlog, which has the layer and the input of a block.
func (k *checker) flush(ctx context.Context, b *block) *Counterexample {
	if len(k.backlog.cells) == 0 {
		return nil
	}
	var doubtful []pair
	k.provers[b.layer-1].Cells(k.backlog.cells, b.input, func(cell []int) {
		doubtful = append(doubtful, pair{b.layer, b.input, slices.Clone(cell)})
	})
	k.backlog.cells = k.backlog.cells[:0]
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
