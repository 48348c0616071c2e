package expr

import (
	"math"
	"slices"
)

// A Jacobian is the partial derivatives of some expressions by the states.
//
// Where abs, min or max has a kink, a point gets one of the two slopes and an
// interval both. Conditions and floors count as constant, so the derivatives say nothing
// about the jumps that [Graph.Switches] finds.
type Jacobian struct {
	// graph extends a copy of the expressions' graph. What it adds is not
	// folded, so that intervals can round it outward.
	graph   *Graph
	written Ref // the nodes below this one come from the expressions as they were written
	roots   []Ref
	entries []Ref // row by row
}

// absent is a derivative that is zero because the state does not occur.
const absent Ref = -1

// Jacobian differentiates the roots by each of dim states. It leaves g as it is.
func (g *Graph) Jacobian(roots []Ref, dim int) *Jacobian {
	j := &Jacobian{
		graph:   g.Clone(),
		written: Ref(len(g.nodes)),
		roots:   roots,
		entries: make([]Ref, len(roots)*dim),
	}
	needed := g.Needed(roots)
	slopes := make([]Ref, len(g.nodes))
	for state := range dim {
		for _, ref := range needed {
			slopes[ref] = absent
			if g.nodes[ref].States>>state&1 != 0 {
				args := g.nodes[ref].Args
				slopes[ref] = j.chain(ref, [3]Ref{slopes[args[0]], slopes[args[1]], slopes[args[2]]})
			}
		}
		for i, root := range roots {
			j.entries[i*dim+state] = j.orZero(slopes[root])
		}
	}
	return j
}

// States has bit i set if some derivative depends on state i.
func (j *Jacobian) States() (states uint64) {
	for _, entry := range j.entries {
		states |= j.graph.nodes[entry].States
	}
	return states
}

// Upstream returns some states and all that act on them over time, where root i is the rate of state i.
func (j *Jacobian) Upstream(states uint64) uint64 {
	for range j.roots {
		for i, rate := range j.roots {
			if states>>i&1 != 0 {
				states |= j.graph.nodes[rate].States
			}
		}
	}
	return states
}

// Scalar returns an evaluator of the derivatives, row by row.
func (j *Jacobian) Scalar() *Scalar { return j.graph.Scalar(j.entries) }

// Intervals returns an evaluator of the expressions followed by their
// derivatives, row by row.
func (j *Jacobian) Intervals() *Intervals {
	return newIntervals(j.graph, slices.Concat(j.roots, j.entries), j.written)
}

// chain returns the derivative of a node, given those of its operands.
func (j *Jacobian) chain(ref Ref, slopes [3]Ref) Ref {
	n := j.graph.nodes[ref]
	a, b := n.Args[0], n.Args[1]
	da, db := slopes[0], slopes[1]
	if n.Op.jumps() {
		return absent
	}
	switch n.Op {
	case State:
		return j.graph.Const(1)
	case Neg:
		return j.minus(absent, da)
	case Abs:
		return j.choose(j.node(Less, a, j.graph.Const(0)), j.minus(absent, da), da)
	case Add:
		return j.plus(da, db)
	case Sub:
		return j.minus(da, db)
	case Mul:
		return j.plus(j.times(b, da), j.times(a, db))
	case Div:
		return j.over(j.minus(da, j.times(ref, db)), b)
	case Pow:
		return j.plus(j.times(j.powerSlope(a, b), da), j.times(j.node(Mul, ref, j.node(Log, a)), db))
	case Atan2:
		return j.over(j.minus(j.times(b, da), j.times(a, db)), j.node(Add, j.square(a), j.square(b)))
	case Min:
		return j.choose(j.node(Less, a, b), da, db)
	case Max:
		return j.choose(j.node(Less, a, b), db, da)
	case IfElse:
		return j.choose(a, db, slopes[2])
	}
	return j.times(j.elementarySlope(n.Op, a, ref), da)
}

// elementarySlope returns the derivative by a of value = op(a).
func (j *Jacobian) elementarySlope(op Op, a, value Ref) Ref {
	one := j.graph.Const(1)
	switch op {
	case Sin:
		return j.node(Cos, a)
	case Cos:
		return j.node(Neg, j.node(Sin, a))
	case Tan:
		return j.node(Add, one, j.square(value))
	case Asin:
		return j.node(Div, one, j.node(Sqrt, j.node(Sub, one, j.square(a))))
	case Acos:
		return j.node(Neg, j.elementarySlope(Asin, a, value))
	case Atan:
		return j.node(Div, one, j.node(Add, one, j.square(a)))
	case Sinh:
		return j.node(Cosh, a)
	case Cosh:
		return j.node(Sinh, a)
	case Tanh:
		return j.node(Sub, one, j.square(value))
	case Exp:
		return value
	case Log:
		return j.node(Div, one, a)
	case Log10:
		return j.node(Div, one, j.node(Mul, a, j.node(Log, j.graph.Const(10))))
	case Asinh:
		return j.node(Div, one, j.node(Sqrt, j.node(Add, j.square(a), one)))
	case Acosh:
		return j.node(Div, one, j.node(Sqrt, j.node(Sub, j.square(a), one)))
	case Atanh:
		return j.node(Div, one, j.node(Sub, one, j.square(a)))
	case Sqrt:
		return j.node(Div, j.graph.Const(0.5), value)
	}
	panic("expr: an operation has no derivative")
}

// powerSlope returns the derivative of a^b by a.
func (j *Jacobian) powerSlope(a, b Ref) Ref {
	slope := j.node(Mul, b, j.node(Pow, a, j.node(Sub, b, j.graph.Const(1))))
	if n := j.graph.nodes[b]; n.States != 0 || n.Op == Const && n.Value != 0 {
		return slope
	}
	zero := j.graph.Const(0)
	return j.node(IfElse, j.node(Equal, b, zero), zero, slope) // 0·a⁻¹ has no value at a = 0
}

// node is [Graph.Apply] without folding.
func (j *Jacobian) node(op Op, args ...Ref) Ref {
	g, n := j.graph, j.graph.newNode(op, args)
	if n.States != 0 {
		return g.intern(n)
	}
	// This node must not be shared with an equal one that was written, which stands for its rounded value.
	g.nodes = append(g.nodes, n)
	return Ref(len(g.nodes) - 1)
}

func (j *Jacobian) square(a Ref) Ref { return j.node(Pow, a, j.graph.Const(2)) }

func (j *Jacobian) orZero(d Ref) Ref {
	if d == absent {
		return j.graph.Const(0)
	}
	return d
}

func (j *Jacobian) plus(d, e Ref) Ref {
	switch {
	case d == absent:
		return e
	case e == absent:
		return d
	}
	return j.node(Add, d, e)
}

func (j *Jacobian) minus(d, e Ref) Ref {
	switch {
	case e == absent:
		return d
	case d == absent:
		return j.node(Neg, e)
	}
	return j.node(Sub, d, e)
}

func (j *Jacobian) times(factor, d Ref) Ref {
	switch d {
	case absent:
		return absent
	case j.graph.Const(1):
		return factor
	}
	return j.node(Mul, factor, d)
}

func (j *Jacobian) over(d, divisor Ref) Ref {
	if d == absent {
		return absent
	}
	return j.node(Div, d, divisor)
}

func (j *Jacobian) choose(condition, d, e Ref) Ref {
	if d == absent && e == absent {
		return absent
	}
	return j.node(IfElse, condition, j.orZero(d), j.orZero(e))
}

// Switches returns the nodes at which the roots may jump as the state moves:
// the conditions and floors of the state, and the operands of atan2, which change sign on
// the way over its cut.
func (g *Graph) Switches(roots []Ref) (conditions, cuts []Ref) {
	for _, ref := range g.Needed(roots) {
		switch n := &g.nodes[ref]; {
		case n.States == 0:
		case n.Op.jumps():
			conditions = append(conditions, ref)
		case n.Op == Atan2:
			cuts = append(cuts, n.Args[0], n.Args[1])
		}
	}
	return conditions, cuts
}

// Steep has bit i set unless the form of root shows that its slope by state i is
// bounded on every box where it has a value.
func (g *Graph) Steep(root Ref) (states uint64) {
	for _, ref := range g.Needed([]Ref{root}) {
		switch n := &g.nodes[ref]; n.Op {
		case Sqrt, Asin, Acos, Acosh, Atanh, Log, Log10, Atan2:
			states |= n.States
		case Pow:
			if exponent := &g.nodes[n.Args[1]]; exponent.Op != Const || exponent.Value < 1 && exponent.Value != math.Trunc(exponent.Value) {
				states |= n.States
			}
		default:
			if n.Op.jumps() {
				states |= n.States
			}
		}
	}
	return states
}
