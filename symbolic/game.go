package symbolic

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A game is the safety game on an arena. The paper's Υ, the finest cells that
// are not lost yet, is the target of the finest layer.
type game struct {
	*arena
	ctx        context.Context
	players    []*player // by layer, finest first
	eager      bool
	iterations int
}

// A player is a layer's part in the game.
type player struct {
	*layer
	// lost is finer cells that the target has yet to lose.
	lost bdd.Node
	// fringe is the safe cells that lie in no safe cell of a coarser layer,
	// until the player takes them on.
	fringe bdd.Node
	// In an eager game, duty is the cells that the player has taken on, and
	// failed the cells outside CPre. In the others, duty is what is explored.
	duty, failed bdd.Node
}

func newGame(ctx context.Context, a *arena, safe bdd.Node) *game {
	g := &game{arena: a, ctx: ctx, players: make([]*player, len(a.layers))}
	covered := bdd.False
	for i, l := range slices.Backward(a.layers) {
		l.target = l.inner(safe)
		g.players[i], covered = &player{layer: l, fringe: a.m.Minus(l.target, covered)}, l.target
	}
	return g
}

// lazySafe is the paper's SafeIt, run to its fixed point.
func (g *game) lazySafe() error {
	for due := len(g.players); due > 0; due = g.due() {
		g.iterations++
		if err := g.sweep(g.players[:due]); err != nil {
			return err
		}
	}
	return nil
}

// sweep is one round of SafeIt, told in differences. Each layer takes on the
// cells that the coarser ones have just given up, and hands down those that it
// cannot keep safe either. What the finest gives up is lost.
func (g *game) sweep(players []*player) (err error) {
	g.updateTargets(players) // Γ
	open := bdd.False
	for _, p := range slices.Backward(players) {
		open, p.fringe = g.m.Or(open, p.fringe), bdd.False
		if open, err = g.keep(p, open); err != nil { // Explore and CPre
			return err
		}
		if err := g.pause(&open); err != nil {
			return err
		}
	}
	players[0].lost = open
	return nil
}

// updateTargets takes the lost cells out of the targets, from fine to coarse.
func (g *game) updateTargets(players []*player) {
	for i, p := range players {
		lost := p.shrink(p.lost)
		if p.lost = bdd.False; i+1 < len(g.players) {
			coarser := g.players[i+1]
			coarser.lost = g.m.Or(coarser.lost, lost)
		}
	}
}

// keep has a player take on more cells, and returns those that it gives up.
func (g *game) keep(p *player, cells bdd.Node) (bdd.Node, error) {
	if !g.eager {
		return p.cpre(cells)
	}
	failed, err := p.cpre(bdd.False)
	p.duty, p.failed = g.m.Or(p.duty, cells), g.m.Or(p.failed, failed)
	return g.m.Or(g.m.And(failed, p.duty), g.m.And(cells, p.failed)), err
}

// due returns how many layers, from the finest, take part in the next round:
// none at the fixed point, or once every cell is lost.
//
// Layer l takes part in every 2^(l-1)-th round, the pace of its own steps, or
// sooner if the finer ones have nothing to do. A layer that sits a round out
// only keeps too much for a while, so the greatest fixed point is the same as
// when all take part in each.
func (g *game) due() int {
	behind := slices.IndexFunc(g.players, func(p *player) bool { return p.lost != bdd.False })
	if finest := g.players[0]; behind < 0 || finest.lost == finest.target {
		return 0
	}
	return min(max(behind, bits.TrailingZeros(uint(g.iterations)))+1, len(g.players))
}

// eagerSafe explores every safe cell of every layer before SafeIt starts.
func (g *game) eagerSafe() (err error) {
	g.eager = true
	for _, p := range slices.Backward(g.players) {
		if p.failed, err = p.cpre(p.target); err != nil {
			return err
		}
		if err := g.pause(); err != nil {
			return err
		}
	}
	return g.lazySafe()
}

// mlSafe runs each layer to its own fixed point νZ. won ∪ (safe ∩ CPre(Z)),
// where won is what the coarser layers have won.
func (g *game) mlSafe() error {
	won := bdd.False
	for _, p := range slices.Backward(g.players) {
		for frontier := g.m.Minus(p.target, won); ; frontier = bdd.False {
			g.iterations++
			lost, err := p.cpre(frontier)
			if err != nil {
				return err
			}
			if p.shrink(lost) == bdd.False || p.target == bdd.False {
				break
			}
			if err := g.pause(); err != nil {
				return err
			}
		}
		won = p.target
	}
	return nil
}

// strategy returns the layers of the controller, at the fixed point.
func (g *game) strategy() (layers []controller.Layer, err error) {
	for _, p := range g.players {
		if !g.eager {
			p.duty = p.explored
		}
		pairs, err := p.choices(p.duty)
		if err != nil {
			return nil, err
		}
		layers = append(layers, controller.Layer{Explored: g.export(p.explored), Pairs: g.export(pairs), Unbounded: p.unbounded})
	}
	return layers, nil
}

// pause is a point between steps at which the game can stop, report, and
// reclaim memory. Only the game's nodes and the given ones stay valid.
func (g *game) pause(keep ...*bdd.Node) error {
	for _, p := range g.players {
		keep = append(keep, &p.lost, &p.fringe, &p.duty, &p.failed)
	}
	g.tidy(keep...)
	g.report()
	return context.Cause(g.ctx)
}
