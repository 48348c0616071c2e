package interval

import "math"

// The operations of this file round outward only where a result is inexact, and then only to the next float. They
// tell by computing the rounding error exactly, which is a float too.

// rounded returns the floats around an exact result that was rounded to x. excess has the sign of the exact result
// minus x, and is zero if x is.
func rounded(x, excess float64) Interval {
	switch {
	case excess > 0:
		return Interval{x, nextUp(x)}
	case excess < 0:
		return Interval{-nextUp(-x), x}
	}
	return Point(x + excess) // NaN after an overflow
}

// nextUp returns the float after x, which is neither zero nor +∞. Unlike [math.Nextafter], it is inlined.
func nextUp(x float64) float64 {
	bits := int64(math.Float64bits(x))
	return math.Float64frombits(uint64(bits + (bits>>63 | 1)))
}

// sumError returns the exact x + y minus its rounded value.
func sumError(x, y float64) float64 {
	sum := x + y
	ofY := sum - x
	return (x - (sum - ofY)) + (y - ofY)
}

// SharpAdd returns a + b.
func SharpAdd(a, b Interval) Interval {
	return Interval{rounded(a.Lo+b.Lo, sumError(a.Lo, b.Lo)).Lo, rounded(a.Hi+b.Hi, sumError(a.Hi, b.Hi)).Hi}
}

// small is the size below which the error of a product may underflow.
const small = 0x1p-900

// SharpMul returns a · b.
func SharpMul(a, b Interval) Interval {
	if a.Lo == a.Hi && b.Lo == b.Hi {
		return sharpProduct(a.Lo, b.Lo)
	}
	return corners(a, b, sharpProduct)
}

func sharpProduct(x, y float64) Interval {
	product := float64(x * y)
	if math.Abs(product) < small {
		return Point(x).Mul(Point(y))
	}
	return rounded(product, math.FMA(x, y, -product))
}

// SharpDiv returns a / b.
func SharpDiv(a, b Interval) Interval {
	if b.Has(0) {
		return a.Div(b)
	}
	return corners(a, b, func(x, y float64) Interval {
		quotient := x / y
		if math.Abs(x) < small || math.Abs(quotient) < small {
			return Point(x).Div(Point(y))
		}
		return rounded(quotient, math.FMA(-quotient, y, x)*math.Copysign(1, y))
	})
}

// SharpSqrt returns the square root of a, which must not be negative.
func SharpSqrt(a Interval) Interval {
	root := func(x float64) Interval {
		if x < small {
			return Point(x).Sqrt()
		}
		y := math.Sqrt(x)
		return rounded(y, math.FMA(-y, y, x))
	}
	return Interval{root(a.Lo).Lo, root(a.Hi).Hi}
}

// corners returns the hull of an operation at the ends of its operands.
func corners(a, b Interval, op func(x, y float64) Interval) Interval {
	c := op(a.Lo, b.Lo).Hull(op(a.Hi, b.Hi))
	if a.Lo == a.Hi || b.Lo == b.Hi {
		return c
	}
	return c.Hull(op(a.Lo, b.Hi)).Hull(op(a.Hi, b.Lo))
}
