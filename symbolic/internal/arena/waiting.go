package arena

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A waitingPair is a cell of a front's chunk and an input whose successors lie in the region,
// but not yet in the target.
type waitingPair struct {
	// awaited is a successor that the target lacked when it was last looked at.
	awaited relation.Place
	// offsets is where those of its box start in the chunk's.
	offsets      int32
	place, input uint16
}

// A waiter is the part of a worker that serves a [Front].
type waiter struct {
	region, unchanged *relation.Cover
	// explore collects a chunk's pairs and offsets here, so that they are copied once.
	pairs   []waitingPair
	offsets []int32
	// recent has, by a hash of some offsets, where the same may already stand, plus one.
	recent [256]int32
	places []uint16
}

// turnTo gives the covers the sets of a search, if that is of a front.
func (t *waiter) turnTo(s *search) {
	if s.aim != firstInputs {
		return
	}
	if t.region == nil {
		t.region, t.unchanged = relation.NewCover(s.space), relation.NewCover(s.space)
	}
	t.region.Reset(s.region)
	t.unchanged.Reset(s.unchanged)
}

// wake fills in the results of a batch of a front.
func (w *worker) wake(ctx context.Context) {
	for i := 0; i < len(w.visits) && ctx.Err() == nil; i++ {
		v, first := &w.visits[i], w.first(i)
		if v.after = v.before; v.after == nil {
			w.explore(ctx, v, first)
		} else if w.waiter.unchanged.Holds(v.after.reach) {
			continue
		}
		if v.after != nil {
			w.sift(int32(i), v.after)
		}
		if v.after != nil && len(v.after.waiting) == 0 {
			v.after, v.grown = nil, false
		}
	}
}

// explore steps the cells of a visit under every input, and gives it a chunk if some pair
// stays in the region.
func (w *worker) explore(ctx context.Context, v *visit, first abstraction.Cell) {
	t := &w.waiter
	v.mask, t.places, w.loose = w.space.Mask(w.set, v.cells, w.chunkHeight), t.places[:0], w.loose[:0]
	for place := range 1 << w.chunkHeight {
		if v.mask.Holds(uint16(place)) {
			t.places = append(t.places, uint16(place))
			for a, index := range first {
				w.loose = append(w.loose, index+w.offsets[place*w.dim+a])
			}
		}
	}
	w.fresh += len(t.places)
	w.stepper.Load(w.loose)

	t.pairs, t.offsets, t.recent = t.pairs[:0], t.offsets[:0], [256]int32{}
	reach := newBox(w.dim)
	for a, axis := range w.space.Grid.Axes {
		reach.Lo[a] = axis.Cells
	}
	for input := 0; input < len(w.arena.order) && ctx.Err() == nil; input++ {
		w.stepper.Step(w.arena.order[input], t.region.Holds)
		for k, place := range t.places {
			switch box, outcome := w.stepper.Successors(k); outcome {
			case abstraction.Unbounded:
				w.unbounded++
			case abstraction.Moves:
				t.pairs = append(t.pairs, waitingPair{w.cover.Place(box.Lo), t.offsetsOf(w.loose[k*w.dim:][:w.dim], box), place, uint16(input)})
				for a, lo := range box.Lo {
					reach.Lo[a], reach.Hi[a] = min(reach.Lo[a], lo), max(reach.Hi[a], box.Hi[a])
				}
			}
		}
	}
	if len(t.pairs) == 0 {
		return
	}
	for a, axis := range w.space.Grid.Axes {
		if reach.Hi[a] >= axis.Cells { // some box wraps
			reach.Lo[a], reach.Hi[a] = 0, axis.Cells-1
		}
	}
	v.after, v.grown = &chunk{reach: reach, waiting: slices.Clone(t.pairs), offsets: slices.Clone(t.offsets)}, true
}

// offsetsOf returns where the offsets of a box from its cell start.
func (t *waiter) offsetsOf(cell abstraction.Cell, box abstraction.Box) int32 {
	start, hash := len(t.offsets), uint32(0)
	for a, index := range cell {
		lo, hi := int32(box.Lo[a]-index), int32(box.Hi[a]-index)
		t.offsets, hash = append(t.offsets, lo, hi), (hash+uint32(lo)<<8+uint32(hi))*0x9e3779b1
	}
	known := &t.recent[hash>>24]
	if *known > 0 && slices.Equal(t.offsets[*known-1:][:2*len(cell)], t.offsets[start:]) {
		t.offsets = t.offsets[:start]
	} else {
		*known = int32(start + 1)
	}
	return *known - 1
}

// sift records the pairs of a chunk whose successors are now all in the target. It drops
// those of cells that need no input.
func (w *worker) sift(number int32, c *chunk) {
	v, kept := &w.visits[number], c.waiting[:0]
	open := w.space.MaskAt(w.search.open, w.first(int(number)), w.chunkHeight)
	for _, p := range c.waiting {
		if !open.Holds(p.place) {
			continue
		}
		if w.cover.Has(p.awaited) {
			single := part{number, int32(p.input), spot{p.place, 0}}
			within, first := w.cell(single)
			for a, offsets := 0, c.offsets[p.offsets:]; a < w.dim; a++ {
				w.image.Lo[a], w.image.Hi[a] = first[a]+within[a]+int(offsets[2*a]), first[a]+within[a]+int(offsets[2*a+1])
			}
			var waits bool
			if p.awaited, waits = w.cover.Gap(w.image); !waits {
				w.choose(single)
				v.decided.Add(int(p.place), 0)
				continue
			}
		}
		kept = append(kept, p)
	}
	if v.decided != (relation.Mask{}) {
		kept = slices.DeleteFunc(kept, func(p waitingPair) bool { return v.decided.Holds(p.place) })
	}
	if c.waiting = kept; len(kept) < cap(kept)/2 {
		c.waiting = slices.Clone(kept)
	}
	c.count = len(kept) / (siftShare * len(w.arena.order))
}

// siftShare is about how many times as long it takes to step a pair as to see that it waits.
const siftShare = 4
