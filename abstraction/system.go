package abstraction

import (
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/post/legacy"
	"github.com/lazysafe/lazysafe/internal/spec/region"
)

const (
	defaultTauRatio = 2
	defaultSubsteps = 5
)

// A System is a checked and compiled [Problem]. It is immutable, and safe for
// use by many goroutines.
type System struct {
	problem Problem // with its defaults filled in
	// compiled points into the holder.
	compiled *compiled
	systemHolder

	graph *expr.Graph
	rates []expr.Ref // by state; nil with a RateFunc
	// writtenRates are the rates before they were rearranged against overflow.
	writtenRates []expr.Ref
	growth       [][]expr.Ref // nil unless the problem gives Growth
}

type systemHolder = inside.Holder[compiled]

// compiled is the part of a [System] that package model hands to lazysafe's own packages.
type compiled struct {
	Post  *post.System
	Radii *legacy.Radii
	Safe  *region.Set
	// Start is nil if the problem has none. Targets are those of its goal.
	Start   *region.Region
	Targets []region.Region
	// Tick is the system of one tick of the filter's clock, or nil without a filter.
	Tick *System
}

// Problem returns the problem, with its defaults filled in. The caller must
// not change it.
func (s *System) Problem() *Problem { return &s.problem }

// NewRateFunc returns f as a plain function that writes f(x, u) to dx, for use
// by one goroutine. Each named disturbance is at the middle of its range. In discrete
// time, f is the next state.
func (s *System) NewRateFunc() func(dx, x, u []float64) { return s.postRates().NewFunc() }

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
