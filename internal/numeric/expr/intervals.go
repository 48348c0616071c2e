package expr

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// An Intervals encloses the values of some expressions over boxes of states. It
// belongs to one goroutine.
//
// Where plain intervals find no value, or a guard is undecided, it goes on by [cases].
//
// A part of an expression that depends on no state is a coefficient: it stands
// for the number that floating point gives, as it does in every other evaluator.
type Intervals struct {
	// Continuous makes atan2 undefined on its cut, so that a root without
	// conditions on the state is continuous wherever it is defined. It also
	// keeps to plain intervals, so that a root is defined only if its parts are.
	Continuous bool
	// Sharp rounds sums, products, squares and quotients outward only if they are not exact, and keeps the exact
	// value of an increasing function at zero. It is slower.
	Sharp bool
	// Limits makes a result also hold the limits of the root at the states of the box,
	// from outside it too, as far as the root has a value there. It is much slower.
	Limits bool

	graph *Graph
	// refs are the nodes that are needed. Each has a value, and may be a constant.
	refs          []Ref
	values        []interval.Interval
	constants     []bool
	roots         []int
	written       int            // values from here on belong to derivatives
	fixed, moving []intervalStep // those that depend on no state, and the rest
	// These are made on demand.
	memo   *memo
	guards *guards
	cases  *cases
}

// An intervalStep computes one value from others.
type intervalStep struct {
	op      Op
	to      int
	a, b, c int // b is a if there is one operand; a is the index of a State or Input
	states  uint64
	// These say that the step gives a term which may need an evaluation by cases.
	guarded, overflows bool
	// original is the place of another form of the same value, or 0.
	original int
}

func newStep(n *Node, to int, place func(Ref) int) intervalStep {
	return intervalStep{op: n.Op, to: to, a: place(n.Args[0]), b: place(n.Args[1]), c: place(n.Args[2]), states: n.States}
}

// Intervals returns an evaluator of the roots. A term that was rearranged against overflow is also enclosed as it
// was written, since either form may be the tighter: (exp(x) - 1) / (exp(x) + 2) is exactly zero at 0 only as written.
func (g *Graph) Intervals(roots []Ref) *Intervals {
	all := slices.Clone(roots)
	for _, ref := range g.Needed(roots) {
		if original, ok := g.originals[ref]; ok {
			all = append(all, original)
		}
	}
	e := newIntervals(g, all, Ref(len(g.nodes)))
	e.roots = e.roots[:len(roots)]
	for i, s := range e.moving {
		original, rearranged := g.originals[e.refs[s.to]]
		if place, found := slices.BinarySearch(e.refs, original); rearranged && found {
			e.moving[i].original = place
		}
	}
	return e
}

func newIntervals(g *Graph, roots []Ref, written Ref) *Intervals {
	needed := g.Needed(roots)
	place := func(ref Ref) int {
		i, _ := slices.BinarySearch(needed, ref)
		return i
	}
	e := &Intervals{
		graph: g, refs: needed, written: place(written),
		values: make([]interval.Interval, len(needed)), constants: make([]bool, len(needed)),
	}
	for _, root := range roots {
		e.roots = append(e.roots, place(root))
	}
	for to, ref := range needed {
		n := &g.nodes[ref]
		step := newStep(n, to, place)
		switch {
		case n.Op == Const:
			e.values[to], e.constants[to] = interval.Point(n.Value), true
			continue
		case n.Op.Arity() == 0:
			step.a = n.Index
		case n.Op.Arity() == 1:
			step.b = step.a
		}
		if n.States == 0 {
			e.fixed = append(e.fixed, step)
		} else {
			e.moving = append(e.moving, step)
		}
	}
	return e
}

// SetInput fixes the input for the calls of Eval that follow. Expressions that
// use an input need it, and so does a [Jacobian].
func (e *Intervals) SetInput(u []float64) {
	v := e.values
	for _, s := range e.fixed {
		switch {
		case s.op == Input:
			v[s.to] = interval.Point(u[s.a])
		case s.to < e.written, s.op == Sub && isWhole(v[s.a]) && isWhole(v[s.b]):
			v[s.to] = interval.Point(s.op.Eval(v[s.a].Lo, v[s.b].Lo, v[s.c].Lo))
		default:
			v[s.to] = e.apply(&s)
		}
	}
}

// isWhole reports whether a is a whole number that subtracts exactly. The
// exponent in the derivative of x^3 has to stay whole, since x may be negative.
func isWhole(a interval.Interval) bool {
	return a.Lo == a.Hi && a.Lo == math.Trunc(a.Lo) && math.Abs(a.Lo) < 1<<52
}

// Eval writes an enclosure of each root over the box x to out, and reports
// whether all of them are defined.
func (e *Intervals) Eval(out, x []interval.Interval) bool { return e.Update(out, x, ^uint64(0)) }

// Update is Eval for a box that differs from that of the last call only in the
// states whose bits are set.
func (e *Intervals) Update(out, x []interval.Interval, states uint64) bool {
	if e.guards == nil && !e.Continuous {
		e.findGuards()
	}
	v := e.values
	for i := range e.moving {
		switch s := &e.moving[i]; {
		case s.states&states == 0:
		case s.op == State:
			v[s.to] = x[s.a]
		default:
			v[s.to] = e.apply(s)
			if s.guarded && e.nearGuard(s.to) || s.overflows && !v[s.to].Defined() {
				v[s.to] = e.improve(s.to)
			}
			if s.original != 0 && v[s.original].Defined() && v[s.to].Defined() {
				v[s.to] = v[s.to].Meet(v[s.original])
			}
		}
	}
	defined := true
	for i, root := range e.roots {
		out[i] = v[root]
		if e.Limits || !out[i].Defined() {
			out[i] = e.improve(root)
			defined = defined && out[i].Defined()
		}
	}
	return defined
}

// nearGuard reports whether the plain value of a guarded term may be much too wide: a test
// is undecided, or the denominator of a quotient varies by more than a small share.
func (e *Intervals) nearGuard(term int) bool {
	const share = 1.0 / 64
	g := e.guards
	return slices.ContainsFunc(g.sources(term), func(i int) bool {
		value := e.values[i]
		return g.isTest[i] && value.Lo != value.Hi || g.isDivisor[i] && value.Width() > share*value.Mag()
	})
}

// improve returns a value, tightened by an evaluation by cases where that helps.
func (e *Intervals) improve(root int) interval.Interval {
	plain := e.values[root]
	if e.Continuous || plain.IsEmpty() {
		return plain
	}
	switch better := e.byCases().enclose(root, e.Limits, nil); {
	case e.Limits, better.Defined() && !plain.Defined():
		return better
	case better.Defined():
		return better.Meet(plain)
	}
	return plain
}

func (e *Intervals) apply(s *intervalStep) interval.Interval {
	a, b := e.values[s.a], e.values[s.b]
	switch s.op {
	case IfElse:
		return a.Choose(b, e.values[s.c])
	case And:
		return a.And(b)
	case Or:
		return a.Or(b)
	}
	if !a.Defined() || !b.Defined() {
		if a.IsEmpty() || b.IsEmpty() {
			return interval.Empty()
		}
		return interval.Undefined()
	}
	if e.Sharp && s.op != Min && s.op != Max {
		if c, ok := sharply(s.op, a, b, s.a == s.b); ok {
			return c
		}
	}
	switch s.op {
	case Add:
		return a.Add(b)
	case Sub:
		return a.Sub(b)
	case Mul:
		if s.a == s.b {
			return a.Square()
		}
		return a.Mul(b)
	case Div:
		return a.Div(b)
	case Pow:
		return a.Pow(b)
	case Atan2:
		if e.Continuous && interval.OnCut(a, b) {
			return interval.Undefined()
		}
		return interval.Atan2(a, b)
	case Min:
		return a.Min(b)
	case Max:
		return a.Max(b)
	case Less:
		return a.Less(b)
	case LessEq:
		return a.LessEq(b)
	case Equal:
		return a.Equal(b)
	case NotEqual:
		return a.Equal(b).Not()
	}
	if s.op < Sin || s.op >= Sqrt {
		return unaryIntervals[s.op](a)
	}
	if e.memo == nil {
		e.memo = new(memo)
	}
	return e.memo.apply(s.op, a)
}

var unaryIntervals = [...]func(interval.Interval) interval.Interval{
	Neg: interval.Interval.Neg, Not: interval.Interval.Not, Abs: interval.Interval.Abs,
	Sin: interval.Interval.Sin, Cos: interval.Interval.Cos, Tan: interval.Interval.Tan,
	Asin: interval.Interval.Asin, Acos: interval.Interval.Acos, Atan: interval.Interval.Atan,
	Sinh: interval.Interval.Sinh, Cosh: interval.Interval.Cosh, Tanh: interval.Interval.Tanh,
	Exp: interval.Interval.Exp, Log: interval.Interval.Log, Sqrt: interval.Interval.Sqrt,
	Log10: interval.Interval.Log10, Asinh: interval.Interval.Asinh, Acosh: interval.Interval.Acosh,
	Atanh: interval.Interval.Atanh, Floor: interval.Interval.Floor,
}
