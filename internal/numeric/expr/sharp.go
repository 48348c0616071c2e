package expr

import "github.com/lazysafe/lazysafe/internal/numeric/interval"

// sharply applies an operation for [Intervals.Sharp], or reports false if that is no
// better than usual. same says that a and b are one operand.
func sharply(op Op, a, b interval.Interval, same bool) (interval.Interval, bool) {
	switch {
	case op == Add && !same:
		return interval.SharpAdd(a, b), true
	case op == Sub && !same:
		return interval.SharpAdd(a, b.Neg()), true
	case op == Mul && !same:
		return interval.SharpMul(a, b), true
	case op == Div && !same:
		return interval.SharpDiv(a, b), true
	case op == Mul, op == Pow && b == interval.Point(2):
		return interval.SharpMul(a.Abs(), a.Abs()), true
	case op == Pow && isWhole(b) && b.Lo > 0 && isWhole(a) && a.Mag() <= 1:
		return interval.Point(op.Eval(a.Lo, b.Lo, 0)), true
	case op == Pow && a.Lo >= 0 && b.Lo > 0 && (a.Lo == 1 || a.Hi == 1):
		return keepSide(a.Pow(b), a, 1, 1), true
	case op == Sqrt && a.Lo >= 0:
		return interval.SharpSqrt(a), true
	case op == Log, op == Log10, op == Acosh:
		return keepSide(unaryIntervals[op](a), a, 1, 0), true
	case op == Acos && a == interval.Point(1):
		return interval.Interval{}, true
	case !risesThroughZero(op, a):
		return a, false
	}
	return keepSide(unaryIntervals[op](a), a, 0, op.Eval(0, 0, 0)), true
}

// keepSide narrows the value over a of an increasing function that is exactly y at x: if a lies on one side of x,
// the value lies on that side of y.
func keepSide(value, a interval.Interval, x, y float64) interval.Interval {
	if a.Lo >= x {
		value.Lo = max(value.Lo, y)
	}
	if a.Hi <= x {
		value.Hi = min(value.Hi, y)
	}
	return value
}

// risesThroughZero reports whether op is a function that is exact at zero, and has a
// value and rises all the way between zero and a.
func risesThroughZero(op Op, a interval.Interval) bool {
	switch op {
	case Atan, Sinh, Tanh, Exp, Asinh:
		return true
	case Sin, Tan:
		return a.Mag() <= 1.5
	case Asin, Atanh:
		return a.Mag() < 1
	}
	return false
}
