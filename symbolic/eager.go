package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// eagerSafe is the paper's EagerSafe: every safe cell of every layer is explored
// before SafeIt starts.
func eagerSafe(g *game) (layers []controller.Layer, err error) {
	assigned := g.newSets()
	outside := g.newSets() // of CPre, whether assigned or not
	for l, layer := range slices.Backward(g.Layers) {
		layer.Explore(layer.Target())
		if outside[l], err = layer.CPre(); err != nil {
			return nil, err
		}
		if err := g.Pause(); err != nil {
			return nil, err
		}
	}
	err = g.safeIt(func(l int, cells bdd.Node) (bdd.Node, error) {
		failed, err := g.Layers[l].CPre()
		assigned[l], outside[l] = g.m.Or(assigned[l], cells), g.m.Or(outside[l], failed)
		return g.m.Or(g.m.And(failed, assigned[l]), g.m.And(cells, outside[l])), err
	})
	if err != nil {
		return nil, err
	}
	return g.strategy(assigned)
}
