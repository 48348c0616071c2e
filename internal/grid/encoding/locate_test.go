package encoding_test

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// The bound is the one in docs/internals/guarantee.md, held against exact arithmetic.
func TestLookupRoundsNoMoreThanTheManualSays(t *testing.T) {
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	minus := func(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
	testkit.Check(t, func(t *rapid.T) {
		lo := rapid.Float64Range(-100, 100).Draw(t, "lo")
		span := abstraction.Interval{Lo: lo, Hi: lo + rapid.Float64Range(1, 100).Draw(t, "width")}
		cells := limits.CellsPerAxis>>rapid.IntRange(0, 20).Draw(t, "halvings") - rapid.IntRange(0, 99).Draw(t, "fewer")
		p := abstraction.Problem{States: []abstraction.State{{Range: span, Cells: cells}}}
		axis := p.Grid(1).Axes[0]
		for face := cells - 100; face < cells; face++ {
			at := axis.Face(face)
			for _, x := range []float64{math.Nextafter(at, span.Lo), at, math.Nextafter(at, span.Hi)} {
				q := minus(exact(x), exact(lo))
				q.Mul(q, exact(float64(cells))).Quo(q, minus(exact(span.Hi), exact(lo)))
				lower, upper, ok := encoding.Locate(axis, span, x)
				below, _ := minus(exact(float64(upper)), q).Float64()
				above, _ := minus(q, exact(float64(lower+1))).Float64()
				if miss := max(below, above); !ok || miss > 1e-10+1e-15*float64(face) {
					t.Fatalf("%v is put in the cells %d and %d (%t), and misses one by %g", x, lower, upper, ok, miss)
				}
			}
		}
	})
}
