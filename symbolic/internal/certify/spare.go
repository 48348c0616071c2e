package certify

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// mostSpare is how many pairs with a slight miss are looked for, in the hope that the
// controller can do without them.
const mostSpare = 256

// without returns the layers of a controller without the pairs of some misses, or nil if
// that would leave a cell no input.
func without(c *controller.Controller, misses []*Miss) []controller.Layer {
	layers := slices.Clone(c.Leg().Layers)
	for i := range layers {
		if !slices.ContainsFunc(misses, func(m *Miss) bool { return m.Layer == i+1 }) {
			continue
		}
		e := encoding.New(c.Problem(), i+1)
		m := bdd.New(e.Vars, 1<<12)
		dropped := bdd.False
		for _, miss := range misses {
			if miss.Layer == i+1 {
				cell := e.Box(m, grid.Box{Lo: miss.Cell, Hi: miss.Cell})
				dropped = m.Or(dropped, m.And(m.Range(e.Inputs, miss.Input, miss.Input), cell))
			}
		}
		kept, inputs := m.Minus(m.Thaw(layers[i].Pairs, nil), dropped), m.Cube(e.Inputs)
		if m.Minus(m.Exists(dropped, inputs), m.Exists(kept, inputs)) != bdd.False {
			return nil
		}
		layers[i].Pairs = m.Freeze(kept).Trim()
	}
	return layers
}
