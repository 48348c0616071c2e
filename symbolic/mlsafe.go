package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// mlSafe runs each layer to its own fixed point νZ. won ∪ (safe ∩ CPre(Z)),
// where won is what the coarser layers have won.
func mlSafe(g *game) ([]controller.Layer, error) {
	won := bdd.False
	for _, layer := range slices.Backward(g.Layers) {
		layer.Explore(g.m.Minus(layer.Target(), won))
		for {
			g.iterations++
			failed, err := layer.CPre()
			if err != nil {
				return nil, err
			}
			g.endRound()
			if layer.Shrink(failed) == bdd.False || layer.Target() == bdd.False {
				break
			}
			if err := g.Pause(); err != nil {
				return nil, err
			}
		}
		won = layer.Target()
	}
	return g.strategy(g.explored())
}
