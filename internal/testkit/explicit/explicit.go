// Package explicit is the oracle of the tests: the abstraction and the
// paper's algorithms on plain arrays, one cell at a time, with no BDD and no
// shortcut. The product does not use it.
package explicit

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A Layer is the abstraction on one grid, and a solver's result on it. Cells
// are numbered with the first axis changing fastest.
type Layer struct {
	abstraction.Grid
	Size int
	// Explored is by cell. Inputs has the safe inputs of each controlled cell.
	Explored []bool
	Inputs   [][]int

	system *abstraction.System
	number int
	rk4    post.Integrator
	proved post.Imager // nil if the problem gives a growth bound
	// successors is by cell and input, and empty for a blocked pair.
	successors [][][]int
}

// NewLayer returns a layer with nothing explored, where layer 1 is the finest.
func NewLayer(s *abstraction.System, number int) *Layer {
	l := &Layer{Grid: s.Problem().Grid(number), Size: 1, system: s, number: number}
	for _, axis := range l.Axes {
		l.Size *= axis.Cells
	}
	l.rk4 = model.Of(s).Post.Nominal.NewIntegrator(len(l.Axes))
	if s.NewGrowthFunc() == nil {
		l.proved = model.Of(s).Post.Rule(number).NewImager()
	}
	l.Explored, l.Inputs, l.successors = make([]bool, l.Size), make([][]int, l.Size), make([][][]int, l.Size)
	return l
}

// Cell returns cell number n.
func (l *Layer) Cell(n int) grid.Cell {
	cell := make(grid.Cell, len(l.Axes))
	for a, axis := range l.Axes {
		cell[a], n = n%axis.Cells, n/axis.Cells
	}
	return cell
}

// Numbers returns the cells of a box, which may wrap, in increasing order.
func (l *Layer) Numbers(box grid.Box) []int {
	numbers := []int{0}
	for a, axis := range slices.Backward(l.Axes) {
		var longer []int
		for _, n := range numbers {
			for i := box.Lo[a]; i <= min(box.Hi[a], box.Lo[a]+axis.Cells-1); i++ {
				longer = append(longer, n*axis.Cells+(i%axis.Cells+axis.Cells)%axis.Cells)
			}
		}
		numbers = longer
	}
	slices.Sort(numbers)
	return numbers
}

// Successors returns those of a cell and an input, or none if the pair is blocked.
// A pair that leaves wholly over an open edge has its own cell.
func (l *Layer) Successors(cell grid.Cell, input int) []int {
	p := l.system.Problem()
	if l.proved != nil {
		switch image := l.proved.Image(cell, input); image.Outcome {
		case post.Moves:
			return l.Numbers(image.Successors)
		case post.Exits:
			return l.Numbers(grid.Box{Lo: cell, Hi: cell})
		}
		return nil
	}
	x, u := make([]float64, len(cell)), make([]float64, len(p.Inputs))
	for a, axis := range l.Axes {
		x[a] = axis.Centre(cell[a])
	}
	p.InputAt(input, u)
	l.rk4.Advance(x, u, l.Tau, p.Substeps)
	radius := l.system.Radius(l.number, cell, input)
	if radius == nil {
		return nil
	}
	box := grid.Box{Lo: make(grid.Cell, len(cell)), Hi: make(grid.Cell, len(cell))}
	exits, beyondCells := false, false
	for a, axis := range l.Axes {
		state := p.States[a]
		reach := radius[a] + (state.MeasurementError + 1e-10*axis.Eta)
		lo, hi := (x[a]-reach-axis.Lo)/axis.Eta, (x[a]+reach-axis.Lo)/axis.Eta
		below, above := !axis.Periodic && lo <= 0, !axis.Periodic && hi >= float64(axis.Cells)
		if !(math.Abs(lo)+math.Abs(hi) < 1<<52) || below && !state.Open.Below() || above && !state.Open.Above() {
			return nil
		}
		box.Lo[a], box.Hi[a] = int(math.Floor(lo)), int(math.Floor(hi))
		if !axis.Periodic {
			exits = exits || box.Hi[a] < 0 || box.Lo[a]<<axis.Shift >= state.Cells
			beyondCells = beyondCells || above && axis.Cells<<axis.Shift < state.Cells
			box.Lo[a], box.Hi[a] = max(box.Lo[a], 0), min(box.Hi[a], axis.Cells-1)
		}
	}
	switch {
	case exits:
		return l.Numbers(grid.Box{Lo: cell, Hi: cell})
	case beyondCells:
		return nil
	}
	return l.Numbers(box)
}

func (l *Layer) explore(n int) {
	if !l.Explored[n] {
		l.Explored[n] = true
		for input := range l.system.Problem().InputCount() {
			l.successors[n] = append(l.successors[n], l.Successors(l.Cell(n), input))
		}
	}
}

// safeInputs returns the explored inputs that keep cell n in target.
func (l *Layer) safeInputs(n int, target []bool) (inputs []int) {
	for input, successors := range l.successors[n] {
		if len(successors) > 0 && !slices.ContainsFunc(successors, func(s int) bool { return !target[s] }) {
			inputs = append(inputs, input)
		}
	}
	return inputs
}

// parts returns the finest cells of cell n.
func (l *Layer) parts(n int, finest *Layer) []int {
	box := grid.Box{Lo: l.Cell(n), Hi: l.Cell(n)}
	for a, axis := range l.Axes {
		box.Lo[a], box.Hi[a] = box.Lo[a]<<axis.Shift, (box.Hi[a]+1)<<axis.Shift-1
	}
	return finest.Numbers(box)
}

// inner is Γ from the finest layer.
func (l *Layer) inner(set []bool, finest *Layer) []bool {
	inner := make([]bool, l.Size)
	for n := range inner {
		inner[n] = !slices.ContainsFunc(l.parts(n, finest), func(part int) bool { return !set[part] })
	}
	return inner
}

// add adds the finest cells of cell n to a set.
func (l *Layer) add(set []bool, n int, finest *Layer) {
	for _, part := range l.parts(n, finest) {
		set[part] = true
	}
}

// control makes the layer control the cells of target that it can keep there and
// that are not in won yet, and adds them to won.
func (l *Layer) control(target, won []bool, finest *Layer) {
	taken := l.inner(won, finest)
	for n := range l.Size {
		l.Inputs[n] = nil
		if !target[n] || taken[n] {
			continue
		}
		l.explore(n)
		if l.Inputs[n] = l.safeInputs(n, target); len(l.Inputs[n]) > 0 {
			l.add(won, n, finest)
		}
	}
}

func setUp(s *abstraction.System) (layers []*Layer, safe []bool) {
	for number := 1; number <= s.Problem().Layers; number++ {
		layers = append(layers, NewLayer(s, number))
	}
	return layers, SafeCells(s)
}

// SafeCells tells, by number, which finest cells are safe. It asks about each
// cell alone.
func SafeCells(s *abstraction.System) []bool {
	finest := NewLayer(s, 1)
	safe := slices.Repeat([]bool{true}, finest.Size)
	for _, hazard := range s.Hazards() {
		for _, n := range finest.Numbers(grid.Box{Lo: hazard.Box.Lo, Hi: hazard.Box.Hi}) {
			cell := finest.Cell(n)
			safe[n] = safe[n] && hazard.Judge != nil && hazard.Judge(abstraction.Box{Lo: cell, Hi: cell}) == abstraction.AllSafe
		}
	}
	return safe
}

// LazySafe is Algorithm 1 of the paper. It returns the layers, finest first.
func LazySafe(s *abstraction.System) []*Layer {
	layers, safe := setUp(s)
	fixedPoint(safe, func(set []bool) []bool { return Round(layers, len(layers), set) })
	return layers
}

// fixedPoint applies step to a set until that changes it no more.
func fixedPoint(set []bool, step func([]bool) []bool) []bool {
	for {
		next := step(set)
		if slices.Equal(next, set) {
			return set
		}
		set = next
	}
}

// Controlled returns the finest cells that some layer controls.
func Controlled(layers []*Layer) []bool {
	set := make([]bool, layers[0].Size)
	for _, l := range layers {
		for n, inputs := range l.Inputs {
			if len(inputs) > 0 {
				l.add(set, n, layers[0])
			}
		}
	}
	return set
}

// Round is one round of LazySafe on the n coarsest layers. It returns the finest cells
// of a set that they keep in it.
func Round(layers []*Layer, n int, set []bool) (kept []bool) {
	kept = make([]bool, len(set))
	for i, l := range slices.Backward(layers) {
		clear(l.Inputs)
		if i >= len(layers)-n {
			l.control(l.inner(set, layers[0]), kept, layers[0])
		}
	}
	return kept
}

// MLSafe runs each layer to its own fixed point. It returns the layers, finest first.
func MLSafe(s *abstraction.System) []*Layer {
	layers, safe := setUp(s)
	won := make([]bool, len(safe))
	for _, l := range slices.Backward(layers) {
		coarser := won
		fixedPoint(l.inner(safe, layers[0]), func(target []bool) []bool {
			won = slices.Clone(coarser)
			l.control(target, won, layers[0])
			return l.inner(won, layers[0])
		})
	}
	return layers
}
