package abstraction

import (
	"sync"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/growth"
)

const (
	defaultTauRatio = 2
	defaultSubsteps = 5
)

// A System is a checked and compiled [Problem]. It is immutable, and safe for
// use by many goroutines.
type System struct {
	problem Problem // with its defaults filled in

	graph  *expr.Graph
	rates  []expr.Ref   // by state; nil with a RateFunc
	growth [][]expr.Ref // nil unless the problem gives Growth
	safe   region
	avoid  []region

	model      *growth.Model // nil unless bounds are derived or tubes checked
	bounds     []bound       // by layer, finest first
	pointTests sync.Pool     // of *pointTest
}

// region is a compiled [Region].
type region struct {
	box   []Interval // by state; infinite on a free axis
	where []expr.Ref
}

// Problem returns the problem, with its defaults filled in. The caller must
// not change it.
func (s *System) Problem() *Problem { return &s.problem }

// NewRateFunc returns f as a plain function that writes f(x, u) to dx, for use
// by one goroutine.
func (s *System) NewRateFunc() func(dx, x, u []float64) {
	if rate := s.problem.RateFunc; rate != nil {
		return func(dx, x, u []float64) {
			clear(dx)
			rate(dx, x, u)
		}
	}
	return s.graph.Scalar(s.rates).Eval
}
