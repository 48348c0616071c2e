package interval_test

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	. "github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// numbers are of every size, with a liking for those at which functions turn.
var numbers = rapid.OneOf(
	rapid.Float64Range(-8, 8),
	rapid.Float64Range(-1e300, 1e300),
	rapid.SampledFrom([]float64{0, 1, -1, 2, 3, -2, 0.5, 1e-200, -1e-200, 5e-324, math.Pi, -math.Pi, math.Pi / 2, 1e9}),
)

// drawMember returns an interval and a number in it.
func drawMember(t *rapid.T) (Interval, float64) {
	a := Point(numbers.Draw(t, "end"))
	switch rapid.IntRange(0, 2).Draw(t, "shape") {
	case 1:
		a = a.Hull(Point(numbers.Draw(t, "other end")))
	case 2:
		a.Hi += rapid.Float64Range(0, 1).Draw(t, "width")
	}
	share := rapid.SampledFrom([]float64{0, 1, 0.5, 0.1, 0.37, 0.83}).Draw(t, "share")
	return a, min(max(a.Lo*(1-share)+a.Hi*share, a.Lo), a.Hi)
}

// repeat makes a property of many cases, since each is so cheap.
func repeat(property func(*rapid.T)) func(*rapid.T) {
	return func(t *rapid.T) {
		for range 20 {
			property(t)
		}
	}
}

func TestArithmeticHoldsTheExactResult(t *testing.T) {
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for name, op := range map[string]struct {
		interval func(a, b Interval) Interval
		exact    func(z, x, y *big.Rat) *big.Rat
	}{
		"add":    {Interval.Add, (*big.Rat).Add},
		"sub":    {Interval.Sub, (*big.Rat).Sub},
		"mul":    {Interval.Mul, (*big.Rat).Mul},
		"div":    {Interval.Div, (*big.Rat).Quo},
		"square": {func(a, _ Interval) Interval { return a.Square() }, func(z, x, _ *big.Rat) *big.Rat { return z.Mul(x, x) }},
		"cube":   {func(a, _ Interval) Interval { return a.Pow(Point(3)) }, func(z, x, _ *big.Rat) *big.Rat { return z.Mul(z.Mul(x, x), x) }},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, repeat(func(t *rapid.T) {
				a, x := drawMember(t)
				b, y := drawMember(t)
				if c := op.interval(a, b); c.Defined() {
					if z := op.exact(new(big.Rat), exact(x), exact(y)); z.Cmp(exact(c.Lo)) < 0 || z.Cmp(exact(c.Hi)) > 0 {
						t.Fatalf("%v and %v give %v, without the result for %v and %v", a, b, c, x, y)
					}
				}
			}))
		})
	}
}

type function struct {
	interval func(a, b Interval) Interval
	point    func(x, y float64) float64
}

func unary(interval func(Interval) Interval, point func(float64) float64) function {
	return function{func(a, _ Interval) Interval { return interval(a) }, func(x, _ float64) float64 { return point(x) }}
}

func TestFunctionsHoldThePointResult(t *testing.T) {
	for name, f := range map[string]function{
		"sin": unary(Interval.Sin, math.Sin), "cos": unary(Interval.Cos, math.Cos), "tan": unary(Interval.Tan, math.Tan),
		"asin": unary(Interval.Asin, math.Asin), "acos": unary(Interval.Acos, math.Acos), "atan": unary(Interval.Atan, math.Atan),
		"sinh": unary(Interval.Sinh, math.Sinh), "cosh": unary(Interval.Cosh, math.Cosh), "tanh": unary(Interval.Tanh, math.Tanh),
		"exp": unary(Interval.Exp, math.Exp), "log": unary(Interval.Log, math.Log), "sqrt": unary(Interval.Sqrt, math.Sqrt),
		"abs": unary(Interval.Abs, math.Abs), "min": {Interval.Min, math.Min}, "max": {Interval.Max, math.Max},
		"pow":   {Interval.Pow, math.Pow},
		"atan2": {Atan2, func(y, x float64) float64 { return math.Copysign(math.Atan2(y, x), y) }},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, repeat(func(t *rapid.T) {
				a, x := drawMember(t)
				b, y := drawMember(t)
				c, z := f.interval(a, b), f.point(x, y)
				if c.Defined() && !c.Has(z) || c.IsEmpty() && !math.IsNaN(z) && !math.IsInf(z, 0) {
					t.Fatalf("%v and %v give %v, but %v and %v give %v", a, b, c, x, y, z)
				}
			}))
		})
	}
}

func TestResultsAreTight(t *testing.T) {
	yes, no, maybe := Point(1), Point(0), Interval{0, 1}
	for name, test := range map[string]struct{ got, want Interval }{
		"product":               {Interval{-1, 2}.Mul(Interval{-3, 4}), Interval{-6, 8}},
		"product of negatives":  {Interval{-2, -1}.Mul(Interval{-4, -3}), Interval{3, 8}},
		"quotient":              {Interval{1, 2}.Div(Interval{-4, -2}), Interval{-1, -0.25}},
		"root of squares":       {Interval{-3, 3}.Square().Add(Interval{-4, 1}.Square()).Sqrt(), Interval{0, 5}},
		"odd power":             {Interval{-2, 1}.Pow(Point(3)), Interval{-8, 1}},
		"negative power":        {Interval{-2, -1}.Pow(Point(-2)), Interval{0.25, 1}},
		"broken power of zero":  {Interval{0, 4}.Pow(Point(1.5)), Interval{0, 8}},
		"sine over its peak":    {Interval{0, 2}.Sin(), Interval{0, 1}},
		"cosine between peaks":  {Interval{1, 2}.Cos(), Interval{math.Cos(2), math.Cos(1)}},
		"cosine over a trough":  {Interval{9, 10}.Cos(), Interval{-1, math.Cos(10)}},
		"tangent":               {Interval{2, 4}.Tan(), Interval{math.Tan(2), math.Tan(4)}},
		"cosh over its trough":  {Interval{-1, 2}.Cosh(), Interval{1, math.Cosh(2)}},
		"angle":                 {Atan2(Interval{-1, 1}, Interval{1, 2}), Interval{-math.Pi / 4, math.Pi / 4}},
		"angle across the cut":  {Atan2(Interval{-1, 1}, Interval{-2, -1}), Interval{-math.Pi, math.Pi}},
		"pole":                  {Interval{1, 2}.Tan(), Undefined()},
		"division through zero": {Point(1).Div(Interval{0, 1}), Undefined()},
		"root through zero":     {Interval{-1, 1}.Sqrt(), Undefined()},
		"logarithm at zero":     {Interval{0, 1}.Log(), Undefined()},
		"arcsine past one":      {Interval{0, 2}.Asin(), Undefined()},
		"broken power of minus": {Interval{-1, 1}.Pow(Point(0.5)), Undefined()},
		"overflow":              {Interval{0, 1000}.Exp(), Undefined()},
		"root of negatives":     {Interval{-2, -1}.Sqrt(), Empty()},
		"touching, strict":      {Interval{0, 1}.Less(Interval{1, 2}), maybe},
		"touching":              {Interval{0, 1}.LessEq(Interval{1, 2}), yes},
		"equal intervals":       {Interval{0, 1}.Equal(Interval{0, 1}), maybe},
		"false and undefined":   {no.And(Undefined()), no},
		"true or empty":         {Empty().Or(yes), yes},
		"maybe and empty":       {maybe.And(Empty()), Undefined()},
		"branch not taken":      {yes.Choose(Point(3), Empty()), Point(3)},
		"either branch":         {maybe.Choose(Point(3), Point(5)), Interval{3, 5}},
	} {
		got, want := test.got, test.want
		same := got.Defined() == want.Defined() && got.IsEmpty() == want.IsEmpty()
		if !same || want.Defined() && math.Abs(got.Lo-want.Lo)+math.Abs(got.Hi-want.Hi) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
