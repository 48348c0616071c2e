package abstraction

import (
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
	p, d := &s.problem, post.Dynamics{Rates: s.postRates(), Written: s.writtenRates}
	for _, state := range p.States {
		d.Disturbance = append(d.Disturbance, interval.Interval(state.Additive()))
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
		layer.Axes = append(layer.Axes, p.States[i].postAxis(axis))
	}
	return layer
}

func (s *State) postAxis(axis Axis) post.Axis {
	return post.Axis{
		Range: interval.Interval(s.Range), Eta: axis.Eta, Cells: axis.Cells, Shift: axis.Shift, Finest: s.Cells,
		Periodic: s.Periodic, OpenBelow: s.Open.Below(), OpenAbove: s.Open.Above(), MeasurementError: s.MeasurementError,
	}
}

// Post returns the rules that give successors.
func (s systemInside) Post() *post.System { return s.post }

// Radius returns how far, along each axis, a trajectory that starts in a cell
// of a layer can end from the exact trajectory of the cell's centre: by the
// problem's growth bound, or else by that of the rates' slopes. It covers the
// disturbance and the measurement error at the start, not that at the end. It is
// nil if there is no such bound. The caller must not change it.
//
// It is for verifiers. A [Stepper] on a problem without a growth bound has other
// means too, and allows for the error of integration.
func (s *System) Radius(layer int, cell Cell, input int) []float64 {
	return s.post.Radius(layer, cell, input)
}

// newTubeCheck returns nil unless a layer's steps have to be safe on their way.
func (s *System) newTubeCheck(layer int) post.WayCheck {
	switch p := &s.problem; {
	case p.Discrete() && p.Grid(layer).Tau > 1, !p.Discrete() && p.BetweenSamples:
		return s.post.NewTubeCheck(layer, s.newWayTest())
	case p.Ticks(layer) > 1:
		return s.post.NewTickCheck(layer, s.newWayTest())
	}
	return nil
}

// newWayTest returns the test of the boxes that a step passes, for one goroutine.
func (s *System) newWayTest() func([]interval.Interval) bool {
	own := s.newSafeSet().holds
	if s.outer == nil {
		return own
	}
	outer := s.outer.newWayTest()
	return func(box []interval.Interval) bool { return own(box) && outer(box) }
}

// NewSafeTest returns a function that accepts the boxes of true states that are proved to be safe,
// for one goroutine.
func (s systemInside) NewSafeTest() func([]interval.Interval) bool { return s.newWayTest() }

// NewWayCheck is [System.NewTubeCheck] for blocks and batches too.
func (s systemInside) NewWayCheck(layer int) post.WayCheck { return s.newTubeCheck(layer) }

// NewTubeCheck returns a function that reports whether every trajectory from a
// cell of a layer is proved to stay in the safe set throughout its step, for
// use by one goroutine. It is nil unless the problem sets BetweenSamples, or is
// in discrete time and the layer holds an input for several steps. With a filter, it
// is also there for a hold of several ticks, and then speaks only of those.
//
// It is for verifiers. It accepts the pairs that a [Stepper] does, but starts from
// the cell's own tube and remembers nothing from one call to the next.
func (s *System) NewTubeCheck(layer int) func(cell Cell, input int) bool {
	t := s.newTubeCheck(layer)
	if t == nil {
		return nil
	}
	return func(cell Cell, input int) bool { return t.ClearAlone(cell, input) }
}
