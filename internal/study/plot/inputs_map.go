package plot

import (
	"context"
	"image"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An inputMap finds the set of the permitted inputs at each sample of a frame's sheets. It never lists
// the inputs, and handles a set once however many samples have it.
type inputMap struct {
	problem *abstraction.Problem
	pairs   []bdd.Diagram
	// layers are those of the last size of sheet.
	layers []*inputLayer
	size   [2]int
}

// An inputLayer is a layer's pairs in a slice, with the inputs below the bits of the cells.
type inputLayer struct {
	*projection
	pairs bdd.Diagram
	// sets has, by node of pairs, its inputs if it tests no bit of a cell.
	sets []inputSet
}

// An inputSet is a set of inputs in the manager of an [inputLayer].
type inputSet struct {
	members bdd.Node
	count   float64
}

func newInputMap(c *controller.Controller) *inputMap {
	return &inputMap{problem: c.Problem(), pairs: strategy.Pairs(c)}
}

// layersOn returns the layers, from the finest, at the resolution of a sheet.
func (im *inputMap) layersOn(ctx context.Context, s *sheet) []*inputLayer {
	if s.size == im.size {
		return im.layers
	}
	im.layers, im.size = nil, s.size
	for _, pairs := range im.pairs {
		if ctx.Err() != nil {
			break
		}
		pairs = s.cut(pairs)
		l := &inputLayer{projection: s.projection(pairs, zero)}
		l.pairs = l.m.Freeze(l.apply(pairs.Root())).Trim()
		whole := encoding.NewPart(l.pairs)
		l.sets = []inputSet{bdd.Empty: {bdd.False, 0}, bdd.Full: {bdd.True, math.Ldexp(1, len(l.encoding.Inputs))}}
		for ref, b := range l.pairs.All() {
			var set inputSet
			if int(b.Var) >= len(l.bits) {
				set = inputSet{l.m.Branch(b.Var, l.sets[b.Low].members, l.sets[b.High].members), whole.ShareAt(ref) * l.sets[bdd.Full].count}
			}
			l.sets = append(l.sets, set)
		}
		im.layers = append(im.layers, l)
	}
	return im.layers
}

// each visits rectangles of the samples that have inputs, with their index in l.sets.
func (l *inputLayer) each(s *sheet, visit func(r image.Rectangle, set bdd.Ref)) {
	s.blocks(l.bits, l.pairs, false, visit)
}

// painter returns a function that paints each sample of a sheet by the inputs of the cell in its middle.
// For each layer, it asks for the function that gives the key of a set of inputs.
func (im *inputMap) painter(keyOn func(*inputLayer) func(inputSet) int) func(context.Context, *sheet) {
	return func(ctx context.Context, s *sheet) {
		// Coarser layers come later, and answer where layers overlap.
		for _, l := range im.layersOn(ctx, s) {
			keyOf, inks := keyOn(l), make([]ink, len(l.sets))
			l.each(s, func(r image.Rectangle, set bdd.Ref) {
				if inks[set] == paper {
					inks[set] = firstKey + ink(keyOf(l.sets[set]))
				}
				s.each(r, func(sample int) {
					if s.samples[sample] != wall {
						s.samples[sample] = inks[set]
					}
				})
			})
		}
	}
}
