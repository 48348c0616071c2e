package attack

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// faceTolerance is how near a face, in finest cells, a lookup tries both sides.
const faceTolerance = 1e-10

// Boxes follows trajectories from a number of random pairs, and returns the first
// [*Escape] from a proved image. A wrong box seldom lets a trajectory out of a
// domain, so this sees much that [Adversary.Controller] cannot.
func (a *Adversary) Boxes(system *abstraction.System, pairs int) error {
	const trialsPerPair = 4
	p, steps := system.Problem(), model.Of(system).Post
	for range pairs {
		layer, input := 1+a.random.IntN(p.Layers), a.random.IntN(p.InputCount())
		grid, u := a.Problem.Grid(layer), make([]float64, len(p.Inputs))
		a.Problem.InputAt(input, u)
		cell := a.anyCell(grid)
		rule := post.Rule(steps.Proved(layer))
		if steps.Factored() {
			rule = steps.Rule(layer)
		}
		image := rule.NewImager().Image(cell, input)
		if image.Outcome == post.Unbounded {
			continue
		}
		pieces := a.pathPieces(steps.Factors(layer), cell, u)
		judge := func(run trajectory) string { return cmp.Or(a.judgeImage(grid, image, run), a.judgePath(pieces, run)) }
		for range trialsPerPair {
			_, start := a.startIn(grid, cell)
			if e := a.try(Trial{start, u, a.segments(grid.Tau)}, judge); e != nil {
				e.Pair = fmt.Sprintf("layer %d, cell %v, input %d", layer, cell, input)
				return e
			}
		}
	}
	return nil
}

// pathPieces returns, by state, where the factors bound each piece of a pair's path. It is nil if they do not.
func (a *Adversary) pathPieces(factors []*post.Factor, cell []int, u []float64) (pieces [][]interval.Interval) {
	for _, f := range factors {
		if f.Pieces == 0 {
			return nil
		}
		var own []int
		for _, axis := range f.States {
			own = append(own, cell[axis])
		}
		input := 0
		for _, axis := range slices.Backward(f.Inputs) {
			values := a.Problem.Inputs[axis].Values
			input = input*len(values) + slices.Index(values, u[axis])
		}
		states := f.NewPath().States(own, input)
		if states == nil {
			return nil
		}
		pieces = append(pieces, states)
	}
	return pieces
}

// judgePath asks that each state on the way lies in one piece, which is the same for all its axes.
func (a *Adversary) judgePath(pieces [][]interval.Interval, run trajectory) string {
	if pieces == nil || run.path == nil {
		return ""
	}
	for _, x := range run.path[:len(run.path)-1] {
		found := false
		for k := range pieces[0] {
			holds := true
			for i := range x {
				holds = holds && a.bounds(pieces[i][k], i, x[i], run.slack[i])
			}
			found = found || holds
		}
		if !found {
			return fmt.Sprintf("the path passes %v, which is in none of the pieces %v", x, pieces)
		}
	}
	return ""
}

// bounds reports whether a proved interval holds the value x of state i, but for some slack.
func (a *Adversary) bounds(proved interval.Interval, i int, x, slack float64) bool {
	wide := abstraction.Interval{Lo: proved.Lo - slack, Hi: proved.Hi + slack}
	if s := a.Problem.States[i]; s.Periodic && a.Problem.Discrete() && !within(x, wide) { // a map may count turns or not
		x = wrap(x, wide.Lo, width(s.Range))
	}
	return within(x, wide)
}

func (a *Adversary) judgeImage(grid abstraction.Grid, image *post.Image, run trajectory) string {
	for i, s := range a.Problem.States {
		if !a.bounds(image.Ends[i], i, run.end[i], run.slack[i]) {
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
