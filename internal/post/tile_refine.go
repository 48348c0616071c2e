package post

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
)

// This file decides what to do about a tile whose bounds are loose or costly:
// halve it, or follow each cell on its own. It tries sample cells to decide, which
// bears on how much is won and how fast, and never on soundness.

// An errorBudget says how much work tighter boxes are worth on a layer. A layer with fewer pairs can
// afford more.
type errorBudget struct {
	// worthwhile is the share of a box's width that is worth saving.
	worthwhile float64
	// accuracy is that to which a single cell is followed.
	accuracy enclosure.Accuracy
}

func budgetFor(layer *Layer, used uint64) errorBudget {
	pairs := float64(layer.Inputs) * float64(max(layer.factors, 1))
	for a, axis := range layer.Axes {
		if used>>a&1 != 0 {
			pairs *= float64(axis.Finest)
		}
	}
	share := min(max(math.Sqrt(pairs)/1024, 1.0/16), 1.0/2)
	return errorBudget{worthwhile: share, accuracy: enclosure.Accuracy{Share: share / 3, Pieces: min(max(0x1p20/pairs, 32), 1024)}}
}

const (
	// A loose tile of up to fewCells cells gives each cell a tube of its own, since that costs less
	// than deciding whether to.
	fewCells = 8
	// mostKept is the size up to which a tile keeps the bounds of its cells.
	mostKept = 64
	// A piece of a tube costs about as much as pieceCost substeps of a batch. Up to
	// cheapSubsteps, no tube is cheaper.
	pieceCost     = 12
	cheapSubsteps = 2048
)

func (p *Proved) newTile(cells grid.Box, input int) *tile {
	t := p.boundedTile(cells, input)
	p.addEstimator(t)
	return t
}

func (p *Proved) boundedTile(cells grid.Box, input int) *tile {
	if p.rates.Discrete {
		return p.mapTile(cells, input)
	}
	flow := p.model.Borrow(p.layer.Input(input))
	defer p.model.Return(flow)
	if t := p.affineTile(flow, cells); t != nil {
		return t
	}
	t := p.certifiedTile(flow, cells)
	p.useTable(t, flow, input)
	return t
}

func (p *Proved) certifiedTile(flow *enclosure.Flow, cells grid.Box) *tile {
	if p.isRough {
		t, _ := p.certify(flow, cells, flow.Follow(p.starts(cells, make(enclosure.Box, len(p.eta))), p.layer.Tau, fewPieces))
		return t
	}
	t, excess := p.measure(flow, cells)
	if p.isTight(t, excess) {
		return t
	}
	if p.size(cells, p.model.Used()) <= fewCells {
		p.makeDirect(t, p.isCostly(t))
		return t
	}
	switch v := p.probe(flow, t); {
	case v.split && p.size(cells, p.model.Curved()) > 1:
		axis := p.axisToSplit(flow, t)
		return &tile{cells: cells, split: &split{axis: axis, middle: cells.Lo[axis] + 1<<(bits.Len(uint(cells.Hi[axis]-cells.Lo[axis]))-1)}}
	case v.cheaper, v.tighter:
		p.makeDirect(t, v.cheaper)
	}
	return t
}

// makeDirect has each cell of a tile followed on its own: in place of its
// Runge-Kutta steps, or beside them.
func (p *Proved) makeDirect(t *tile, inPlace bool) {
	t.direct = true
	if inPlace {
		t.reach = nil
	}
	if n := p.size(t.cells, p.model.Used()); n <= mostKept {
		t.kept = make([]atomic.Pointer[[]tubeBound], int(n))
	}
}

func (p *Proved) isTight(t *tile, excess float64) bool {
	return excess <= 2*p.tiling.budget.worthwhile && !p.isCostly(t)
}

func (p *Proved) isCostly(t *tile) bool { return t.substeps > max(cheapSubsteps, p.layer.Substeps) }

const allAxes = ^uint64(0)

// size counts the cells of a box along some axes.
func (p *Proved) size(cells grid.Box, axes uint64) float64 {
	n := 1.0
	for a, lo := range cells.Lo {
		if axes>>a&1 != 0 {
			n *= float64(cells.Hi[a] - lo + 1)
		}
	}
	return n
}

// looser reports whether a tile's boxes are wider than another's by enough to matter.
func (p *Proved) looser(t, than *tile) bool { return p.looserBy(p.tiling.budget.worthwhile, t, than) }

func (p *Proved) looserBy(share float64, t, than *tile) bool {
	for a := range p.eta {
		if p.width(t, a)+1 > (1+share)*(p.width(than, a)+1) {
			return true
		}
	}
	return false
}

// An assessment is what the sample cells of a tile would gain.
type assessment struct {
	// split says that a smaller tile would be tight for some sample. tighter says that the samples'
	// own tubes would give tighter boxes, and cheaper that they would give equally tight ones with
	// less work.
	split, tighter, cheaper bool
}

func (p *Proved) probe(flow *enclosure.Flow, t *tile) (v assessment) {
	below, above := p.model.Curved(), p.model.Curved() // the edges that every sample ends beyond
	cheaper := t.reach != nil
	for _, cell := range p.samples(t.cells) {
		best, excess := p.measure(flow, cell)
		if p.isTight(best, excess) {
			v.split, cheaper = v.split || p.looser(t, best) || p.isCostly(t), false
		} else if tube := flow.Tighten(p.starts(cell, make(enclosure.Box, len(p.eta))), p.layer.Tau, p.eta, p.tiling.budget.accuracy); tube != nil {
			alone, own := best, &tile{bounds: p.boundsOf(tube)}
			cheaper = cheaper && pieceCost*tube.Work < t.substeps && !p.looser(own, t)
			v.tighter = v.tighter || p.looserBy(p.tiling.budget.worthwhile*max(float64(len(tube.Pieces))/p.tiling.budget.accuracy.Pieces, 1), t, own)
			v.split = v.split || p.looser(t, alone) && !p.looser(alone, own) && !p.isCostly(alone)
			best = own
		} else {
			cheaper = false
			continue
		}
		for a, b := range best.bounds {
			if axis := &p.layer.Axes[a]; axis.Periodic || b.cells.hi >= 0 {
				below &^= 1 << a
			}
			if axis := &p.layer.Axes[a]; axis.Periodic || b.cells.lo < axis.Cells {
				above &^= 1 << a
			}
		}
		if v.split && below|above == 0 && p.size(t.cells, p.model.Curved()) > 1 {
			break
		}
	}
	if below|above != 0 {
		return assessment{}
	}
	v.cheaper = cheaper
	return v
}

// samples returns single cells of a box: its middle, and up to four corners along
// the curved axes.
func (p *Proved) samples(box grid.Box) (cells []grid.Box) {
	// The places, in halves of the box, along the even and the odd curved axes.
	for _, place := range [...][2]int{{1, 1}, {0, 0}, {2, 2}, {0, 2}, {2, 0}} {
		cell := make([]int, len(box.Lo))
		for a, lo := range box.Lo {
			cell[a] = (lo + box.Hi[a]) / 2
		}
		for i, c := range p.tiling.curved {
			cell[c.axis] = box.Lo[c.axis] + (box.Hi[c.axis]-box.Lo[c.axis])*place[i%2]/2
		}
		if !slices.ContainsFunc(cells, func(b grid.Box) bool { return slices.Equal(b.Lo, cell) }) {
			cells = append(cells, grid.Single(cell))
		}
	}
	return cells
}

// axisToSplit returns the axis along which one end of a tile has the tightest
// boxes, or else the longest.
func (p *Proved) axisToSplit(flow *enclosure.Flow, t *tile) int {
	length := func(axis int) int { return t.cells.Hi[axis] - t.cells.Lo[axis] }
	var long []int
	for _, c := range p.tiling.curved {
		if length(c.axis) > 0 {
			long = append(long, c.axis)
		}
	}
	best := slices.MaxFunc(long, func(a, b int) int { return length(a) - length(b) })
	if len(long) == 1 {
		return best
	}
	for _, axis := range long {
		for _, end := range [...]int{t.cells.Lo[axis], t.cells.Hi[axis]} {
			if slice, _ := p.measure(flow, grid.WithSide(t.cells, axis, end, end)); p.looser(t, slice) && !p.looser(slice, t) {
				best, t = axis, &tile{cells: t.cells, bounds: slice.bounds, reach: slice.reach}
			}
		}
	}
	return best
}
