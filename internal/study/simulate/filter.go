package simulate

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A NominalPolicy is the user's own controller, whose inputs go through the filter. It writes the
// inputs that it wants at a tick. The adversary calls it for several measurements in one tick, so a
// policy with memory must update that from the recorded rows, and not from its calls.
type NominalPolicy func(wanted []float64, time float64, measured []float64)

// filtered returns the ticks that may follow a measurement. Of more inputs than it can consider, it takes so
// many samples.
func (l *loop) filtered(time float64, measured []float64, samples int) (rows []trace.Row) {
	all := l.wantedInputs(time, measured)
	if !l.listsInputs() && len(all) > 1 {
		all = slices.Concat(l.sameEnds(), all[:min(len(all), samples)-2])
	}
	for _, wanted := range all {
		if row := l.previewTick(measured, wanted); !slices.ContainsFunc(rows, actsLike(row)) {
			rows = append(rows, row)
		}
	}
	return rows
}

// previewTick returns what the filter would do, without changing the filter's state.
func (l *loop) previewTick(measured, wanted []float64) trace.Row {
	row, filter := trace.Row{Layer: 1, Tau: l.problem.Filter.Clock, Input: slices.Clone(wanted), Wanted: wanted}, *l.filter
	row.Status = filter.Step(measured, row.Input)
	return row
}

// commit takes the filter through the tick that was chosen.
func (l *loop) commit(r *Result, row trace.Row) {
	if l.filter.Step(row.Measured, slices.Clone(row.Wanted)) != controller.Passed {
		r.Overridden++
	}
}

// wantedInputs returns the wanted inputs that the policy considers.
func (l *loop) wantedInputs(time float64, measured []float64) [][]float64 {
	if l.Nominal == nil && l.Input == Worst {
		return l.spanEnds()
	}
	wanted := make([]float64, len(l.problem.Inputs))
	if l.Nominal != nil {
		l.Nominal(wanted, time, measured)
		return [][]float64{wanted}
	}
	for axis, input := range l.problem.Inputs {
		if l.problem.Continuous(axis) {
			wanted[axis] = plant.Between(l.problem.Filter.Ranges[input.Name], l.random.Float64())
		} else {
			wanted[axis] = input.Values[l.random.IntN(len(input.Values))]
		}
	}
	return [][]float64{wanted}
}

// spanEnds returns the inputs that are at an end of a span on each axis, since those are the farthest
// that the filter lets a policy go. If there are too many, it returns some corners of the whole set of
// inputs, and a random choice of the others.
func (l *loop) spanEnds() (all [][]float64) {
	ends, box, count := make([][]float64, len(l.problem.Inputs)), make([]abstraction.Interval, len(l.problem.Inputs)), 1
	for axis, input := range l.problem.Inputs {
		for i := range input.Values {
			span := l.problem.Span(axis, i)
			ends[axis] = append(ends[axis], span.Lo, span.Hi)
		}
		ends[axis] = slices.Compact(ends[axis])
		box[axis] = abstraction.Interval{Lo: slices.Min(ends[axis]), Hi: slices.Max(ends[axis])}
		count = min(count*len(ends[axis]), maxExtremes+1)
	}
	if count > maxExtremes {
		all = l.extremes(box)
	}
	for _, n := range l.random.Perm(count) {
		wanted := make([]float64, len(ends))
		for axis, values := range ends {
			if count > maxExtremes {
				n = l.random.IntN(len(values))
			}
			wanted[axis], n = values[n%len(values)], n/len(values)
		}
		all = append(all, wanted)
	}
	return all
}

// sameEnds returns the input that is at the lower end of every axis, and the one at the upper end.
func (l *loop) sameEnds() [][]float64 {
	lowest, highest := make([]float64, len(l.problem.Inputs)), make([]float64, len(l.problem.Inputs))
	for axis, input := range l.problem.Inputs {
		ends := abstraction.Interval{Lo: slices.Min(input.Values), Hi: slices.Max(input.Values)}
		if l.problem.Continuous(axis) {
			ends = l.problem.Filter.Ranges[input.Name]
		}
		lowest[axis], highest[axis] = ends.Lo, ends.Hi
	}
	return [][]float64{lowest, highest}
}

// tickTime returns the time of tick number n. Dividing by a whole frequency gives the
// number that a user would write, 0.3 for the third tick of 0.1.
func tickTime(n int, clock float64) float64 {
	if frequency := 1 / clock; frequency == math.Round(frequency) {
		return float64(n) / frequency
	}
	return float64(n) * clock
}
