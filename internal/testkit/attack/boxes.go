package attack

import (
	"fmt"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
)

// faceTolerance is how near a face, in finest cells, a lookup tries both sides.
const faceTolerance = 1e-10

// Boxes follows trajectories from a number of random pairs, and returns the first
// [*Escape] from a proved image. A wrong box seldom lets a trajectory out of a
// domain, so this sees much that [Adversary.Controller] cannot.
func (a *Adversary) Boxes(system *abstraction.System, pairs int) error {
	const trialsPerPair = 4
	p := system.Problem()
	for range pairs {
		layer, input := 1+a.random.IntN(p.Layers), a.random.IntN(p.InputCount())
		grid, u := a.Problem.Grid(layer), make([]float64, len(p.Inputs))
		a.Problem.InputAt(input, u)
		cell := a.anyCell(grid)
		image := model.Of(system).Post.Proved(layer).NewImager().Image(cell, input)
		if image.Outcome == post.Unbounded {
			continue
		}
		for range trialsPerPair {
			_, start := a.startIn(grid, cell)
			if e := a.try(Trial{start, u, a.segments(grid.Tau)}, func(run trajectory) string { return a.judgeImage(grid, image, run) }); e != nil {
				e.Pair = fmt.Sprintf("layer %d, cell %v, input %d", layer, cell, input)
				return e
			}
		}
	}
	return nil
}

func (a *Adversary) judgeImage(grid abstraction.Grid, image *post.Image, run trajectory) string {
	for i, s := range a.Problem.States {
		ends, x := abstraction.Interval{Lo: image.Ends[i].Lo - run.slack[i], Hi: image.Ends[i].Hi + run.slack[i]}, run.end[i]
		if s.Periodic && a.Problem.Discrete() && !within(x, ends) { // a map may count turns or not
			x = wrap(x, ends.Lo, width(s.Range))
		}
		if !within(x, ends) {
			return fmt.Sprintf("%s ends outside the proved %v", s.Name, image.Ends[i])
		}
	}
	if image.Outcome == post.Leaves {
		return ""
	}
	for _, x := range a.measurements(run.end) {
		if !nearly(x, run.slack, a.exited) && (image.Outcome == post.Exits || !a.inCells(grid, image.Successors, x, run.slack)) {
			return fmt.Sprintf("the measurement %v is outside the successors %v (outcome %d)", x, image.Successors, image.Outcome)
		}
	}
	return ""
}

func (a *Adversary) inCells(grid abstraction.Grid, box grid.Box, point, slack []float64) bool {
	for i, s := range a.Problem.States {
		x, margin := point[i], slack[i]+faceTolerance*eta(s)+2*ulp(s, point[i])
		cells := abstraction.Interval{Lo: grid.Axes[i].Face(box.Lo[i]) - margin, Hi: grid.Axes[i].Face(box.Hi[i]+1) + margin}
		if s.Periodic {
			x = wrap(x, cells.Lo, width(s.Range))
		}
		if !within(x, cells) {
			return false
		}
	}
	return true
}
