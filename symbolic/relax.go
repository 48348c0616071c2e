package symbolic

import (
	"errors"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// On its way to the fixed point, SafeIt passes through sets whose diagrams are far larger than that of
// the result. It reaches the same fixed point from any set between the result and the safe cells, so
// a factored game first looks for a small such set. It solves a relaxed game, in which only the first
// states have to stay safe and all others take whatever values suit those. What is lost there is lost
// in the whole game. It then adds one group of states after another, and goes on from the last result.
//
// All this bears on speed, and not on the controller.

const (
	// A game is relaxed if it has at least leastGroups groups of states.
	leastGroups = 3
	// Up to pilotGroups are tried from both ends of the order, to see which end loses more cells.
	pilotGroups = 4
	// A game is quick if it takes no more rounds than quickRounds and one for each layer.
	quickRounds = 2
)

// A relaxation is a sequence of relaxed games, each with one more group of states.
type relaxation struct {
	// pending has the groups that are still left out, as bit masks, and states all others.
	pending []uint64
	states  uint64
	// bound is what the last game has won, and slow says that some game was not quick.
	bound bdd.Node
	slow  bool
}

// narrowed returns a part of a region that has all that SafeIt wins in it.
func (g *game) narrowed(finest int, region bdd.Node) (bdd.Node, error) {
	relaxer, ok := g.engine.(arena.Relaxer)
	groups, open := g.stateGroups()
	if !ok || !g.system.Post.Factored() || len(groups) < leastGroups || inside.Of(&g.options.optionsHolder).Round != nil {
		return region, nil
	}
	defer g.arena.RootScope()()
	best := &relaxation{pending: groups, states: open, bound: bdd.True}
	other := &relaxation{pending: slices.Clone(groups), states: open, bound: bdd.True}
	slices.Reverse(other.pending)
	g.arena.AddRoots(&region, &best.bound, &other.bound)
	left := max(len(groups)-pilotGroups, (len(groups)+1)/2-1, 1)
	for _, r := range [...]*relaxation{best, other} {
		if err := g.relax(relaxer, r, finest, &region, left); err != nil || r.bound == bdd.False {
			return bdd.False, err
		}
	}
	if !best.slow && !other.slow {
		switch err := g.playBriefly(finest, region); {
		case err == nil:
			return g.remaining, nil
		case !errors.Is(err, errGivenUp):
			return bdd.False, err
		}
	}
	if grid := g.arena.Grids[0]; grid.Count(g.m.And(other.bound, region)) <= grid.Count(g.m.And(best.bound, region)) {
		best = other
	}
	err := g.relax(relaxer, best, finest, &region, 1)
	return g.m.And(best.bound, region), err
}

// stateGroups returns, in the order of the variables, the groups of states whose bits are interleaved.
// A state with an open edge can end the game for all others, so it is in none, but in open.
func (g *game) stateGroups() (groups []uint64, open uint64) {
	for axis, state := range g.system.Problem.States {
		if state.Open != "" {
			open |= 1 << axis
		}
	}
	var begun, unfinished uint64
	for _, b := range g.arena.Grids[0].Bits {
		begun, unfinished = begun|1<<b.Axis, unfinished|1<<b.Axis
		if b.Weight == 1 {
			unfinished &^= 1 << b.Axis
		}
		if unfinished == 0 && begun&^open != 0 {
			groups, begun = append(groups, begun&^open), 0
		}
	}
	return groups, open
}

// relax plays the games of a relaxation until only so many groups are left out. The region has to be a root.
func (g *game) relax(engine arena.Relaxer, r *relaxation, finest int, region *bdd.Node, left int) error {
	layers, afterRound := g.layers, g.afterRound
	defer func() { g.layers, g.afterRound = layers, afterRound }()
	g.afterRound = nil
	for len(r.pending) > left && r.bound != bdd.False {
		r.states, r.pending = r.states|r.pending[0], r.pending[1:]
		release, regions := g.arena.RootScope(), g.gammas(*region)
		g.layers = nil
		for l, grid := range g.arena.Grids {
			g.layers = append(g.layers, engine.NewRelaxedLayer(grid, g.safetySystem, r.states, regions[l]))
		}
		before, start := g.iterations, g.m.And(r.bound, g.arena.Grids[0].Project(*region, r.states))
		if _, err := g.iterate(finest, start, bdd.False); err != nil {
			release()
			return err
		}
		g.recordExplored()
		r.bound, r.slow = g.remaining, r.slow || g.iterations-before > quickRounds+len(layers)
		release()
	}
	return nil
}

// playBriefly plays the whole game, and gives it up with errGivenUp unless it is quick.
func (g *game) playBriefly(finest int, region bdd.Node) error {
	afterRound, last := g.afterRound, g.iterations+quickRounds+len(g.layers)
	defer func() { g.afterRound = afterRound }()
	g.afterRound = func(done bool) error {
		if !done && g.iterations >= last {
			return errGivenUp
		}
		return nil
	}
	_, err := g.iterate(finest, region, bdd.False)
	return err
}
