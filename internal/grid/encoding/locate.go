package encoding

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/post"
)

// faceTolerance is how near a face, in finest cells, a state counts as on it.
// The abstraction widens every cell by as much, so the answer of either
// neighbour is safe. Proved boxes allow for the rounding of [Locate] as well: see
// "Rounding" in docs/internals/guarantee.md.
const faceTolerance = post.Slack

// Locate returns the finest cells that hold x: the two sides of a face, or
// twice the same.
func Locate(axis abstraction.Axis, span abstraction.Interval, x float64) (lower, upper int, ok bool) {
	n := float64(axis.Cells)
	q := (x - axis.Lo) / axis.Eta
	if axis.Periodic {
		// Beyond 2^52 a float no longer tells the cells apart.
		if !(math.Abs(q) < 1<<52) {
			return 0, 0, false
		}
		wrap := func(q float64) int { return int(math.Mod(math.Mod(math.Floor(q), n)+n, n)) }
		return wrap(q - faceTolerance), wrap(q + faceTolerance), true
	}
	if !(span.Lo <= x && x <= span.Hi) {
		return 0, 0, false
	}
	clamp := func(q float64) int { return min(max(int(math.Floor(q)), 0), axis.Cells-1) }
	return clamp(q - faceTolerance), clamp(q + faceTolerance), true
}
