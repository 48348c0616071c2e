package certify

import (
	"context"
	"math/big"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/parallel"
)

// partBits is how many bits of a cell the work on one input is shared out by.
const partBits = 4

// A tableBuilder makes tables for one winning set.
type tableBuilder struct {
	tick     *model.Model
	encoding encoding.Encoding
	winning  bdd.Diagram
	// pairs is the winning cells times the inputs.
	pairs   float64
	workers []*tableWorker
}

// Table returns the table of a safety filter, given the system of one tick: the pairs of a winning
// finest cell and an input from which one tick ends in winning cells. The result does not depend
// on the number of workers.
//
// For each input it halves the grid until one bound proves a block or only single cells are left,
// so its cost follows the boundary of the winning set. It takes about budget steps of single pairs at most. Where single cells would take
// more, the table keeps to the smallest blocks that the budget allows, and so lacks
// some pairs near the boundary.
func Table(ctx context.Context, tick *model.Model, winning bdd.Diagram, budget float64, workers int) (bdd.Diagram, error) {
	b := &tableBuilder{tick: tick, encoding: encoding.New(tick.Problem, 1), winning: winning, workers: make([]*tableWorker, workers)}
	cells, _ := new(big.Float).SetInt(winning.Count(b.encoding.CellVars())).Float64()
	b.pairs = cells * float64(tick.Problem.InputCount())
	if b.pairs <= budget || tick.Post.Proved(1) == nil {
		table, _, err := b.pass(ctx, 0)
		return table, err
	}
	for floor := len(b.encoding.Bits) - min(partBits, len(b.encoding.Bits)); ; {
		table, done, err := b.pass(ctx, floor)
		if err != nil || floor == 0 {
			return table, err
		}
		finer, ok := b.finer(floor, done, budget)
		if !ok {
			return table, nil
		}
		floor = finer
	}
}

// finer is called after a pass down to blocks of the height floor. It returns the height for the
// next pass, if the budget surely allows one.
func (b *tableBuilder) finer(floor int, done effort, budget float64) (int, bool) {
	cost := func(splits int) float64 { return float64(done.open) * float64(uint64(1)<<min(splits, 63)) }
	if done.work+cost(floor) <= budget {
		return 0, true
	}
	for splits := min(len(b.encoding.Grid.Axes), floor-1); splits > 0; splits-- {
		if done.work+2*b.workers[0].blockWork*cost(splits) <= budget {
			return floor - splits, true
		}
	}
	return 0, false
}

// An effort is the work of a pass, in steps of single pairs, and the number of blocks
// that it left open.
type effort struct {
	work float64
	open int64
}

// A part is the table within one block of cells, for one input.
type part struct {
	nodes *nodes
	root  bdd.Ref
}

// pass returns the table in which no block of 2^floor cells is split.
func (b *tableBuilder) pass(ctx context.Context, floor int) (bdd.Diagram, effort, error) {
	top := min(partBits, len(b.encoding.Bits))
	parts := make([]part, b.tick.Problem.InputCount()<<top)
	for k := range b.workers {
		if b.workers[k] == nil {
			b.workers[k] = b.newWorker(ctx)
		}
		b.workers[k].reset(floor)
	}
	err := parallel.For(ctx, "while building the filter", len(b.workers), len(parts), func(worker, i int) {
		w := b.workers[worker]
		w.input = i >> top
		parts[i] = part{w.nodes, w.part(b.winning.Root(), top, i)}
	})
	if err != nil {
		return bdd.Diagram{}, effort{}, err
	}
	var done effort
	for _, w := range b.workers {
		done.work += w.effort.work
		done.open += w.effort.open
	}
	vars := b.encoding.PairVars()[:len(b.encoding.Inputs)+top]
	table, err := join(vars, parts)
	return table, done, err
}
