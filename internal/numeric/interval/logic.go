package interval

// A condition is the number 1 where it holds and 0 where it does not, so over
// an interval it is 1, 0 or both. Any number but 0 counts as true.
// Except in comparisons, the operands in this file need not be defined.

// IsTrue reports whether a is defined and true throughout.
func (a Interval) IsTrue() bool { return a.Defined() && !a.Has(0) }

// IsFalse reports whether a is defined and false throughout.
func (a Interval) IsFalse() bool { return a == Interval{} }

func condition(always, never bool) Interval {
	switch {
	case always:
		return Point(1)
	case never:
		return Point(0)
	}
	return Interval{0, 1}
}

// Less returns a < b.
func (a Interval) Less(b Interval) Interval { return condition(a.Hi < b.Lo, a.Lo >= b.Hi) }

// LessEq returns a ≤ b.
func (a Interval) LessEq(b Interval) Interval { return condition(a.Hi <= b.Lo, a.Lo > b.Hi) }

// Equal returns a = b.
func (a Interval) Equal(b Interval) Interval {
	return condition(a.Lo == a.Hi && a == b, a.Hi < b.Lo || b.Hi < a.Lo)
}

// Not returns the opposite of a.
func (a Interval) Not() Interval {
	if !a.Defined() {
		return a
	}
	return condition(a.IsFalse(), a.IsTrue())
}

// And returns the conjunction of a and b. It is false if one is false, even if the other is not defined.
func (a Interval) And(b Interval) Interval {
	switch {
	case a.IsFalse() || b.IsFalse():
		return Point(0)
	case a.Defined() && b.Defined():
		return condition(a.IsTrue() && b.IsTrue(), false)
	case (a.IsEmpty() || a.IsTrue()) && (b.IsEmpty() || b.IsTrue()):
		return Empty()
	}
	return Undefined()
}

// Or returns the disjunction of a and b. It is true if one is true, even if the other is not defined.
func (a Interval) Or(b Interval) Interval { return a.Not().And(b.Not()).Not() }

// Choose returns yes where a is true and no elsewhere. The operand that is not chosen has no effect.
func (a Interval) Choose(yes, no Interval) Interval {
	switch {
	case !a.Defined():
		return a
	case a.IsTrue():
		return yes
	case a.IsFalse():
		return no
	case yes.Defined() && no.Defined():
		return yes.Hull(no)
	}
	return Undefined()
}
