package expr

import "github.com/lazysafe/lazysafe/internal/numeric/vector"

// A Batch evaluates some expressions at many states under one input, with the
// same results as a [Scalar], bit for bit. What depends on no state is computed
// once, in Bind. A Batch belongs to one goroutine.
type Batch struct {
	// In has the states and Out the results, by state and by root. The caller
	// fills In and only reads Out.
	In, Out []*vector.Vector

	steps    []batchStep
	hoisted  *Scalar
	values   []float64        // of hoisted
	uniforms []*vector.Vector // each is filled with one of values
}

type batchStep struct {
	op           Op
	out, a, b, c *vector.Vector
	// A Sin step gives the cosine of its angle too. Either result is nil if it is not needed.
	cosine *vector.Vector
}

// Batch returns an evaluator of the roots, over states numbered below dim.
func (g *Graph) Batch(roots []Ref, dim int) *Batch {
	b := &Batch{In: make([]*vector.Vector, dim)}
	for i := range b.In {
		b.In[i] = new(vector.Vector)
	}
	vectors := map[Ref]*vector.Vector{}
	var hoisted []Ref
	vectorOf := func(ref Ref) *vector.Vector {
		n := g.nodes[ref]
		if n.Op == State {
			return b.In[n.Index]
		}
		if vectors[ref] == nil {
			vectors[ref] = new(vector.Vector)
			if n.States == 0 {
				hoisted, b.uniforms = append(hoisted, ref), append(b.uniforms, vectors[ref])
			}
		}
		return vectors[ref]
	}

	angles := map[Ref]int{} // the step that takes the sine or cosine of a node
	for _, ref := range g.Needed(roots) {
		n := g.nodes[ref]
		if n.States == 0 || n.Op == State {
			continue
		}
		step := batchStep{op: n.Op, out: vectorOf(ref), a: vectorOf(n.Args[0])}
		step.b, step.c = step.a, step.a
		if g.isSquare(&n) {
			step.op = Mul
		} else if n.Op.Arity() > 1 {
			step.b = vectorOf(n.Args[1])
		}
		if n.Op.Arity() > 2 {
			step.c = vectorOf(n.Args[2])
		}
		if n.Op == Sin || n.Op == Cos {
			i, ok := angles[n.Args[0]]
			if !ok {
				i, angles[n.Args[0]] = len(b.steps), len(b.steps)
				b.steps = append(b.steps, batchStep{op: Sin, a: step.a})
			}
			if n.Op == Sin {
				b.steps[i].out = step.out
			} else {
				b.steps[i].cosine = step.out
			}
			continue
		}
		b.steps = append(b.steps, step)
	}
	for _, root := range roots {
		b.Out = append(b.Out, vectorOf(root))
	}
	b.hoisted, b.values = g.Scalar(hoisted), make([]float64, len(hoisted))
	return b
}

// Bind sets the input for the evaluations that follow.
func (b *Batch) Bind(u []float64) {
	b.hoisted.Eval(b.values, nil, u)
	for i, v := range b.uniforms {
		for j := range v {
			v[j] = b.values[i]
		}
	}
}

// Eval computes Out from In at the first n ≥ 1 points.
func (b *Batch) Eval(n int) {
	for i := range b.steps {
		b.steps[i].run(n)
	}
}

func (s *batchStep) run(n int) {
	switch {
	case s.op == Add:
		vector.Add(s.out, s.a, s.b, n)
	case s.op == Sub:
		vector.Sub(s.out, s.a, s.b, n)
	case s.op == Mul:
		vector.Mul(s.out, s.a, s.b, n)
	case s.op == Div:
		vector.Div(s.out, s.a, s.b, n)
	case s.op == Sin:
		vector.Sincos(s.out, s.cosine, s.a, n)
	case s.op == Neg:
		for i, a := range s.a[:n] {
			s.out[i] = -a
		}
	case Tan <= s.op && s.op <= Abs:
		f := elementary[s.op]
		for i, a := range s.a[:n] {
			s.out[i] = f(a)
		}
	default:
		for i, a := range s.a[:n] {
			s.out[i] = s.op.Eval(a, s.b[i], s.c[i])
		}
	}
}
