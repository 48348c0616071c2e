package simulate

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// A controller in an order of its own may be of any size. Its inputs are listed only if there are up to
	// listedInputs, and otherwise the adversary considers sampledInputs of them.
	listedInputs  = 1 << 8
	sampledInputs = 16
	// With more than fewStates states a margin is costly too. The adversary then tries only sampledExtremes
	// corners of a box, and only under the worst input.
	fewStates       = 4
	sampledExtremes = 16
)

// listsInputs reports whether the inputs are few enough to consider each.
func (l *loop) listsInputs() bool { return !l.ownOrder || l.problem.InputCount() <= listedInputs }

// hasManyStates reports whether the adversary has to be sparing with its tries.
func (l *loop) hasManyStates() bool { return l.ownOrder && len(l.problem.States) > fewStates }

// RandomStart returns a state that is drawn uniformly from the winning set, or nil if that is empty.
func RandomStart(c *controller.Controller, seed uint64) (x []float64) {
	c = c.AsStored()
	if c.Empty() {
		return nil
	}
	e, winning, random := encoding.New(c.Problem(), 1), encoding.NewPart(c.Winning()), rand.New(rand.NewPCG(seed, 1))
	for a, axis := range e.Grid.Axes {
		const clear = 1e-6 // of the faces, which rounding could put the state beyond
		index := winning.Pick(e.AxisVars(a), random.Float64)
		x = append(x, axis.Face(index)+axis.Eta*(clear+(1-2*clear)*random.Float64()))
	}
	return x
}

// A pairsKey names the pairs of a layer on the way to a target.
type pairsKey struct{ target, layer int }

// An inputPicker picks among the inputs that a layer permits, on its diagram.
type inputPicker struct {
	encoding encoding.Encoding
	pairs    *encoding.Part
}

// pickInput returns an input of an action on the way to a target. It calls draw as [encoding.Part.Pick] does.
func (l *loop) pickInput(target int, action controller.Action, draw func() float64) []float64 {
	key := pairsKey{target, action.Layer}
	picker := l.pickers[key]
	if picker == nil {
		c := l.controller.Toward(target)
		picker = &inputPicker{encoding.New(c.Problem(), action.Layer), encoding.NewPart(c.Leg().Layers[action.Layer-1].Pairs)}
		l.pickers[key] = picker
	}
	picker.pairs.Reset()
	cell := action.Cell()
	for _, b := range picker.encoding.Bits {
		picker.pairs.Fix(b.Var, cell[b.Axis]&b.Weight != 0)
	}
	choice, u := make(encoding.Choice, len(l.problem.Inputs)), make([]float64, len(l.problem.Inputs))
	for _, field := range picker.encoding.Fields {
		field.Choose(choice, picker.pairs.Pick(field.Vars, draw))
	}
	encoding.Values(l.problem, choice, u)
	return u
}

// sampleInputs returns up to n inputs of an action: the one with the first values that it permits, the one with
// the last, and random ones.
func (l *loop) sampleInputs(target int, action controller.Action, n int) (all [][]float64) {
	draws := []func() float64{func() float64 { return 0 }, func() float64 { return 1 }}
	for len(draws) < n {
		draws = append(draws, l.random.Float64)
	}
	for _, draw := range draws {
		u := l.pickInput(target, action, draw)
		if !slices.ContainsFunc(all, func(other []float64) bool { return slices.Equal(other, u) }) {
			all = append(all, u)
		}
	}
	return all
}
