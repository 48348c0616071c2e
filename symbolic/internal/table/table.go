// Package table builds the table of a safety filter: the pairs of a winning finest
// cell and an input from which one tick ends in winning cells.
//
// It halves the grid block by block, for each input, until one bound proves a block or
// only single cells are left. So its cost follows the boundary of the winning set.
package table

import (
	"context"
	"fmt"
	"math/big"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
)

// partBits is how many bits of a cell the work on one input is shared out by.
const partBits = 4

// A builder makes tables for one winning set.
type builder struct {
	tick     *abstraction.System
	encoding encoding.Encoding
	winning  bdd.Diagram
	// pairs is the winning cells times the inputs.
	pairs float64
	team  []*worker
}

// Build returns the table for a set of winning cells, given the system of one tick.
// The result does not depend on the number of workers.
//
// It takes about budget steps of single pairs at most. Where single cells would take
// more, the table keeps to the smallest blocks that the budget allows, and so lacks
// some pairs near the boundary.
func Build(ctx context.Context, tick *abstraction.System, winning bdd.Diagram, budget float64, workers int) (bdd.Diagram, error) {
	b := &builder{tick: tick, encoding: encoding.New(tick.Problem(), 1), winning: winning, team: make([]*worker, workers)}
	cells, _ := new(big.Float).SetInt(winning.Count(b.encoding.CellVars())).Float64()
	b.pairs = cells * float64(tick.Problem().InputCount())
	if b.pairs <= budget || inside.Of(tick).Post().Proved(1) == nil {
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

// finer returns the next height of blocks that is worth a pass, if the budget surely
// allows one, after a pass down to floor.
func (b *builder) finer(floor int, done effort, budget float64) (int, bool) {
	cost := func(splits int) float64 { return float64(done.open) * float64(uint64(1)<<min(splits, 63)) }
	if done.work+cost(floor) <= budget {
		return 0, true
	}
	for splits := min(len(b.encoding.Grid.Axes), floor-1); splits > 0; splits-- {
		if done.work+2*b.team[0].blockWork*cost(splits) <= budget {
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
func (b *builder) pass(ctx context.Context, floor int) (bdd.Diagram, effort, error) {
	top := b.encoding.Bits[:min(partBits, len(b.encoding.Bits))]
	parts := make([]part, b.tick.Problem().InputCount()<<len(top))
	for k := range b.team {
		if b.team[k] == nil {
			b.team[k] = b.newWorker(ctx)
		}
		b.team[k].reset(floor)
	}
	err := b.share(ctx, len(parts), func(w *worker, i int) {
		parts[i] = part{w.nodes, w.part(i>>len(top), top, i&(1<<len(top)-1))}
	})
	if err != nil {
		return bdd.Diagram{}, effort{}, err
	}
	var done effort
	for _, w := range b.team {
		done.work, done.open = done.work+w.work, done.open+w.open
	}
	vars := b.encoding.PairVars()[:len(b.encoding.Inputs)+len(top)]
	table, err := join(vars, parts)
	return table, done, err
}

// share calls do for the numbers up to n, on the whole team.
func (b *builder) share(ctx context.Context, n int, do func(w *worker, i int)) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	var group sync.WaitGroup
	for _, w := range b.team {
		group.Go(func() {
			// The caller could not recover from a panic in its RateFunc on this goroutine.
			ended := false
			defer func() {
				if cause := recover(); !ended {
					cancel(fmt.Errorf("panic while building the filter: %v\n%s", cause, debug.Stack()))
				}
			}()
			for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
				do(w, int(i))
			}
			ended = true
		})
	}
	group.Wait()
	return context.Cause(ctx)
}
