package post

import (
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

// Rates are the undisturbed dynamics: expressions, or else a Go function.
type Rates struct {
	Graph *expr.Graph
	Roots []expr.Ref
	// Func is safe for many goroutines, and wants dx all zero.
	Func func(dx, x, u []float64)
}

// NewFunc returns the rates as a function for use by one goroutine.
func (r Rates) NewFunc() func(dx, x, u []float64) {
	if r.Func == nil {
		return r.Graph.Scalar(r.Roots).Eval
	}
	return func(dx, x, u []float64) {
		clear(dx)
		r.Func(dx, x, u)
	}
}

func (r Rates) newBatch(dim int) *ode.Batch {
	if r.Func == nil {
		return ode.BatchOf(r.Graph, r.Roots)
	}
	return ode.BatchOfFunc(r.Func, dim)
}

// used has bit i set if a rate may depend on state i.
func (r Rates) used() (states uint64) {
	if r.Func != nil {
		return ^uint64(0)
	}
	for _, root := range r.Roots {
		states |= r.Graph.At(root).States
	}
	return states
}

func (r Rates) affine() bool { return r.Func == nil && r.Graph.Affine(r.Roots) }
