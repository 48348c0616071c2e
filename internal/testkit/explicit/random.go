package explicit

import (
	"fmt"
	"math"
	"strconv"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
)

// RandomProblem draws a small problem of one to four states. Most have a
// controller on part of their range. They cover affine and nonlinear rates,
// axes that no rate depends on, successors exactly on faces, periodic and
// uncoarsened axes, open edges, sensor error, one-sided disturbances, obstacles,
// discrete time and derived growth bounds.
func RandomProblem(t *rapid.T) abstraction.Problem {
	dim := rapid.IntRange(1, 4).Draw(t, "states")
	g := generator{t: t, dim: dim, affine: rapid.Bool().Draw(t, "affine")}
	p := abstraction.Problem{
		Tau:      g.pick("tau", 0.25, 0.125, 0.3),
		TauRatio: g.pick("tau_ratio", 2, 1, 1.5),
		Layers:   []int{4, 3, 2, 2}[dim-1] - rapid.IntRange(0, 1).Draw(t, "fewer layers"),
		Substeps: rapid.IntRange(1, 3).Draw(t, "substeps"),
		Inputs:   []abstraction.Input{{Name: "u", Values: []float64{-1, 1, 0}[:3-rapid.IntRange(0, 1).Draw(t, "fewer u")]}},
	}
	p.Inputs = append(p.Inputs, abstraction.Input{Name: "v", Values: []float64{0, 1}[:rapid.IntRange(1, 2).Draw(t, "v")]})
	for a := range dim {
		p.States = append(p.States, g.axis(a, p.Layers))
	}
	for a := range p.States {
		p.Growth = append(p.Growth, g.dynamics(p.States, a))
	}
	if g.sometimes("derived") {
		p.Growth = nil
	}
	if g.sometimes("discrete") {
		g.discretise(&p)
	}
	for range rapid.IntRange(0, 2).Draw(t, "obstacles") {
		box := map[string]abstraction.Interval{}
		for _, s := range p.States[:min(dim, 2)] {
			lo := g.pick("obstacle", 0.6, -0.9, 0.25, -0.5)
			box[s.Name] = abstraction.Interval{Lo: lo, Hi: lo + g.pick("width", 0.05, 0.25)}
		}
		p.Avoid = append(p.Avoid, abstraction.Region{Box: box})
	}
	return p
}

type generator struct {
	t      *rapid.T
	dim    int
	affine bool
}

func (g generator) pick(label string, values ...float64) float64 {
	return rapid.SampledFrom(values).Draw(g.t, label)
}

func (g generator) sometimes(label string) bool { return rapid.IntRange(0, 4).Draw(g.t, label) == 3 }

func (g generator) axis(a, layers int) abstraction.State {
	most := []int{80, 32, 12, 8}[g.dim-1]
	s := abstraction.State{
		Name: "x" + strconv.Itoa(a), Range: abstraction.Interval{Lo: -1, Hi: 1},
		Cells:            most - rapid.IntRange(0, most/2).Draw(g.t, "fewer cells"),
		Disturbance:      g.pick("disturbance", 0, 0.05),
		MeasurementError: g.pick("measurement_error", 0, 0, 0.01),
		Periodic:         g.sometimes("periodic"),
		KeepFine:         g.sometimes("keep fine"),
	}
	if !s.Periodic && g.sometimes("open") {
		s.Open = rapid.SampledFrom([]abstraction.Edges{abstraction.Above, abstraction.Below, abstraction.Both}).Draw(g.t, "edges")
	}
	if g.sometimes("one-sided") {
		s.Disturbance, s.DisturbanceRange = 0, abstraction.Interval{Hi: 0.0625}
	}
	if s.Periodic && !s.KeepFine {
		s.Cells &^= 1<<(layers-1) - 1
	}
	return s
}

// discretise makes one step of Euler's method the problem's own dynamics.
func (g generator) discretise(p *abstraction.Problem) {
	for a, s := range p.States {
		p.States[a].Rate, p.States[a].Next = "", fmt.Sprintf("%s + %v * (%s)", s.Name, p.Tau, s.Rate)
	}
	for a, row := range p.Growth {
		for b, entry := range row {
			identity := 0
			if a == b {
				identity = 1
			}
			row[b] = fmt.Sprintf("abs(%d + %v * %s)", identity, p.Tau, entry)
		}
	}
	p.Tau, p.TauRatio = 1, 1
}

// dynamics sets the rate of state a, and returns its row of the growth matrix.
func (g generator) dynamics(states []abstraction.State, a int) []string {
	rate := fmt.Sprintf("%v * u + %v * v", g.pick("gain", 0.5, 1, 0, -0.7), g.pick("drift", 0, 0.3, -1))
	row := make([]string, g.dim)
	for b, s := range states {
		c := g.pick("coupling", 0, 0, 0.3, -0.4)
		if a == b && !s.Periodic {
			c = g.pick("pull", -2, -3, 0.8, 0, -0.5)
		}
		slope := math.Abs(c)
		switch {
		case c == 0:
		case s.Periodic && g.affine:
			slope = 0
		case s.Periodic:
			rate, slope = rate+fmt.Sprintf(" + %v * sin(pi * %s)", c/4, s.Name), slope*0.8
		case a != b && !g.affine:
			rate += fmt.Sprintf(" + %v * %s(%s)", c, []string{"sin", "cos", "tanh"}[(a+b)%3], s.Name)
		default:
			rate += fmt.Sprintf(" + %v * %s", c, s.Name)
			if a == b {
				slope = c
			}
		}
		row[b] = strconv.FormatFloat(slope, 'g', -1, 64)
	}
	states[a].Rate = rate
	return row
}

// RandomBox draws a box of the cells of a grid.
func RandomBox(t *rapid.T, g abstraction.Grid) (box grid.Box) {
	for _, axis := range g.Axes {
		lo := rapid.IntRange(0, axis.Cells-1).Draw(t, "from the start")
		hi := axis.Cells - 1 - rapid.IntRange(0, axis.Cells-1-lo).Draw(t, "from the end")
		box.Lo, box.Hi = append(box.Lo, lo), append(box.Hi, hi)
	}
	return box
}
