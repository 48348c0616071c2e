package post

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A BlockPost tells where the steps from a whole block may end, at about the cost of
// stepping one cell under every input. It belongs to one goroutine.
type BlockPost struct {
	layer *Layer
	// used has the axes along which blocks differ in how they move. Along the others, ends is
	// only asked about blocks that start at cell 0.
	used uint64
	// ends returns states among which each pair of a block and an input has a successor, or nil
	// if it knows no bound.
	ends  func(block grid.Box, input int) []interval.Interval
	known map[blockKey][]span
	block grid.Box
}

type blockKey [2 * limits.CoupledStates]int32

const (
	// imageMargin is the cells by which an image is widened, for what integration errs.
	imageMargin = 1
	// mostKnown bounds the entries of each of a BlockPost's maps.
	mostKnown = 1 << 14
)

func newBlockPost(layer *Layer, rates Rates, ends func(block grid.Box, input int) []interval.Interval) *BlockPost {
	return &BlockPost{layer, rates.used(), ends, map[blockKey][]span{}, grid.NewBox(len(layer.Axes))}
}

// Image writes a box that meets the box of successors of every pair of the block that
// has one. It lies on the grid, and may wrap.
func (l *BlockPost) Image(block, image grid.Box) {
	var key blockKey
	for a, lo := range block.Lo {
		l.block.Lo[a], l.block.Hi[a] = lo, block.Hi[a]
		if l.used>>a&1 == 0 {
			l.block.Lo[a], l.block.Hi[a] = 0, block.Hi[a]-lo
		}
		key[2*a], key[2*a+1] = int32(l.block.Lo[a]), int32(l.block.Hi[a])
	}
	spans, ok := l.known[key]
	if !ok {
		spans = l.spans()
		if len(l.known) == mostKnown {
			clear(l.known)
		}
		l.known[key] = spans
	}
	for a, s := range spans {
		axis, shift := &l.layer.Axes[a], block.Lo[a]-l.block.Lo[a]
		lo, hi := s.lo+shift-imageMargin, s.hi+shift+imageMargin
		image.Lo[a], image.Hi[a] = min(max(lo, 0), axis.Cells-1), min(max(hi, 0), axis.Cells-1)
		if axis.Periodic {
			axis.fit(&lo, &hi)
			image.Lo[a], image.Hi[a] = lo, hi
		}
	}
}

// spans returns the cells that hold the ends of l.block under all inputs.
func (l *BlockPost) spans() []span {
	spans := slices.Repeat([]span{{farAway, -farAway}}, len(l.layer.Axes))
	for input := range l.layer.Inputs {
		ends := l.ends(l.block, input)
		if ends == nil {
			return slices.Repeat([]span{everywhere}, len(spans))
		}
		for a, end := range ends {
			s := l.layer.Axes[a].cellsAt(end)
			spans[a] = span{min(spans[a].lo, s.lo), max(spans[a].hi, s.hi)}
		}
	}
	return spans
}

// NewBlockPost is part of [Rule]. It follows the true trajectories, which every box holds.
func (p *Proved) NewBlockPost() *BlockPost {
	own := p.newPlacer()
	return newBlockPost(&p.layer, p.rates, func(block grid.Box, input int) []interval.Interval {
		for a := range own.start {
			own.start[a] = p.layer.Axes[a].Starts(block.Lo[a], block.Hi[a])
		}
		if tube := own.flowUnder(p.layer.Input(input)).Follow(own.start, p.layer.Tau, fewPieces); tube != nil {
			return tube.End
		}
		return nil
	})
}

// NewBlockPost is part of [Rule]. It treats a block as one large cell, whose box holds the ends of
// the centres of the small ones.
func (m *Matrix) NewBlockPost() *BlockPost {
	dim := len(m.layer.Axes)
	integrator, matrixAt, radii := m.rates.NewIntegrator(dim), m.newGrowth(), map[blockKey][]float64{}
	centre, ends := make([]float64, dim), make([]interval.Interval, dim)
	return newBlockPost(&m.layer, m.rates, func(block grid.Box, input int) []interval.Interval {
		u, shape := m.layer.Input(input), blockKey{limits.CoupledStates: int32(input)}
		for a := range centre {
			axis := &m.layer.Axes[a]
			centre[a], shape[a] = (axis.Centre(block.Lo[a])+axis.Centre(block.Hi[a]))/2, int32(block.Hi[a]-block.Lo[a]+1)
		}
		if radii[shape] == nil {
			if len(radii) == mostKnown {
				clear(radii)
			}
			radii[shape] = m.blockRadius(shape[:dim], matrixAt(u))
		}
		integrator.Advance(centre, u, m.layer.Tau, m.layer.Substeps)
		for a, radius := range radii[shape] {
			ends[a] = interval.Around(centre[a], radius)
		}
		return ends
	})
}

// blockRadius is [Matrix.Grow] for a block of some widths. It gives no credit for contraction,
// which long Runge-Kutta steps may not show.
func (m *Matrix) blockRadius(widths []int32, given [][]float64) (radius []float64) {
	var matrix [][]float64
	for a, row := range given {
		matrix, radius = append(matrix, slices.Clone(row)), append(radius, float64(widths[a])*m.layer.Axes[a].Eta/2)
		matrix[a][a] = math.Abs(row[a])
	}
	m.grow(radius, matrix, m.layer.Substeps)
	return radius
}
