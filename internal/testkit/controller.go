package testkit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Patch permits one input on a box of a layer's cells.
type Patch struct {
	Layer, Input int
	Box          grid.Box
}

// Controller returns the controller that permits the patches, except under those of a
// coarser layer. It is well formed, but keeps nothing safe. The problem must
// have its defaults filled in.
func Controller(p *abstraction.Problem, patches ...Patch) *controller.Controller {
	finest := encoding.New(p, 1)
	m := bdd.New(finest.Vars, 1<<10)
	s := controller.Solution{Problem: p, Algorithm: "lazy", Iterations: 1, Layers: make([]controller.Layer, p.Layers)}
	s.Safe = m.Freeze(finest.Box(m, finest.Whole())).Trim()
	won := bdd.False
	for layer := p.Layers; layer >= 1; layer-- {
		e, pairs := encoding.New(p, layer), bdd.False
		for _, patch := range patches {
			if patch.Layer == layer {
				pairs = m.Or(pairs, m.And(m.Range(e.Inputs, patch.Input, patch.Input), e.Box(m, patch.Box)))
			}
		}
		pairs = m.Minus(pairs, won)
		domain := m.Exists(pairs, m.Cube(e.Inputs))
		won = m.Or(won, domain)
		s.Layers[layer-1] = controller.Layer{Explored: m.Freeze(domain).Trim(), Pairs: m.Freeze(pairs).Trim()}
	}
	return mustNew(s)
}

func mustNew(s controller.Solution) *controller.Controller {
	c, err := controller.New(s)
	if err != nil {
		panic(err)
	}
	return c
}

// DrawPatches returns a small problem and patches on it.
func DrawPatches(t *rapid.T) (*abstraction.Problem, []Patch) {
	p := &abstraction.Problem{Name: "random", Tau: 0.1, TauRatio: 1.5, Substeps: 5, Layers: rapid.IntRange(1, 3).Draw(t, "layers")}
	for i := range rapid.IntRange(1, 4).Draw(t, "states") {
		p.States = append(p.States, drawState(t, fmt.Sprint("x", i), p.Layers))
	}
	for i := range rapid.IntRange(0, 2).Draw(t, "inputs") {
		values := []float64{-1.0 / 3, 0, 0.1, 2, 1e21}[:rapid.IntRange(1, 5).Draw(t, "values")]
		p.Inputs = append(p.Inputs, abstraction.Input{Name: fmt.Sprint("u", i), Values: values})
	}
	patches := make([]Patch, rapid.IntRange(0, 25).Draw(t, "patches"))
	for i := range patches {
		patch := &patches[i]
		patch.Layer, patch.Input = rapid.IntRange(1, p.Layers).Draw(t, "layer"), rapid.IntRange(0, p.InputCount()-1).Draw(t, "input")
		for _, axis := range p.Grid(patch.Layer).Axes {
			index := rapid.IntRange(0, axis.Cells-1)
			a, b := index.Draw(t, "from"), axis.Cells-1-index.Draw(t, "to")
			patch.Box.Lo, patch.Box.Hi = append(patch.Box.Lo, min(a, b)), append(patch.Box.Hi, max(a, b))
		}
	}
	return p, patches
}

func drawState(t *rapid.T, name string, layers int) abstraction.State {
	s := abstraction.State{Name: name, Rate: "0", Periodic: rapid.Bool().Draw(t, "periodic"), KeepFine: rapid.Bool().Draw(t, "fine")}
	s.Range.Lo = rapid.SampledFrom([]float64{0, 1.15, -math.Pi, -40}).Draw(t, "lo")
	s.Range.Hi = s.Range.Lo + rapid.SampledFrom([]float64{1, 0.4, 2 * math.Pi}).Draw(t, "width")
	block := 1 << (layers - 1)
	if s.KeepFine {
		block = 1
	}
	s.Cells = block * rapid.IntRange(1, 5).Draw(t, "blocks")
	if !s.Periodic {
		s.Cells += rapid.IntRange(0, block-1).Draw(t, "rest")
	}
	return s
}

// HardState returns a state that is hard to look up. Each coordinate is within a
// cell, on a face, barely off one, some turns away, out of range or no number.
func HardState(random *rand.Rand, p *abstraction.Problem) []float64 {
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -1e300, 4e15, -3e13, 0, math.Copysign(0, -1), 5e-324}
	var x []float64
	for i, axis := range p.Grid(1).Axes {
		span := p.States[i].Range
		v := axis.Face(random.IntN(axis.Cells + 1))
		switch kind := random.IntN(40); {
		case kind < 12:
			v = span.Lo + random.Float64()*(span.Hi-span.Lo)
		case kind < 16:
			v = math.Nextafter(v, odd[1+random.IntN(2)])
		case kind < 20:
			v += axis.Eta * 1e-10 * float64(random.IntN(9)-4) / 2
		case kind == 20:
			v = slices.Concat(odd, []float64{span.Lo, span.Hi, span.Lo - axis.Eta, span.Hi + axis.Eta})[random.IntN(len(odd)+4)]
		}
		if axis.Periodic && random.IntN(2) == 0 {
			v += float64(random.IntN(7)-3) * (span.Hi - span.Lo)
		}
		x = append(x, v)
	}
	return x
}

// WithGuarantee returns c with another guarantee.
func WithGuarantee(c *controller.Controller, g controller.Guarantee, assumptions ...string) *controller.Controller {
	s := c.Solution()
	s.Guarantee, s.Assumptions = g, assumptions
	return mustNew(s)
}
