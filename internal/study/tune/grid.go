package tune

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A Grid is all of a problem that tuning chooses.
type Grid struct {
	// Cells and KeepFine are by state.
	Cells         []int
	KeepFine      []bool
	Tau, TauRatio float64
	Layers        int
}

// GridOf returns the grid of a problem with its defaults filled in.
func GridOf(p *abstraction.Problem) Grid {
	g := Grid{Tau: p.Tau, TauRatio: p.TauRatio, Layers: p.Layers}
	for _, state := range p.States {
		g.Cells, g.KeepFine = append(g.Cells, state.Cells), append(g.KeepFine, state.KeepFine)
	}
	return g
}

// On returns a problem with g in place of its own grid.
func (g Grid) On(p *abstraction.Problem) *abstraction.Problem {
	q := *p
	q.States, q.Tau, q.TauRatio, q.Layers = slices.Clone(p.States), g.Tau, g.TauRatio, g.Layers
	for i := range q.States {
		q.States[i].Cells, q.States[i].KeepFine = g.Cells[i], g.KeepFine[i]
	}
	return &q
}

// Size returns the number of finest cells.
func (g Grid) Size() float64 { return g.layerSize(0) }

// layerSize returns the number of cells of a layer, counted from 0.
func (g Grid) layerSize(layer int) float64 {
	size := 1.0
	for i, n := range g.Cells {
		if !g.KeepFine[i] {
			n >>= layer
		}
		size *= float64(n)
	}
	return size
}

// Longest returns the time of the coarsest layer.
func (g Grid) Longest() float64 { return g.Tau * math.Pow(g.TauRatio, float64(g.Layers-1)) }

// fitsClock reports whether every layer holds an input for a whole number of ticks. A clock of 0 fits every grid.
func (g Grid) fitsClock(clock float64) bool {
	for layer := 0; layer < g.Layers && clock != 0; layer++ {
		if ticks := g.Tau * math.Pow(g.TauRatio, float64(layer)) / clock; math.Abs(ticks-math.Round(ticks)) > 1e-12*ticks {
			return false
		}
	}
	return true
}

// cells returns the cells of all layers.
func (g Grid) cells() (cells float64) {
	for layer := range g.Layers {
		cells += g.layerSize(layer)
	}
	return cells
}

func (g Grid) key() string { return fmt.Sprint(g) }
