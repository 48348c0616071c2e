package expr

import "math"

// BatchWidth is the most points that a [Batch] evaluates at once. A few dozen
// vectors of this length fit the first-level cache.
const BatchWidth = 64

// A Vector holds one number for each point of a batch.
type Vector = [BatchWidth]float64

// A Batch evaluates some expressions at many states under one input, with the
// same results as a [Scalar], bit for bit. What depends on no state is computed
// once, in Bind. A Batch belongs to one goroutine.
type Batch struct {
	// In has the states and Out the results, by state and by root. The caller
	// fills In and only reads Out.
	In, Out []*Vector

	steps    []batchStep
	hoisted  *Scalar
	values   []float64 // of hoisted
	uniforms []*Vector // where each of values is spread
}

type batchStep struct {
	op           Op
	out, a, b, c *Vector
	// cosine, on a Sin step, receives the cosine of the same angle.
	cosine *Vector
}

// Batch returns an evaluator of the roots, over states numbered below dim.
func (g *Graph) Batch(roots []Ref, dim int) *Batch {
	b := &Batch{In: make([]*Vector, dim)}
	for i := range b.In {
		b.In[i] = new(Vector)
	}
	vectors := map[Ref]*Vector{}
	var hoisted []Ref
	vector := func(ref Ref) *Vector {
		v, ok := vectors[ref]
		switch n := g.nodes[ref]; {
		case ok:
			return v
		case n.Op == State:
			return b.In[n.Index]
		case n.States == 0:
			v = new(Vector)
			hoisted, b.uniforms = append(hoisted, ref), append(b.uniforms, v)
		default:
			v = new(Vector)
		}
		vectors[ref] = v
		return v
	}

	angles := map[Ref]int{} // the step that takes the sine or cosine of a node
	for _, ref := range g.Needed(roots) {
		n := g.nodes[ref]
		if n.States == 0 || n.Op == State {
			continue
		}
		step := batchStep{op: n.Op, out: vector(ref), a: vector(n.Args[0])}
		step.b, step.c = step.a, step.a
		if g.isSquare(&n) {
			step.op = Mul
		} else if n.Op.Arity() > 1 {
			step.b = vector(n.Args[1])
		}
		if n.Op.Arity() > 2 {
			step.c = vector(n.Args[2])
		}
		if n.Op == Sin || n.Op == Cos {
			if i, ok := angles[n.Args[0]]; ok {
				b.steps[i].fuse(step)
				continue
			}
			angles[n.Args[0]] = len(b.steps)
		}
		b.steps = append(b.steps, step)
	}
	for _, root := range roots {
		b.Out = append(b.Out, vector(root))
	}
	b.hoisted, b.values = g.Scalar(hoisted), make([]float64, len(hoisted))
	return b
}

// fuse makes one step of a sine and a cosine of the same angle.
func (s *batchStep) fuse(other batchStep) {
	if s.op == Sin {
		s.cosine = other.out
	} else {
		s.op, s.out, s.cosine = Sin, other.out, s.out
	}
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

// Eval computes Out from In at the first n points.
func (b *Batch) Eval(n int) {
	for i := range b.steps {
		b.steps[i].run(n)
	}
}

func (s *batchStep) run(n int) {
	out, a, b := s.out[:n], s.a[:n], s.b[:n]
	switch {
	case s.op == Add:
		for i := range out {
			out[i] = a[i] + b[i]
		}
	case s.op == Sub:
		for i := range out {
			out[i] = a[i] - b[i]
		}
	case s.op == Mul:
		for i := range out {
			out[i] = a[i] * b[i]
		}
	case s.op == Div:
		for i := range out {
			out[i] = a[i] / b[i]
		}
	case s.op == Neg:
		for i := range out {
			out[i] = -a[i]
		}
	case s.cosine != nil:
		cosine := s.cosine[:n]
		for i := range out {
			out[i], cosine[i] = math.Sincos(a[i])
		}
	case Sin <= s.op && s.op <= Abs:
		f := elementary[s.op]
		for i := range out {
			out[i] = f(a[i])
		}
	default:
		for i := range out {
			out[i] = s.op.Eval(a[i], b[i], s.c[i])
		}
	}
}
