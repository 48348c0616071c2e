package interval_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// This file holds package math to what the guarantee assumes of it, against series that
// are summed in far more bits.

const (
	precision = 320
	assumed   = 0x1p-47
)

func long(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func sum(a, b *big.Float) *big.Float        { return long(0).Add(a, b) }
func difference(a, b *big.Float) *big.Float { return long(0).Sub(a, b) }
func product(a, b *big.Float) *big.Float    { return long(0).Mul(a, b) }
func quotient(a, b *big.Float) *big.Float   { return long(0).Quo(a, b) }

// halved returns x / 2^n, which is less than 2^-8.
func halved(x *big.Float) (small *big.Float, n int) {
	n = max(x.MantExp(nil)+8, 0)
	return long(0).SetMantExp(x, -n), n
}

// taylor returns the odd and the even terms of the series of exp at a small x, or with
// sign -1 those of sin and cos.
func taylor(x *big.Float, sign float64) (odd, even *big.Float) {
	odd, even, term := long(0), long(0), long(1)
	for k := 1.0; k < 32; k += 2 {
		even, term = sum(even, term), quotient(product(term, x), long(k))
		odd, term = sum(odd, term), quotient(product(term, x), long(sign*(k+1)))
	}
	return odd, even
}

// pair returns sinh x and cosh x, or with sign -1 sin x and cos x.
func pair(x *big.Float, sign float64) (s, c *big.Float) {
	small, n := halved(x)
	s, c = taylor(small, sign)
	for range n {
		s, c = product(long(2), product(s, c)), sum(product(c, c), product(long(sign), product(s, s)))
	}
	return s, c
}

func first(s, _ *big.Float) *big.Float  { return s }
func second(_, c *big.Float) *big.Float { return c }

func sin(x *big.Float) *big.Float  { return first(pair(x, -1)) }
func cos(x *big.Float) *big.Float  { return second(pair(x, -1)) }
func tan(x *big.Float) *big.Float  { return quotient(pair(x, -1)) }
func sinh(x *big.Float) *big.Float { return first(pair(x, 1)) }
func cosh(x *big.Float) *big.Float { return second(pair(x, 1)) }
func tanh(x *big.Float) *big.Float { return quotient(pair(x, 1)) }

func exp(x *big.Float) *big.Float {
	if x.Sign() < 0 {
		return quotient(long(1), exp(long(0).Neg(x)))
	}
	return sum(pair(x, 1))
}

// log improves the library's value by Newton's method.
func log(x float64) *big.Float {
	y := long(math.Log(x))
	for range 2 {
		y = sum(y, difference(quotient(long(x), exp(y)), long(1)))
	}
	return y
}

// near returns each of some numbers, its neighbours, and numbers ever further from it.
func near(numbers ...float64) (all []float64) {
	for _, x := range numbers {
		all = append(all, x, math.Nextafter(x, math.Inf(1)), math.Nextafter(x, math.Inf(-1)))
		for distance := 1e-14; distance < 1; distance *= 37 {
			all = append(all, x-distance, x+distance)
		}
	}
	return all
}

func spread(lo, hi float64) (all []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		all = append(all, lo+(hi-lo)*random.Float64())
	}
	return all
}

func checkError(t *testing.T, name string, x, got float64, want *big.Float, allowed float64) {
	t.Helper()
	if miss, _ := difference(long(got), want).Float64(); !(math.Abs(miss) <= allowed+0x1p-961) {
		t.Errorf("%s(%v) is off by %g, and %g is assumed", name, x, miss, allowed)
	}
}

// Near a multiple of π/2, these lose their relative accuracy.
func TestAssumedErrorOfTrigonometricFunctions(t *testing.T) {
	angles := spread(-1e8, 1e8)
	for _, quarters := range []float64{0, 1, 2, 3, 4, -6, 29, 58, 226, 1e4, 204551, 6e7, 1e9, 1e15} {
		angles = append(angles, near(quarters*math.Pi/2)...)
	}
	for _, x := range angles {
		checkError(t, "sin", x, math.Sin(x), sin(long(x)), assumed)
		checkError(t, "cos", x, math.Cos(x), cos(long(x)), assumed)
		y := math.Tan(x)
		checkError(t, "tan", x, y, tan(long(x)), assumed*(1+y*y))
	}
}

// The error of pow grows with the exponent, and with the logarithm of the base.
func TestAssumedErrorOfPowers(t *testing.T) {
	for _, base := range append(near(1), 1e-280, 3e-100, 0.3, 1.7, 10, 7e99, 1e300) {
		for _, exponent := range []float64{0.1, 0.49, -0.49, 0.51, 1.49, -2.5, 3, 37, 1000.3, -1e6, 1e9 + 0.4} {
			if y := math.Pow(base, exponent); 0 < y && y <= math.MaxFloat64 {
				checkError(t, "pow", base, y, exp(product(long(exponent), log(base))), y*assumed*(8+math.Abs(exponent)))
			}
		}
	}
}

func TestAssumedErrorOfExponentials(t *testing.T) {
	for _, x := range append(append(near(0, 0.5, 0.625, -21, 44), spread(-700, 700)...), spread(-3, 3)...) {
		for name, f := range map[string]struct {
			library func(float64) float64
			exact   func(*big.Float) *big.Float
		}{"exp": {math.Exp, exp}, "sinh": {math.Sinh, sinh}, "cosh": {math.Cosh, cosh}, "tanh": {math.Tanh, tanh}} {
			y := f.library(x)
			checkError(t, name, x, y, f.exact(long(x)), math.Abs(y)*assumed)
		}
	}
}

// An inverse function is right if the function itself takes the ends of its allowance to
// either side of the operand.
func TestAssumedErrorOfInverseFunctions(t *testing.T) {
	const arc = 0x1p-37
	ln10 := log(10)
	operands := append(append(near(0, 1, -1, 0.5, 0.7, 2), spread(-1, 1)...), 1e-280, 1e-9, 30, 1e9, 1e13)
	for name, f := range map[string]struct {
		library  func(float64) float64
		inverse  func(*big.Float) *big.Float
		absolute float64
	}{
		"log": {math.Log, exp, 0}, "log10": {math.Log10, func(y *big.Float) *big.Float { return exp(product(y, ln10)) }, 0},
		"atan": {math.Atan, tan, 0}, "atan2": {func(y float64) float64 { return math.Atan2(4*y, 4) }, tan, 0},
		"asinh": {math.Asinh, sinh, 0}, "acosh": {math.Acosh, cosh, 0}, "atanh": {math.Atanh, tanh, 0},
		"asin": {math.Asin, sin, arc}, "acos": {math.Acos, cos, arc},
	} {
		for _, x := range operands {
			y := f.library(x)
			// The inverse turns at ±1, and math.Log is not used below 2^-960.
			if math.IsNaN(y) || math.IsInf(y, 0) || f.absolute > 0 && math.Abs(x) == 1 || math.Abs(x) < 0x1p-960 {
				continue
			}
			allowed := long(max(f.absolute, math.Abs(y)*assumed))
			if f.inverse(difference(long(y), allowed)).Cmp(long(x))*f.inverse(sum(long(y), allowed)).Cmp(long(x)) > 0 {
				t.Errorf("%s(%v) = %v is off by more than %g", name, x, y, allowed)
			}
		}
	}
}
