package post

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Dependence is what the rate of one state names. Each list is in the order of the expression,
// so that nothing which follows from it depends on the order of the problem's states.
type Dependence struct {
	States, Inputs []int
	// unknowns count on from the last state, as they do in the expression.
	unknowns []int
}

// Dependences returns that of each state. The rates must be expressions.
func (d *Dynamics) Dependences() (all []Dependence) {
	for _, root := range d.Rates.Roots {
		variables, inputs := d.Rates.Graph.Leaves(root)
		own := Dependence{Inputs: inputs}
		for _, v := range variables {
			if v < len(d.Rates.Roots) {
				own.States = append(own.States, v)
			} else {
				own.unknowns = append(own.unknowns, v)
			}
		}
		all = append(all, own)
	}
	return all
}

// A scope is the part of a system that is followed to bound the step of one state.
type scope struct {
	// moving are the states whose rates are followed, starting with that one.
	moving []int
	// outer are the other states that those rates name. If cut is set they are unknowns within
	// bounds. Otherwise only their values at the start of the step matter.
	outer []int
	cut   bool
	// inputs and unknowns are those that the rates name.
	inputs, unknowns []int
}

// newScope returns the scope that follows a state, and those up to depth links from it.
func newScope(dependences []Dependence, axis, depth int) scope {
	s := scope{outer: []int{axis}}
	add := func(list, more []int) []int {
		for _, item := range more {
			if !slices.Contains(list, item) {
				list = append(list, item)
			}
		}
		return list
	}
	for link := 0; link <= depth && len(s.outer) > 0; link++ {
		s.moving = append(s.moving, s.outer...)
		named := slices.Clone(s.moving)
		for _, i := range s.outer {
			d := &dependences[i]
			named, s.inputs, s.unknowns = add(named, d.States), add(s.inputs, d.Inputs), add(s.unknowns, d.unknowns)
		}
		s.outer = named[len(s.moving):]
	}
	return s
}

// exactScope returns the scope with all that bears on a state during a step of a layer.
func (d *Dynamics) exactScope(dependences []Dependence, axis int, layer *Layer) scope {
	if d.Rates.Discrete {
		return newScope(dependences, axis, int(layer.Tau)-1)
	}
	return newScope(dependences, axis, math.MaxInt)
}

// cutScope returns the scope that follows only a state and those up to depth links from it.
func cutScope(dependences []Dependence, axis, depth int) scope {
	s := newScope(dependences, axis, depth)
	s.cut = true
	return s
}

// states returns those whose cells matter.
func (s scope) states() []int {
	if s.cut {
		return s.moving
	}
	return slices.Concat(s.moving, s.outer)
}

// A Coupling is the size of what has to be stepped together with one state.
type Coupling struct {
	Axis, States, Unknowns int
	Inputs                 float64
	// Unbounded says that the size is not at fault, but that this state has no bound during a step.
	Unbounded bool
}

func (c Coupling) canStep() bool { return canStep(c.States, c.Unknowns, c.Inputs) }

func (d *Dynamics) couplingOf(s scope) Coupling {
	c := Coupling{Axis: s.moving[0], States: len(s.states()), Unknowns: len(s.unknowns), Inputs: 1}
	if s.cut {
		c.Unknowns += len(s.outer)
	}
	for _, i := range s.moving {
		if w := d.Disturbance[i]; w.Lo != -w.Hi {
			c.Unknowns++
		}
	}
	for _, i := range s.inputs {
		c.Inputs *= float64(len(d.InputValues[i]))
	}
	return c
}

// pairsOf counts the pairs of a cell and an input that a scope has on a layer.
func (d *Dynamics) pairsOf(s scope, layer *Layer) float64 {
	pairs := d.couplingOf(s).Inputs
	for _, i := range s.states() {
		pairs *= float64(layer.Axes[i].Cells)
	}
	return pairs
}

// restrict returns the system of a scope on one layer. If the scope is cut, bounds has, by state,
// where that state stays during a step.
func (d *Dynamics) restrict(s scope, layer Layer, bounds []interval.Interval) *System {
	part := Dynamics{Rates: Rates{Discrete: d.Rates.Discrete}, BetweenSamples: d.BetweenSamples}
	variables := slices.Concat(s.moving, s.outer, s.unknowns)
	var roots []expr.Ref
	for _, i := range s.moving {
		roots, part.Disturbance = append(roots, d.Rates.Roots[i]), append(part.Disturbance, d.Disturbance[i])
	}
	part.Rates.Graph, part.Rates.Roots = d.Rates.Graph.Extract(roots,
		func(i int) int { return slices.Index(variables, i) }, func(i int) int { return slices.Index(s.inputs, i) })
	for _, i := range s.outer {
		if s.cut {
			part.Rates.Unknowns = append(part.Rates.Unknowns, bounds[i])
		} else {
			part.Rates.Roots = append(part.Rates.Roots, part.Rates.Graph.State(len(part.Rates.Roots)))
			part.Disturbance = append(part.Disturbance, interval.Interval{})
		}
	}
	for _, v := range s.unknowns {
		part.Rates.Unknowns = append(part.Rates.Unknowns, d.Rates.Unknowns[v-len(d.Rates.Roots)])
	}
	part.Written = part.Rates.Roots
	for _, i := range s.inputs {
		part.InputValues = append(part.InputValues, d.InputValues[i])
	}

	axes := layer.Axes
	layer.Axes, layer.Inputs, layer.Input, layer.unfitted = nil, int(d.couplingOf(s).Inputs), part.input, true
	if d.Rates.Discrete { // every step of a hold has to be safe
		layer.Ticks = int(layer.Tau)
	}
	for _, i := range s.states() {
		layer.Axes = append(layer.Axes, axes[i])
	}
	return NewSystem(part, []Layer{layer}).Joint()
}

// input returns the values of the input with some number, where the first axis varies fastest.
func (d *Dynamics) input(number int) []float64 {
	u := make([]float64, len(d.InputValues))
	for axis, values := range d.InputValues {
		u[axis], number = values[number%len(values)], number/len(values)
	}
	return u
}

// A partSet holds the systems of scopes on one layer. Those of a row of like parts are often the
// same, and then share the bounds that they have found.
type partSet map[string]*System

// add returns an earlier system that is the same as a part, or else the part.
func (set partSet) add(part *System) *System {
	key := fmt.Sprint(part.Rates.Roots, part.Rates.Unknowns, part.Disturbance, part.InputValues, part.Layer(1).Axes)
	key += part.Rates.Graph.Fingerprint()
	if set[key] == nil {
		set[key] = part
	}
	return set[key]
}
