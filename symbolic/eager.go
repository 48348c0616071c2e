package symbolic

import (
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// eagerSafe is the paper's EagerSafe: every safe cell of every layer is explored
// before SafeIt starts.
func eagerSafe(g *game) ([]controller.Layer, error) {
	for l, safe := range g.gammas(g.safe) {
		g.layers[l].Explore(arena.SetOf(safe))
	}
	return lazySafe(g)
}
