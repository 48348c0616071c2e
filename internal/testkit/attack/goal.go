package attack

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Goal runs closed loops from a number of states of a domain that is not empty, most of them at its
// edge. Of all permitted inputs, with a disturbance each, and of all measurements, it goes on with
// the one that leaves the most steps to go. A run has to be in its target, which is a box, within
// the steps that it was promised. Goal returns the first [*Escape].
func (a *Adversary) Goal(c *controller.Controller, runs int) error {
	return a.fromCells(runs, winningCells(c), func(run int, cell []int) *Escape {
		target := run % len(a.Problem.Targets())
		return a.runToTarget(c.Toward(target+1), a.Problem.Targets()[target], cell)
	})
}

// stepsInTarget is how many steps a run takes in a target.
const stepsInTarget = 3

func (a *Adversary) runToTarget(c *controller.Controller, target abstraction.Region, cell []int) *Escape {
	measured, x := a.startIn(a.Problem.Grid(1), cell)
	slack := make([]float64, len(x))
	for i, s := range a.Problem.States {
		slack[i] = 2 * (regionTolerance*eta(s) + 8*ulp(s, 0))
	}
	inside := func(x []float64) bool {
		return nearly(x, slack, func(x []float64) bool { return a.inBox(a.wrapped(x), target) })
	}
	for extra := stepsInTarget; extra > 0 && measured != nil; {
		steps, ok := c.StepsToGo(measured)
		if ok && steps == 0 && !inside(x) {
			return &Escape{Trial: Trial{Start: x}, Pair: fmt.Sprint("at ", measured), Fault: "it has arrived, but is not in the target"}
		}
		action, ok := c.Lookup(measured)
		if !ok { // it has arrived, or rounding has put a face on its other side
			return nil
		}
		limit := steps
		switch goal := a.Problem.Goal(); {
		case goal == abstraction.Patrol && steps == 0:
			limit, extra = math.MaxInt, extra-1
		case goal == abstraction.Stay && inside(x):
			limit, extra = steps+1, extra-1
		}
		start, most := x, -1
		measured = nil
		for _, u := range a.someInputs(action) {
			var last trajectory
			escape := a.try(Trial{start, u, a.segments(action.Tau)}, func(run trajectory) string {
				last = run
				allowed := limit
				if a.Problem.Stay != nil && slices.ContainsFunc(run.path, func(x []float64) bool { return !nearly(x, run.slack, inside) }) {
					allowed = steps
				}
				return a.judgeStep(func(x []float64) bool {
					after, ok := c.StepsToGo(x)
					return ok && after < allowed
				}, start, run)
			})
			if escape != nil {
				escape.Pair = fmt.Sprintf("layer %d answers with %d steps to go", action.Layer, steps)
				return escape
			}
			for _, y := range a.measurements(a.wrapped(last.end)) {
				if after, ok := c.StepsToGo(y); ok && most < after && after < limit && a.safe(last.end) {
					most, measured, x = after, y, a.wrapped(last.end)
				}
			}
		}
	}
	return nil
}
