package advice

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/study/crossing"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Crossing returns a warning, or nil if it is proved that no step of a system's controller passes through an
// obstacle. Unlike the rest of this package it misses nothing, even if the context ends first.
func Crossing(ctx context.Context, s *abstraction.System, c *controller.Controller) *abstraction.FieldError {
	steps, err := crossing.Find(ctx, s, c)
	p := s.Problem()
	if len(steps) == 0 && err == nil {
		return nil
	}
	if len(steps) == 0 && errors.Is(err, crossing.ErrUndecided) {
		return &abstraction.FieldError{Key: "safe", Message: fmt.Sprintf(
			"it is not proved that no step can cross an obstacle between two samples, because %v; %s", err, crossingRemedy(p, 1))}
	}
	if len(steps) == 0 {
		return &abstraction.FieldError{Key: "safe", Message: "the run ended before it was proved that no step can cross an obstacle between two samples; " + crossingRemedy(p, 1)}
	}
	var layers []int
	for _, step := range steps {
		layers = append(layers, step.Layer)
	}
	first := steps[0]
	subject, instants, time := "a step of "+layerList(layers), "samples", p.Grid(first.Layer).Tau
	if p.Filter != nil {
		subject, instants, time = "the state", "ticks", p.Filter.Clock
	}
	return &abstraction.FieldError{Key: hazardAt(s, first.Unsafe), Message: fmt.Sprintf(
		"%s can cross an obstacle between two %s: this one, as far as the bounds show, %s, in the time %.4g; %s",
		subject, instants, origin(p, first.From, first.Input), time, crossingRemedy(p, first.Layer))}
}

// crossingRemedy says what to do if steps can cross an obstacle from some layer up.
func crossingRemedy(p *abstraction.Problem, layer int) string {
	const between = "set between_samples = true in [safe], or "
	switch {
	case p.Discrete():
		return "between_samples cannot mend that in discrete time, so make the obstacle thicker than one step, or give rates in place of next values"
	case p.Filter != nil:
		return between + "use a faster clock"
	case layer > 1:
		return between + fmt.Sprintf("lower tau_ratio, or use layers = %d", layer-1)
	}
	return between + "shorten tau"
}

// hazardAt returns the key of what makes a finest cell unsafe.
func hazardAt(s *abstraction.System, cell grid.Cell) string {
	finest := s.Problem().Grid(1)
	for _, h := range s.Hazards() {
		if rulesOut(h, finest, cell) {
			return h.Key
		}
	}
	return "safe"
}

// rulesOut reports whether a hazard makes a finest cell unsafe.
func rulesOut(h abstraction.Hazard, finest abstraction.Grid, cell grid.Cell) bool {
	cell = slices.Clone(cell)
	for i, axis := range finest.Axes {
		cell[i] %= axis.Cells
		if cell[i] < h.Box.Lo[i] {
			cell[i] += axis.Cells // where the box wraps
		}
		if cell[i] > h.Box.Hi[i] {
			return false
		}
	}
	return h.Judge == nil || h.Judge(abstraction.Box{Lo: cell, Hi: cell}) == abstraction.NoneSafe
}
