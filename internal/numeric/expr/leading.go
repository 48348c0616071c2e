package expr

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Intervals treat the two parts of sin(x) / x or x * log(x) as independent, and so find no useful bound near x =
// 0. This file writes each part as a power of |x| times a factor that varies little, so that the powers cancel. x
// is called the pivot.

// A leadingTerm stands for constant + |pivot|^power · factor, for some number of factor.
type leadingTerm struct {
	constant, power float64
	factor          interval.Extended
}

// powerGrain divides every power, and mostPower bounds it, so that powers add exactly.
const (
	powerGrain = 1.0 / 64
	mostPower  = 64
)

var noLeadingTerm = leadingTerm{factor: mayLackValue}

func (t leadingTerm) valid() bool {
	return t.factor.Valid() && math.Abs(t.power) <= mostPower && math.Mod(t.power, powerGrain) == 0
}

func (t leadingTerm) isConstant() bool { return t.factor == interval.Extended{} }

func (t leadingTerm) neg() leadingTerm { return leadingTerm{-t.constant, t.power, t.factor.Neg()} }

// asLeadingTerm returns the term of a value of which only an enclosure is known.
func asLeadingTerm(value interval.Extended) leadingTerm {
	if value.Lo == value.Hi {
		return leadingTerm{constant: value.Lo}
	}
	return leadingTerm{factor: value}
}

// AroundZero encloses the first root over the box of the last evaluation, with a state as a further pivot. That
// shows, for example, that x - x * sqrt(x) is not negative for a small x.
func (e *Intervals) AroundZero(state int) interval.Interval {
	c, root := e.byCases(), e.roots[0]
	pivots := c.pivots
	defer func() { c.pivots = pivots }()
	for _, s := range e.moving {
		if s.op == State && s.a == state {
			c.pivots = append(slices.Clip(pivots), pivot{place: s.to, source: s.to, last: root})
		}
	}
	return c.enclose(root, false, nil)
}

// cancel narrows the values that follow a pivot that is not zero, and reports whether
// the case is still possible.
func (c *cases) cancel(k *oneCase, p pivot) bool {
	size, sign := pivotSize(k.values[p.place].Abs()), exactly(1)
	if k.values[p.place].Below(0) {
		sign = exactly(-1)
	}
	for _, i := range c.needed {
		s, t := &c.steps[i], noLeadingTerm
		follows := i > p.source && s.states&c.steps[p.place].states != 0
		switch {
		case follows && !c.update(k, i):
			return false
		case i == p.source:
			t = leadingTerm{p.centre, 1, sign}
		case !follows, i > p.last, s.op == State, s.op == IfElse:
		case k.values[i].Valid() && k.values[s.a].Valid() && k.values[s.b].Valid():
			t = size.apply(s.op, c.leading[s.a], c.leading[s.b], k.values[s.a])
		}
		if !t.valid() {
			c.leading[i] = asLeadingTerm(k.values[i])
			continue
		}
		c.leading[i] = t
		if !c.restrict(k, i, exactly(t.constant).Add(size.times(t.power, t.factor))) {
			return false
		}
	}
	return true
}

// A pivotSize holds the absolute value of a pivot, which is positive.
type pivotSize interval.Extended

// times returns |pivot|^power · factor.
func (s pivotSize) times(power float64, factor interval.Extended) interval.Extended {
	if power == 0 || factor == (interval.Extended{}) {
		return factor
	}
	scale := extendedPower(interval.Extended(s), exactly(power))
	if !scale.Valid() {
		return wholeLine
	}
	return scale.Mul(factor)
}

// add returns the sum of two terms without their constants.
func (s pivotSize) add(a, b leadingTerm) leadingTerm {
	if a.power > b.power {
		a, b = b, a
	}
	// The lower power leads, unless it may vanish and cannot cancel the other, as y² in x² + y².
	if a.isConstant() || a.factor.Lo == 0 && b.factor.Lo > 0 {
		a, b = b, a
	}
	return leadingTerm{power: a.power, factor: a.factor.Add(s.times(b.power-a.power, b.factor))}
}

// merged returns a term with its constant taken into its factor.
func (s pivotSize) merged(t leadingTerm) leadingTerm {
	if t.constant == 0 {
		return t
	}
	return s.add(leadingTerm{factor: exactly(t.constant)}, t)
}

// apply returns the term of an operation, which is not valid if it has no rule. The value
// of a lies in operand.
func (s pivotSize) apply(op Op, a, b leadingTerm, operand interval.Extended) leadingTerm {
	switch op {
	case Neg:
		return a.neg()
	case Sub:
		return s.apply(Add, a, b.neg(), operand)
	case Add:
		if constant := exactly(a.constant).Add(exactly(b.constant)); constant.Lo == constant.Hi {
			sum := s.add(a, b)
			sum.constant = constant.Lo
			return sum
		}
		return s.add(s.merged(a), s.merged(b))
	case Mul, Div:
		return s.product(op, a, b)
	case Abs:
		a = s.merged(a)
		return leadingTerm{power: a.power, factor: a.factor.Abs()}
	case Sqrt:
		return s.apply(Pow, a, leadingTerm{constant: 0.5}, operand)
	case Pow:
		if !b.isConstant() || math.Mod(b.constant, powerGrain) != 0 {
			return noLeadingTerm
		}
		a = s.merged(a)
		return leadingTerm{power: a.power * b.constant, factor: extendedPower(a.factor, exactly(b.constant))}
	case Log:
		return s.log(a, operand)
	}
	if a.constant != 0 || a.power <= 0 {
		return noLeadingTerm
	}
	return aroundZero(op, a, operand.Hull(exactly(0)))
}

func (s pivotSize) product(op Op, a, b leadingTerm) leadingTerm {
	if op == Mul && a.isConstant() {
		a, b = b, a
	}
	if b.isConstant() {
		by := exactly(b.constant)
		if constant := extended(op, exactly(a.constant), by); constant.Lo == constant.Hi {
			return leadingTerm{constant.Lo, a.power, extended(op, a.factor, by)}
		}
	}
	a, b = s.merged(a), s.merged(b)
	if op == Div {
		b.power = -b.power
	}
	return leadingTerm{power: a.power + b.power, factor: extended(op, a.factor, b.factor)}
}

func (s pivotSize) log(a leadingTerm, operand interval.Extended) leadingTerm {
	if a.constant == 1 { // by the mean value theorem
		return leadingTerm{power: a.power, factor: a.factor.Div(operand.Hull(exactly(1)))}
	}
	if a = s.merged(a); a.power == 0 || !a.factor.Above(0) {
		return noLeadingTerm
	}
	// log x is x^(-1/4) times x^(1/4)·log x, which is at least -4/e.
	const power, least = 0.25, -1.4716
	damped := s.times(power, rising(Log, interval.Extended(s))).Meet(exactly(least).AndAbove(false))
	return leadingTerm{power: -power, factor: damped.Mul(exactly(a.power)).Add(s.times(power, rising(Log, a.factor)))}
}

// aroundZero applies Taylor's theorem at zero to a function of a term without a constant.
// way holds the numbers from zero to the term.
func aroundZero(op Op, a leadingTerm, way interval.Extended) leadingTerm {
	of := func(op Op) interval.Extended { return extended(op, way, way) }
	square := func(x interval.Extended) interval.Extended { return extendedPower(x, exactly(2)) }
	slope := mayLackValue
	switch one := exactly(1); op {
	case Cos:
		return leadingTerm{1, 2 * a.power, square(a.factor).Mul(exactly(-0.5)).Mul(of(Cos))}
	case Cosh:
		return leadingTerm{1, 2 * a.power, square(a.factor).Mul(exactly(0.5)).Mul(of(Cosh))}
	case Exp:
		return leadingTerm{1, a.power, a.factor.Mul(of(Exp))}
	case Sin:
		slope = of(Cos)
	case Sinh:
		slope = of(Cosh)
	case Tanh:
		slope = one.Sub(square(of(Tanh)))
	case Tan:
		slope = one.Div(square(of(Cos)))
	case Atan:
		slope = one.Div(one.Add(square(way)))
	}
	if !slope.Valid() {
		return noLeadingTerm
	}
	return leadingTerm{power: a.power, factor: a.factor.Mul(slope)}
}
