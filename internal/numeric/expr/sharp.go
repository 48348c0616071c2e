package expr

import "github.com/lazysafe/lazysafe/internal/numeric/interval"

// sharply applies an operation for [Intervals.Sharp], or reports false if that is no
// better than usual. same says that a and b are one operand.
func sharply(op Op, a, b interval.Interval, same bool) (interval.Interval, bool) {
	switch {
	case op == Mul && same, op == Pow && b == interval.Point(2):
		return interval.SharpMul(a.Abs(), a.Abs()), true
	case op == Pow && isWhole(b) && b.Lo > 0 && isWhole(a) && a.Mag() <= 1:
		return interval.Point(op.Eval(a.Lo, b.Lo, 0)), true
	case Add <= op && op <= Div && !same:
		return sharpArithmetic[op](a, b), true
	case !risesThroughZero(op, a):
		return a, false
	}
	c, atZero := unaryIntervals[op](a), op.Eval(0, 0, 0)
	if a.Lo >= 0 {
		c.Lo = max(c.Lo, atZero)
	}
	if a.Hi <= 0 {
		c.Hi = min(c.Hi, atZero)
	}
	return c, true
}

var sharpArithmetic = [...]func(a, b interval.Interval) interval.Interval{
	Add: interval.SharpAdd, Mul: interval.SharpMul, Div: interval.SharpDiv,
	Sub: func(a, b interval.Interval) interval.Interval { return interval.SharpAdd(a, b.Neg()) },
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
