package arena

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A worker carries out batches of one layer, on one goroutine. It tries inputs on their
// cells, in order, to see which keep them in the target.
type worker struct {
	*batch
	dim     int
	stepper *abstraction.Stepper
	cover   *relation.Cover
	covered *search // whose target the cover has

	// open is the cells still in the search. parts is the same divided for the current
	// input: into single cells, which are also in loose, and larger blocks that move
	// alike, for which moved has the successors of the first cell.
	open, parts  []part
	loose, moved []int

	reader reader
	// The label that was written last, for the visit with that number, and scratch for the next.
	last, label []byte
	lastVisit   int32
	survivors   witnesses

	block, image abstraction.Box
	waiter       waiter
}

// A part is a block of cells within a visit, and the first input that has not been tried.
type part struct {
	visit, from int32
	spot
}

// minShifted is the height of the smallest block that is worth trying as a whole.
const minShifted = 4

func newBox(dim int) abstraction.Box {
	cells := make(abstraction.Cell, 2*dim)
	return abstraction.Box{Lo: cells[:dim:dim], Hi: cells[dim:]}
}

func newWorker(l *Layer) *worker {
	dim := len(l.space.Grid.Axes)
	return &worker{
		dim: dim, stepper: l.system.NewStepper(l.number), cover: relation.NewCover(l.space),
		reader: reader{offsets: newBox(dim)}, block: newBox(dim), image: newBox(dim),
	}
}

// run fills in the results of b, unless ctx ends first.
func (w *worker) run(ctx context.Context, b *batch) {
	if w.batch, w.open, w.lastVisit = b, w.open[:0], -1; w.covered != b.search {
		w.covered = b.search
		w.cover.Reset(b.goal)
		w.waiter.turnTo(b.search)
	}
	if b.aim == firstInputs {
		w.wake(ctx)
		return
	}
	for i := range b.visits {
		w.begin(int32(i))
	}
	for input := int32(0); int(input) < len(w.arena.order) && ctx.Err() == nil; input++ {
		if slices.ContainsFunc(w.open, func(p part) bool { return p.from <= input }) {
			w.try(input)
		}
	}
	if b.aim != anyInput {
		return
	}
	for _, p := range w.open {
		b.visits[p.visit].decided.Add(int(p.place), int(p.height))
	}
	for i := range b.visits {
		if v := &b.visits[i]; v.after != nil && v.after.count == 0 {
			v.after = nil
		}
	}
}

// begin opens the cells of a visit that have to be searched.
func (w *worker) begin(number int32) {
	v := &w.visits[number]
	v.mask, v.after = w.space.Mask(w.set, v.cells, w.chunkHeight), v.before
	if w.aim == laterInputs {
		for w.reader.rest = v.before.witnesses; w.reader.next(); {
			w.openWithin(&v.mask, part{number, w.reader.input, w.reader.spot})
		}
		return
	}
	if v.suspect {
		w.recheck(number, v.before)
	}
	if w.openWithin(&v.mask, part{number, 0, spot{0, uint16(w.chunkHeight)}}); w.aim == anyInput {
		w.fresh += v.mask.Count()
	}
}

// openWithin opens those cells of a part that are in a mask.
func (w *worker) openWithin(mask *relation.Mask, p part) {
	if some, all := mask.Has(int(p.place), int(p.height)); all {
		w.open = append(w.open, p)
	} else if some {
		for _, p.spot = range p.halves() {
			w.openWithin(mask, p)
		}
	}
}

// recheck takes the witnesses that no longer end in the target out of a chunk, and opens
// their cells from the next input on.
func (w *worker) recheck(number int32, c *chunk) {
	r, count := &w.reader, 0
	var before []byte
	var keep func(s spot)
	keep = func(s spot) {
		switch p := (part{number, r.input + 1, s}); {
		case w.ends(p, r.offsets):
			w.survivors, before, count = w.survivors.add(s, r.label, before), r.label, count+1
		case s.height == 0:
			w.open = append(w.open, p)
		default:
			for _, half := range s.halves() {
				keep(half)
			}
		}
	}
	for r.rest, w.survivors = c.witnesses, w.survivors[:0]; r.next(); {
		keep(r.spot)
	}
	c.witnesses, c.count = append(c.witnesses[:0], w.survivors...), count
}

// cell returns how far the first cell of a part is from its chunk's, and that.
func (w *worker) cell(p part) (offsets, first abstraction.Cell) {
	return w.offsets[int(p.place)*w.dim:][:w.dim], w.firsts[int(p.visit)*w.dim:][:w.dim]
}

// ends reports whether the successors of a part lie in the target, if they have these
// offsets from each of its cells. It leaves their box in image.
func (w *worker) ends(p part, offsets abstraction.Box) bool {
	within, first := w.cell(p)
	for a, width := range w.space.Widths(int(p.height)) {
		index := first[a] + within[a]
		w.image.Lo[a], w.image.Hi[a] = index+offsets.Lo[a], index+int(width)-1+offsets.Hi[a]
	}
	return w.cover.Holds(w.image)
}

// try records the open cells that an input keeps in the target. If any input will do, it
// closes them.
func (w *worker) try(input int32) {
	w.parts, w.loose, w.moved = w.parts[:0], w.loose[:0], w.moved[:0]
	for _, p := range w.open {
		if p.from > input {
			w.parts = append(w.parts, p)
		} else {
			w.divide(part{p.visit, input, p.spot})
		}
	}
	w.stepper.Load(w.loose)
	if w.aim == anyInput {
		w.stepper.Step(w.arena.order[input], w.cover.Holds)
		w.open = w.open[:0]
	} else {
		inside.Of(w.stepper).Check(w.arena.order[input], w.cover.Holds)
	}

	loose, moved := 0, w.moved
	for _, p := range w.parts {
		box, outcome := abstraction.Box{}, abstraction.Leaves
		switch {
		case p.from > input:
		case p.height > 0:
			box, outcome = abstraction.Box{Lo: moved[:w.dim], Hi: moved[w.dim:][:w.dim]}, abstraction.Moves
			moved = moved[2*w.dim:]
		default:
			if box, outcome = w.stepper.Successors(loose); outcome == abstraction.Unbounded {
				w.unbounded++
			}
			loose++
		}
		switch {
		case outcome == abstraction.Moves && w.aim == anyInput:
			w.witness(p, box)
		case outcome == abstraction.Moves:
			w.choose(p)
		case w.aim == anyInput:
			w.open = append(w.open, p)
		}
	}
}

// choose records that the input p.from keeps a part in the target.
func (w *worker) choose(p part) {
	if n := len(w.choices); n == 0 || w.choices[n-1].visit != p.visit || w.choices[n-1].input != p.from {
		w.choices = append(w.choices, choice{visit: p.visit, input: p.from})
	}
	w.choices[len(w.choices)-1].cells.Add(int(p.place), int(p.height))
}

// witness records that the input p.from takes the first cell of a part to a box, and its
// other cells alike.
func (w *worker) witness(p part, box abstraction.Box) {
	v := &w.visits[p.visit]
	within, first := w.cell(p)
	widths, chunkWidths := w.space.Widths(int(p.height)), w.space.Widths(w.chunkHeight)
	isNew := v.after == nil
	if isNew {
		v.after, v.grown = &chunk{reach: newBox(w.dim)}, true
	}
	c, cell := v.after, w.block.Lo
	for a, width := range widths {
		cell[a] = first[a] + within[a]
		lo, hi := box.Lo[a], box.Hi[a]+int(width)-1
		if cells := w.space.Grid.Axes[a].Cells; hi >= cells { // it wraps
			lo, hi = 0, cells-1
		}
		switch low := int(chunkWidths[a]) - 1; {
		case isNew:
			c.reach.Lo[a], c.reach.Hi[a] = lo&^low, hi|low
		case lo < c.reach.Lo[a] || hi > c.reach.Hi[a]:
			c.reach.Lo[a], c.reach.Hi[a], v.grown = min(c.reach.Lo[a], lo&^low), max(c.reach.Hi[a], hi|low), true
		}
	}
	if w.lastVisit != p.visit {
		w.last, w.lastVisit = w.last[:0], p.visit
	}
	w.label = appendLabel(w.label[:0], p.from, cell, box)
	c.witnesses, c.count = c.witnesses.add(p.spot, w.label, w.last), c.count+1
	w.last, w.label = w.label, w.last
}

// divide adds a block to the parts for the input p.from, in as few pieces as it can.
func (w *worker) divide(p part) {
	switch {
	case p.height >= minShifted && w.stepper.Shifts() && w.shift(p):
		w.parts = append(w.parts, p)
	case p.height > minShifted && w.stepper.Shifts():
		for _, p.spot = range p.halves() {
			w.divide(p)
		}
	default:
		for place := range 1 << p.height {
			single := part{p.visit, p.from, spot{p.place + uint16(place), 0}}
			within, first := w.cell(single)
			for a, index := range first {
				w.loose = append(w.loose, index+within[a])
			}
			w.parts = append(w.parts, single)
		}
	}
}

// shift reports whether the cells of a block move alike and all stay in the target, and
// if so adds to moved.
func (w *worker) shift(p part) bool {
	within, first := w.cell(p)
	for a, width := range w.space.Widths(int(p.height)) {
		w.block.Lo[a], w.block.Hi[a] = first[a]+within[a], first[a]+within[a]+int(width)-1
	}
	offsets, ok := w.stepper.Shift(w.block, w.arena.order[p.from])
	if !ok || !w.ends(p, offsets) {
		return false
	}
	w.moved = append(w.moved, w.image.Lo...)
	for a, index := range w.block.Lo {
		w.moved = append(w.moved, index+offsets.Hi[a])
	}
	return true
}
