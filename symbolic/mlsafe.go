package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// mlSafe runs each layer to its own fixed point νZ. won ∪ (safe ∩ CPre(Z)), from the coarsest
// down, where won is what the coarser layers have won.
func mlSafe(g *game) ([]controller.Layer, error) {
	m, pairs := g.m, g.arena.NewRoots(len(g.layers))
	var won, z bdd.Node
	var domain arena.Set
	g.arena.AddRoots(&won, &z, domain.Root())
	for l, layer := range slices.Backward(g.layers) {
		z = layer.Gamma(g.safe)
		domain = arena.SetOf(m.Minus(z, won))
		layer.Explore(domain)
		for stable := false; !stable; {
			g.iterations++
			kept, err := layer.CPre(z, domain)
			if err != nil {
				return nil, err
			}
			if l == 0 {
				g.remaining = z
			}
			lost := g.arena.Minus(domain, kept)
			z, domain = g.arena.Remove(z, lost), kept
			stable = lost == bdd.False || z == bdd.False
			if err := g.endRound(stable && l == 0); err != nil {
				return nil, err
			}
			if err := g.arena.Checkpoint(); err != nil {
				return nil, err
			}
		}
		var err error
		if pairs[l], err = layer.Pairs(z, g.arena.Node(domain)); err != nil {
			return nil, err
		}
		won = z
	}
	g.remaining = won
	g.recordExplored()
	return g.controllerLayers(pairs), nil
}
