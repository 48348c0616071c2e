package controller

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/spec"
)

// A Leg is the way to one target of a goal. Its layers may overlap, and the finest one
// answers, since that has won the cell first.
type Leg struct {
	Layers []Layer
	// Target is the safe finest cells that lie in the target.
	Target bdd.Diagram
	// Steps gives each winning finest cell its number for [Controller.StepsToGo].
	Steps bdd.Diagram
}

// legs returns them all. Safety has one, with layers only.
func (s *Solution) legs() []Leg { return append([]Leg{{s.Layers, s.Target, s.Steps}}, s.Later...) }

// A leg is the strategy for one state of the automaton: a [Leg], and what is derived from it.
type leg struct {
	Leg
	state  spec.State
	layers []layer   // finest first
	ranks  *rank.Map // nil if the automaton needs none
}

// addRanks checks a leg's target and ranks against the cells that its layers control, and returns
// the cells that win.
func (l *leg) addRanks(m *bdd.Manager, automaton spec.Automaton, controlled bdd.Node) (winning bdd.Node, err error) {
	if !automaton.Ranked() {
		if l.Target.Root() != bdd.Empty || l.Steps.Root() != bdd.Empty {
			err = errors.New("the solution has a target or steps to go, but the problem has no goal")
		}
		return controlled, err
	}
	finest := l.layers[0].encoding
	cells := finest.Box(m, finest.Whole())
	if _, err := thawWithin(m, l.Target, finest.CellVars(), cells); err != nil {
		return bdd.False, fmt.Errorf("the target %w", err)
	}
	if err = testsOnly(l.Steps, slices.Sorted(slices.Values(append(finest.CellVars(), finest.RankVars()...)))); err != nil {
		return bdd.False, fmt.Errorf("the diagram of steps %w", err)
	}
	if l.ranks, err = rank.New(finest, l.Steps); err != nil {
		return bdd.False, fmt.Errorf("the steps to go %w", err)
	}
	if l.state.Final() {
		controlled = m.Or(controlled, m.And(cells, l.ranks.Cells(m, 1)))
	}
	if l.ranks.Cells(m, rank.Never) != controlled {
		return bdd.False, errors.New("the cells that have steps to go are not those that win")
	}
	return controlled, nil
}

// Toward returns the controller as it is on the way to a target, numbered from 1. Only
// a patrol has more than one. [Controller.Lookup], [Controller.StepsToGo] and all that
// counts or returns cells speak of that way, which at first is to target 1.
//
// It panics if there is no such target. Safety counts as having one.
func (c *Controller) Toward(target int) *Controller { return c.byState[target-1] }

// Leg returns the layers that answer, and for a goal what goes with them. The caller must
// not change it.
func (c *Controller) Leg() Leg {
	if c.standard != nil {
		return c.standard.leg()
	}
	return c.leg.Leg
}

// StepsToGo returns a bound on how many steps the measured state x is from the target, which
// is 0 once it has arrived. If the goal is to stay, that bounds the samples at which the state
// is yet to be outside the target, and is 0 once it never leaves.
//
// It reports false outside the winning set, and if the goal is safety. It allocates nothing.
func (c *Controller) StepsToGo(x []float64) (int, bool) {
	var cell [limits.States]int
	return c.nearest(x, &cell)
}

// MaxSteps returns the most steps to go of any winning cell, and 0 if the goal is safety.
func (c *Controller) MaxSteps() int {
	if c.leg.ranks == nil {
		return 0
	}
	return c.leg.ranks.Most()
}

// NextTarget returns the number of the target to head for, given the measured state x and
// the last such number, which starts as 1. That number is all that a patrol has to remember:
//
//	target = c.NextTarget(target, x)
//	action, ok := c.Toward(target).Lookup(x)
//
// It moves on from each target at which x has arrived, but no further than once around.
func (c *Controller) NextTarget(target int, x []float64) int {
	for range c.byState {
		if steps, ok := c.Toward(target).StepsToGo(x); !ok || steps > 0 {
			break
		}
		target = cmp.Or(c.Toward(target).leg.state.Next, target)
	}
	return target
}

// nearest finds, of the finest cells that hold x, the first with the least rank. A state on a face
// lies in several cells, and a step is only proved to lower the rank of one of them.
func (c *Controller) nearest(x []float64, cell *[limits.States]int) (fewest int, ok bool) {
	var at place
	if c.leg.ranks == nil || !c.place(x, &at) {
		return 0, false
	}
	fewest = rank.Never
	var side [limits.States]int
	for sides := 0; ; sides = (sides - at.faces) & at.faces {
		at.cell(&c.leg.layers[0].encoding, sides, &side)
		if n := c.leg.ranks.At(side[:]); n < fewest {
			fewest, *cell, ok = n, side, true
		}
		if sides == at.faces {
			return fewest % rank.Never, ok
		}
	}
}

// lookupByRank is Lookup for a strategy with ranks.
func (c *Controller) lookupByRank(x []float64) (Action, bool) {
	var finest [limits.States]int
	if n, ok := c.nearest(x, &finest); !ok || n == 0 && c.leg.state.Final() {
		return Action{}, false
	}
	a := Action{controller: c}
	for i := range c.leg.layers {
		l := &c.leg.layers[i]
		coarsen(&l.encoding, &finest, &a.cell)
		if l.encoding.Has(l.domain, l.domain.Root(), a.cell[:]) {
			a.Layer, a.Tau = i+1, l.encoding.Grid.Tau
			break
		}
	}
	return a, true
}

func coarsen(e *encoding.Encoding, finest, cell *[limits.States]int) {
	for i, axis := range e.Grid.Axes {
		cell[i] = finest[i] >> axis.Shift
	}
}
