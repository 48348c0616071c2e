package interval

import "math"

// An Extended is an interval of real numbers that may be unbounded, and whose ends may be open. So it can hold a
// value that overflows, or the x for which x > 0. It is slower than an [Interval].
//
// As for an Interval, NaN stands for a result that may have no value, and Lo > Hi for one
// that has none. Operands must be [Extended.Valid]. A finite end is at most [Huge] in size.
type Extended struct {
	Lo, Hi         float64
	OpenLo, OpenHi bool
}

// Huge is the size beyond which an [Extended] counts a number as overflowing.
const Huge = 0x1p1000

// Extend returns a as an Extended.
func (a Interval) Extend() Extended {
	if !(a.Lo <= a.Hi) {
		return Extended{Lo: a.Lo, Hi: a.Hi}
	}
	c := Extended{Lo: min(a.Lo, Huge), Hi: max(a.Hi, -Huge)}
	if c.Lo < -Huge {
		c.Lo = math.Inf(-1)
	}
	if c.Hi > Huge {
		c.Hi = math.Inf(1)
	}
	return c
}

// Closure returns a with its ends. It is not Defined if a is unbounded.
func (a Extended) Closure() Interval { return Interval{a.Lo, a.Hi} }

// Valid reports whether a holds a number, and stands for a result that always has a value.
func (a Extended) Valid() bool { return a.Lo < a.Hi || a.Lo == a.Hi && !a.OpenLo && !a.OpenHi }

// IsEmpty reports whether a holds no number.
func (a Extended) IsEmpty() bool { return a.Lo > a.Hi || a.Lo == a.Hi && (a.OpenLo || a.OpenHi) }

// Above reports whether every number of a is greater than x.
func (a Extended) Above(x float64) bool { return a.Lo > x || a.Lo == x && a.OpenLo }

// Below reports whether every number of a is less than x.
func (a Extended) Below(x float64) bool { return a.Hi < x || a.Hi == x && a.OpenHi }

// NonZero reports whether a leaves out zero.
func (a Extended) NonZero() bool { return a.Above(0) || a.Below(0) }

// WithoutZero returns a without an end that is zero.
func (a Extended) WithoutZero() Extended {
	return Extended{a.Lo, a.Hi, a.OpenLo || a.Lo == 0, a.OpenHi || a.Hi == 0}
}

// Meet returns the intersection of a and b. An operand that is NaN does not restrict the other.
func (a Extended) Meet(b Extended) Extended {
	if math.IsNaN(a.Lo) || math.IsNaN(a.Hi) {
		return b
	}
	if b.Lo > a.Lo || b.Lo == a.Lo && b.OpenLo {
		a.Lo, a.OpenLo = b.Lo, b.OpenLo
	}
	if b.Hi < a.Hi || b.Hi == a.Hi && b.OpenHi {
		a.Hi, a.OpenHi = b.Hi, b.OpenHi
	}
	return a
}

// Hull returns the least Extended that holds a and b.
func (a Extended) Hull(b Extended) Extended {
	lo, hi := min(a.Lo, b.Lo), max(a.Hi, b.Hi)
	return Extended{lo, hi, a.Above(lo) && b.Above(lo), a.Below(hi) && b.Below(hi)}
}

// AndBelow returns the numbers that are at most some number of a, or with strict less than some number of a.
func (a Extended) AndBelow(strict bool) Extended {
	return Extended{Lo: math.Inf(-1), Hi: a.Hi, OpenHi: a.OpenHi || strict}
}

// AndAbove is the mirror image of AndBelow.
func (a Extended) AndAbove(strict bool) Extended { return a.Neg().AndBelow(strict).Neg() }

// Neg returns -a.
func (a Extended) Neg() Extended { return Extended{-a.Hi, -a.Lo, a.OpenHi, a.OpenLo} }

// Abs returns |a|.
func (a Extended) Abs() Extended {
	switch {
	case a.Lo >= 0:
		return a
	case a.Hi <= 0:
		return a.Neg()
	}
	c := a.Hull(a.Neg())
	c.Lo, c.OpenLo = 0, false
	return c
}

// Max returns the greater of a and b.
func (a Extended) Max(b Extended) Extended {
	return a.Hull(b).Meet(a.AndAbove(false)).Meet(b.AndAbove(false))
}

// Min returns the lesser of a and b.
func (a Extended) Min(b Extended) Extended { return a.Neg().Max(b.Neg()).Neg() }

// Add returns a + b.
func (a Extended) Add(b Extended) Extended {
	sum := func(x, y float64) Interval {
		if math.IsInf(x+y, 0) {
			return Point(x + y)
		}
		return rounded(x+y, sumError(x, y))
	}
	c := Interval{sum(a.Lo, b.Lo).Lo, sum(a.Hi, b.Hi).Hi}.Extend()
	c.OpenLo, c.OpenHi = a.OpenLo || b.OpenLo, a.OpenHi || b.OpenHi
	return c
}

// Sub returns a - b.
func (a Extended) Sub(b Extended) Extended { return a.Add(b.Neg()) }

// Mul returns a · b.
func (a Extended) Mul(b Extended) Extended {
	if a.Lo == a.Hi {
		a, b = b, a
	}
	return a.product(b, corners(a.Closure(), b.Closure(), func(x, y float64) Interval {
		switch {
		case x == 0 || y == 0: // an infinite end stands for finite numbers, so the product is zero
			return Interval{}
		case math.Abs(x*y) > 2*Huge:
			return Point(x * y)
		}
		return SharpMul(Point(x), Point(y))
	}))
}

// Div returns a / b.
func (a Extended) Div(b Extended) Extended {
	switch {
	case !b.NonZero():
		return Undefined().Extend()
	case b.Hi <= 0:
		a, b = a.Neg(), b.Neg()
	}
	return a.product(b, corners(a.Closure(), b.Closure().Abs(), func(x, y float64) Interval {
		switch {
		case x == 0 || math.IsInf(y, 0):
			return Interval{}
		case math.Abs(x/y) > 2*Huge:
			return Point(x / y)
		}
		return SharpDiv(Point(x), Point(y))
	}))
}

// product returns ends, which hold a · b or a / b, with those ends open that the result cannot attain.
func (a Extended) product(b Extended, ends Interval) Extended {
	c := ends.Extend()
	switch {
	case b.Lo == b.Hi && b.Lo > 0:
		c.OpenLo, c.OpenHi = a.OpenLo, a.OpenHi
	case b.Lo == b.Hi && b.Lo < 0:
		c.OpenLo, c.OpenHi = a.OpenHi, a.OpenLo
	}
	if a.NonZero() && b.NonZero() {
		return c.WithoutZero()
	}
	return c
}

// Rising returns f(a) for a function that rises strictly. f encloses it at one end of a,
// or its limit there.
func (a Extended) Rising(f func(float64) Interval) Extended {
	c := Interval{f(a.Lo).Lo, f(a.Hi).Hi}.Extend()
	c.OpenLo, c.OpenHi = a.OpenLo, a.OpenHi
	return c
}
