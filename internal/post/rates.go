package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

// Rates are the dynamics but for the symmetric disturbance: expressions, or else a
// Go function. In discrete time they give the next state.
type Rates struct {
	Graph *expr.Graph
	// Roots are by state, and take the Unknowns for further states.
	Roots    []expr.Ref
	Unknowns []interval.Interval
	// Func is safe for many goroutines, and wants dx all zero.
	Func     func(dx, x, u []float64)
	Discrete bool
}

// NewFuncOfUnknowns returns the rates of the true system as a function of the state, the input and the
// unknowns, for use by one goroutine.
func (r Rates) NewFuncOfUnknowns() func(dx, x, u, d []float64) {
	if r.Func != nil {
		rates := r.NewFunc()
		return func(dx, x, u, _ []float64) { rates(dx, x, u) }
	}
	return r.withUnknowns(r.Graph.AtPoints(r.Roots))
}

// withUnknowns adapts an evaluator that takes the unknowns for further states.
func (r Rates) withUnknowns(eval func(dx, x, u []float64)) func(dx, x, u, d []float64) {
	variables := make([]float64, len(r.Roots)+len(r.Unknowns))
	return func(dx, x, u, d []float64) {
		if len(r.Unknowns) > 0 {
			copy(variables[copy(variables, x):], d)
			x = variables
		}
		eval(dx, x, u)
	}
}

// NewFunc returns the rates in plain floating point with each unknown at its middle, for use by one goroutine.
func (r Rates) NewFunc() func(dx, x, u []float64) {
	switch {
	case r.Func != nil:
		return func(dx, x, u []float64) {
			clear(dx)
			r.Func(dx, x, u)
		}
	case len(r.Unknowns) == 0:
		return r.Graph.Scalar(r.Roots).Eval
	}
	rates, middles := r.withUnknowns(r.Graph.Scalar(r.Roots).Eval), r.middles()
	return func(dx, x, u []float64) { rates(dx, x, u, middles) }
}

func (r Rates) middles() (values []float64) {
	for _, d := range r.Unknowns {
		values = append(values, d.Mid())
	}
	return values
}

// An Integrator takes states, given one after another, through a step of the time
// tau in so many substeps. It belongs to one goroutine.
type Integrator interface {
	Advance(states, u []float64, tau float64, substeps int)
}

// NewIntegrator returns the plain integrator of one state of a system at a time: the
// Runge-Kutta method, or in discrete time the function itself, tau times.
func NewIntegrator(rates func(dx, x, u []float64), dim int, discrete bool) Integrator {
	if discrete {
		return &iterator{rates, make([]float64, dim)}
	}
	return ode.NewRK4(rates, dim)
}

type iterator struct {
	next  func(dx, x, u []float64)
	state []float64
}

func (m *iterator) Advance(states, u []float64, tau float64, _ int) {
	for x := range slices.Chunk(states, len(m.state)) {
		for range int(tau) {
			m.next(m.state, x, u)
			copy(x, m.state)
		}
	}
}

// NewIntegrator returns the plain integrator of the rates.
func (r Rates) NewIntegrator(dim int) Integrator { return NewIntegrator(r.NewFunc(), dim, r.Discrete) }

// newBatch returns an integrator of many states at a time.
func (r Rates) newBatch(dim int) Integrator {
	switch {
	case r.Discrete:
		return r.NewIntegrator(dim)
	case r.Func != nil:
		return ode.BatchOfFunc(r.Func, dim)
	}
	return ode.BatchOf(r.Graph, r.Roots, r.middles()...)
}

// used has bit i set unless all cells along axis i are known to move alike.
func (r Rates) used() (states uint64) {
	if r.Func != nil || r.Discrete {
		return ^uint64(0)
	}
	for _, root := range r.Roots {
		states |= r.Graph.At(root).States
	}
	return states
}

// flat has bit i set if state i occurs in the rates only times a coefficient, if at
// all, and only in those of such states. A step is then linear along these axes, with
// the same slopes everywhere.
func (r Rates) flat(axes []Quantizer) uint64 {
	if r.Func != nil {
		return 0
	}
	others := r.Graph.Nonlinear(r.Roots)
	for a, axis := range axes {
		if axis.Periodic && !r.Discrete { // the rates see it wrapped
			others |= r.used() & (1 << a)
		}
	}
	for range axes {
		for a, root := range r.Roots {
			if others>>a&1 != 0 {
				others |= r.Graph.At(root).States
			}
		}
	}
	return (1<<len(axes) - 1) &^ others
}

func (r Rates) affine() bool { return r.Func == nil && r.Graph.Affine(r.Roots) }
