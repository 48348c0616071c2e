// Package interval is interval arithmetic with outward rounding: the result of
// an operation holds its exact value for every choice of operands.
//
// Operands must be [Interval.Defined]. A result is not when the operation has
// no value for some operands, or overflows.
package interval

import "math"

// An Interval is the real numbers from Lo to Hi. The zero value is the number 0.
type Interval struct {
	Lo, Hi float64
}

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Around returns the numbers within radius of centre.
func Around(centre, radius float64) Interval {
	return Interval{down(centre - radius), up(centre + radius)}
}

// Undefined is the result of an operation that may have no value.
func Undefined() Interval { return Interval{math.NaN(), math.NaN()} }

// Empty is the result of an operation that has a value for none of its operands.
func Empty() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Defined reports whether a is a finite interval.
func (a Interval) Defined() bool {
	width := a.Hi - a.Lo
	return 0 <= width && width <= math.MaxFloat64
}

// IsEmpty reports whether a is [Empty].
func (a Interval) IsEmpty() bool { return a.Lo > a.Hi }

// Has reports whether x lies in a.
func (a Interval) Has(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Covers reports whether all of b lies in a.
func (a Interval) Covers(b Interval) bool { return a.Lo <= b.Lo && b.Hi <= a.Hi }

// Mid returns a number near the middle of a.
func (a Interval) Mid() float64 { return a.Lo + float64((a.Hi-a.Lo)/2) }

// Radius returns a bound on the distance from a.Mid() to the ends of a.
func (a Interval) Radius() float64 {
	mid := a.Mid()
	return up(max(a.Hi-mid, mid-a.Lo))
}

// Width returns about the length of a.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// Mag returns the greatest absolute value in a.
func (a Interval) Mag() float64 { return max(-a.Lo, a.Hi) }

// Hull returns the least interval that holds a and b.
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Meet returns what a and b have in common.
func (a Interval) Meet(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

const (
	// ulp times a number is at least the gap to its neighbours.
	ulp = 0x1p-52
	// tiny is more than any result that has lost digits to underflow.
	tiny = 0x1p-960
)

// down and up move a result past the error of one rounding to nearest, provided that it did not underflow, which a
// sum never does. They leave zero alone. The conversions keep compilers from fusing operations, so that results
// are the same on every processor.
func down(x float64) float64 { return x - float64(math.Abs(x)*ulp) }
func up(x float64) float64   { return x + float64(math.Abs(x)*ulp) }

// Clamp returns the numbers of bounds that are nearest to those of a.
func (a Interval) Clamp(bounds Interval) Interval {
	return a.Max(Point(bounds.Lo)).Min(Point(bounds.Hi))
}

// Inflate returns an interval that has a in its interior, and hardly more.
func (a Interval) Inflate() Interval { return Interval{down(a.Lo) - tiny, up(a.Hi) + tiny} }

// Widen returns the numbers within r of a.
func (a Interval) Widen(r float64) Interval { return a.Add(Interval{-r, r}) }

// RoundingError holds the error of rounding any number of a to a float.
func (a Interval) RoundingError() Interval {
	r := float64(a.Mag()*ulp) + tiny
	return Interval{-r, r}
}

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval { return Interval{down(a.Lo + b.Lo), up(a.Hi + b.Hi)} }

// Sub returns a - b.
func (a Interval) Sub(b Interval) Interval { return Interval{down(a.Lo - b.Hi), up(a.Hi - b.Lo)} }

// Mul returns a · b.
func (a Interval) Mul(b Interval) Interval {
	if a.Has(0) {
		a, b = b, a
	}
	if a.Hi <= 0 {
		a, b = a.Neg(), b.Neg()
	}
	if a.Lo < 0 { // both hold zero
		return outward(a, b, min(a.Lo*b.Hi, a.Hi*b.Lo), max(a.Lo*b.Lo, a.Hi*b.Hi))
	}
	forLo, forHi := a.Lo, a.Hi
	if b.Lo < 0 {
		forLo = a.Hi
	}
	if b.Hi < 0 {
		forHi = a.Lo
	}
	return outward(a, b, float64(forLo*b.Lo), float64(forHi*b.Hi))
}

// Div returns a / b.
func (a Interval) Div(b Interval) Interval {
	switch {
	case b == Interval{}:
		return Empty()
	case b.Has(0):
		return Undefined()
	}
	if b.Hi < 0 {
		a, b = a.Neg(), b.Neg()
	}
	forLo, forHi := b.Hi, b.Lo
	if a.Lo < 0 {
		forLo = b.Lo
	}
	if a.Hi < 0 {
		forHi = b.Hi
	}
	return outward(a, b, a.Lo/forLo, a.Hi/forHi)
}

// outward widens the rounded ends of the product or quotient of a and b. An end
// that may have underflowed is zero only if the signs say so.
func outward(a, b Interval, lo, hi float64) Interval {
	sizeLo, sizeHi := math.Abs(lo), math.Abs(hi)
	c := Interval{lo - float64(sizeLo*ulp), hi + float64(sizeHi*ulp)}
	if sizeLo < tiny {
		c.Lo = 0
		if a.Lo < 0 && b.Hi > 0 || a.Hi > 0 && b.Lo < 0 {
			c.Lo = -tiny
		}
	}
	if sizeHi < tiny {
		c.Hi = 0
		if a.Hi > 0 && b.Hi > 0 || a.Lo < 0 && b.Lo < 0 {
			c.Hi = tiny
		}
	}
	return c
}

// Abs returns |a|.
func (a Interval) Abs() Interval { return Interval{max(a.Lo, -a.Hi, 0), a.Mag()} }

// Square returns a², which unlike a.Mul(a) is never negative.
func (a Interval) Square() Interval {
	a = a.Abs()
	return a.Mul(a)
}

// Min returns the lesser of a and b.
func (a Interval) Min(b Interval) Interval { return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Max returns the greater of a and b.
func (a Interval) Max(b Interval) Interval { return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }
