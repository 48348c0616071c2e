package attack

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// regionTolerance is the share of a cell to which the manual says that regions hold.
const regionTolerance = 1e-9

// Controller applies the permitted inputs from a number of states of a domain that is
// not empty, most of them at its edge. It returns the first [*Escape].
func (a *Adversary) Controller(c *controller.Controller, starts int) error {
	return a.fromCells(starts, winningCells(c), func(_ int, cell []int) *Escape {
		measured, start := a.startIn(a.Problem.Grid(1), cell)
		action, ok := c.Lookup(measured)
		if !ok { // rounding may put a face on its other side
			return nil
		}
		for _, u := range a.someInputs(action) {
			t := Trial{start, u, a.segments(action.Tau)}
			if e := a.try(t, func(run trajectory) string { return a.judgeStep(inDomain(c), start, run) }); e != nil {
				e.Pair = fmt.Sprintf("layer %d answers at %v", action.Layer, measured)
				return e
			}
		}
		return nil
	})
}

// mostInputs is how many inputs are tried from one state, or rows of a table.
const mostInputs = 25

// someInputs returns the inputs of an action, or a random choice if they are many.
func (a *Adversary) someInputs(action controller.Action) [][]float64 {
	return someOf(a.random, slices.Collect(action.Inputs()))
}

func someOf[T []float64 | []int](random *rand.Rand, inputs []T) []T {
	if len(inputs) <= mostInputs {
		return inputs
	}
	random.Shuffle(len(inputs), func(i, j int) { inputs[i], inputs[j] = inputs[j], inputs[i] })
	return inputs[:mostInputs]
}

// fromCells runs an attack from count cells of a set, most of them at its edge, and returns the first [*Escape].
func (a *Adversary) fromCells(count int, set cellSet, attack func(n int, cell []int) *Escape) error {
	cell := set.first()
	if cell == nil {
		return errors.New("found no controlled cell to start from")
	}
	for n := range count {
		cell = a.nextCell(cell, set.has)
		if escape := attack(n, cell); escape != nil {
			return escape
		}
	}
	return nil
}

// A cellSet is a set of finest cells.
type cellSet struct {
	encoding encoding.Encoding
	diagram  bdd.Diagram
}

func winningCells(c *controller.Controller) cellSet {
	return cellSet{encoding.New(c.AsStored().Problem(), 1), c.AsStored().Winning()}
}

func (s cellSet) has(cell []int) bool { return s.encoding.Has(s.diagram, s.diagram.Root(), cell) }

// first returns a cell of the set, or nil.
func (s cellSet) first() []int {
	for cell := range s.encoding.Cells(s.diagram, s.diagram.Root()) {
		return slices.Clone(cell)
	}
	return nil
}

func inDomain(c *controller.Controller) func(x []float64) bool {
	return func(x []float64) bool {
		_, controlled := c.Lookup(x)
		_, wins := c.StepsToGo(x)
		return controlled || wins
	}
}

// nextCell returns a cell of a set, mostly at its edge. If random draws miss the set, it goes on from the
// previous cell.
func (a *Adversary) nextCell(cell []int, member func([]int) bool) []int {
	grid := a.Problem.Grid(1)
	for range 50 {
		if drawn := a.anyCell(grid); member(drawn) {
			cell = drawn
			break
		}
	}
	for range (len(cell) + 2) / 3 {
		if a.random.IntN(5) > 0 {
			a.toEdge(cell, member)
		}
	}
	return cell
}

// toEdge moves a controlled cell along an axis, to one whose neighbour is not.
func (a *Adversary) toEdge(cell []int, controlled func([]int) bool) {
	axis := a.random.IntN(len(cell))
	cells := a.Problem.States[axis].Cells
	direction, in := 2*a.random.IntN(2)-1, cell[axis]
	for stride := max(cells/32, 1); stride > 0; {
		cell[axis] = in + direction*stride
		if cell[axis] >= 0 && cell[axis] < cells && controlled(cell) {
			in = cell[axis]
		} else {
			stride /= 2
		}
	}
	cell[axis] = in
}

// judgeStep returns what is wrong with a step, or "". Its states have to be safe, and every measurement of its end
// has to have an answer.
func (a *Adversary) judgeStep(answers func([]float64) bool, start []float64, run trajectory) string {
	slack := slices.Clone(run.slack)
	for i, s := range a.Problem.States {
		slack[i] += regionTolerance*eta(s) + 2*ulp(s, 0)
	}
	for _, x := range slices.Concat([][]float64{start}, run.path, [][]float64{run.end}) {
		if !nearly(x, slack, a.safe) {
			return fmt.Sprintf("the state %v is not safe", x)
		}
	}
	answered := func(x []float64) bool { return answers(x) || a.exited(x) && a.Problem.Goal() == abstraction.Safety }
	for _, x := range a.measurements(run.end) {
		if !nearly(x, run.slack, answered) {
			return fmt.Sprintf("the measurement %v is outside the domain", x)
		}
	}
	return ""
}
