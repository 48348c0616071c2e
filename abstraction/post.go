package abstraction

import (
	"cmp"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

func (s *System) derivesGrowth() bool { return s.problem.Growth == nil && s.problem.GrowthFunc == nil }

func (s *System) postRates() post.Rates {
	rates := post.Rates{Graph: s.graph, Roots: s.rates, Func: s.problem.RateFunc, Discrete: s.problem.Discrete()}
	for _, d := range s.problem.Disturbances {
		rates.Unknowns = append(rates.Unknowns, interval.Interval(d.Range))
	}
	return rates
}

func (s *System) newPost() *post.System {
	p, d := &s.problem, post.Dynamics{Rates: s.postRates(), Written: s.writtenRates, BetweenSamples: s.problem.BetweenSamples}
	for _, state := range p.States {
		d.Disturbance = append(d.Disturbance, interval.Interval(state.Additive()))
	}
	for _, input := range p.Inputs {
		d.InputValues = append(d.InputValues, input.Values)
	}
	if !s.derivesGrowth() {
		d.NewGrowth = s.NewGrowthFunc
	}
	layers := make([]post.Layer, p.Layers)
	for i := range layers {
		layers[i] = p.postLayer(i + 1)
	}
	return post.NewSystem(d, layers)
}

func (p *Problem) postLayer(number int) post.Layer {
	grid := p.Grid(number)
	layer := post.Layer{Tau: grid.Tau, Substeps: p.Substeps, Ticks: p.Ticks(number), Inputs: p.InputCount(), Input: p.input}
	if p.Discrete() {
		layer.Substeps = int(grid.Tau)
	}
	for i, axis := range grid.Axes {
		layer.Axes = append(layer.Axes, p.States[i].quantizer(axis))
	}
	return layer
}

func (s *State) quantizer(axis Axis) post.Quantizer {
	return post.Quantizer{
		Axis: grid.Axis(axis), Range: interval.Interval(s.Range), Finest: s.Cells,
		OpenBelow: s.Open.Below(), OpenAbove: s.Open.Above(), MeasurementError: s.MeasurementError,
	}
}

// Radius returns how far, along each axis, a trajectory that starts in a cell
// of a layer can end from the exact trajectory of the cell's centre: by the
// problem's growth bound, or else by that of the rates' slopes. It covers the
// disturbance and the measurement error at the start, not that at the end. It is
// nil if there is no such bound. The caller must not change it.
//
// It is for verifiers. A [Stepper] on a problem without a growth bound has other
// means too, and allows for the error of integration.
func (s *System) Radius(layer int, cell Cell, input int) []float64 {
	return s.compiled.Radii.Of(layer, cell, input)
}

// publicPost returns the successors that a [Stepper] gives.
func (s *System) publicPost() *post.System { return cmp.Or(s.compiled.Post.Joint(), s.compiled.Post) }

func (s *System) newPathCheck(layer int) post.PathCheck {
	return s.publicPost().NewPathCheck(layer, s.compiled.Safe.NewBoxTest)
}

// NewTubeCheck returns a function that reports whether every trajectory from a
// cell of a layer is proved to stay in the safe set throughout its step, for
// use by one goroutine. It is nil unless the problem sets BetweenSamples, or is
// in discrete time and the layer holds an input for several steps. With a filter, it
// is also there for a hold of several ticks, and then speaks only of those.
//
// It is for verifiers. It accepts the pairs that a [Stepper] does, but starts from
// the cell's own tube and remembers nothing from one call to the next.
func (s *System) NewTubeCheck(layer int) func(cell Cell, input int) bool {
	t := s.newPathCheck(layer)
	if t == nil {
		return nil
	}
	return func(cell Cell, input int) bool { return t.ClearCell(cell, input) }
}
