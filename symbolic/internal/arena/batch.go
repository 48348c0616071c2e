package arena

import (
	"context"
	"slices"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// blocks is a list of blocks of cells, in the order of the variables.
type blocks struct {
	firsts []int // the first cell of each, one after another
	notes  []note
}

// A note is what a list knows of a block besides where it starts.
type note struct {
	depth int32
	from  int32 // the first input that has not been tried
}

func (b *blocks) add(first abstraction.Cell, n note) {
	for _, index := range first { // faster than a copy of so few
		b.firsts = append(b.firsts, index)
	}
	b.notes = append(b.notes, n)
}

func (b *blocks) reset() { b.firsts, b.notes = b.firsts[:0], b.notes[:0] }

// A batch is a piece of exploration that needs no BDD manager: it tries inputs
// on some cells, in order, to see which keep them in a target.
type batch struct {
	layer *Layer
	cells blocks
	// size counts the single cells, and fresh those that are explored only now.
	size, fresh int
	target      bdd.Diagram
	// exhaustive asks for every such input of a cell, without its successors.
	// Otherwise the search ends at the first.
	exhaustive bool

	// sketch has a tree of what was found for each input, and then one of the
	// cells for which the search was in vain.
	sketch    relation.Sketch
	unbounded uint64
	took      time.Duration
}

// A worker carries out batches of one layer, on one goroutine.
type worker struct {
	*batch
	space    *relation.Space
	dim      int
	inputs   int32
	stepper  *abstraction.Stepper
	sketcher *relation.Sketcher
	cover    *relation.Cover

	// parts is the cells still in the search, divided for the current input:
	// into single cells, which are also in loose, and larger blocks that move
	// alike, for which moved has the successors of the first cell.
	parts blocks
	loose []int
	moved []int

	block, image abstraction.Box
}

// minShifted is the height of the smallest block that is worth trying as a whole.
const minShifted = 4

func newWorker(l *Layer) *worker {
	dim := len(l.space.Grid.Axes)
	newBox := func() abstraction.Box {
		return abstraction.Box{Lo: make(abstraction.Cell, dim), Hi: make(abstraction.Cell, dim)}
	}
	return &worker{
		space: l.space, dim: dim, inputs: int32(l.arena.system.Problem().InputCount()),
		stepper: l.arena.system.NewStepper(l.number), sketcher: relation.NewSketcher(l.space), cover: relation.NewCover(l.space),
		block: newBox(), image: newBox(),
	}
}

// run fills in the results of s, unless ctx ends first.
func (w *worker) run(ctx context.Context, s *batch) {
	w.batch = s
	w.cover.Reset(s.target)
	for input := int32(0); input < w.inputs && ctx.Err() == nil; input++ {
		if slices.ContainsFunc(s.cells.notes, func(n note) bool { return n.from <= input }) {
			w.try(input)
		}
		w.sketcher.EndTree()
	}
	if !s.exhaustive {
		for i, n := range s.cells.notes {
			w.sketcher.AddCells(s.cells.firsts[i*w.dim:][:w.dim], int(n.depth))
		}
	}
	w.sketcher.EndTree()
	s.sketch = w.sketcher.Finish()
}

// try sketches the cells that an input keeps in the target. Unless the batch
// is exhaustive, it takes them out of the batch's cells.
func (w *worker) try(input int32) {
	w.parts.reset()
	w.loose, w.moved = w.loose[:0], w.moved[:0]
	for i, n := range w.cells.notes {
		if first := w.cells.firsts[i*w.dim:][:w.dim]; n.from > input {
			w.parts.add(first, n)
		} else {
			w.divide(first, note{n.depth, input})
		}
	}
	w.stepper.Load(w.loose)
	if number := w.layer.arena.order[input]; w.exhaustive {
		w.stepper.Check(number, w.cover.Holds)
	} else {
		w.stepper.Step(number, w.cover.Holds)
	}

	if !w.exhaustive {
		w.cells.reset()
	}
	loose, moved := 0, w.moved
	for i, n := range w.parts.notes {
		first, found := w.parts.firsts[i*w.dim:][:w.dim], false
		var box abstraction.Box
		switch {
		case n.from > input:
		case int(n.depth) < w.space.Depth():
			box, found = abstraction.Box{Lo: moved[:w.dim], Hi: moved[w.dim:][:w.dim]}, true
			moved = moved[2*w.dim:]
		default:
			box, found = w.judge(loose)
			loose++
		}
		switch {
		case found && w.exhaustive:
			w.sketcher.AddCells(first, int(n.depth))
		case found:
			w.sketcher.Add(first, int(n.depth), box)
		case !w.exhaustive:
			w.cells.add(first, n)
		}
	}
}

// judge returns the successors of loose cell i, if they all lie in the target.
func (w *worker) judge(i int) (abstraction.Box, bool) {
	box, outcome := w.stepper.Successors(i)
	if outcome == abstraction.Unbounded {
		w.unbounded++
	}
	return box, outcome == abstraction.Moves
}

// divide adds a block to the parts for the input n.from, in as few pieces as it can.
func (w *worker) divide(first abstraction.Cell, n note) {
	height := w.space.Depth() - int(n.depth)
	switch {
	case height == 0:
		w.parts.add(first, n)
		for _, index := range first {
			w.loose = append(w.loose, index)
		}
	case height >= minShifted && w.stepper.Shifts() && w.shift(first, n):
		w.parts.add(first, n)
	default:
		b := &w.space.Bits[n.depth]
		n.depth++
		w.divide(first, n)
		first[b.Axis] += b.Weight
		w.divide(first, n)
		first[b.Axis] -= b.Weight
	}
}

// shift reports whether the cells of a block move alike and all stay in the
// target, and if so adds to moved.
func (w *worker) shift(first abstraction.Cell, n note) bool {
	copy(w.block.Lo, first)
	w.space.Last(first, int(n.depth), w.block.Hi)
	offsets, ok := w.stepper.Shift(w.block, w.layer.arena.order[n.from])
	if !ok {
		return false
	}
	for a, index := range first {
		w.image.Lo[a], w.image.Hi[a] = index+offsets.Lo[a], w.block.Hi[a]+offsets.Hi[a]
	}
	if !w.cover.Holds(w.image) {
		return false
	}
	w.moved = append(w.moved, w.image.Lo...)
	for a, index := range first {
		w.moved = append(w.moved, index+offsets.Hi[a])
	}
	return true
}
