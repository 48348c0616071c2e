package symbolic

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// blocks is a list of blocks of cells, in the order of the variables.
type blocks struct {
	dim    int
	firsts []int // the first cell of each, one after another
	depths []int
}

func (b *blocks) first(i int) abstraction.Cell { return b.firsts[i*b.dim:][:b.dim] }

func (b *blocks) add(first abstraction.Cell, depth int) {
	b.firsts, b.depths = append(b.firsts, first...), append(b.depths, depth)
}

func (b *blocks) reset() { b.firsts, b.depths = b.firsts[:0], b.depths[:0] }

// A survey is a piece of exploration that needs no BDD manager.
type survey struct {
	layer  *layer
	cells  blocks
	target bdd.Diagram

	// sketch has the pairs whose successors all lie in target.
	sketch    relation.Sketch
	unbounded uint64
}

// A surveyor carries out surveys of one layer, on one goroutine.
type surveyor struct {
	space    *relation.Space
	inputs   int
	stepper  *abstraction.Stepper
	sketcher *relation.Sketcher
	target   *relation.Cover

	// parts is the survey's cells under the current input: single cells, which
	// are also in loose, and larger blocks that move alike, for which moved has
	// the successors of the first cell.
	parts blocks
	loose []int
	moved []int

	block, image abstraction.Box
}

// minShifted is the height of the smallest block that is worth trying as a whole.
const minShifted = 4

func newSurveyor(l *layer) *surveyor {
	dim := len(l.space.Grid.Axes)
	newBox := func() abstraction.Box {
		return abstraction.Box{Lo: make(abstraction.Cell, dim), Hi: make(abstraction.Cell, dim)}
	}
	return &surveyor{
		space: l.space, inputs: l.system.Problem().InputCount(), stepper: l.system.NewStepper(l.number),
		sketcher: relation.NewSketcher(l.space), target: relation.NewCover(l.space),
		parts: blocks{dim: dim}, block: newBox(), image: newBox(),
	}
}

// run fills in the results of s, unless ctx ends first.
func (w *surveyor) run(ctx context.Context, s *survey) {
	w.target.Reset(s.target)
	for input := 0; input < w.inputs && ctx.Err() == nil; input++ {
		if input == 0 || w.stepper.Shifts() {
			w.parts.reset()
			w.loose, w.moved = w.loose[:0], w.moved[:0]
			for i, depth := range s.cells.depths {
				copy(w.block.Lo, s.cells.first(i))
				w.divide(depth, input)
			}
			w.stepper.Load(w.loose)
		}
		w.stepper.Step(input)
		s.unbounded += w.admit()
		w.sketcher.EndInput()
	}
	s.sketch = w.sketcher.Finish()
}

// divide adds the block at w.block.Lo to the parts, in as few pieces as it can.
func (w *surveyor) divide(depth, input int) {
	first := w.block.Lo
	if depth == w.space.Depth() {
		w.parts.add(first, depth)
		w.loose = append(w.loose, first...)
		return
	}
	if w.stepper.Shifts() && w.space.Depth()-depth >= minShifted && w.shift(depth, input) {
		return
	}
	b := &w.space.Bits[depth]
	w.divide(depth+1, input)
	first[b.Axis] += b.Weight
	w.divide(depth+1, input)
	first[b.Axis] -= b.Weight
}

// shift adds the block as one part, if its cells move alike and all stay in the target.
func (w *surveyor) shift(depth, input int) bool {
	w.space.Last(w.block.Lo, depth, w.block.Hi)
	offsets, ok := w.stepper.Shift(w.block, input)
	if !ok {
		return false
	}
	for a := range offsets.Lo {
		w.image.Lo[a], w.image.Hi[a] = w.block.Lo[a]+offsets.Lo[a], w.block.Hi[a]+offsets.Hi[a]
	}
	if !w.target.Holds(w.image) {
		return false
	}
	w.parts.add(w.block.Lo, depth)
	w.moved = append(w.moved, w.image.Lo...)
	for a, index := range w.block.Lo {
		w.moved = append(w.moved, index+offsets.Hi[a])
	}
	return true
}

// admit sketches the parts that stay in the target, and counts the unbounded
// ones. Targets only shrink, so a pair that leaves this one is of no use later.
func (w *surveyor) admit() (unbounded uint64) {
	loose, moved, dim := 0, w.moved, w.parts.dim
	for i, depth := range w.parts.depths {
		if depth < w.space.Depth() {
			w.sketcher.Add(w.parts.first(i), depth, abstraction.Box{Lo: moved[:dim], Hi: moved[dim : 2*dim]})
			moved = moved[2*dim:]
			continue
		}
		box, outcome := w.stepper.Successors(loose)
		loose++
		if outcome == abstraction.Unbounded {
			unbounded++
		} else if outcome == abstraction.Moves && w.target.Holds(box) {
			w.sketcher.Add(w.parts.first(i), depth, box)
		}
	}
	return unbounded
}
