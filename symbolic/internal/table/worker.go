package table

import (
	"context"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	// The single cells of a block of up to this height are stepped together.
	batchHeight = 11
	// A bound for a block costs about so many steps of single cells.
	affineWork, curvedWork = 2, 64
	// Up to 2^fewPairs pairs, a cell may have bounds of its own that cost as much as a
	// block's, and trying small blocks costs little in all.
	fewPairs = 18
)

// A worker finds parts of a table. It belongs to one goroutine at a time.
type worker struct {
	*builder
	ctx     context.Context
	target  *domain.Set
	stepper *abstraction.Stepper
	prover  *post.Prover // nil for a Go function
	// least is the height of the smallest block that is cheaper than its cells.
	least     int
	blockWork float64

	// Of the current pass.
	floor int
	nodes *nodes
	whole copier // of the winning set
	effort

	input int
	block abstraction.Box
	// A batch is first walked, which lists its leaves and the single cells among them,
	// and then built from those.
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

func (b *builder) newWorker(ctx context.Context) *worker {
	w := &worker{
		builder: b, ctx: ctx, target: domain.New(b.tick.Problem(), b.winning), stepper: b.tick.NewStepper(1),
		least: 2, blockWork: affineWork,
	}
	if proved := inside.Of(b.tick).Post().Proved(1); proved != nil {
		w.prover = proved.NewProver(w.target.Holds)
	}
	if !w.stepper.Shifts() {
		w.least, w.blockWork = min(max(int(math.Log2(b.pairs+1))-fewPairs, 0)+2, 8), curvedWork
	}
	return w
}

func (w *worker) reset(floor int) {
	w.floor, w.nodes, w.effort = floor, newNodes(), effort{}
	w.whole = copier{to: w.nodes, at: w.winning.At}
}

// part returns the table of an input within the block whose top bits spell number.
func (w *worker) part(input int, top []encoding.Bit, number int) bdd.Ref {
	w.input, w.block = input, w.encoding.Whole()
	cells := w.winning.Root()
	for i, b := range top {
		low, high := w.winning.Split(cells, b.Var)
		if number>>(len(top)-1-i)&1 == 0 {
			cells, w.block.Hi[b.Axis] = low, min(w.block.Hi[b.Axis], w.block.Lo[b.Axis]+b.Weight-1)
		} else {
			cells, w.block.Lo[b.Axis] = high, w.block.Lo[b.Axis]+b.Weight
		}
	}
	return w.scan(cells, len(top))
}

// halve narrows the current block, which is at depth and has the given winning cells,
// to each of its halves, and calls visit with the cells of that.
func (w *worker) halve(cells bdd.Ref, depth int, visit func(side int, cells bdd.Ref)) {
	b := w.encoding.Bits[depth]
	low, high := w.winning.Split(cells, b.Var)
	lo, hi := w.block.Lo[b.Axis], w.block.Hi[b.Axis]
	w.block.Hi[b.Axis] = min(hi, lo+b.Weight-1)
	visit(0, low)
	w.block.Lo[b.Axis], w.block.Hi[b.Axis] = lo+b.Weight, hi
	visit(1, high)
	w.block.Lo[b.Axis] = lo
}

// scan returns the table within the current block.
func (w *worker) scan(cells bdd.Ref, depth int) bdd.Ref {
	if len(w.encoding.Bits)-depth <= batchHeight {
		return w.batch(cells, depth)
	}
	if table, ok := w.settle(cells, depth); ok || w.ctx.Err() != nil {
		return table
	}
	var halves [2]bdd.Ref
	w.halve(cells, depth, func(side int, cells bdd.Ref) { halves[side] = w.scan(cells, depth+1) })
	return w.nodes.branch(w.encoding.Bits[depth].Var, halves[0], halves[1])
}

// settle returns the table within the current block, if that is not to be split.
func (w *worker) settle(cells bdd.Ref, depth int) (bdd.Ref, bool) {
	height := len(w.encoding.Bits) - depth
	switch {
	case cells == bdd.Empty:
		return bdd.Empty, true
	case height == 0:
		return undecided, true
	case w.prover != nil && (height >= w.least || w.floor > 0) && (cells == bdd.Full || w.target.Gap(w.block) == nil):
		w.work += w.blockWork
		if w.prover.Block(w.block, w.input) && inside.Of(w.stepper).Clear(w.block, w.input) {
			return w.whole.copy(cells), true
		}
	}
	if height == w.floor {
		w.open++
	}
	return bdd.Empty, height == w.floor
}

// batch is scan for a block whose single cells are few enough to be stepped together.
func (w *worker) batch(cells bdd.Ref, depth int) bdd.Ref {
	w.leaves, w.single = w.leaves[:0], w.single[:0]
	w.walk(cells, depth)
	if len(w.single) > 0 {
		w.stepper.Load(w.single)
		inside.Of(w.stepper).Check(w.input, func(box abstraction.Box) bool { return w.target.Gap(box) == nil })
	}
	stepped := 0
	for i, l := range w.leaves {
		if l.table == undecided {
			w.leaves[i].table = bdd.Empty
			if _, outcome := w.stepper.Successors(stepped); outcome == abstraction.Moves {
				w.leaves[i].table = bdd.Full
			}
			stepped++
		}
	}
	w.work += float64(stepped)
	table, _ := w.build(w.leaves, depth)
	return table
}

func (w *worker) walk(cells bdd.Ref, depth int) {
	table, ok := w.settle(cells, depth)
	if !ok {
		w.halve(cells, depth, func(_ int, cells bdd.Ref) { w.walk(cells, depth+1) })
		return
	}
	if w.leaves = append(w.leaves, leaf{depth, table}); table == undecided {
		w.single = append(w.single, w.block.Lo...)
	}
}

// build returns the table of the block at depth that the first leaves make up, and the
// leaves after those.
func (w *worker) build(leaves []leaf, depth int) (bdd.Ref, []leaf) {
	if leaves[0].depth == depth {
		return leaves[0].table, leaves[1:]
	}
	low, leaves := w.build(leaves, depth+1)
	high, leaves := w.build(leaves, depth+1)
	return w.nodes.branch(w.encoding.Bits[depth].Var, low, high), leaves
}
