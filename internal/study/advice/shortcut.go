package advice

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/simulate"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Shortcut follows up to shortcutRuns runs, each of up to shortcutSteps steps.
const (
	shortcutRuns  = 16
	shortcutSteps = 256
)

// Shortcut warns if the way to a goal leads through an obstacle between two samples, or is nil.
// The solver takes such a step wherever it saves a detour, even if only one pair in a million
// can. So [Crossing] may not come upon it, but the controller's own runs do.
func Shortcut(ctx context.Context, s *abstraction.System, c *controller.Controller) *abstraction.FieldError {
	p, obstacles := s.Problem(), obstaclesOnTheWay(s)
	if len(obstacles) == 0 || c.Empty() {
		return nil
	}
	options := simulate.Options{Disturbance: simulate.None, Input: simulate.First}
	for n := range p.Targets() {
		options.Steps = min(options.Steps+c.Toward(n+1).MaxSteps()+1, affordable(p, shortcutSteps))
	}
	v, grid := newSampler(s, c.Winning()), p.Grid(1)
	for k := range shortcutRuns {
		options.From = centre(grid, v.draw(k, anywhere, false))
		run, err := simulate.Run(ctx, s, c, options, func(trace.Row) error { return nil })
		if err != nil || run.FirstCrossing == nil {
			continue
		}
		cell := cellAt(grid, run.FirstCrossing.State)
		if i := slices.IndexFunc(obstacles, func(h abstraction.Hazard) bool { return rulesOut(h, grid, cell) }); i >= 0 {
			return &abstraction.FieldError{Key: obstacles[i].Key, Message: fmt.Sprintf(
				"the way to the goal is unsafe between two samples: the run from %s passes through %s; set between_samples = true in [safe]",
				stateText(p, options.From), stateText(p, run.FirstCrossing.State))}
		}
	}
	return nil
}

// TakesShortcut solves a system, if it has a goal and obstacles, and reports whether [Shortcut] warns.
func TakesShortcut(ctx context.Context, s *abstraction.System) (bool, error) {
	if len(obstaclesOnTheWay(s)) == 0 {
		return false, nil
	}
	c, err := symbolic.Synthesize(ctx, s, symbolic.Options{})
	if err != nil {
		return false, err
	}
	return Shortcut(ctx, s, c) != nil, context.Cause(ctx)
}

// obstaclesOnTheWay returns the hazards that a step towards a goal is free to pass through. Those
// are not the sides of the safe box, which have nothing behind them.
func obstaclesOnTheWay(s *abstraction.System) []abstraction.Hazard {
	if p := s.Problem(); p.Goal() == abstraction.Safety || p.BetweenSamples || p.Discrete() {
		return nil
	}
	return slices.DeleteFunc(s.Hazards(), func(h abstraction.Hazard) bool { return h.Judge == nil && !strings.HasPrefix(h.Key, "avoid") })
}

// rulesOut reports whether a hazard makes a finest cell unsafe.
func rulesOut(h abstraction.Hazard, grid abstraction.Grid, cell abstraction.Cell) bool {
	cell = slices.Clone(cell)
	for i, axis := range grid.Axes {
		if cell[i] < h.Box.Lo[i] {
			cell[i] += axis.Cells // where the box wraps
		}
		if cell[i] > h.Box.Hi[i] {
			return false
		}
	}
	return h.Judge == nil || h.Judge(abstraction.Box{Lo: cell, Hi: cell}) == abstraction.NoneSafe
}
