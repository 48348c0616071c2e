package post

import (
	"slices"
	"sync"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/growth"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Dynamics are all that a [System] needs to know of how the states move.
type Dynamics struct {
	// Rates are without the disturbance, which is added to each and has these bounds.
	Rates       Rates
	Disturbance []interval.Interval
	// Written are the rates' roots in the form that they were given in, on which the
	// radii of the first release depend.
	Written []expr.Ref
	// NewGrowth returns the growth matrix as a function for one goroutine. It is nil
	// if none is given.
	NewGrowth func() func(u []float64) [][]float64
	// BetweenSamples says that a step has to be safe at all times.
	BetweenSamples bool
	// InputValues has the values of each input axis.
	InputValues [][]float64
}

// A System is the rules of all layers of a problem. It is safe for use by many
// goroutines. Layers count from 1.
type System struct {
	Dynamics
	// Nominal is the rates with the middle of the disturbance added, and Spread how
	// far the disturbance reaches from there.
	Nominal Rates
	Spread  []float64
	// Walls is nil, or by state. It must be set before the first use of a factor.
	Walls []Walls

	layers []rules
	// smooth gives nil unless package growth can follow the rates.
	smooth func() *growth.Model
	// factors gives those of each layer, or nil if the system is not factored.
	factors func() [][]*Factor
}

type rules struct {
	layer  Layer
	matrix *Matrix // nil unless the problem gives a growth bound
	proved func() *Proved
	// ticks gives the rules for the times within a hold, proved where they can be.
	ticks func() []Rule
}

// NewSystem returns the rules for some layers, from the finest. It adds to the graph
// of the rates, and makes the rest on demand.
func NewSystem(d Dynamics, layers []Layer) *System {
	s := &System{Dynamics: d}
	states := s.findNominal(layers[0].Axes)
	model := sync.OnceValue(func() *enclosure.Model {
		return enclosure.NewModel(d.Rates.Graph, states, s.Nominal.Unknowns, d.Rates.Discrete)
	})
	s.smooth = sync.OnceValue(func() *growth.Model {
		if conditions, _ := d.Rates.Graph.Switches(d.Rates.Roots); len(conditions) > 0 || len(s.Nominal.Unknowns) > 0 || d.Rates.Discrete || !s.hasJoint() {
			return nil
		}
		return growth.NewModel(d.Rates.Graph, d.Written, s.Spread, layers[0].Substeps)
	})
	tickRule := func(layer Layer) Rule {
		if d.Rates.Func != nil {
			return newMatrix(layer, s.Nominal, s.Spread, d.NewGrowth)
		}
		return newProved(layer, s.Nominal, model())
	}
	for _, layer := range layers {
		r := rules{
			layer: layer,
			ticks: sync.OnceValue(func() []Rule { return tickRules(layer, d.Rates.Func == nil, tickRule) }),
			proved: sync.OnceValue(func() *Proved {
				p := newProved(layer, s.Nominal, model())
				if d.NewGrowth != nil {
					p.addRough()
				}
				return p
			}),
		}
		if d.NewGrowth != nil {
			r.matrix = newMatrix(layer, s.Nominal, s.Spread, d.NewGrowth)
		}
		s.layers = append(s.layers, r)
	}
	s.factors = sync.OnceValue(func() [][]*Factor { return s.factorise(s.choosePlan(layers), layers) })
	return s
}

// findNominal sets Nominal and Spread, and returns the states of the model. In
// expressions, a disturbance that is not symmetric becomes one more unknown.
func (s *System) findNominal(axes []Quantizer) (states []enclosure.State) {
	rates, shift := s.Rates, make([]float64, len(axes))
	rates.Roots, rates.Unknowns = nil, append([]interval.Interval(nil), rates.Unknowns...)
	for i, w := range s.Disturbance {
		state := enclosure.State{Range: axes[i].Range, Periodic: axes[i].Periodic, Disturbance: w.Hi}
		if rates.Func == nil {
			state.Rate = s.Rates.Roots[i]
		}
		s.Spread = append(s.Spread, w.Hi)
		if w.Lo != -w.Hi {
			s.Spread[i], shift[i], state.Disturbance = w.Width()/2, w.Mid(), 0
			if rates.Func == nil {
				state.Rate = rates.Graph.Apply(expr.Add, state.Rate, rates.Graph.State(len(axes)+len(rates.Unknowns)))
				rates.Unknowns = append(rates.Unknowns, w)
			}
		}
		rates.Roots, states = append(rates.Roots, state.Rate), append(states, state)
	}
	if plain := rates.Func; plain != nil && slices.ContainsFunc(shift, func(w float64) bool { return w != 0 }) {
		rates.Func = func(dx, x, u []float64) {
			plain(dx, x, u)
			for i, w := range shift {
				dx[i] += w
			}
		}
	}
	s.Nominal = rates
	return states
}

// Factored reports whether the solver bounds each state on its own, from the few states and inputs
// that it depends on. That follows from the problem alone.
func (s *System) Factored() bool { return s.factors() != nil }

// Factors returns the factor of each state on a layer, or nil if the system is not factored.
func (s *System) Factors(layer int) []*Factor {
	if !s.Factored() {
		return nil
	}
	return s.factors()[layer-1]
}

// Joint returns the same system with all states and inputs stepped together, whether or not s is
// factored. It is nil if they are too many for that.
func (s *System) Joint() *System {
	if !s.hasJoint() {
		return nil
	}
	joint := *s
	joint.factors = func() [][]*Factor { return nil }
	return &joint
}

func (s *System) hasJoint() bool {
	finest := s.Layer(1)
	return canStep(len(finest.Axes), len(s.Nominal.Unknowns), float64(finest.Inputs))
}

// canStep reports whether so many states, unknowns and combinations of inputs can be stepped together.
func canStep(states, unknowns int, inputs float64) bool {
	return states <= limits.CoupledStates && states+unknowns <= limits.Disturbances && inputs <= limits.Inputs
}

// Rule returns the rule that the solver uses on a layer.
func (s *System) Rule(layer int) Rule {
	if s.Factored() {
		return &productRule{s, layer}
	}
	if m := s.Matrix(layer); m != nil {
		return m
	}
	return s.Proved(layer)
}

// Matrix returns the rule of the given growth bound, or nil if there is none.
func (s *System) Matrix(layer int) *Matrix { return s.layers[layer-1].matrix }

// Proved returns the rule whose boxes are proved with all states together. It is nil for a Go
// function, and where [System.Joint] is.
func (s *System) Proved(layer int) *Proved {
	if s.Rates.Func != nil || !s.hasJoint() {
		return nil
	}
	return s.layers[layer-1].proved()
}

// Layer returns a layer.
func (s *System) Layer(layer int) *Layer { return &s.layers[layer-1].layer }

// Smooth returns the model of the rates for Taylor steps, or nil if those cannot follow the rates.
func (s *System) Smooth() *growth.Model { return s.smooth() }

// ChecksPaths reports whether the steps of a layer have to be safe on their way, and not only at their ends.
func (s *System) ChecksPaths(layer int) bool { return s.pathPieces(s.Layer(layer)) > 0 }

// NewPathCheck returns the check that the steps of a layer stay in a set, or nil if they need be
// safe only at their ends. Only if it needs one does it call newInside for a test of boxes of the set.
func (s *System) NewPathCheck(layer int, newInside func() func(enclosure.Box) bool) PathCheck {
	switch {
	case !s.ChecksPaths(layer):
		return nil
	case s.Factored():
		return s.NewCellPathCheck(layer, func() func(grid.Box) bool { return s.cellTest(newInside()) })
	case s.Rates.Discrete || s.BetweenSamples:
		return s.NewTubeCheck(layer, newInside())
	}
	return s.newTickCheck(layer, newInside())
}

// NewTubeCheck returns a check on a layer, for the set whose boxes inside accepts. The
// rates must be expressions.
func (s *System) NewTubeCheck(layer int, inside func(enclosure.Box) bool) *TubeCheck {
	return s.Proved(layer).newTubeCheck(s.smooth(), inside)
}
