// Package answering tells where each layer of a controller answers. For a goal, a layer's
// cell may be answered in part by finer layers, or lie in part in a target to reach. The
// results here are disjoint, and so need no rule about which layer comes first.
package answering

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/cells/steps"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Pairs returns those of each layer, from the finest. For a goal they are of finest cells.
func Pairs(c *controller.Controller) (pairs []bdd.Diagram) {
	for _, layer := range c.Leg().Layers {
		pairs = append(pairs, layer.Pairs)
	}
	if c.Problem().Goal() == abstraction.Safety {
		return pairs
	}
	m := newManager(c)
	for i, cells := range cellsOf(m, c, false) {
		pairs[i] = m.Freeze(m.And(m.Thaw(pairs[i], nil), cells)).Trim()
	}
	return pairs
}

// Steps returns, for each layer of a controller with a goal, the steps to go of the cells that
// it answers for. If away is set, it leaves out those that have arrived.
func Steps(c *controller.Controller, away bool) (maps []*steps.Map) {
	m := newManager(c)
	all := m.Thaw(c.Leg().Steps, nil)
	for _, cells := range cellsOf(m, c, away) {
		maps = append(maps, mapOf(c, m.Freeze(m.And(all, cells))))
	}
	return maps
}

// AllSteps returns the steps to go of all winning cells of a controller with a goal.
func AllSteps(c *controller.Controller) *steps.Map { return mapOf(c, c.Leg().Steps) }

func mapOf(c *controller.Controller, d bdd.Diagram) *steps.Map {
	numbers, _ := steps.New(encoding.New(c.Problem(), 1), d) // the controller has checked them
	return numbers
}

func newManager(c *controller.Controller) *bdd.Manager {
	return bdd.New(encoding.New(c.Problem(), 1).Vars+encoding.RankBits, 1<<12)
}

// cellsOf returns the finest cells that each layer answers for.
func cellsOf(m *bdd.Manager, c *controller.Controller, away bool) (cells []bdd.Node) {
	taken := bdd.False
	if away || c.Problem().Goal() == abstraction.Reach {
		taken = AllSteps(c).Cells(m, 1)
	}
	for layer := 1; layer <= c.Problem().Layers; layer++ {
		own := m.Thaw(c.Domain(layer), nil)
		cells, taken = append(cells, m.Minus(own, taken)), m.Or(taken, own)
	}
	return cells
}

// Preferred returns the sets by which a lookup chooses among the finest cells that meet at a
// face. Each in turn rules out the cells that it lacks, unless it lacks them all. What is left
// is on the coarsest layer, or for a goal has the fewest steps to go.
func Preferred(c *controller.Controller) (sets []bdd.Diagram) {
	m := newManager(c)
	if c.Problem().Goal() == abstraction.Safety {
		coarser := bdd.False
		for layer := c.Problem().Layers; layer >= 1; layer-- {
			coarser = m.Or(coarser, m.Thaw(c.Domain(layer), nil))
			sets = append(sets, m.Freeze(coarser))
		}
		return sets
	}
	// The least number is found bit by bit, from the highest that any number has.
	vars := encoding.New(c.Problem(), 1).RankVars()
	numbered, numbers := m.Thaw(c.Leg().Steps, nil), m.Cube(vars)
	sets = append(sets, c.Winning())
	for _, v := range vars[len(vars)-bits.Len(uint(c.MaxSteps())):] {
		sets = append(sets, m.Freeze(m.AndExists(numbered, m.Branch(v, bdd.True, bdd.False), numbers)))
	}
	return sets
}
