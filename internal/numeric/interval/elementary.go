package interval

import "math"

// Package math does not round correctly. Its results are widened by these allowances, which
// are twice what the guarantee assumes. libraryError is relative, but absolute for Sin and Cos.
const (
	libraryError = 64 * ulp
	// arcError is absolute. Asin and Acos lose digits near ±1.
	arcError = 0x1p-36
	// halfPi and pi are just above the true numbers.
	halfPi = math.Pi / 2 * (1 + 2*ulp)
	pi     = 2 * halfPi
)

// LibraryError returns an interval around zero that holds a multiple of the error of a function of package math
// whose value lies in a.
func (a Interval) LibraryError(times float64) Interval {
	return Around(0, float64(a.Mag()*libraryError*times)+tiny)
}

// ArcError holds the error of Asin and Acos in package math.
func ArcError() Interval { return Interval{-arcError, arcError} }

// widened returns the interval from lo to hi, which are known to a relative error.
func widened(lo, hi, relative float64) Interval {
	return Interval{lo - float64(math.Abs(lo)*relative) - tiny, hi + float64(math.Abs(hi)*relative) + tiny}
}

func (a Interval) rising(f func(float64) float64) Interval {
	return widened(f(a.Lo), f(a.Hi), libraryError)
}

func (a Interval) atLeast(x float64) Interval { return Interval{max(a.Lo, x), a.Hi} }

// Exp returns e to the power a.
func (a Interval) Exp() Interval { return a.rising(math.Exp).atLeast(0) }

// Log returns the natural logarithm of a.
func (a Interval) Log() Interval {
	switch {
	case a.Hi <= 0:
		return Empty()
	case a.Lo < tiny: // math.Log is wrong for subnormal numbers on some processors
		return Undefined()
	}
	return a.rising(math.Log)
}

// Log10 returns the common logarithm of a.
func (a Interval) Log10() Interval {
	if a = a.Log(); !a.Defined() {
		return a
	}
	return widened(a.Lo/math.Ln10, a.Hi/math.Ln10, libraryError)
}

// Asinh returns the inverse hyperbolic sine of a.
func (a Interval) Asinh() Interval { return a.rising(math.Asinh) }

// Acosh returns the inverse hyperbolic cosine of a.
func (a Interval) Acosh() Interval {
	if a.Hi < 1 {
		return Empty()
	}
	return a.rising(math.Acosh).atLeast(0)
}

// Atanh returns the inverse hyperbolic tangent of a.
func (a Interval) Atanh() Interval {
	if a.Lo >= 1 || a.Hi <= -1 {
		return Empty()
	}
	return a.rising(math.Atanh)
}

// Floor returns the whole numbers that those of a are rounded down to.
func (a Interval) Floor() Interval { return Interval{math.Floor(a.Lo), math.Floor(a.Hi)} }

// Sqrt returns the square root of a.
func (a Interval) Sqrt() Interval {
	if a.Hi < 0 {
		return Empty()
	}
	return Interval{down(math.Sqrt(a.Lo)), up(math.Sqrt(a.Hi))}
}

// Sinh returns the hyperbolic sine of a.
func (a Interval) Sinh() Interval { return a.rising(math.Sinh) }

// Cosh returns the hyperbolic cosine of a.
func (a Interval) Cosh() Interval { return a.Abs().rising(math.Cosh).atLeast(1) }

// Tanh returns the hyperbolic tangent of a.
func (a Interval) Tanh() Interval { return a.rising(math.Tanh).Meet(Interval{-1, 1}) }

// Sin returns the sine of a.
func (a Interval) Sin() Interval { return a.sinusoid(math.Sin, 0.25) }

// Cos returns the cosine of a.
func (a Interval) Cos() Interval { return a.sinusoid(math.Cos, 0) }

// sinusoid returns the range of a sinusoid that peaks at the given share of a turn.
func (a Interval) sinusoid(f func(float64) float64, peak float64) Interval {
	const (
		farthest  = 1e8  // up to this angle, turns are counted to within turnError
		turnError = 1e-7 // of a turn; a peak that is this near counts as reached
	)
	whole := Interval{-1, 1}
	if a.Mag() > farthest {
		return whole
	}
	p := f(a.Lo)
	q := p
	if a.Hi != a.Lo {
		q = f(a.Hi)
	}
	c := Interval{min(p, q) - libraryError, max(p, q) + libraryError}
	from, to := a.Lo/(2*math.Pi)-peak-turnError, a.Hi/(2*math.Pi)-peak+turnError
	if math.Ceil(from) <= to {
		c.Hi = 1
	}
	if math.Ceil(from-0.5) <= to-0.5 {
		c.Lo = -1
	}
	return c.Meet(whole)
}

// Tan returns the tangent of a.
func (a Interval) Tan() Interval {
	if a.Cos().Has(0) {
		return Undefined()
	}
	lo, hi := Point(a.Lo), Point(a.Hi)
	return Interval{lo.Sin().Div(lo.Cos()).Lo, hi.Sin().Div(hi.Cos()).Hi}
}

// Asin returns the arcsine of a.
func (a Interval) Asin() Interval {
	if a.Lo > 1 || a.Hi < -1 {
		return Empty()
	}
	return Interval{math.Asin(a.Lo) - arcError, math.Asin(a.Hi) + arcError}.Meet(Interval{-halfPi, halfPi})
}

// Acos returns the arccosine of a.
func (a Interval) Acos() Interval {
	if a.Lo > 1 || a.Hi < -1 {
		return Empty()
	}
	return Interval{math.Acos(a.Hi) - arcError, math.Acos(a.Lo) + arcError}.Meet(Interval{0, pi})
}

// Atan returns the arctangent of a.
func (a Interval) Atan() Interval { return a.rising(math.Atan) }

// OnCut reports whether the points (x, y) touch the origin or the negative x
// axis, where their angle jumps.
func OnCut(y, x Interval) bool { return y.Has(0) && x.Lo <= 0 }

// Atan2 returns the angle of the points (x, y).
func Atan2(y, x Interval) Interval {
	if OnCut(y, x) {
		return Interval{-pi, pi}
	}
	// math.Atan2 takes the wrong side of the cut if y/x underflows.
	angle := func(y, x float64) float64 { return math.Copysign(math.Atan2(y, x), y) }
	p, q, r, s := angle(y.Lo, x.Lo), angle(y.Lo, x.Hi), angle(y.Hi, x.Lo), angle(y.Hi, x.Hi)
	return widened(min(p, q, r, s), max(p, q, r, s), libraryError)
}

// Pow returns a to the power b. A negative base needs a whole exponent.
func (a Interval) Pow(b Interval) Interval {
	switch {
	case b.Lo == b.Hi && b.Lo == math.Trunc(b.Lo):
		return a.wholePower(b.Lo)
	case a.Hi < 0 && math.Ceil(b.Lo) > b.Hi:
		return Empty()
	case a.Lo < 0, a.Lo == 0 && b.Lo <= 0:
		return Undefined()
	case a.Hi == 0:
		return a
	case a.Lo < tiny && b.Lo > 0:
		return Interval{0, Interval{tiny, max(a.Hi, tiny)}.Pow(b).Hi}
	}
	exponent := a.Log().Mul(b)
	if !exponent.Defined() {
		return Undefined()
	}
	// The second term is math.Pow's own error, so that its result is held too.
	c := exponent.Exp()
	return widened(c.Lo, c.Hi, libraryError+float64(b.Mag()*ulp)).atLeast(0)
}

func (a Interval) wholePower(n float64) Interval {
	switch {
	case n == 0:
		return Point(1)
	case n == 1:
		return a
	case n == 2:
		return a.Square()
	case n < 0:
		if a = Point(1).Div(a); !a.Defined() {
			return a
		}
		return a.wholePower(-n)
	case n > 1<<30:
		return Undefined()
	}
	// An even power rises with |a| and an odd one with a.
	if int(n)%2 == 0 {
		a = a.Abs()
	}
	return Interval{pointPower(a.Lo, int(n)).Lo, pointPower(a.Hi, int(n)).Hi}
}

// pointPower returns x to the power n ≥ 1.
func pointPower(x float64, n int) Interval {
	if n == 1 {
		return Point(x)
	}
	c := pointPower(x, n/2).Square()
	if n%2 == 1 {
		c = c.Mul(Point(x))
	}
	return c
}
