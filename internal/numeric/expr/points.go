package expr

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// AtPoints returns a function like [Scalar.Eval], for use by one goroutine, that keeps near the exact value of a
// guarded term where floating point does not. Floating point makes (1 - cos(x)) / x^2 zero at x = 1e-9, and finds
// x >= y + 0.1 at (0.5, 0.4), where sqrt(x - y - 0.1) is NaN. Only where plain intervals show that rounding
// matters so much, a result is moved into its enclosure by cases.
func (g *Graph) AtPoints(roots []Ref) func(out, x, u []float64) {
	scalar, plain, e := g.Scalar(roots), g.Intervals(roots), g.Intervals(roots)
	plain.Continuous = true
	e.findGuards()
	if !slices.ContainsFunc(e.moving, func(s intervalStep) bool { return s.guarded }) {
		return scalar.Eval
	}
	var point []interval.Interval
	values, enclosures := make([]interval.Interval, len(roots)), make([]interval.Interval, len(roots))
	return func(out, x, u []float64) {
		scalar.Eval(out, x, u)
		point = point[:0]
		for _, state := range x {
			point = append(point, interval.Point(state))
		}
		plain.SetInput(u)
		plain.Eval(values, point)
		if !slices.ContainsFunc(values, isDoubtful) {
			return
		}
		e.SetInput(u)
		e.Eval(enclosures, point)
		for i, root := range e.roots {
			if !isDoubtful(values[i]) {
				continue
			}
			switch exact := e.improve(root); {
			case !exact.Defined():
			case math.IsNaN(out[i]):
				out[i] = exact.Mid()
			default:
				out[i] = min(max(out[i], exact.Lo), exact.Hi)
			}
		}
	}
}

// isDoubtful reports whether the enclosure of a value at one point leaves room for a noticeable error of rounding.
func isDoubtful(value interval.Interval) bool {
	const noticeable = 0x1p-32
	return !value.Defined() || value.Width() > noticeable*value.Mag()
}
