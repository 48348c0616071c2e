package arena

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A waitingPair is a cell of a front's chunk and an input whose successors may yet all
// come into the target.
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
	checksWays        bool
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
		t.checksWays = inside.Of(s.system).NewWayCheck(s.number) != nil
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
		} else if len(v.after.waiting) == 0 || w.waiter.unchanged.Holds(v.after.reach) {
			continue
		}
		if v.after != nil {
			w.sift(v, first)
		}
	}
}

// explore steps the cells of a visit under every input, and gives it a chunk if some pair
// has to wait. One that can lead back to its cell waits in vain, unless that may be in the
// target before it has an input.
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
	// To test whole boxes against the region pays only where it saves checking their ways.
	var within func(abstraction.Box) bool
	if t.checksWays {
		within = t.region.Holds
	}
	for input := 0; input < len(w.arena.order) && ctx.Err() == nil; input++ {
		w.stepper.Step(input, within)
		for k, place := range t.places {
			box, outcome := w.stepper.Successors(k)
			if outcome == abstraction.Unbounded {
				w.unbounded++
			}
			cell := w.loose[k*w.dim:][:w.dim]
			if outcome != abstraction.Moves || !w.returns && (post.Box{Lo: box.Lo, Hi: box.Hi}).Has(cell) {
				continue
			}
			if awaited := w.cover.Place(box.Lo); t.region.Has(awaited) {
				t.pairs = append(t.pairs, waitingPair{awaited, t.offsetsOf(cell, box), place, uint16(input)})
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

// sift chooses the pairs of a visit's chunk whose successors are now all in the target. It
// drops those of cells that need no input, and those that lead out of the region.
func (w *worker) sift(v *visit, first abstraction.Cell) {
	c := v.after
	kept, open := c.waiting[:0], w.space.MaskAt(w.search.open, first, w.chunkHeight)
	for _, p := range c.waiting {
		if !open.Holds(p.place) {
			continue
		}
		if w.cover.Has(p.awaited) {
			within, offsets := w.offsets[int(p.place)*w.dim:], c.offsets[p.offsets:]
			for a, index := range first {
				w.image.Lo[a], w.image.Hi[a] = index+within[a]+int(offsets[2*a]), index+within[a]+int(offsets[2*a+1])
			}
			var waits bool
			if p.awaited, waits = w.cover.Gap(w.image); !waits {
				c.choose(p, len(w.arena.order))
				v.decided.Add(int(p.place), 0)
			}
			if !waits || !w.waiter.region.Has(p.awaited) {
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
	if len(kept) == 0 {
		c.waiting, c.offsets = nil, nil
	}
	c.count = len(kept) / (siftShare * len(w.arena.order))
}

// siftShare is about how many times as long it takes to step a pair as to see that it waits.
const siftShare = 4

// A chosenMask is the part of a [relation.Mask] that the chunk of a front needs.
type chosenMask [1 << frontHeight / 64]uint64

func (c *chunk) choose(p waitingPair, inputs int) {
	if c.chosen == nil {
		c.chosen = make([]chosenMask, inputs)
	}
	c.chosen[p.input][p.place/64] |= 1 << (p.place % 64)
}
