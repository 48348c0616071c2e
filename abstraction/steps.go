package abstraction

import (
	"sync"

	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/growth"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// steps is the rules of one layer.
type steps struct {
	matrix *post.Matrix // nil unless the problem gives a growth bound
	// proved and radii are made on demand. They give nil for a RateFunc.
	proved func() *post.Proved
	radii  func() *growth.Table
}

func (s *System) derivesGrowth() bool { return s.problem.Growth == nil && s.problem.GrowthFunc == nil }

func (s *System) postRates() post.Rates {
	return post.Rates{Graph: s.graph, Roots: s.rates, Func: s.problem.RateFunc}
}

// makeSteps gives a compiled system its rules.
func (s *System) makeSteps() {
	p := &s.problem
	model := sync.OnceValue(s.newModel)
	s.smooth = sync.OnceValue(func() *growth.Model {
		if conditions, _ := s.graph.Switches(s.rates); len(conditions) > 0 {
			return nil
		}
		return growth.NewModel(s.graph, s.rates, p.disturbances(), p.Substeps)
	})
	for number := 1; number <= p.Layers; number++ {
		layer := p.postLayer(number)
		st := steps{
			proved: sync.OnceValue(func() *post.Proved { return post.NewProved(layer, s.postRates(), model()) }),
			radii:  sync.OnceValue(func() *growth.Table { return s.smooth().NewTable(growthLayer(layer)) }),
		}
		if !s.derivesGrowth() {
			st.matrix = post.NewMatrix(layer, s.postRates(), p.disturbances(), s.NewGrowthFunc)
		}
		s.steps = append(s.steps, st)
	}
}

func (s *System) newModel() *enclosure.Model {
	states := make([]enclosure.State, len(s.rates))
	for i, state := range s.problem.States {
		states[i] = enclosure.State{Rate: s.rates[i], Range: interval.Interval(state.Range), Periodic: state.Periodic, Disturbance: state.Disturbance}
	}
	return enclosure.NewModel(s.graph, states)
}

func (p *Problem) postLayer(number int) post.Layer {
	grid := p.Grid(number)
	layer := post.Layer{Tau: grid.Tau, Substeps: p.Substeps, Inputs: p.InputCount(), Input: p.input}
	for i, axis := range grid.Axes {
		layer.Axes = append(layer.Axes, p.States[i].postAxis(axis))
	}
	return layer
}

func (s *State) postAxis(axis Axis) post.Axis {
	return post.Axis{
		Range: interval.Interval(s.Range), Eta: axis.Eta, Cells: axis.Cells, Shift: axis.Shift, Finest: s.Cells,
		Periodic: s.Periodic, MeasurementError: s.MeasurementError,
	}
}

func growthLayer(layer post.Layer) growth.Layer {
	result := growth.Layer{Tau: layer.Tau, Inputs: layer.Inputs, Input: layer.Input}
	for _, a := range layer.Axes {
		margin := a.MeasurementError + float64(post.Slack*a.Eta)
		result.Axes = append(result.Axes, growth.Axis{Lo: a.Range.Lo, Eta: a.Eta, Cells: a.Cells, Periodic: a.Periodic, Margin: margin})
	}
	return result
}

// Rule returns the rule that gives a layer's successors. It is for lazysafe's own
// packages, and no other program can use its result.
func (s *System) Rule(layer int) post.Rule {
	if st := s.steps[layer-1]; st.matrix != nil {
		return st.matrix
	}
	return s.ProvedRule(layer)
}

// ProvedRule returns the rule whose boxes are proved, or nil for a RateFunc. It is
// for lazysafe's own packages, as [System.Rule] is.
func (s *System) ProvedRule(layer int) *post.Proved {
	if s.problem.RateFunc != nil {
		return nil
	}
	return s.steps[layer-1].proved()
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
	switch st := s.steps[layer-1]; {
	case st.matrix != nil:
		return st.matrix.Radius(input)
	case s.smooth() == nil:
		return nil
	default:
		return st.radii().Radius(cell, input)
	}
}

func (s *System) newTubeCheck(layer int) *post.TubeCheck {
	if !s.problem.BetweenSamples {
		return nil
	}
	return s.ProvedRule(layer).NewTubeCheck(s.smooth(), s.newSafeSet().holds)
}

// NewTubeCheck returns a function that reports whether every trajectory from a
// cell of a layer is proved to stay in the safe set throughout its step, for
// use by one goroutine. It is nil unless the problem sets BetweenSamples.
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
