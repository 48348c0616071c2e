package controller

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/grid/search"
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
func (l *leg) addRanks(finest space, automaton spec.Automaton, controlled bdd.Ref) (winning bdd.Ref, err error) {
	if !automaton.Ranked() {
		if l.Target.Root() != bdd.Empty || l.Steps.Root() != bdd.Empty {
			err = errors.New("the solution has a target or steps to go, but the problem has no goal")
		}
		return controlled, err
	}
	t, rankVars := finest.table, finest.encoding.RankVars()
	if _, err := finest.addCells(l.Target); err != nil {
		return bdd.Empty, fmt.Errorf("the target %w", err)
	}
	if err = testsOnly(l.Steps, append(finest.encoding.CellVars(), rankVars...)); err != nil {
		return bdd.Empty, fmt.Errorf("the diagram of steps %w", err)
	}
	if l.ranks, err = rank.New(finest.encoding, l.Steps); err != nil {
		return bdd.Empty, fmt.Errorf("the steps to go %w", err)
	}
	if l.state.Final() {
		controlled = t.Or(controlled, t.And(finest.cells, t.RankedBelow(l.ranks, 1)))
	}
	if t.RankedBelow(l.ranks, rank.Never) != controlled {
		return bdd.Empty, errors.New("the cells that have steps to go are not those that win")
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
// It reports false outside the winning set, and if the goal is safety. Like [Controller.Lookup], it
// allocates nothing.
func (c *Controller) StepsToGo(x []float64) (int, bool) {
	var at search.Place
	if c.leg.ranks == nil || !c.place(x, &at) {
		return 0, false
	}
	steps := c.layout.LeastRank(c.leg.ranks, &at)
	if steps == rank.Never {
		return 0, false
	}
	return steps, true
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

// answerByRank is answer for a strategy with ranks. A state on a face lies in several cells, and a
// step is only proved to lower the least of their ranks.
func (c *Controller) answerByRank(at *search.Place) (layer int) {
	steps := c.layout.LeastRank(c.leg.ranks, at)
	if steps == rank.Never || steps == 0 && c.leg.state.Final() {
		return 0
	}
	for i := range c.leg.layers {
		if c.layout.FirstCell(&c.leg.layers[i].domain, at) {
			return i + 1
		}
	}
	return 0
}
