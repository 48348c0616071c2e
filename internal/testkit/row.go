package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Row returns a controller, as stored in an order of its own, that can have far too many cells and
// inputs to list. Each state has 6 cells and an input with 3 values, and random rules tie each to its
// neighbour. It has two layers and, if the goal is safety, a filter. It keeps nothing safe.
func Row(states int, goal abstraction.Goal, seed int) *controller.Controller {
	p := rowProblem(states, goal)
	r := row{p: p, t: frozen.NewTable(), random: rand.New(rand.NewPCG(uint64(seed), 4))}
	finest := encoding.New(p, 1)
	cells, _ := r.t.Existing(finest)
	s := controller.Solution{Problem: p, Algorithm: "lazy", Iterations: 1, Safe: r.t.Diagram(cells)}
	winning := bdd.Empty
	for layer := 1; layer <= p.Layers; layer++ {
		pairs := r.pairs(layer)
		domain := r.t.Exists(pairs, finest.Inputs)
		winning = r.t.Or(winning, domain)
		s.Layers = append(s.Layers, controller.Layer{Explored: r.t.Diagram(domain), Pairs: r.t.Diagram(pairs)})
	}
	if goal == abstraction.Safety {
		s.Passes = r.t.Diagram(r.t.And(r.pairs(1), winning))
	} else {
		s.Steps = r.t.Diagram(r.t.And(r.steps(), winning))
	}
	if goal == abstraction.Patrol {
		s.Later = []controller.Leg{{Layers: s.Layers, Steps: r.t.Diagram(r.t.And(r.steps(), winning))}}
	}
	return mustNew(s).AsStored()
}

func rowProblem(states int, goal abstraction.Goal) *abstraction.Problem {
	p := &abstraction.Problem{Name: "row", Tau: 0.5, TauRatio: 2, Substeps: 5, Layers: 2}
	ranges := map[string]abstraction.Interval{}
	var o order.Order
	for i := range states {
		state := abstraction.State{Name: fmt.Sprint("x", i), Range: abstraction.Interval{Hi: 6}, Cells: 6, Rate: "0", MeasurementError: 0.01, Periodic: i == 1}
		input := abstraction.Input{Name: fmt.Sprint("u", i), Values: []float64{0, 0.5, 1}}
		p.States, p.Inputs = append(p.States, state), append(p.Inputs, input)
		if i%3 == 0 {
			ranges[input.Name] = abstraction.Interval{Hi: 1}
		}
		// The order runs against that of the axes, so that a path meets the most significant first.
		o = slices.Concat(order.Order{{Input: true, Axis: i}, {Input: true, Axis: i}, {Axis: i}, {Axis: i}, {Axis: i}}, o)
	}
	o = slices.Concat(o[5*(states/2):], o[:5*(states/2)]) // and then starts again
	target := abstraction.Region{Box: map[string]abstraction.Interval{"x0": {Hi: 1}}}
	switch goal {
	case abstraction.Safety:
		p.Filter = &abstraction.Filter{Clock: 0.25, Ranges: ranges}
	case abstraction.Reach:
		p.Reach = &target
	case abstraction.Stay:
		p.Stay = &target
	default:
		p.Patrol = []abstraction.Region{target, target}
	}
	return encoding.InOrder(p, o)
}

// A row draws the diagrams of a [Row].
type row struct {
	p      *abstraction.Problem
	t      *frozen.Table
	random *rand.Rand
}

// pairs returns random pairs of a layer, which have a fair share of the cells however long the row is.
func (r row) pairs(layer int) bdd.Ref {
	e, t := encoding.New(r.p, layer), r.t
	states, cells := len(r.p.States), e.Grid.Axes[0].Cells
	_, pairs := t.Existing(e)
	for i := 1; i < states; i++ {
		if i == states-states/2 { // these two are far apart in the order
			continue
		}
		banned := bdd.Empty
		for k := range cells * cells {
			cell := t.And(t.Equal(e.AxisVars(i-1), k/cells), t.Equal(e.AxisVars(i), k%cells))
			inputs := t.And(t.Equal(e.Fields[i-1].Vars, r.random.IntN(3)), t.Equal(e.Fields[i].Vars, r.random.IntN(3)))
			if r.random.IntN(2*states) < layer*layer {
				inputs = bdd.Full
			}
			banned = t.Or(banned, t.And(cell, inputs))
		}
		pairs = t.Minus(pairs, banned)
	}
	return pairs
}

// steps returns ranks that depend at random on the first and the last state.
func (r row) steps() bdd.Ref {
	e, t := encoding.New(r.p, 1), r.t
	steps := bdd.Empty
	for k := range 6 * 6 {
		cells := t.And(t.Equal(e.AxisVars(0), k/6), t.Equal(e.AxisVars(len(r.p.States)-1), k%6))
		steps = t.Or(steps, t.And(cells, t.Equal(e.RankVars(), r.random.IntN(6))))
	}
	return steps
}

// RowState returns a state for a [Row], in which each coordinate lies on a face with some chance.
func RowState(random *rand.Rand, states int, onFace float64) []float64 {
	x := make([]float64, states)
	for i := range x {
		x[i] = 6 * random.Float64()
		if random.Float64() < onFace {
			x[i] = float64(random.IntN(7))
		}
	}
	return x
}

// WantedInput returns an input for a filter. Many of its values are listed, halfway between two, or a
// rounding error away from either, so that distances tie or nearly do.
func WantedInput(random *rand.Rand, p *abstraction.Problem) (u []float64) {
	for _, input := range p.Inputs {
		a, b := input.Values[random.IntN(len(input.Values))], input.Values[random.IntN(len(input.Values))]
		u = append(u, []float64{a, a, a, a/2 + b/2, a/2 + b/2 + 1e-16, a + 1e-9, a + (b-a)*random.Float64()}[random.IntN(7)])
	}
	return u
}
