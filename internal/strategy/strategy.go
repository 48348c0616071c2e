// Package strategy reads a controller as a strategy for the automaton of its goal: for each state
// of the automaton, the pairs of a cell and an input, and a rank for each winning finest cell.
// A controller is in one state at a time; [controller.Controller.Toward] gives it in another.
//
// Where a strategy has ranks, the cells of its layers may overlap, and may lie in part in a
// region where the run ends. The results here are disjoint, so their users need no rule about
// which layer answers.
package strategy

import (
	"iter"
	"math/bits"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// State returns the state of the automaton that a controller is in.
func State(c *controller.Controller) spec.State {
	automaton, number := spec.Of(c.Problem()), 1
	for c.Toward(number) != c {
		number++
	}
	return automaton.State(number)
}

// InEachState yields the number of each state of the automaton, and the controller in that state.
func InEachState(c *controller.Controller) iter.Seq2[int, *controller.Controller] {
	return func(yield func(int, *controller.Controller) bool) {
		for i := range spec.Of(c.Problem()) {
			if !yield(i+1, c.Toward(i+1)) {
				return
			}
		}
	}
}

// Pairs returns the pairs of each layer, from the finest. If the strategy has ranks, they are
// pairs of finest cells.
func Pairs(c *controller.Controller) (pairs []bdd.Diagram) {
	for _, layer := range c.Leg().Layers {
		pairs = append(pairs, layer.Pairs)
	}
	if !spec.Of(c.Problem()).Ranked() {
		return pairs
	}
	t := frozen.NewTable()
	for i, cells := range partition(t, c, State(c).Final()) {
		pairs[i] = t.Diagram(t.And(t.Add(pairs[i]), cells))
	}
	return pairs
}

// Ranks returns the ranks of all winning cells of a strategy that has any.
func Ranks(c *controller.Controller) *rank.Map { return rankMap(c, c.Leg().Steps) }

// RanksByLayer returns, for each layer, the ranks of the finest cells that it answers for.
func RanksByLayer(c *controller.Controller) []*rank.Map { return ranksByLayer(c, State(c).Final()) }

// BindingRanks is [RanksByLayer] for the cells whose ranks bound their successors'. That leaves out
// the cells where the automaton takes a recurrent edge.
func BindingRanks(c *controller.Controller) []*rank.Map { return ranksByLayer(c, !State(c).Persists()) }

func ranksByLayer(c *controller.Controller, withoutRankZero bool) (maps []*rank.Map) {
	t := frozen.NewTable()
	all := t.Add(c.Leg().Steps)
	for _, cells := range partition(t, c, withoutRankZero) {
		maps = append(maps, rankMap(c, t.Diagram(t.And(all, cells))))
	}
	return maps
}

func rankMap(c *controller.Controller, d bdd.Diagram) *rank.Map {
	ranks, _ := rank.New(encoding.New(c.Problem(), 1), d) // the controller has checked them
	return ranks
}

// partition returns the finest cells that each layer answers for in a strategy with ranks.
func partition(t *frozen.Table, c *controller.Controller, withoutRankZero bool) (cells []bdd.Ref) {
	taken := bdd.Empty
	if withoutRankZero {
		taken = t.RankedBelow(Ranks(c), 1)
	}
	for layer := 1; layer <= c.Problem().Layers; layer++ {
		own := t.Add(c.Domain(layer))
		cells = append(cells, t.Minus(own, taken))
		taken = t.Or(taken, own)
	}
	return cells
}

// Preferred returns the sets by which a lookup chooses among the finest cells that meet at a
// face. Each set in turn rules out the cells that it lacks, unless it lacks them all. The cell that
// is left has the least rank or, if there are no ranks, the coarsest layer.
func Preferred(c *controller.Controller) (sets []bdd.Diagram) {
	t := frozen.NewTable()
	if !spec.Of(c.Problem()).Ranked() {
		coarser := bdd.Empty
		for layer := c.Problem().Layers; layer >= 1; layer-- {
			coarser = t.Or(coarser, t.Add(c.Domain(layer)))
			sets = append(sets, t.Diagram(coarser))
		}
		return sets
	}
	// The least rank is found bit by bit, from the highest bit that any rank has.
	vars := encoding.New(c.Problem(), 1).RankVars()
	ranked := t.Add(c.Leg().Steps)
	sets = append(sets, c.Winning())
	for _, v := range vars[len(vars)-bits.Len(uint(c.MaxSteps())):] {
		sets = append(sets, t.Diagram(t.Exists(t.And(ranked, t.Branch(v, bdd.Full, bdd.Empty)), vars)))
	}
	return sets
}
