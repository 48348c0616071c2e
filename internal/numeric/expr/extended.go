package expr

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// This file applies the operations to extended intervals.

func exactly(x float64) interval.Extended { return interval.Point(x).Extend() }

var (
	mayLackValue = interval.Undefined().Extend()
	hasNoValue   = interval.Empty().Extend()
	wholeLine    = interval.Extended{Lo: math.Inf(-1), Hi: math.Inf(1)}
	notNegative  = interval.Extended{Hi: math.Inf(1)}
	positive     = notNegative.WithoutZero()
)

// extended applies a function or an arithmetic operation to valid operands. b is a if
// there is only one.
func extended(op Op, a, b interval.Extended) interval.Extended {
	switch op {
	case Neg:
		return a.Neg()
	case Abs:
		return a.Abs()
	case Add, Sub, Mul, Div, Min, Max, Pow:
		return extendedArithmetic[op](a, b)
	case Atan2:
		if !a.Closure().Defined() || !b.Closure().Defined() {
			return interval.Atan2(interval.Interval{}, interval.Interval{}).Extend()
		}
		return interval.Atan2(a.Closure(), b.Closure()).Extend()
	case Floor:
		return a.Closure().Floor().Extend()
	case Sin, Cos, Tan:
		return sharpFunction(op, a.Closure().Clamp(interval.Interval{Lo: -interval.Huge, Hi: interval.Huge})).Extend()
	case Cosh:
		return rising(op, a.Abs())
	}
	return within(a, domainOf(op), func() interval.Extended {
		if op == Acos {
			return a.Neg().Rising(func(x float64) interval.Interval { return sharpFunction(op, interval.Point(-x)) })
		}
		return rising(op, a)
	})
}

var extendedArithmetic = [...]func(a, b interval.Extended) interval.Extended{
	Add: interval.Extended.Add, Sub: interval.Extended.Sub, Mul: interval.Extended.Mul, Div: interval.Extended.Div,
	Min: interval.Extended.Min, Max: interval.Extended.Max, Pow: extendedPower,
}

// domainOf returns where a function of one operand has a value.
func domainOf(op Op) interval.Extended {
	switch op {
	case Sqrt:
		return notNegative
	case Log, Log10:
		return positive
	case Asin, Acos:
		return interval.Extended{Lo: -1, Hi: 1}
	case Atanh:
		return interval.Extended{Lo: -1, Hi: 1, OpenLo: true, OpenHi: true}
	case Acosh:
		return interval.Extended{Lo: 1, Hi: math.Inf(1)}
	}
	return wholeLine
}

// within returns the value of a function, if its operand a lies in its domain.
func within(a, domain interval.Extended, value func() interval.Extended) interval.Extended {
	switch common := a.Meet(domain); {
	case common.IsEmpty():
		return hasNoValue
	case common != a:
		return mayLackValue
	}
	return value()
}

// rising applies a function that rises strictly to an operand in its domain.
func rising(op Op, a interval.Extended) interval.Extended {
	const (
		// exp, sinh and cosh exceed interval.Huge for an operand beyond overflows.
		overflows = 700
		// Plain intervals enclose the logarithm only from leastLog on.
		leastLog = 0x1p-900
	)
	c := a.Rising(func(x float64) interval.Interval {
		switch {
		case op == Tanh, op == Atan, op == Exp && x < 0:
			x = min(max(x, -interval.Huge), interval.Huge)
		case (op == Exp || op == Sinh || op == Cosh) && math.Abs(x) > overflows, math.IsInf(x, 0), op == Atanh && math.Abs(x) == 1:
			return interval.Point(math.Copysign(math.Inf(1), x))
		case (op == Log || op == Log10) && x < leastLog:
			return interval.Interval{Lo: math.Inf(-1), Hi: sharpFunction(op, interval.Point(leastLog)).Hi}
		}
		return sharpFunction(op, interval.Point(x))
	})
	if op == Exp {
		return c.WithoutZero()
	}
	return c
}

func extendedPower(a, b interval.Extended) interval.Extended {
	n, whole := b.Lo, b.Lo == math.Trunc(b.Lo)
	switch {
	case b.Lo != b.Hi && a.Above(0):
		return rising(Exp, b.Mul(rising(Log, a)))
	case b.Lo != b.Hi && a.Lo == 0 && b.Above(0):
		return extendedPower(a.WithoutZero().Hull(exactly(max(min(a.Hi, interval.Huge), 1))), b).Hull(exactly(0))
	case b.Lo != b.Hi && a.Below(0) && math.Ceil(b.Lo) > b.Hi:
		return hasNoValue
	case b.Lo != b.Hi:
		return mayLackValue
	case n == 0:
		return exactly(1)
	case n == 1:
		return a
	case n < 0:
		divisor := extendedPower(a, b.Neg())
		if !divisor.Valid() {
			return divisor
		}
		return exactly(1).Div(divisor)
	case whole && math.Mod(n, 2) == 0:
		a = a.Abs()
	}
	value := func() interval.Extended {
		c := a.Rising(func(x float64) interval.Interval {
			if y := math.Pow(x, n); math.Abs(y) > 2*interval.Huge {
				return interval.Point(y)
			}
			if y, ok := sharply(Pow, interval.Point(x), b.Closure(), false); ok {
				return y
			}
			return interval.Point(x).Pow(b.Closure())
		})
		if a.NonZero() {
			return c.WithoutZero()
		}
		return c
	}
	if whole {
		return value()
	}
	return within(a, notNegative, value)
}

// sharpFunction applies a function of one operand, and does not round an exact result outward.
func sharpFunction(op Op, a interval.Interval) interval.Interval {
	if c, ok := sharply(op, a, a, true); ok {
		return c
	}
	return unaryIntervals[op](a)
}

// mayBeNaN reports whether floating point may give NaN for an operation whose operands
// may have overflowed, as for ∞ - ∞. The true system could then not be simulated.
func mayBeNaN(op Op, a, b interval.Extended) bool {
	unbounded := func(x interval.Extended) bool { return !x.Closure().Defined() }
	switch op {
	case Sub:
		return mayBeNaN(Add, a, b.Neg())
	case Add:
		return math.IsNaN(a.Lo+b.Hi) || math.IsNaN(a.Hi+b.Lo)
	case Mul:
		return unbounded(a) && b.Closure().Has(0) || unbounded(b) && a.Closure().Has(0)
	case Div:
		return unbounded(a) && unbounded(b)
	case Sin, Cos, Tan:
		return unbounded(a)
	}
	return false
}
