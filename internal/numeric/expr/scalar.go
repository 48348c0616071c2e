package expr

import "math"

// A Scalar evaluates some expressions at one point at a time. It computes what
// depends on inputs alone only when they change. It belongs to one goroutine.
type Scalar struct {
	roots          []Ref
	states, inputs []load
	// fixed are the operations that depend on no state, and stale says that they have to be computed again.
	fixed, moving []operation
	stale         bool
	values        []float64 // by Ref
}

// A load copies a state or an input to its node.
type load struct {
	to    Ref
	index int
}

type operation struct {
	op          Op
	to, a, b, c Ref
}

// Scalar returns an evaluator of the roots.
func (g *Graph) Scalar(roots []Ref) *Scalar {
	s := &Scalar{roots: roots, values: make([]float64, len(g.nodes)), stale: true}
	for _, ref := range g.Needed(roots) {
		n := &g.nodes[ref]
		switch o := (operation{n.Op, ref, n.Args[0], n.Args[1], n.Args[2]}); {
		case n.Op == Const:
			s.values[ref] = n.Value
		case n.Op == State:
			s.states = append(s.states, load{ref, n.Index})
		case n.Op == Input:
			s.inputs = append(s.inputs, load{ref, n.Index})
		case n.States == 0:
			s.fixed = append(s.fixed, o)
		default:
			s.moving = append(s.moving, o)
		}
	}
	return s
}

// Eval writes the value of each root at the state x and the input u to out.
func (s *Scalar) Eval(out, x, u []float64) {
	v := s.values
	for _, l := range s.inputs {
		if math.Float64bits(v[l.to]) != math.Float64bits(u[l.index]) {
			v[l.to], s.stale = u[l.index], true
		}
	}
	if s.stale {
		s.stale = false
		perform(s.fixed, v)
	}
	for _, l := range s.states {
		v[l.to] = x[l.index]
	}
	perform(s.moving, v)
	for i, root := range s.roots {
		out[i] = v[root]
	}
}

// perform runs some operations. It inlines the commonest ones, which saves the call of [Op.Eval].
func perform(operations []operation, v []float64) {
	for i := range operations {
		o := &operations[i]
		switch a, b := v[o.a], v[o.b]; o.op {
		case Mul:
			v[o.to] = a * b
		case Add:
			v[o.to] = a + b
		case Sub:
			v[o.to] = a - b
		default:
			v[o.to] = o.op.Eval(a, b, v[o.c])
		}
	}
}
