// Package certify proves that the steps of a controller's pairs end where they have to. It serves
// the guarantee of a controller that was made with a growth matrix, package verify, and the table
// of a safety filter.
package certify

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A Prover proves pairs against a [Ranking], from cheap to costly: whole blocks first, and then
// batches of the cells that are left. It belongs to one goroutine.
type Prover struct {
	Target *Target
	// Ends has, by layer, the proof that a step ends in Target. It is nil if the rates are a Go
	// function, and the prover can then prove nothing.
	Ends []*post.Prover
	// Paths has, by layer, the check that a step is safe between its samples, or nil if none is needed.
	Paths []post.PathCheck

	// pendingEnds and pendingPaths list the cells for which no block has proved that claim.
	pendingEnds, pendingPaths []int
	box                       grid.Box
	batch                     post.Batch
}

// Claims say what has to be proved of a step: that it ends in its target, and that its path is safe.
type Claims struct{ End, Path bool }

const (
	// A block of fewer than leastBlock pairs is not worth a bound of its own.
	leastBlock = 32
	// batchSize is about how many cells are stepped at once.
	batchSize = 1024
)

// NewProver returns a prover of the steps of a system.
func NewProver(system *model.Model, ranking *Ranking) *Prover {
	p := system.Problem
	prover := &Prover{Target: ranking.NewTarget(p), box: grid.NewBox(len(p.States))}
	for layer := 1; layer <= p.Layers; layer++ {
		prover.Paths = append(prover.Paths, system.NewPathCheck(layer))
		if rule := system.Post.Proved(layer); rule != nil {
			prover.Ends = append(prover.Ends, rule.NewProver(prover.Target.Holds))
		}
	}
	return prover
}

// Prove tries to prove some claims for the pairs of a block. It calls doubt with each pair that
// needs a closer look, in their order, and stops if doubt reports false or ctx ends.
func (p *Prover) Prove(ctx context.Context, b *Block, claims Claims, doubt func(Pair) bool) {
	claims.Path = claims.Path && p.Paths[b.set.layer-1] != nil
	if p.descend(ctx, b, claims, false, doubt) {
		p.flush(b, doubt)
	}
	p.pendingEnds, p.pendingPaths = p.pendingEnds[:0], p.pendingPaths[:0]
}

// unproved returns those claims that one bound does not prove for all cells of a box.
func (p *Prover) unproved(layer int, box grid.Box, input int, claims Claims) Claims {
	return Claims{
		End:  claims.End && (!p.Target.uniform() || !p.Ends[layer-1].Block(box, input)),
		Path: claims.Path && p.Paths[layer-1] != nil && !p.Paths[layer-1].ClearBlock(box, input),
	}
}

// descend proves some claims for a block at once, or else half by half. If tried is set, the same
// pairs have already failed together. It reports whether to go on.
func (p *Prover) descend(ctx context.Context, b *Block, claims Claims, tried bool, doubt func(Pair) bool) bool {
	if b.Size() < leastBlock {
		p.postpone(b, claims)
		return max(len(p.pendingEnds), len(p.pendingPaths)) < batchSize*len(p.box.Lo) || p.flush(b, doubt)
	}
	if !tried {
		b.Hull(p.box)
		claims = p.unproved(b.set.layer, p.box, b.input, claims)
	}
	if claims == (Claims{}) {
		return true
	}
	for alone := range b.halves {
		if ctx.Err() != nil || !p.descend(ctx, b, claims, alone, doubt) {
			return false
		}
	}
	return true
}

// postpone lists the cells of a block for the next flush.
func (p *Prover) postpone(b *Block, claims Claims) {
	b.cells.EachCell(b.set.diagram, b.ref, func(cell grid.Cell) bool {
		for _, index := range cell { // faster than a copy of so few
			if claims.End {
				p.pendingEnds = append(p.pendingEnds, index)
			}
			if claims.Path {
				p.pendingPaths = append(p.pendingPaths, index)
			}
		}
		return true
	})
}

// flush proves the listed cells, which have the layer and the input of a block. It reports whether
// to go on.
func (p *Prover) flush(b *Block, doubt func(Pair) bool) bool {
	layer := b.set.layer
	var doubtful []grid.Cell
	add := func(cell []int) { doubtful = append(doubtful, slices.Clone(cell)) }
	if len(p.pendingEnds) > 0 {
		p.Target.groups(layer, b.input, p.pendingEnds, func(cells []int) { p.Ends[layer-1].Cells(cells, b.input, add) })
	}
	if len(p.pendingPaths) > 0 {
		p.batch.Reset(p.pendingPaths, len(p.box.Lo))
		for i := range p.batch.Outcomes {
			p.batch.Outcomes[i] = post.Moves
		}
		p.Paths[layer-1].Sift(&p.batch, b.input)
		for i, outcome := range p.batch.Outcomes {
			if outcome != post.Moves {
				add(p.batch.Cell(i))
			}
		}
	}
	p.pendingEnds, p.pendingPaths = p.pendingEnds[:0], p.pendingPaths[:0]
	slices.SortFunc(doubtful, b.set.compare)
	return !slices.ContainsFunc(doubtful, func(cell grid.Cell) bool { return !doubt(Pair{Layer: layer, Input: b.input, Cell: cell}) })
}
