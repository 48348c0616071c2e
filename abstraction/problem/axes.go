package problem

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// tolerance is how far, in cells or steps, a count may be from a whole number.
const tolerance = 1e-6

func isWhole(v float64) bool { return math.Abs(v-math.Round(v)) <= tolerance }

func isPositive(v float64) bool { return v > 0 && !math.IsInf(v, 1) }

// derive records that the value of key is computed from another field, where its mistakes are then reported.
func (r *reader) derive(key string, from field, ok bool) {
	r.file.fields[key] = from
	r.failed[key] = !ok
}

// cells returns the number of cells of a state, from cells or eta.
func (r *reader) cells(table field, span abstraction.Interval) int {
	cells, eta := table.child("cells"), table.child("eta")
	switch {
	case cells.given() && eta.given():
		r.fail(eta, "eta and cells are both given; keep one")
	case !eta.given():
		return r.count(r.require(cells, "100, or a cell width such as eta = 0.01"), limits.CellsPerAxis)
	}
	n := r.divide(eta, span.Hi-span.Lo)
	r.derive(cells.key, eta, n > 0)
	return n
}

// divide returns how many cells of the width eta make up a range, or zero.
func (r *reader) divide(eta field, width float64) int {
	v := r.number(eta)
	switch n := width / v; {
	case !isPositive(v):
		r.fail(eta, "eta must be positive and finite, not %v", v)
	case !isPositive(width): // the mistake is in the range, and is reported there
	case n > limits.CellsPerAxis+tolerance:
		r.fail(eta, "eta %v gives %.10g cells, which is more than the limit of %d", v, n, limits.CellsPerAxis)
	case n < 1-tolerance:
		r.fail(eta, "eta %v is wider than the whole range (%.10g)", v, width)
	case !isWhole(n):
		r.fail(eta, "eta %v does not divide the range (%.*f cells); use cells = %.0f or %.0f", v, decimalsToShow(n), n, math.Floor(n), math.Ceil(n))
	default:
		return int(math.Round(n))
	}
	return 0
}

// decimalsToShow returns how many decimals it takes to see that v is not whole.
func decimalsToShow(v float64) int { return int(math.Ceil(-math.Log10(math.Abs(v - math.Round(v))))) }

// inputValues returns the values of an input, and its range if the file gives one.
func (r *reader) inputValues(table field) (list []float64, whole abstraction.Interval) {
	values, span, step := table.child("values"), table.child("range"), table.child("step")
	switch stepped := span.given() || step.given(); {
	case stepped && values.given():
		r.fail(values, "values cannot go with range or step; keep either values, or range and step")
		return nil, whole
	case stepped:
		whole = r.interval(r.require(span, "[0, 1]"))
		list = r.steps(span, whole, r.require(step, "0.5"))
		r.derive(values.key, step, list != nil)
		return list, whole
	}
	for _, f := range r.list(r.require(values, "[0, 1], or give range and step"), "a list such as [0, 1]", "entry") {
		list = append(list, r.number(f))
	}
	return list, whole
}

func (r *reader) steps(spanField field, span abstraction.Interval, stepField field) []float64 {
	step := r.number(stepField)
	width := span.Hi - span.Lo
	if width != 0 && !isPositive(width) {
		r.fail(spanField, "range [%v, %v] must be finite, and go from the lower to the higher number", span.Lo, span.Hi)
	}
	if !isPositive(step) {
		r.fail(stepField, "step must be positive and finite, not %v", step)
	}
	if r.hasFailed(spanField.key) || r.hasFailed(stepField.key) {
		return nil
	}
	count := math.Floor(width/step+tolerance) + 1
	if count > limits.Inputs {
		r.fail(stepField, "step %v gives %.10g values, which is more than the limit of %d for one input", step, count, limits.Inputs)
		return nil
	}
	return progression(span, step, int(count))
}

// progression returns lo, lo+step, ... as the user would have written them.
func progression(span abstraction.Interval, step float64, count int) []float64 {
	values := make([]float64, count)
	values[0] = span.Lo
	for i := 1; i < count; i++ {
		v := span.Lo + float64(float64(i)*step)
		values[i] = shortDecimal(v, max(math.Abs(span.Lo), math.Abs(v)))
	}
	if last := count - 1; last > 0 && math.Abs(values[last]-span.Hi) <= tolerance*step || values[last] > span.Hi {
		values[last] = span.Hi
	}
	return values
}

// shortDecimal rounds v to twelve digits if that moves v by no more than the rounding error of a sum of the given
// size. Otherwise it returns v.
func shortDecimal(v, size float64) float64 {
	const digits, rounding = 12, 0x1p-50
	scale := math.Pow10(max(digits-int(math.Ceil(math.Log10(size))), 0))
	short := math.Round(v*scale) / scale
	switch {
	case math.Abs(v) <= rounding*size:
		return 0
	case math.Abs(short-v) <= rounding*size:
		return short
	}
	return v
}
