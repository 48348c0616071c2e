package attack

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// regionTolerance is the share of a cell to which the manual says that regions hold.
const regionTolerance = 1e-9

// Controller applies every permitted input from a number of states of a domain that is
// not empty, most of them at its edge. It returns the first [*Escape].
func (a *Adversary) Controller(c *controller.Controller, starts int) error {
	return a.fromCells(starts, a.controlledBy(c), func(_ int, cell []int) *Escape {
		measured, start := a.startIn(a.Problem.Grid(1), cell)
		action, ok := c.Lookup(measured)
		if !ok { // rounding may put a face on its other side
			return nil
		}
		for u := range action.Inputs() {
			t := Trial{start, u, a.segments(action.Tau)}
			if e := a.try(t, func(run trajectory) string { return a.judgeStep(inDomain(c), start, run) }); e != nil {
				e.Pair = fmt.Sprintf("layer %d answers at %v", action.Layer, measured)
				return e
			}
		}
		return nil
	})
}

// fromCells runs an attack from count cells of a set, most of them at its edge, and returns the first [*Escape].
func (a *Adversary) fromCells(count int, member func([]int) bool, attack func(n int, cell []int) *Escape) error {
	var cell []int
	for n := range count {
		if cell = a.nextCell(cell, member); cell == nil {
			return errors.New("found no controlled cell to start from")
		}
		if escape := attack(n, cell); escape != nil {
			return escape
		}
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

// controlledBy returns a test of finest cells.
func (a *Adversary) controlledBy(c *controller.Controller) func(cell []int) bool {
	grid := a.Problem.Grid(1)
	return func(cell []int) bool {
		x := make([]float64, len(cell))
		for i, index := range cell {
			x[i] = grid.Axes[i].Centre(index)
		}
		return inDomain(c)(x)
	}
}

// nextCell returns a cell of a set, mostly at its edge, or nil if it finds none. If random draws miss the set, it
// goes on from the previous cell, unless that is nil.
func (a *Adversary) nextCell(cell []int, member func([]int) bool) []int {
	grid := a.Problem.Grid(1)
	for tries := 0; tries < 50 || cell == nil; tries++ {
		if tries == 1<<21 {
			return nil
		}
		if drawn := a.anyCell(grid); member(drawn) {
			cell = drawn
			break
		}
	}
	if a.random.IntN(5) > 0 {
		a.toEdge(cell, member)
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
