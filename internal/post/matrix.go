package post

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Matrix is the rule of SCOTS: the centre of a cell and the radius that a
// growth matrix gives are each integrated by Runge-Kutta steps, which are taken
// to be exact.
type Matrix struct {
	layer       Layer
	rates       Rates
	disturbance []float64
	newGrowth   func() func(u []float64) [][]float64
	reaches     func() []*reach              // by input; nil where there is no radius
	table       *moveTable                   // nil if no axis is flat
	linear      []atomic.Pointer[linearMove] // by input, made on demand
}

// A reach is how far the box of successors extends from the end of a centre, under one input.
type reach struct {
	radius []float64
	// length is radius plus the widening after the step, and cells is length in cells.
	length, cells []float64
}

// newMatrix returns the rule for the growth matrix that newGrowth's result gives,
// and the half-widths of the disturbance.
func newMatrix(layer Layer, rates Rates, disturbance []float64, newGrowth func() func(u []float64) [][]float64) *Matrix {
	m := &Matrix{layer: layer, rates: rates, disturbance: disturbance, newGrowth: newGrowth}
	if m.table = newMoveTable(&m.layer, rates); m.table != nil {
		m.linear = make([]atomic.Pointer[linearMove], layer.Inputs)
	}
	m.reaches = sync.OnceValue(func() []*reach {
		matrixAt, reaches := newGrowth(), make([]*reach, layer.Inputs)
		for input := range reaches {
			reaches[input] = m.newReach(m.Grow(matrixAt(layer.Input(input)), layer.Substeps))
		}
		return reaches
	})
	return m
}

// Widening is what SCOTS widens a box by, before and after the step. SCOTS calls it z.
func (a *Quantizer) Widening() float64 { return a.MeasurementError + float64(Slack*a.Eta) }

func (m *Matrix) newReach(radius []float64) *reach {
	r := &reach{radius: radius}
	for a, axis := range m.layer.Axes {
		length := radius[a] + axis.Widening()
		// Runge-Kutta can swing below zero where the true radius never does.
		if !(radius[a] >= 0 && length <= math.MaxFloat64) {
			return nil
		}
		r.length, r.cells = append(r.length, length), append(r.cells, length/axis.Eta)
	}
	return r
}

// CellRadius returns how far from a cell's centre its trajectories start.
func (m *Matrix) CellRadius() []float64 {
	r := make([]float64, len(m.layer.Axes))
	for a, axis := range m.layer.Axes {
		r[a] = axis.Eta/2 + axis.Widening()
	}
	return r
}

// Grow integrates ṙ = matrix·r + w over one step, from the radius of a cell. In
// discrete time that is the next radius.
func (m *Matrix) Grow(matrix [][]float64, substeps int) []float64 {
	r := m.CellRadius()
	m.grow(r, matrix, substeps)
	return r
}

// grow is Grow from any radius, in place.
func (m *Matrix) grow(r []float64, matrix [][]float64, substeps int) {
	rate := func(dr, r, _ []float64) {
		for i, row := range matrix {
			dr[i] = 0
			for j, l := range row {
				dr[i] += float64(l * r[j])
			}
			dr[i] += m.disturbance[i]
		}
	}
	NewIntegrator(rate, len(r), m.rates.Discrete).Advance(r, nil, m.layer.Tau, substeps)
}

// Radius returns the radius of an input, or nil. The caller must not change it.
func (m *Matrix) Radius(input int) []float64 {
	if r := m.reaches()[input]; r != nil {
		return r.radius
	}
	return nil
}

// reachOf returns the reach of an input, or nil if it is of no use.
func (m *Matrix) reachOf(input int) *reach {
	if r := m.reaches()[input]; r != nil && slices.Max(r.cells) < farAway {
		return r
	}
	return nil
}

// place finds the successors of a cell whose centre ends at end. It is the
// definition that the shortcuts have to agree with.
func (m *Matrix) place(r *reach, end []float64, box *grid.Box) Outcome {
	worst := OnGrid
	for a, x := range end {
		axis := &m.layer.Axes[a]
		lo := (x - r.length[a] - axis.Range.Lo) / axis.Eta
		hi := (x + r.length[a] - axis.Range.Lo) / axis.Eta
		if !(-farAway < lo && hi < farAway) {
			return Unbounded
		}
		box.Lo[a], box.Hi[a] = int(math.Floor(lo)), int(math.Floor(hi))
		if !axis.has(box.Lo[a], box.Hi[a]) {
			worst = max(worst, axis.fit(&box.Lo[a], &box.Hi[a]))
		}
		if lo == 0 && !axis.Periodic && !axis.OpenBelow {
			worst = OffGrid
		}
	}
	return worst.outcome()
}

type matrixImager struct {
	*Matrix
	integrator Integrator
	end        []float64
	image      Image
}

// NewImager is part of [Rule].
func (m *Matrix) NewImager() Imager {
	dim := len(m.layer.Axes)
	return &matrixImager{m, m.rates.NewIntegrator(dim), make([]float64, dim), newImage(dim)}
}

func newImage(dim int) Image {
	return Image{Ends: make([]interval.Interval, dim), Successors: grid.NewBox(dim)}
}

func (m *matrixImager) Image(cell []int, input int) *Image {
	r := m.reachOf(input)
	m.image.Outcome = Unbounded
	if r == nil {
		return &m.image
	}
	for a, index := range cell {
		m.end[a] = m.layer.Axes[a].Centre(index)
	}
	m.integrator.Advance(m.end, m.layer.Input(input), m.layer.Tau, m.layer.Substeps)
	for a, x := range m.end {
		m.image.Ends[a] = interval.Around(x, r.radius[a])
	}
	m.image.Outcome = m.place(r, m.end, &m.image.Successors)
	return &m.image
}
