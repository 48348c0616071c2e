package certify

import (
	"context"
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	// The single cells of a block of up to this height are stepped together.
	batchHeight = 11
	// A bound for a block costs about so many steps of single cells.
	affineWork, curvedWork = 2, 64
	// In a problem of up to 2^fewPairs pairs even small blocks are tried. That costs little in all,
	// and the bounds of a single cell may there cost as much as those of a block.
	fewPairs = 18
)

// A tableWorker finds parts of a table. It belongs to one goroutine at a time.
type tableWorker struct {
	ctx      context.Context
	winning  bdd.Diagram
	explorer *post.Explorer
	prover   *Prover
	// least is the height of the smallest block that is cheaper than its cells.
	least     int
	blockWork float64

	// Of the current pass.
	floor  int
	nodes  *nodes
	whole  copier // of the winning set
	effort effort

	input int
	block *encoding.Block
	// A batch is walked twice: first to list its leaves and the single cells among them, and then to
	// build its table from the results.
	leaves []leaf
	single []int
}

// A leaf is a block that is not split: its depth, and its part of the table. That of a
// single cell is undecided until the cell is stepped.
type leaf struct {
	depth int
	table bdd.Ref
}

const undecided bdd.Ref = -1

func (b *tableBuilder) newWorker(ctx context.Context) *tableWorker {
	w := &tableWorker{
		ctx: ctx, winning: b.winning, explorer: b.tick.NewExplorer(1), prover: NewProver(b.tick, &Ranking{winning: b.winning}),
		block: b.encoding.Walk(), least: 2, blockWork: affineWork,
	}
	if !w.explorer.Shifts() {
		w.least, w.blockWork = min(max(int(math.Log2(b.pairs+1))-fewPairs, 0)+2, 8), curvedWork
	}
	return w
}

func (w *tableWorker) reset(floor int) {
	w.floor, w.nodes, w.effort = floor, newNodes(), effort{}
	w.whole = copier{to: w.nodes, at: w.winning.At}
}

// part returns the table within the block that the lowest bits of number lead to from the current
// block. The node cells has the winning cells of the current block.
func (w *tableWorker) part(cells bdd.Ref, bits, number int) (table bdd.Ref) {
	if bits == 0 {
		return w.scan(cells)
	}
	halves := w.block.Split(w.winning, cells)
	for side := range w.block.Halves {
		if side == number>>(bits-1)&1 {
			table = w.part(halves[side], bits-1, number)
		}
	}
	return table
}

// scan returns the table within the current block.
func (w *tableWorker) scan(cells bdd.Ref) bdd.Ref {
	if w.block.Height() <= batchHeight {
		return w.batch(cells)
	}
	if table, ok := w.decide(cells); ok || w.ctx.Err() != nil {
		return table
	}
	var tables [2]bdd.Ref
	halves := w.block.Split(w.winning, cells)
	for side := range w.block.Halves {
		tables[side] = w.scan(halves[side])
	}
	return w.nodes.branch(w.block.Bit().Var, tables[0], tables[1])
}

// decide returns the table within the current block, if that block is not to be halved.
func (w *tableWorker) decide(cells bdd.Ref) (bdd.Ref, bool) {
	height := w.block.Height()
	switch {
	case cells == bdd.Empty:
		return bdd.Empty, true
	case height == 0:
		return undecided, true
	case w.prover.Ends != nil && (height >= w.least || w.floor > 0) && (cells == bdd.Full || w.prover.Target.Holds(w.block.Box)):
		w.effort.work += w.blockWork
		if w.prover.unproved(1, w.block.Box, w.input, Claims{End: true, Path: true}) == (Claims{}) {
			return w.whole.copy(cells), true
		}
	}
	if height == w.floor {
		w.effort.open++
	}
	return bdd.Empty, height == w.floor
}

// batch is scan for a block whose single cells are few enough to be stepped together.
func (w *tableWorker) batch(cells bdd.Ref) bdd.Ref {
	w.leaves, w.single = w.leaves[:0], w.single[:0]
	w.listLeaves(cells)
	if len(w.single) > 0 {
		w.explorer.Load(w.single)
		w.explorer.Check(w.input, w.prover.Target.Holds)
	}
	stepped := 0
	for i, l := range w.leaves {
		if l.table == undecided {
			w.leaves[i].table = bdd.Empty
			if _, outcome := w.explorer.Successors(stepped); outcome == post.Moves {
				w.leaves[i].table = bdd.Full
			}
			stepped++
		}
	}
	w.effort.work += float64(stepped)
	table, _ := w.build(w.leaves)
	return table
}

func (w *tableWorker) listLeaves(cells bdd.Ref) {
	if table, ok := w.decide(cells); ok {
		w.leaves = append(w.leaves, leaf{w.block.Depth(), table})
		if table == undecided {
			w.single = append(w.single, w.block.Lo...)
		}
		return
	}
	halves := w.block.Split(w.winning, cells)
	for side := range w.block.Halves {
		w.listLeaves(halves[side])
	}
}

// build returns the table of the current block, which the first leaves make up, and the leaves
// after those.
func (w *tableWorker) build(leaves []leaf) (bdd.Ref, []leaf) {
	if leaves[0].depth == w.block.Depth() {
		return leaves[0].table, leaves[1:]
	}
	var tables [2]bdd.Ref
	for side := range w.block.Halves {
		tables[side], leaves = w.build(leaves)
	}
	return w.nodes.branch(w.block.Bit().Var, tables[0], tables[1]), leaves
}
