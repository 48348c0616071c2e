package expr

// A Scalar evaluates some expressions at one point at a time, with no
// shortcut. It belongs to one goroutine.
type Scalar struct {
	graph  *Graph
	roots  []Ref
	order  []Ref
	values []float64 // by Ref
}

// Scalar returns an evaluator of the roots.
func (g *Graph) Scalar(roots []Ref) *Scalar {
	s := &Scalar{graph: g, roots: roots, values: make([]float64, len(g.nodes))}
	for _, ref := range g.Needed(roots) {
		if n := &g.nodes[ref]; n.Op == Const {
			s.values[ref] = n.Value
		} else {
			s.order = append(s.order, ref)
		}
	}
	return s
}

// Eval writes the value of each root at the state x and the input u to out.
func (s *Scalar) Eval(out, x, u []float64) {
	v := s.values
	for _, ref := range s.order {
		switch n := &s.graph.nodes[ref]; n.Op {
		case State:
			v[ref] = x[n.Index]
		case Input:
			v[ref] = u[n.Index]
		default:
			v[ref] = n.Op.Eval(v[n.Args[0]], v[n.Args[1]], v[n.Args[2]])
		}
	}
	for i, root := range s.roots {
		out[i] = v[root]
	}
}
