package abstraction

import (
	"slices"
	"sync"

	"github.com/lazysafe/lazysafe/internal/numeric/growth"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

// slack widens every box by this share of a cell, as SCOTS does, so that
// rounding cannot hide a successor that lies exactly on a face.
const slack = 1e-10

// wholeAxis is a tile shift that puts all cells of an axis into one tile.
const wholeAxis = 31

// A bound says how far, on one layer, the trajectories that start in a cell
// can end from the trajectory of its centre. It is safe for many goroutines.
type bound interface {
	// tile returns a shift for each axis: cells whose indices agree after these
	// shifts have the same radii.
	tile() []int
	// radius returns that distance along each axis, or nil if none is known.
	// The caller must not change it.
	radius(cell Cell, input int) []float64
}

// newBounds returns the bound of every layer of a compiled system.
func newBounds(s *System) []bound {
	bounds := make([]bound, s.problem.Layers)
	for i := range bounds {
		if grid := s.problem.Grid(i + 1); s.derivesGrowth() {
			bounds[i] = newDerivedBound(s, grid)
		} else {
			bounds[i] = newMatrixBound(s, grid)
		}
	}
	return bounds
}

func (s *System) derivesGrowth() bool { return s.problem.Growth == nil && s.problem.GrowthFunc == nil }

// disturbances returns the half-widths of W.
func (p *Problem) disturbances() []float64 {
	w := make([]float64, len(p.States))
	for i, state := range p.States {
		w[i] = state.Disturbance
	}
	return w
}

// input returns a member of the input set.
func (p *Problem) input(index int) []float64 {
	u := make([]float64, len(p.Inputs))
	p.InputAt(index, u)
	return u
}

// derivedBound is the bound that the Jacobian of the rates gives.
type derivedBound struct {
	shifts []int
	table  *growth.Table
}

func newDerivedBound(s *System, grid Grid) *derivedBound {
	layer := growth.Layer{Tau: grid.Tau, Inputs: s.problem.InputCount(), Input: s.problem.input}
	for i, axis := range grid.Axes {
		layer.Axes = append(layer.Axes, axis.withMargin(s.margin(grid, i)))
	}
	b := &derivedBound{table: s.model.NewTable(layer)}
	for i := range grid.Axes {
		shift, matters := b.table.Grain(i)
		if !matters {
			shift = wholeAxis
		}
		b.shifts = append(b.shifts, shift)
	}
	return b
}

func (a Axis) withMargin(margin float64) growth.Axis {
	return growth.Axis{Lo: a.Lo, Eta: a.Eta, Cells: a.Cells, Periodic: a.Periodic, Margin: margin}
}

func (b *derivedBound) tile() []int                           { return b.shifts }
func (b *derivedBound) radius(cell Cell, input int) []float64 { return b.table.Radius(cell, input) }

// matrixBound is the bound that the problem's own growth matrix gives.
type matrixBound struct {
	shifts []int
	radii  func() [][]float64 // by input
}

func newMatrixBound(s *System, grid Grid) *matrixBound {
	b := &matrixBound{shifts: make([]int, len(grid.Axes))}
	for i := range b.shifts {
		b.shifts[i] = wholeAxis
	}
	b.radii = sync.OnceValue(func() [][]float64 {
		p := &s.problem
		matrixAt := s.NewGrowthFunc()
		radii := make([][]float64, p.InputCount())
		u := make([]float64, len(p.Inputs))
		for input := range radii {
			p.InputAt(input, u)
			// RK4 can swing below zero where the true radius never does.
			r := s.grow(grid, matrixAt(u), p.Substeps)
			if !slices.ContainsFunc(r, func(r float64) bool { return r < 0 || !isFinite(r) }) {
				radii[input] = r
			}
		}
		return radii
	})
	return b
}

func (b *matrixBound) tile() []int                        { return b.shifts }
func (b *matrixBound) radius(_ Cell, input int) []float64 { return b.radii()[input] }

// NewGrowthFunc returns the problem's growth matrix L(u) as a plain function
// for use by one goroutine, or nil if the bound is derived.
func (s *System) NewGrowthFunc() func(u []float64) [][]float64 {
	if s.growth == nil {
		return s.problem.GrowthFunc
	}
	rows := make([]func(out, x, u []float64), len(s.growth))
	for i, row := range s.growth {
		rows[i] = s.graph.Scalar(row).Eval
	}
	return func(u []float64) [][]float64 {
		matrix := make([][]float64, len(rows))
		for i, row := range rows {
			matrix[i] = make([]float64, len(rows))
			row(matrix[i], nil, u)
		}
		return matrix
	}
}

// margin returns z: what a box is widened by, before and after the step.
func (s *System) margin(grid Grid, axis int) float64 {
	return s.problem.States[axis].MeasurementError + float64(slack*grid.Axes[axis].Eta)
}

// cellRadius returns how far from a cell's centre its trajectories can start.
func (s *System) cellRadius(grid Grid) []float64 {
	r := make([]float64, len(grid.Axes))
	for i, axis := range grid.Axes {
		r[i] = axis.Eta/2 + s.margin(grid, i)
	}
	return r
}

// grow integrates ṙ = L·r + w over one step, from the radius of a cell.
func (s *System) grow(grid Grid, matrix [][]float64, substeps int) []float64 {
	r := s.cellRadius(grid)
	rate := func(dr, r, _ []float64) {
		for i, row := range matrix {
			dr[i] = 0
			for j, l := range row {
				dr[i] += float64(l * r[j])
			}
			dr[i] += s.problem.States[i].Disturbance
		}
	}
	ode.NewRK4(rate, len(r)).Advance(r, nil, grid.Tau, substeps)
	return r
}

// Radius returns how far, along each axis, a trajectory that starts in a cell
// of a layer can end from the trajectory of the cell's centre. It covers the
// disturbance and the measurement error at the start, not that at the end. It
// is nil if the step has no enclosure. The caller must not change it.
func (s *System) Radius(layer int, cell Cell, input int) []float64 {
	return s.bounds[layer-1].radius(cell, input)
}
