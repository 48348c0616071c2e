package expr

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// cases evaluates an expression where plain intervals find no value or a poor one. It
// splits the box on each comparison that is undecided, into the states where the two sides
// are less, equal and greater, and narrows every value to what that case allows. A branch
// of ifelse is thereby evaluated only where its condition can hold. Its intervals are
// extended, so that a part of the expression may be unbounded if the whole is not.
type cases struct {
	*guards
	plain *Intervals
	// sums has, by value, the sum that the value is, or whose sign it tests. There are sumCount different sums.
	sums     []signedSum
	sumCount int
	// needed are the values that are computed, in order. The last is the root.
	needed []int
	// limits takes each case with its boundary. The result then also holds the limits of
	// the expression at the box's states, from any side.
	limits bool
	// budget is how many more splits there may be.
	budget int
	// stack has the case at each depth, and marked and leading are scratch, by value.
	stack   []*oneCase
	marked  []bool
	leading []leadingTerm
}

// oneCase is what is known of the states that meet some assumptions.
type oneCase struct {
	values []interval.Extended
	// assumed marks the values that are narrower than their operands imply.
	assumed []bool
	// signs has, by sum, the sign that is assumed, or anySign.
	signs []int8
}

const (
	anySign = 2
	// mostSplits bounds the work on one box.
	mostSplits = 128
)

// byCases returns the evaluator by cases, which is made on first use.
func (e *Intervals) byCases() *cases {
	if e.guards == nil {
		e.findGuards()
	}
	if e.cases == nil {
		e.cases = &cases{guards: e.guards, plain: e, marked: make([]bool, len(e.values)), leading: make([]leadingTerm, len(e.values))}
		e.cases.sums, e.cases.sumCount = e.matchSums()
	}
	return e.cases
}

func (c *cases) at(depth int) *oneCase {
	if depth == len(c.stack) {
		c.stack = append(c.stack, &oneCase{make([]interval.Extended, len(c.steps)), make([]bool, len(c.steps)), make([]int8, c.sumCount)})
	}
	return c.stack[depth]
}

// start returns the case of the whole box that the plain intervals have last seen. Its
// operations have yet to be computed.
func (c *cases) start(root int, limits bool) *oneCase {
	c.needed, c.limits, c.budget = c.sources(root), limits, mostSplits
	k := c.at(0)
	clear(k.assumed)
	for i := range k.signs {
		k.signs[i] = anySign
	}
	for i := range k.values {
		k.values[i] = mayLackValue
	}
	for _, i := range c.needed {
		if c.steps[i].op.Arity() == 0 && c.plain.values[i].Defined() {
			k.values[i] = c.plain.values[i].Extend()
		}
	}
	return k
}

// enclose returns the value of root over the box that the plain intervals have last seen. If the value is not
// bounded, it calls visit, unless that is nil, with a case in which it is not.
func (c *cases) enclose(root int, limits bool, visit func(*oneCase)) interval.Interval {
	c.start(root, limits)
	if value := c.hull(root, 0, visit); value.Defined() {
		return value
	}
	return interval.Undefined()
}

// hull returns the value of root in the case at some depth. The value is Empty if no state meets the assumptions
// of the case.
func (c *cases) hull(root, depth int, visit func(*oneCase)) interval.Interval {
	k := c.stack[depth]
	if !c.forward(k) {
		return interval.Empty()
	}
	split := c.nextSplit(k, root)
	if split < 0 || c.budget == 0 {
		if value := k.values[root]; value.Valid() && value.Closure().Defined() {
			return value.Closure()
		}
		if visit != nil {
			visit(k)
		}
		return interval.Undefined()
	}
	c.budget--
	all, part := interval.Empty(), c.at(depth+1)
	for sign := int8(-1); sign <= 1 && !math.IsNaN(all.Lo); sign++ {
		copy(part.values, k.values)
		copy(part.assumed, k.assumed)
		copy(part.signs, k.signs)
		if c.assume(part, split, sign) {
			all = all.Hull(c.hull(root, depth+1, visit))
		}
	}
	return all
}

// nextSplit returns the comparison, or else the value, by whose sign to split a case.
// It is -1 if there is none.
func (c *cases) nextSplit(k *oneCase, root int) int {
	clear(c.marked)
	c.marked[root] = true
	for _, i := range slices.Backward(c.needed) {
		if c.marked[i] {
			for _, operand := range k.decisive(&c.steps[i]) {
				c.marked[operand] = true
			}
		}
	}
	unsplit := func(i int) bool { return c.marked[i] && k.values[i].Valid() && k.signs[c.sums[i].number] == anySign }
	for _, i := range c.needed {
		if c.steps[i].op.isComparison() && unsplit(i) && k.values[i].Lo != k.values[i].Hi {
			return i
		}
	}
	for _, p := range c.pivots {
		if unsplit(p.place) && !k.values[p.place].NonZero() {
			return p.place
		}
	}
	for _, i := range c.kinks {
		if unsplit(i) && !k.values[i].NonZero() && !k.values[root].Closure().Defined() {
			return i
		}
	}
	return -1
}

// decisive returns the operands that affect a step's value in this case.
func (k *oneCase) decisive(s *intervalStep) []int {
	value := k.values[s.to]
	switch {
	case s.op.IsCondition() && value.Lo == value.Hi:
		return nil
	case s.op == IfElse && k.values[s.a].Closure().IsTrue():
		return s.operands()[1:2]
	case s.op == IfElse && k.values[s.a].Closure().IsFalse():
		return s.operands()[2:]
	}
	return s.operands()
}

// forward computes every value from its operands, and reports whether the case is possible.
func (c *cases) forward(k *oneCase) bool {
	for _, i := range c.needed {
		if !c.update(k, i) {
			return false
		}
	}
	for _, p := range c.pivots {
		if !c.limits && k.values[p.place].Valid() && k.values[p.place].NonZero() && !c.cancel(k, p) {
			return false
		}
	}
	return true
}

// update computes one value again, and reports whether the case is still possible.
func (c *cases) update(k *oneCase, i int) bool {
	s := &c.steps[i]
	if s.op.Arity() > 0 {
		value := c.apply(k, s)
		if !k.values[i].Valid() {
			k.values[i] = value
		} else if !c.restrict(k, i, value) {
			return false
		}
	}
	sum := c.sums[i]
	if sign := k.signs[sum.number]; sign != anySign && !s.op.isComparison() {
		return !k.values[i].Valid() || c.restrict(k, i, c.beside(exactly(0), sign*sum.sign))
	}
	return true
}

// restrict intersects a valid value with another enclosure of it, and reports whether any number is left.
func (c *cases) restrict(k *oneCase, i int, enclosure interval.Extended) bool {
	if enclosure.Valid() {
		k.values[i] = k.values[i].Meet(enclosure)
	}
	return k.values[i].Valid()
}

// beside returns the numbers that are less than, equal to or greater than some number of x, as sign is -1, 0 or 1.
func (c *cases) beside(x interval.Extended, sign int8) interval.Extended {
	switch sign {
	case -1:
		return x.AndBelow(!c.limits)
	case 1:
		return x.AndAbove(!c.limits)
	}
	return x
}

func (c *cases) apply(k *oneCase, s *intervalStep) interval.Extended {
	a, b := k.values[s.a], k.values[s.b]
	switch s.op {
	case IfElse:
		switch test, otherwise := a.Closure(), k.values[s.c]; {
		case test.IsTrue():
			return b
		case test.IsFalse():
			return otherwise
		case test.Defined() && b.Valid() && otherwise.Valid():
			return b.Hull(otherwise)
		}
		return mayLackValue
	case And:
		return a.Closure().And(b.Closure()).Extend()
	case Or:
		return a.Closure().Or(b.Closure()).Extend()
	case Not:
		return a.Closure().Not().Extend()
	}
	switch {
	case a.IsEmpty() || b.IsEmpty():
		return hasNoValue
	case !a.Valid() || !b.Valid(), (c.overflows(k, s.a) || c.overflows(k, s.b)) && mayBeNaN(s.op, a, b):
		return mayLackValue
	case s.op.isComparison():
		return c.compare(k, s)
	case s.op == Mul && s.a == s.b:
		return extended(Pow, a, exactly(2))
	case s.op == Floor && c.limits:
		return interval.Interval{Lo: math.Ceil(a.Lo) - 1, Hi: math.Floor(a.Hi)}.Extend()
	}
	return extended(s.op, a, b)
}

// overflows reports whether a value may be infinite in floating point.
func (c *cases) overflows(k *oneCase, i int) bool {
	return c.grows[i] && math.IsInf(k.values[i].Closure().Mag(), 0)
}

// compare returns the truth of a comparison, over the signs that are possible.
func (c *cases) compare(k *oneCase, s *intervalStep) interval.Extended {
	a, b, sum, truth := k.values[s.a], k.values[s.b], c.sums[s.to], interval.Empty()
	if c.limits {
		a, b = a.Closure().Extend(), b.Closure().Extend()
	}
	assumed := k.signs[sum.number]
	for sign := int8(-1); sign <= 1; sign++ {
		if assumed == sign*sum.sign || assumed == anySign && a.Meet(c.beside(b, sign)).Valid() {
			truth = truth.Hull(interval.Point(s.op.Eval(float64(sign), 0, 0)))
		}
	}
	return truth.Extend()
}

// assume adds to a case that a value, or the difference that a comparison tests, has a
// sign. It reports whether that is possible.
func (c *cases) assume(k *oneCase, i int, sign int8) bool {
	k.signs[c.sums[i].number] = sign * c.sums[i].sign
	if s := &c.steps[i]; s.op.isComparison() {
		if !c.narrow(k, s.a, c.beside(k.values[s.b], sign)) || !c.narrow(k, s.b, c.beside(k.values[s.a], -sign)) {
			return false
		}
	} else if !c.narrow(k, i, c.beside(exactly(0), sign)) {
		return false
	}
	for _, i := range slices.Backward(c.needed) {
		if k.assumed[i] && !c.backward(k, &c.steps[i]) {
			return false
		}
	}
	return true
}

// narrow is restrict for an enclosure that follows from an assumption.
func (c *cases) narrow(k *oneCase, i int, enclosure interval.Extended) bool {
	k.assumed[i] = true
	return c.restrict(k, i, enclosure)
}

// backward narrows the operands of a step to those that can give its value, and reports
// whether there are any.
func (c *cases) backward(k *oneCase, s *intervalStep) bool {
	if s.op.Arity() == 0 {
		return true
	}
	y, a, b := k.values[s.to], k.values[s.a], k.values[s.b]
	if !a.Valid() || !b.Valid() {
		return true
	}
	var forA interval.Extended
	forB := wholeLine
	switch {
	case s.op == Abs:
		forA = withSignOf(a, y)
	case c.plain.isSquare(s):
		forA = withSignOf(a, extended(Sqrt, y, y))
	case s.op == Neg:
		forA = y.Neg()
	case s.op == Add:
		forA, forB = y.Sub(b), y.Sub(a)
	case s.op == Sub:
		forA, forB = y.Add(b), a.Sub(y)
	case s.op == Mul:
		forA, forB = y.Div(b), y.Div(a)
	case s.op == Div:
		forA, forB = y.Mul(b), a.Div(y)
	case s.op == Min:
		forA, forB = y.AndAbove(false), y.AndAbove(false)
	case s.op == Max:
		forA, forB = y.AndBelow(false), y.AndBelow(false)
	case s.op == Sqrt:
		forA = extended(Pow, y, exactly(2))
	case s.op == Exp:
		forA = extended(Log, y, y)
	case s.op == Log:
		forA = extended(Exp, y, y)
	default:
		return true
	}
	return c.narrow(k, s.a, forA) && c.narrow(k, s.b, forB)
}

// withSignOf encloses the numbers of a whose absolute value lies in size.
func withSignOf(a, size interval.Extended) interval.Extended {
	switch {
	case a.Meet(size.Neg()).IsEmpty():
		return size
	case a.Meet(size).IsEmpty():
		return size.Neg()
	}
	return size.Hull(size.Neg())
}
