package post

import (
	"math/bits"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
)

const (
	// A layer starts with up to mostTiles tiles for each input, and fewer, down to
	// leastTiles, if that makes more than tileBudget for all inputs.
	mostTiles  = 1 << 10
	leastTiles = 1 << 6
	tileBudget = 1 << 13
	// roughTiles is the limit for a rough rule.
	roughTiles = 1 << 2
)

// A tiling cuts a layer into tiles along the curved axes, and keeps those that
// have been asked for. Goroutines that race to fill a slot compute the same, so
// either may win.
type tiling struct {
	curved []tiledAxis
	count  int
	slots  []atomic.Pointer[[]atomic.Pointer[tile]] // by input and tile
	budget errorBudget
}

type tiledAxis struct {
	axis, shift, stride int
}

// newTiling returns a tiling with up to limit tiles for each input.
func newTiling(layer *Layer, model *enclosure.Model, limit int) tiling {
	t := tiling{slots: make([]atomic.Pointer[[]atomic.Pointer[tile]], layer.Inputs), budget: budgetFor(layer, model.Used())}
	for a, axis := range layer.Axes {
		if model.Curved()>>a&1 != 0 && !model.Discrete() {
			t.curved = append(t.curved, tiledAxis{axis: a, shift: bits.Len(uint(axis.Cells - 1))})
		}
	}
	// Halve the tiles along each axis in turn, while not too many come of it.
	for progress := true; progress; {
		progress = false
		for i := range t.curved {
			if c := &t.curved[i]; c.shift > 0 {
				c.shift--
				t.number(layer)
				if t.count > limit {
					c.shift++
				} else {
					progress = true
				}
			}
		}
	}
	t.number(layer)
	return t
}

func (t *tiling) number(layer *Layer) {
	t.count = 1
	for i, c := range t.curved {
		t.curved[i].stride = t.count
		t.count *= (layer.Axes[c.axis].Cells-1)>>c.shift + 1
	}
}

// tileOf returns the tile that holds a cell and is not split.
func (p *Proved) tileOf(cell []int, input int) *tile {
	slots := p.tiling.slots[input].Load()
	if slots == nil {
		p.tiling.slots[input].CompareAndSwap(nil, new(make([]atomic.Pointer[tile], p.tiling.count)))
		slots = p.tiling.slots[input].Load()
	}
	index := 0
	for _, c := range p.tiling.curved {
		index += cell[c.axis] >> c.shift * c.stride
	}
	t := (*slots)[index].Load()
	if t == nil {
		t = p.newTile(p.firstTile(cell), input)
		(*slots)[index].Store(t)
	}
	for t.split != nil {
		s := t.split
		slot, lo, hi := &s.halves[0], t.cells.Lo[s.axis], s.middle-1
		if cell[s.axis] >= s.middle {
			slot, lo, hi = &s.halves[1], s.middle, t.cells.Hi[s.axis]
		}
		if slot.Load() == nil {
			slot.Store(p.newTile(grid.WithSide(t.cells, s.axis, lo, hi), input))
		}
		t = slot.Load()
	}
	return t
}

// firstTile returns the cells of the tile around a cell, before any is split.
func (p *Proved) firstTile(cell []int) grid.Box {
	box := grid.NewBox(len(cell))
	for a, axis := range p.layer.Axes {
		box.Hi[a] = axis.Cells - 1
	}
	for _, c := range p.tiling.curved {
		box.Lo[c.axis] = cell[c.axis] >> c.shift << c.shift
		box.Hi[c.axis] = min(box.Hi[c.axis], box.Lo[c.axis]+1<<c.shift-1)
	}
	return box
}
