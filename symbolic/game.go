package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A game is the safety game on an arena. Each layer's target starts as Γ of the
// safe cells. That of the finest is the paper's Υ: the cells not lost yet.
type game struct {
	*arena.Arena
	m      *bdd.Manager
	states int
	// Layers are those of the arena that take part, from the finest.
	Layers []*arena.Layer
	// lost is, by layer, finer cells that its target has yet to lose.
	lost       []bdd.Node
	iterations int
	watch      func(int, func() bdd.Diagram) // may be nil
	// needed is the cells of the problem's start, if it has one.
	needed bdd.Node

	// A game in stages has the number of the one under way. It and a [quest] have the cells that
	// are won. If staged is not nil, it is told of each stage before the last.
	stage  int
	won    bdd.Node
	bands  bands
	staged func([]controller.Layer)
}

// A solver plays a game to its fixed point. It returns the layers of the controller.
type solver func(*game) ([]controller.Layer, error)

var solvers = map[Algorithm]solver{Lazy: lazySafe, Eager: eagerSafe, MLSafe: mlSafe, Refine: refine}

func newGame(a *arena.Arena, states int, safe bdd.Node) *game {
	g := &game{Arena: a, m: a.Manager(), states: states, Layers: a.Layers}
	g.lost = g.newSets()
	g.Hold(&g.won, &g.needed)
	for _, layer := range g.Layers {
		layer.SetTarget(safe)
		safe = layer.Target()
	}
	return g
}

// newSets returns an empty set for each layer, which stay valid across pauses.
func (g *game) newSets() []bdd.Node {
	sets := make([]bdd.Node, len(g.Layers))
	for l := range sets {
		g.Hold(&sets[l])
	}
	return sets
}

// explored returns the explored cells of each layer.
func (g *game) explored() (cells []bdd.Node) {
	for _, layer := range g.Layers {
		cells = append(cells, layer.Explored())
	}
	return cells
}

// remaining returns the finest cells that are not lost yet.
func (g *game) remaining() bdd.Node { return g.m.Minus(g.Layers[0].Target(), g.lost[0]) }

// endRound tells the caller of the round that has just ended.
func (g *game) endRound() {
	if g.watch != nil {
		g.watch(g.iterations, func() bdd.Diagram { return g.Export(g.remaining()).Trim() })
	}
}

// startIsWon reports whether the problem has a start, and all of it is won for good.
func (g *game) startIsWon() bool {
	return g.needed != bdd.False && g.m.Minus(g.needed, g.won) == bdd.False
}

// strategy returns the layers of the controller, at the fixed point. A layer
// controls those of the cells assigned to it that are in its CPre.
func (g *game) strategy(assigned []bdd.Node) (layers []controller.Layer, err error) {
	for l, layer := range g.Layers {
		pairs, err := layer.Choices(assigned[l])
		if err != nil {
			return nil, err
		}
		layers = append(layers, controller.Layer{Explored: g.Export(layer.Explored()), Pairs: g.Export(pairs), Unbounded: layer.Unbounded()})
	}
	return layers, nil
}
