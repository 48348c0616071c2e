package post

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Lander tells where the steps from a whole block may land, at about the cost of
// stepping one cell. It belongs to one goroutine.
type Lander interface {
	// Landing writes a box that meets the box of successors of every pair of the block that
	// has one. It lies on the grid, and may wrap.
	Landing(block, landing Box)
}

// landingSpare is the cells by which a landing is widened, for what integration errs.
const landingSpare = 1

// land writes the landing of steps whose ends are given by input. A nil end is anywhere.
func (l *Layer) land(landing Box, end func(input int) []interval.Interval) {
	for a := range l.Axes {
		landing.Lo[a], landing.Hi[a] = farAway, -farAway
	}
	for input, bounded := 0, true; input < l.Inputs && bounded; input++ {
		ends := end(input)
		bounded = ends != nil
		for a := range l.Axes {
			s := everywhere
			if bounded {
				s = l.Axes[a].cellsAt(ends[a])
			}
			landing.Lo[a], landing.Hi[a] = min(landing.Lo[a], s.lo-landingSpare), max(landing.Hi[a], s.hi+landingSpare)
		}
	}
	for a := range l.Axes {
		if axis, lo, hi := &l.Axes[a], &landing.Lo[a], &landing.Hi[a]; axis.Periodic {
			axis.fit(lo, hi)
		} else {
			*lo, *hi = min(max(*lo, 0), axis.Cells-1), min(max(*hi, 0), axis.Cells-1)
		}
	}
}

// NewLander is part of [Rule].
func (p *Proved) NewLander() Lander { return &provedLander{p.newPlacer()} }

// A provedLander follows the true trajectories, which every box holds.
type provedLander struct{ placer }

func (p *provedLander) Landing(block, landing Box) {
	p.layer.land(landing, func(input int) []interval.Interval {
		for a := range p.start {
			p.start[a] = p.layer.Axes[a].Starts(block.Lo[a], block.Hi[a])
		}
		if tube := p.flowUnder(p.layer.Input(input)).Follow(p.start, p.layer.Tau, fewPieces); tube != nil {
			return tube.End
		}
		return nil
	})
}

// NewLander is part of [Rule].
func (m *Matrix) NewLander() Lander {
	dim := len(m.layer.Axes)
	return &matrixLander{m, m.rates.NewIntegrator(dim), m.newGrowth(), map[blockShape][]float64{}, make([]float64, dim), make([]interval.Interval, dim)}
}

// A matrixLander treats a block as one large cell, whose box holds the ends of the centres of
// the small ones.
type matrixLander struct {
	*Matrix
	integrator Integrator
	matrixAt   func(u []float64) [][]float64
	radii      map[blockShape][]float64
	centre     []float64
	ends       []interval.Interval
}

type blockShape struct {
	input  int
	widths [limits.States]int32
}

// mostShapes bounds how many radii a lander remembers.
const mostShapes = 1 << 14

func (m *matrixLander) Landing(block, landing Box) {
	m.layer.land(landing, func(input int) []interval.Interval {
		shape := blockShape{input: input}
		for a := range m.centre {
			axis := &m.layer.Axes[a]
			m.centre[a], shape.widths[a] = (axis.centre(block.Lo[a])+axis.centre(block.Hi[a]))/2, int32(block.Hi[a]-block.Lo[a]+1)
		}
		m.integrator.Advance(m.centre, m.layer.Input(input), m.layer.Tau, m.layer.Substeps)
		for a, radius := range m.radiusOf(shape) {
			m.ends[a] = interval.Around(m.centre[a], radius)
		}
		return m.ends
	})
}

// radiusOf gives no credit for contraction, which long Runge-Kutta steps may not show.
func (m *matrixLander) radiusOf(shape blockShape) []float64 {
	radius, ok := m.radii[shape]
	if ok {
		return radius
	}
	var matrix [][]float64
	for a, row := range m.matrixAt(m.layer.Input(shape.input)) {
		matrix, radius = append(matrix, slices.Clone(row)), append(radius, float64(shape.widths[a])*m.layer.Axes[a].Eta/2)
		matrix[a][a] = math.Abs(row[a])
	}
	if m.grow(radius, matrix, m.layer.Substeps); len(m.radii) == mostShapes {
		clear(m.radii)
	}
	m.radii[shape] = radius
	return radius
}
