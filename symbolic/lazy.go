package symbolic

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// lazySafe is the paper's LazySafe: a layer explores a cell only when no
// coarser layer keeps it safe.
func lazySafe(g *game) ([]controller.Layer, error) {
	err := g.safeIt(func(l int, cells bdd.Node) (bdd.Node, error) {
		g.Layers[l].Explore(cells)
		return g.Layers[l].CPre()
	})
	if err != nil {
		return nil, err
	}
	return g.strategy(g.explored())
}

// A keeper assigns more cells to layer l. Of all that were assigned to it, it
// returns those that the layer has just failed to keep in its target.
type keeper func(l int, cells bdd.Node) (failed bdd.Node, err error)

// safeIt is the paper's SafeIt, told in differences. In each round a layer is
// assigned the cells that the coarser ones have just failed on, and hands down
// those that it fails on too. What the finest fails on is lost.
func (g *game) safeIt(keep keeper) error {
	all := g.newSets()
	for l, layer := range g.Layers {
		all[l] = layer.Target()
	}
	return g.safeFrom(all, keep)
}

// safeFrom is safeIt for some of the cells of each layer's target, which are Γ of one set.
// The others cannot be lost. It uses up the slice.
func (g *game) safeFrom(uncovered []bdd.Node, keep keeper) (err error) {
	for l := range uncovered[1:] {
		uncovered[l] = g.m.Minus(uncovered[l], uncovered[l+1])
	}
	for due := len(g.Layers); due > 0; due = g.due() {
		g.iterations++
		g.shrinkTargets(due) // Γ
		open := bdd.False
		for l := due - 1; l >= 0; l-- {
			open, uncovered[l] = g.m.Or(open, uncovered[l]), bdd.False
			if open, err = keep(l, open); err != nil { // Explore and CPre
				return err
			}
			if err := g.Pause(&open); err != nil {
				return err
			}
		}
		g.lost[0] = open
		g.endRound()
	}
	return nil
}

// shrinkTargets takes the lost cells out of the targets of the n finest layers.
func (g *game) shrinkTargets(n int) {
	for l, layer := range g.Layers[:n] {
		lost := layer.Shrink(g.lost[l])
		if g.lost[l] = bdd.False; l+1 < len(g.Layers) {
			g.lost[l+1] = g.m.Or(g.lost[l+1], lost)
		}
	}
}

// due returns how many layers, from the finest, take part in the next round:
// none at the fixed point, or once every cell is lost.
//
// Layer l takes part in every 2^(l-1)-th round, the pace of its own steps, or
// sooner if the finer ones have nothing to do. A layer that sits a round out
// only keeps too much for a while, so the greatest fixed point is the same as
// when all take part in each.
func (g *game) due() int {
	behind := slices.IndexFunc(g.lost, func(lost bdd.Node) bool { return lost != bdd.False })
	if behind < 0 || g.lost[0] == g.Layers[0].Target() {
		return 0
	}
	return min(max(behind, bits.TrailingZeros(uint(g.iterations)))+1, len(g.Layers))
}
