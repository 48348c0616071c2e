package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// An attractor is the least fixed point μZ. Z₀ ∪ Pre(Z) within a region, where Pre(Z) is the cells
// of all layers that lie in CPre(Γ(Z)). Z is the game's won. The rank of a cell is the round in
// which it came into Z, and it keeps the inputs that took it there.
type attractor struct {
	game   *game
	layers []arena.ReachLayer
	// regions is Γ of the region, by layer.
	regions []bdd.Node
	// controlled is the cells of Z that have their inputs, or need none.
	controlled bdd.Node
	round      int
	// ranks relates each cell of Z to its rank, in rankVars. Those are nil if no ranks are kept.
	ranks    arena.Rounds
	rankVars []bdd.Var
	// afterRound, if not nil, is called after each round that has won cells.
	afterRound func()
}

func newAttractor(g *game, keepRanks bool) *attractor {
	a := &attractor{game: g, regions: g.arena.NewRoots(len(g.layers))}
	g.arena.AddRoots(&a.controlled)
	for _, grid := range g.arena.Grids {
		a.layers = append(a.layers, g.engine.NewReachLayer(grid, g.system))
	}
	if keepRanks {
		a.rankVars = g.arena.RankVars()
	}
	return a
}

// restart empties Z, and sets the region.
func (a *attractor) restart(region bdd.Node) {
	a.game.won, a.controlled, a.round = bdd.False, bdd.False, 0
	a.ranks.Reset()
	copy(a.regions, a.game.gammas(region))
	for _, layer := range a.layers {
		layer.Reset()
	}
}

// add adds some cells to Z, with the number of the present round as their rank.
func (a *attractor) add(cells bdd.Node) {
	g, m := a.game, a.game.m
	if a.rankVars != nil {
		g.arena.Record(&a.ranks, m.Minus(cells, g.won), m.Range(a.rankVars, a.round, a.round))
	}
	g.won = m.Or(g.won, cells)
}

// addControlled is add for cells that need no further input.
func (a *attractor) addControlled(cells bdd.Node) {
	shared := a.controlled == a.game.won
	a.add(cells)
	if shared {
		a.controlled = a.game.won
	} else {
		a.controlled = a.game.m.Or(a.controlled, cells)
	}
}

// grow takes Z to its fixed point or, if untilStart is set, until it holds the problem's start.
// Each round is played on the coarsest layer that wins anything, so a finer layer is explored
// only where the coarser ones are stuck.
func (a *attractor) grow(untilStart bool) error {
	g, coarsest := a.game, len(a.layers)-1
	for l := coarsest; l >= 0 && (!untilStart || !g.startIsWon()); {
		layer := a.layers[l]
		target := layer.Gamma(g.won)
		uncontrolled := g.m.Xor(a.regions[l], layer.Gamma(a.controlled)) // the second lies in the first
		if g.options.Algorithm == Eager {
			layer.Explore(arena.SetOf(uncontrolled))
		}
		layer.Explore(arena.SetOf(layer.Frontier(target, uncontrolled)))
		pre, err := layer.CPre(target, arena.SetOf(uncontrolled))
		if err != nil {
			return err
		}
		if cells := g.arena.Node(pre); cells == bdd.False {
			l--
		} else {
			l = coarsest
			g.iterations++
			a.round++
			a.addControlled(cells)
			if a.afterRound != nil {
				a.afterRound()
			}
		}
		if err := g.arena.Checkpoint(); err != nil {
			return err
		}
	}
	return nil
}
