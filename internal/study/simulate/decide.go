package simulate

import (
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// maxExtremes is the most corners of a box of uncertainty that the adversary
// tries in one step. Of more, it tries a random choice.
const maxExtremes = 64

// decide picks the measurement of the state x, the input and the disturbance.
// Where the policies leave several, it takes those that leave the least margin.
func (l *loop) decide(ctx context.Context, x []float64, first bool) trace.Row {
	var options []trace.Row
	for _, measured := range l.measurements(x, first) {
		answered := l.plant.Near(measured, l.drift, l.answers)
		if answered == nil {
			return trace.Row{State: x, Measured: measured}
		}
		copy(measured, answered)
		action, _ := l.controller.Lookup(measured)
		earlier := options
		for _, u := range l.inputs(action) {
			same := func(r trace.Row) bool { return r.Layer == action.Layer && slices.Equal(r.Input, u) }
			if !slices.ContainsFunc(earlier, same) {
				options = append(options, trace.Row{State: x, Measured: measured, Layer: action.Layer, Tau: action.Tau, Input: u})
			}
		}
	}

	courses := l.courses()
	worst, least := courses[0].during(options[0]), math.Inf(1)
	if len(options)*len(courses) == 1 {
		return worst
	}
	end := make([]float64, len(x))
	for _, option := range options {
		for _, c := range courses {
			if ctx.Err() != nil {
				return worst
			}
			row := c.during(option)
			if copy(end, x); !l.preview.Advance(end, row.Hold()).Ended {
				return row // the run's own step will tell whether it can go on
			}
			if margin := l.domain.Margin(end); margin < least {
				worst, least = row, margin
			}
		}
	}
	return worst
}

// answers reports whether a measurement is in the controller's domain.
func (l *loop) answers(measured []float64) bool {
	_, ok := l.controller.Lookup(measured)
	return ok
}

// measurements returns what the sensor may say of x. The first of a run are
// all in the domain.
func (l *loop) measurements(x []float64, first bool) [][]float64 {
	all := l.draw(l.errors)
	for _, measured := range all {
		for i := range measured {
			measured[i] += x[i]
		}
		l.plant.Wrap(measured)
	}
	if first {
		all = slices.DeleteFunc(all, func(measured []float64) bool { return !l.answers(measured) })
		if len(all) == 0 {
			return [][]float64{x}
		}
	}
	return all
}

// inputs returns the inputs of an action that the policy considers.
func (l *loop) inputs(action controller.Action) [][]float64 {
	switch l.Input {
	case Worst:
		return slices.Collect(action.Inputs())
	case Random:
		all := slices.Collect(action.Inputs())
		return [][]float64{all[l.random.IntN(len(all))]}
	}
	u := make([]float64, len(l.problem.Inputs))
	action.Input(u)
	return [][]float64{u}
}

// draw returns the points that the policy considers in the box with the given
// half-widths.
func (l *loop) draw(half []float64) [][]float64 {
	if l.Disturbance == Worst {
		return l.extremes(half)
	}
	point := make([]float64, len(half))
	for i, h := range half {
		if l.Disturbance == Random && h > 0 {
			point[i] = h * (2*l.random.Float64() - 1)
		}
	}
	return [][]float64{point}
}

// extremes returns the corners of a box, in a random order so that the seed
// settles ties.
func (l *loop) extremes(half []float64) [][]float64 {
	count := 1
	for _, h := range half {
		if h > 0 {
			count *= 2
		}
	}
	corners := make([][]float64, min(count, maxExtremes))
	for n, signs := range l.random.Perm(len(corners)) {
		if count > maxExtremes {
			signs = l.random.IntN(count)
		}
		corners[n] = make([]float64, len(half))
		for i, h := range half {
			if h > 0 {
				corners[n][i] = h * float64(signs&1*2-1)
				signs >>= 1
			}
		}
	}
	return corners
}
