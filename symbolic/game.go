package symbolic

import (
	"context"
	"math/bits"
	"os"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
)

// A game is the safety game on an arena.
type game struct {
	*arena
	ctx        context.Context
	iterations int
	// safe is Υ, the finest cells that are not lost yet.
	safe bdd.Node
	// lost has, for each layer, finer cells that its target has yet to lose.
	lost []bdd.Node
	// untried has, for each layer, the safe cells that no coarser cell covers
	// and that the layer has yet to be asked about.
	untried []bdd.Node
}

func newGame(ctx context.Context, a *arena, safe bdd.Node) *game {
	n := len(a.layers)
	g := &game{arena: a, ctx: ctx, safe: safe, lost: make([]bdd.Node, n), untried: make([]bdd.Node, n)}
	covered := bdd.False
	for i, l := range slices.Backward(a.layers) {
		l.target = l.inner(safe)
		g.untried[i], covered = a.m.Minus(l.target, covered), l.target
	}
	return g
}

var paper = os.Getenv("PAPER") != ""

// lazySafe is the paper's SafeIt, run to its fixed point.
func (g *game) lazySafe() error {
	for due := len(g.layers); due > 0; due = g.due() {
		g.iterations++
		if err := g.sweep(g.layers[:due]); err != nil {
			return err
		}
	}
	return nil
}

// sweep is one round of SafeIt. Each layer answers for the cells that every
// coarser one has given up, and hands down those that it cannot keep safe
// either. What the finest gives up is lost.
func (g *game) sweep(layers []*layer) (err error) {
	g.updateTargets(layers)
	open := bdd.False
	for i, l := range slices.Backward(layers) {
		open, g.untried[i] = g.m.Or(open, g.untried[i]), bdd.False
		if open, err = l.cpre(open); err != nil {
			return err
		}
		if err := g.pause(&open); err != nil {
			return err
		}
	}
	g.lost[0] = open
	return nil
}

// updateTargets applies Γ: it takes the lost cells out of the layers' targets.
func (g *game) updateTargets(layers []*layer) {
	for i, l := range layers {
		lost := l.shrink(g.lost[i])
		if g.lost[i] = bdd.False; i+1 < len(g.lost) {
			g.lost[i+1] = g.m.Or(g.lost[i+1], lost)
		}
	}
	g.safe = g.layers[0].target
}

// due returns how many layers, from the finest, take part in the next round:
// none at the fixed point.
func (g *game) due() int {
	behind := slices.IndexFunc(g.lost, func(lost bdd.Node) bool { return lost != bdd.False })
	if behind < 0 {
		return 0
	}
	if paper {
		return len(g.layers)
	}
	return min(max(behind, bits.TrailingZeros(uint(g.iterations)))+1, len(g.layers))
}

// eagerSafe explores every safe cell of every layer before SafeIt starts.
func (g *game) eagerSafe() error {
	for _, l := range slices.Backward(g.layers) {
		if err := l.explore(l.target).finish(); err != nil {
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
	for _, l := range slices.Backward(g.layers) {
		for cells := g.m.Minus(l.target, won); ; cells = bdd.False {
			g.iterations++
			lost, err := l.cpre(cells)
			if err != nil {
				return err
			}
			if l.shrink(lost) == bdd.False {
				break
			}
			g.safe = g.layers[0].target
			if err := g.pause(); err != nil {
				return err
			}
		}
		won = l.target
	}
	return nil
}

// pause is a point between steps at which the game can stop, report, and
// reclaim memory. Only the game's nodes and the given ones stay valid.
func (g *game) pause(keep ...*bdd.Node) error {
	keep = append(keep, &g.safe)
	for i := range g.layers {
		keep = append(keep, &g.lost[i], &g.untried[i])
	}
	g.tidy(keep...)
	g.report()
	return context.Cause(g.ctx)
}
