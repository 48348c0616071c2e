package simulate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// maxExtremes is the most corners of a box of uncertainty that the adversary tries in one step. If
// there are more, it tries a random choice of them.
const maxExtremes = 64

// decide picks the measurement of the state x, the input and the disturbance.
// Where the policies leave several, it takes those that leave the least margin.
// The row has no layer if the controller has no answer to the measurement.
func (l *loop) decide(ctx context.Context, time float64, x []float64, first bool) trace.Row {
	var options []trace.Row
	var ending trace.Row
	measurements := l.measurements(x, first)
	for _, measured := range measurements {
		answered := l.plant.Near(measured, l.drift, l.answers)
		if answered == nil {
			if _, exits := l.exit(measured); exits {
				ending.Measured = measured // an exit is safe, so any other measurement is worse
				continue
			}
			return trace.Row{State: x, Measured: measured}
		}
		copy(measured, answered)
		if row := l.goalRow(measured); row.Target > 0 && row.ToGo == 0 && l.monitor.automaton.State(row.Target).Final() {
			ending, ending.Measured = row, measured // the run has arrived, so any other measurement is worse
			continue
		}
		earlier := options
		for _, row := range l.choices(time, measured, max(sampledInputs/len(measurements), 2)) {
			row.State, row.Measured = x, measured
			if !slices.ContainsFunc(earlier, actsLike(row)) {
				options = append(options, row)
			}
		}
	}

	if options == nil {
		ending.State = x
		return ending
	}

	longest := slices.MaxFunc(options, func(a, b trace.Row) int { return cmp.Compare(a.Tau, b.Tau) })
	signals := l.signals(longest.Tau)
	if len(options)*len(signals) == 1 {
		return l.during(signals[0], options[0])
	}
	if l.hasManyStates() {
		option, _ := l.worst(ctx, options, signals[:1])
		options = options[option:][:1]
	}
	option, disturbance := l.worst(ctx, options, signals)
	return l.during(signals[disturbance], options[option])
}

// worst returns the indices of the first option and signal that together leave the least margin.
func (l *loop) worst(ctx context.Context, options []trace.Row, signals []signal) (option, disturbance int) {
	end, least := make([]float64, len(l.problem.States)), math.Inf(1)
	for i, row := range options {
		for j, s := range signals {
			if ctx.Err() != nil {
				return option, disturbance
			}
			copy(end, row.State)
			margin, ended := l.try(end, l.during(s, row))
			if !ended {
				return i, j // the run's own step will tell whether it can go on
			}
			if margin < least {
				option, disturbance, least = i, j, margin
			}
		}
	}
	return option, disturbance
}

// actsLike returns a test for the rows that apply the same input as row, for as long.
func actsLike(row trace.Row) func(trace.Row) bool {
	return func(r trace.Row) bool {
		return r.Layer == row.Layer && r.Target == row.Target && slices.Equal(r.Input, row.Input)
	}
}

// choices returns the steps that may follow a measurement which has an answer. Of more inputs than it can
// consider, it takes about so many samples.
func (l *loop) choices(time float64, measured []float64, samples int) (rows []trace.Row) {
	if l.filter != nil {
		return l.filtered(time, measured, samples)
	}
	row := l.goalRow(measured)
	action, _ := l.controller.Toward(max(row.Target, 1)).Lookup(measured)
	for _, u := range l.inputs(max(row.Target, 1), action, samples) {
		row.Layer, row.Tau, row.Input = action.Layer, action.Tau, u
		rows = append(rows, row)
	}
	return rows
}

// try moves x through a step, and returns the margin at its end. The margin is -Inf if a tick or a
// step of discrete time is unsafe, and +Inf beyond an open edge, where the distance from the edge of
// the domain no longer matters.
func (l *loop) try(x []float64, row trace.Row) (margin float64, ended bool) {
	var result plant.Result
	var breach *plant.Moment
	switch ticks := l.ticks(row); {
	case l.discrete:
		result, breach = l.preview.Watch(x, row.Hold())
	case ticks > 1:
		result, breach = l.preview.WatchTicks(x, row.Hold(), ticks)
	default:
		result = l.preview.Advance(x, row.Hold())
	}
	// A filter's hold may leave the domain, where the margin does not tell safe from unsafe.
	if breach != nil || l.filter != nil && !l.preview.Safe(x, result.Error) {
		return math.Inf(-1), true
	}
	if _, exits := l.preview.Exit(x, result.Error); exits {
		return math.Inf(1), result.Ended
	}
	if l.monitor != nil {
		return min(l.domain.Margin(x), widestMargin-1) - l.delay(x, row), result.Ended
	}
	return min(l.domain.Margin(x), math.MaxFloat64), result.Ended
}

// exit returns an open edge that a measurement without an answer is beyond, allowing for the
// integrator's error.
func (l *loop) exit(measured []float64) (edge plant.Edge, beyond bool) {
	l.plant.Near(measured, l.drift, func(x []float64) bool {
		edge, beyond = l.preview.Exit(x, l.exact)
		return beyond
	})
	return edge, beyond
}

// answers reports whether a measurement is in the controller's domain, or a hold of the filter goes
// on. With a goal, the measurement must also keep the bound on the steps to go.
func (l *loop) answers(measured []float64) bool {
	if l.monitor != nil {
		return l.keepsBound(measured)
	}
	if l.filter != nil {
		return l.previewTick(measured, make([]float64, len(l.problem.Inputs))).Status != controller.NoGuarantee
	}
	_, ok := l.controller.Lookup(measured)
	return ok
}

// measurements returns the readings that the sensor may give for x. For the first sample of a run, it
// returns only readings in the domain.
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
func (l *loop) inputs(target int, action controller.Action, samples int) [][]float64 {
	switch listed := l.listsInputs(); {
	case l.Input == Worst && listed:
		return slices.Collect(action.Inputs())
	case l.Input == Worst:
		return l.sampleInputs(target, action, samples)
	case l.Input == Random && !listed:
		return [][]float64{l.pickInput(target, action, l.random.Float64)}
	case l.Input == Random:
		all := slices.Collect(action.Inputs())
		return [][]float64{all[l.random.IntN(len(all))]}
	}
	u := make([]float64, len(l.problem.Inputs))
	action.Input(u)
	return [][]float64{u}
}

// draw returns the points that the policy considers in a box.
func (l *loop) draw(box []abstraction.Interval) [][]float64 {
	if l.Disturbance == Worst {
		return l.extremes(box)
	}
	point := make([]float64, len(box))
	for i, side := range box {
		share := 0.5
		if l.Disturbance == Random && plant.Varies(side) {
			share = l.random.Float64()
		}
		point[i] = plant.Between(side, share)
	}
	return [][]float64{point}
}

// extremes returns the corners of a box, in a random order so that the seed
// settles ties.
func (l *loop) extremes(box []abstraction.Interval) [][]float64 {
	// The signs of a random corner are drawn for up to signBits sides at a time.
	const signBits = 62
	var varying []int
	for i, side := range box {
		if plant.Varies(side) {
			varying = append(varying, i)
		}
	}
	count, most := uint64(1)<<min(len(varying), signBits), uint64(maxExtremes)
	if l.hasManyStates() {
		most = sampledExtremes
	}
	corners := make([][]float64, min(count, most))
	for n, number := range l.random.Perm(len(corners)) {
		for _, side := range box {
			corners[n] = append(corners[n], side.Lo)
		}
		for sides := range slices.Chunk(varying, signBits) {
			signs := uint64(number)
			if count > most {
				signs = l.random.Uint64N(1 << len(sides))
			}
			for bit, i := range sides {
				if signs>>bit&1 != 0 {
					corners[n][i] = box[i].Hi
				}
			}
		}
	}
	return corners
}
