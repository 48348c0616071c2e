package witness

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A waitingPair is a cell of a chunk and an input whose successors may yet all come into z.
type waitingPair struct {
	// awaited is a successor that z lacked when the pair was last checked.
	awaited blocks.Key
	// offsets is where the offsets of the pair's box start among those of the chunk.
	offsets         int32
	position, input uint16
}

// A chosenMask is the part of a [blocks.Mask] that the chunk of a reachLayer needs.
type chosenMask [1 << reachHeight / 64]uint64

// reachSets are the sets of a reachLayer as its workers read them during one search.
type reachSets struct {
	// unchanged is all cells but those that z has just gained.
	region, among, unchanged bdd.Diagram
	selfLoops                bool
}

// A waiter carries out the batches of a reachLayer on one worker.
type waiter struct {
	relation *chunkRelation
	dim      int
	explorer *post.Explorer
	// within tests a box of successors before the explorer checks the path to it. It is nil if the
	// explorer checks no paths, since the test would then cost more than it saves.
	within func(grid.Box) bool

	// The covers have the sets of the current search.
	sets                 *reachSets
	z, region, unchanged *blocks.Cover

	// explore lists a chunk's cells and collects their pairs and offsets here, to copy them once.
	positions []uint16
	cells     []int
	pairs     []waitingPair
	offsets   []int32
	// recent has, by a hash of some offsets, where the same may already stand in offsets, plus one.
	recent [256]int32
	image  grid.Box
}

func newWaiter(r *chunkRelation) *waiter {
	dim := len(r.space.Grid.Axes)
	w := &waiter{
		relation: r, dim: dim, explorer: r.system.NewExplorer(r.grid.Number), image: grid.NewBox(dim),
		z: blocks.NewCover(r.space), region: blocks.NewCover(r.space), unchanged: blocks.NewCover(r.space),
	}
	if w.explorer.ChecksPaths() {
		w.within = w.region.Holds
	}
	return w
}

// run fills in the results of a batch, unless the engine's context ends first.
func (w *waiter) run(s *search, sets *reachSets, b *batch) {
	if w.sets != sets {
		w.sets = sets
		w.z.Reset(s.z)
		w.region.Reset(sets.region)
		w.unchanged.Reset(sets.unchanged)
	}
	for i := 0; i < len(b.visits) && w.relation.engine.ctx.Err() == nil; i++ {
		v, first := &b.visits[i], b.first(i)
		v.after = v.before
		if v.cells != bdd.Empty {
			w.explore(b, v, first, w.relation.space.Mask(s.cells, v.cells, w.relation.chunkHeight))
		} else if len(v.after.waiting) == 0 || w.unchanged.Holds(v.after.reach) {
			continue
		}
		if v.after != nil {
			w.check(v, first)
		}
	}
}

// explore steps some cells of a visit under every input, and adds to its chunk the pairs that
// have to wait.
func (w *waiter) explore(b *batch, v *visit, first grid.Cell, cells blocks.Mask) {
	r := w.relation
	w.positions, w.cells = w.positions[:0], w.cells[:0]
	for position := range 1 << r.chunkHeight {
		if cells.Holds(uint16(position)) {
			w.positions = append(w.positions, uint16(position))
			for a, index := range first {
				w.cells = append(w.cells, index+r.offsets[position*w.dim+a])
			}
		}
	}
	b.explored += len(w.positions)
	w.explorer.Load(w.cells)

	c := v.after
	if c == nil {
		c = &chunk{reach: grid.NewBox(w.dim)}
		for a, axis := range r.space.Grid.Axes {
			c.reach.Lo[a] = axis.Cells
		}
	}
	w.pairs, w.offsets, w.recent = append(w.pairs[:0], c.waiting...), append(w.offsets[:0], c.offsets...), [256]int32{}
	for input := 0; input < len(r.engine.order) && r.engine.ctx.Err() == nil; input++ {
		w.explorer.Step(input, w.within)
		b.unbounded += w.addPairs(input, c.reach)
	}
	if len(w.pairs) == 0 {
		return
	}
	for a, axis := range r.space.Grid.Axes {
		if c.reach.Hi[a] >= axis.Cells { // some box wraps
			c.reach.Lo[a], c.reach.Hi[a] = 0, axis.Cells-1
		}
	}
	c.waiting, c.offsets = slices.Clone(w.pairs), slices.Clone(w.offsets)
	v.after, v.grown = c, true
}

// addPairs takes the explorer's results for an input, and widens reach by the pairs that have to
// wait. It returns how many pairs have no bounded successors.
func (w *waiter) addPairs(input int, reach grid.Box) (unbounded uint64) {
	for i, position := range w.positions {
		box, outcome := w.explorer.Successors(i)
		if outcome == post.Unbounded {
			unbounded++
		}
		cell := w.cells[i*w.dim:][:w.dim]
		if outcome != post.Moves || !w.sets.selfLoops && grid.Contains(box, cell) {
			continue
		}
		if awaited := w.z.Key(box.Lo); w.region.Has(awaited) {
			w.pairs = append(w.pairs, waitingPair{awaited, w.offsetsOf(cell, box), position, uint16(input)})
			for a, lo := range box.Lo {
				reach.Lo[a], reach.Hi[a] = min(reach.Lo[a], lo), max(reach.Hi[a], box.Hi[a])
			}
		}
	}
	return unbounded
}

// offsetsOf returns where the offsets of a box from its cell start in w.offsets.
func (w *waiter) offsetsOf(cell grid.Cell, box grid.Box) int32 {
	start, hash := len(w.offsets), uint32(0)
	for a, index := range cell {
		lo, hi := int32(box.Lo[a]-index), int32(box.Hi[a]-index)
		w.offsets = append(w.offsets, lo, hi)
		hash = (hash + uint32(lo)<<8 + uint32(hi)) * 0x9e3779b1
	}
	known := &w.recent[hash>>24]
	if *known > 0 && slices.Equal(w.offsets[*known-1:][:2*len(cell)], w.offsets[start:]) {
		w.offsets = w.offsets[:start]
	} else {
		*known = int32(start + 1)
	}
	return *known - 1
}

// checkShare is about how many times as long it takes to step a pair as to see that it still waits.
const checkShare = 4

// check chooses the pairs of a visit's chunk whose successors are now all in z. It drops the pairs
// whose cells are no longer in among, and those that lead out of the region.
func (w *waiter) check(v *visit, first grid.Cell) {
	r, c := w.relation, v.after
	kept, among := c.waiting[:0], r.space.MaskAt(w.sets.among, first, r.chunkHeight)
	for _, p := range c.waiting {
		if !among.Holds(p.position) {
			continue
		}
		if w.z.Has(p.awaited) {
			within, offsets := r.offsets[int(p.position)*w.dim:], c.offsets[p.offsets:]
			for a, index := range first {
				w.image.Lo[a], w.image.Hi[a] = index+within[a]+int(offsets[2*a]), index+within[a]+int(offsets[2*a+1])
			}
			missing, waits := w.z.Gap(w.image)
			if !waits {
				c.choose(p, len(r.engine.order))
				v.decided.Add(int(p.position), 0)
			}
			if !waits || !w.region.Has(missing) {
				continue
			}
			p.awaited = missing
		}
		kept = append(kept, p)
	}
	if v.decided != (blocks.Mask{}) {
		kept = slices.DeleteFunc(kept, func(p waitingPair) bool { return v.decided.Holds(p.position) })
	}
	switch {
	case len(kept) == 0:
		c.waiting, c.offsets = nil, nil
	case len(kept) < cap(kept)/2:
		c.waiting = slices.Clone(kept)
	default:
		c.waiting = kept
	}
	c.work = len(kept) / (checkShare * len(r.engine.order))
}

func (c *chunk) choose(p waitingPair, inputs int) {
	if c.chosen == nil {
		c.chosen = make([]chosenMask, inputs)
	}
	c.chosen[p.input][p.position/64] |= 1 << (p.position % 64)
}
