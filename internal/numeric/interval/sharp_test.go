package interval_test

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestSharpOperationsGiveTheNearestFloats(t *testing.T) {
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for name, op := range map[string]struct {
		sharp func(a, b interval.Interval) interval.Interval
		exact func(z, x, y *big.Rat) *big.Rat
	}{
		"add": {interval.SharpAdd, (*big.Rat).Add}, "mul": {interval.SharpMul, (*big.Rat).Mul}, "div": {interval.SharpDiv, (*big.Rat).Quo},
	} {
		t.Run(name, func(t *testing.T) {
			number := rapid.OneOf(rapid.SampledFrom([]float64{0.5, 1, -3, 0.1, 0.9, 1e17}), rapid.Float64Range(1e-9, 1e9), rapid.Float64Range(-1e9, -1e-9))
			testkit.Check(t, func(t *rapid.T) {
				x, y := number.Draw(t, "x"), number.Draw(t, "y")
				got, want := op.sharp(interval.Point(x), interval.Point(y)), op.exact(new(big.Rat), exact(x), exact(y))
				_, isFloat := want.Float64()
				if exact(got.Lo).Cmp(want) > 0 || exact(got.Hi).Cmp(want) < 0 || isFloat != (got.Lo == got.Hi) || got.Hi > math.Nextafter(got.Lo, math.Inf(1)) {
					t.Fatalf("got %v for %s", got, want.FloatString(40))
				}
			})
		})
	}
	a, b := interval.Interval{Lo: -2, Hi: 3}, interval.Interval{Lo: -5, Hi: 4}
	if got := interval.SharpMul(a, b); got != (interval.Interval{Lo: -15, Hi: 12}) {
		t.Errorf("%v times %v is %v", a, b, got)
	}
	if got := interval.SharpAdd(interval.Point(1e308), interval.Point(1e308)); got.Defined() {
		t.Errorf("an overflow gives %v", got)
	}
}
