package abstraction

import (
	"sync"

	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	defaultTauRatio = 2
	defaultSubsteps = 5
)

// A System is a checked and compiled [Problem]. It is immutable, and safe for
// use by many goroutines.
type System struct {
	systemDoor
	problem Problem // with its defaults filled in

	graph *expr.Graph
	rates []expr.Ref // by state; nil with a RateFunc
	// writtenRates are the rates before they were rearranged against overflow.
	writtenRates []expr.Ref
	growth       [][]expr.Ref // nil unless the problem gives Growth
	safe         region
	avoid        []region
	start        *region
	// targets are those of the goal. The system of one of them has the whole for its outer.
	targets []region
	outer   *System

	post       *post.System
	tick       *System               // nil without a filter
	pointTests sync.Pool             // of *pointTest
	obstacles  func() *obstacleIndex // made on demand
}

type systemDoor = inside.Door[systemInside]

// systemInside has the methods of a [System] that are for lazysafe's own packages.
type systemInside struct{ *System }

// opened returns s, with its inside.
func (s *System) opened() *System {
	inside.Of(&s.systemDoor).System = s
	s.obstacles = sync.OnceValue(s.newObstacleIndex)
	return s
}

// region is a compiled [Region].
type region struct {
	box   []Interval // by state; infinite on a free axis
	where []expr.Ref
	// all has their conjunction, if there are any. In that, one can guard another.
	all []expr.Ref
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
