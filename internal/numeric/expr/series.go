package expr

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Order is the highest Taylor coefficient that a [Series] computes.
const Order = 4

// Coefficients enclose a function of time and its derivatives, the k-th divided
// by k!. One that may not exist is not [interval.Interval.Defined].
type Coefficients [Order + 1]interval.Interval

// A Taylor is the plan for expanding some expressions along curves of states.
// It is safe for use by many goroutines.
//
// Sums, products and quotients have their own recurrences. Any other function
// y of a follows from ẏ = slope·ȧ, where the slope is a further expression that
// is needed to one order less.
type Taylor struct {
	slopes  *Jacobian // only for its graph, which has the slopes' nodes
	highest int
	needed  []Ref
	roots   []int
	steps   []seriesStep
}

// A seriesStep expands one node. Its numbers are places in Taylor.needed.
type seriesStep struct {
	intervalStep
	order int
	// by are the slopes by a and b, or -1 for an operand that is constant.
	by [2]int
}

// Taylor returns the plan for the roots, up to a coefficient that is at most Order.
// It leaves g as it is.
func (g *Graph) Taylor(roots []Ref, highest int) *Taylor {
	t := &Taylor{slopes: g.Jacobian(nil, 0), highest: highest}
	orders, by := map[Ref]int{}, map[Ref][2]Ref{}
	all, wanted := slices.Clone(roots), roots
	for order := highest; order > 0; order-- {
		fresh := t.slopes.graph.Needed(wanted)
		wanted = nil
		for _, ref := range fresh {
			if orders[ref] == 0 && t.slopes.graph.nodes[ref].States != 0 {
				orders[ref], by[ref] = order, t.slopes.partials(ref)
				wanted = append(wanted, by[ref][0], by[ref][1])
			}
		}
		wanted = slices.DeleteFunc(wanted, func(ref Ref) bool { return ref == absent })
		all = append(all, wanted...)
	}

	t.needed = t.slopes.graph.Needed(all)
	place := func(ref Ref) int {
		if i, ok := slices.BinarySearch(t.needed, ref); ok {
			return i
		}
		return -1
	}
	for _, root := range roots {
		t.roots = append(t.roots, place(root))
	}
	for to, ref := range t.needed {
		n := &t.slopes.graph.nodes[ref]
		if orders[ref] == 0 || n.Op.IsCondition() {
			continue
		}
		s := seriesStep{newStep(n, to, place), orders[ref], [2]int{place(by[ref][0]), place(by[ref][1])}}
		if n.Op == State {
			s.a = n.Index
		} else if t.slopes.graph.isSquare(n) {
			s.op, s.b = Mul, s.a
		}
		t.steps = append(t.steps, s)
	}
	return t
}

func (g *Graph) isSquare(n *Node) bool {
	exponent := &g.nodes[n.Args[1]]
	return n.Op == Pow && exponent.Op == Const && exponent.Value == 2
}

// partials returns the slopes of a node by its two operands, where it has no
// recurrence of its own and the operand is not constant.
func (j *Jacobian) partials(ref Ref) [2]Ref {
	n, by := j.graph.nodes[ref], [2]Ref{absent, absent}
	if !n.Op.isSmoothFunction() || j.graph.isSquare(&n) {
		return by
	}
	for i, arg := range n.Args[:n.Op.Arity()] {
		if j.graph.nodes[arg].States != 0 {
			seed := [3]Ref{absent, absent, absent}
			seed[i] = j.graph.Const(1)
			by[i] = j.chain(ref, seed)
		}
	}
	return by
}

// A Series encloses the Taylor coefficients of some expressions along every
// curve of states that stays in a box. It belongs to one goroutine.
//
// Where abs, min or max may have a kink in the box, coefficient 1 holds both
// slopes and there are no higher ones. Where a value may jump, there is none
// but the value.
type Series struct {
	plan   *Taylor
	values *Intervals
	nodes  []Coefficients
	// loaded is the last box under the current input, or empty. Mostly few sides change.
	loaded []interval.Interval
}

// NewSeries returns an evaluator of the plan.
func (t *Taylor) NewSeries() *Series {
	s := &Series{plan: t, values: newIntervals(t.slopes.graph, t.needed, t.slopes.written), nodes: make([]Coefficients, len(t.needed))}
	s.values.Continuous, s.values.roots = true, nil
	return s
}

// SetInput fixes the input for the calls that follow.
func (s *Series) SetInput(u []float64) {
	s.values.SetInput(u)
	s.loaded = s.loaded[:0]
}

// Load sets the box, and reports whether every root has a value all over it.
func (s *Series) Load(box []interval.Interval) bool {
	changed := ^uint64(0)
	for i, side := range s.loaded {
		if side == box[i] {
			changed &^= 1 << i
		}
	}
	s.loaded = append(s.loaded[:0], box...)
	s.values.Update(nil, box, changed)
	for i, value := range s.values.values {
		s.nodes[i][0] = orUndefined(value)
	}
	return !slices.ContainsFunc(s.plan.roots, func(root int) bool { return !s.nodes[root][0].Defined() })
}

// orUndefined makes both ends NaN if a is not Defined, so that arithmetic passes that on.
func orUndefined(a interval.Interval) interval.Interval {
	if a.Defined() {
		return a
	}
	return interval.Undefined()
}

// Root returns the coefficients of root i, as far as they have been computed.
func (s *Series) Root(i int) *Coefficients { return &s.nodes[s.plan.roots[i]] }

// Expand computes coefficient k ≥ 1 of the roots from that of each state. It
// must follow the calls for all lower coefficients of the same curve.
func (s *Series) Expand(k int, states []interval.Interval) { s.expand(k, k, states, false) }

// Slope sets coefficient 1 of each root to its derivative along a direction.
func (s *Series) Slope(direction []interval.Interval) { s.expand(1, s.plan.highest, direction, false) }

// Perturb sets coefficient 1 of each root to how far its floating-point value
// can be from the exact one, at states of the box that are off by errors.
func (s *Series) Perturb(errors []interval.Interval) { s.expand(1, s.plan.highest, errors, true) }

// expand computes coefficient k of the nodes that are needed to the given order.
func (s *Series) expand(k, order int, states []interval.Interval, rounded bool) {
	for i := range s.plan.steps {
		step := &s.plan.steps[i]
		y := &s.nodes[step.to]
		switch {
		case step.order < order:
		case step.op == State:
			y[k] = states[step.a]
		case step.op == Sqrt && y[0] == interval.Interval{}: // as sqrt(max(h, 0)) is below zero
			y[k] = interval.Interval{}
		case rounded:
			y[k] = orUndefined(s.coefficient(step, k).Add(s.rounding(step)))
		default:
			y[k] = orUndefined(s.coefficient(step, k))
		}
	}
}

// rounding bounds the error that a step adds in floating point.
func (s *Series) rounding(step *seriesStep) interval.Interval {
	value := s.nodes[step.to][0]
	switch {
	case step.op == Asin, step.op == Acos:
		return interval.ArcError()
	case step.op == Sin, step.op == Cos:
		return interval.Point(1).LibraryError(1)
	case step.op == Tan:
		// The error of the reduced angle is magnified by the slope.
		return value.Square().Add(interval.Point(1)).LibraryError(1)
	case step.op == Pow:
		// The error of a logarithm is magnified by the exponent.
		return value.LibraryError(8 + s.nodes[step.b][0].Mag())
	case step.op.isSmoothFunction():
		return value.LibraryError(1)
	}
	return value.RoundingError()
}

func (s *Series) coefficient(step *seriesStep, k int) interval.Interval {
	y, a := &s.nodes[step.to], &s.nodes[step.a]
	switch step.op {
	case Neg:
		return a[k].Neg()
	case Abs:
		return kink(k, a[0].Lo >= 0, a[0].Hi <= 0, a[k], a[k].Neg())
	case Add:
		return a[k].Add(s.nodes[step.b][k])
	case Sub:
		return a[k].Sub(s.nodes[step.b][k])
	case Mul:
		return convolve(a, &s.nodes[step.b], 0, k)
	case Div:
		b := &s.nodes[step.b]
		return a[k].Sub(convolve(b, y, 1, k)).Div(b[0])
	case Min:
		b := &s.nodes[step.b]
		return kink(k, a[0].Hi <= b[0].Lo, b[0].Hi <= a[0].Lo, a[k], b[k])
	case Max:
		b := &s.nodes[step.b]
		return kink(k, a[0].Lo >= b[0].Hi, b[0].Lo >= a[0].Hi, a[k], b[k])
	case Floor:
		if y[0].Lo != y[0].Hi {
			return interval.Undefined()
		}
		return interval.Interval{}
	case IfElse:
		if !a[0].IsTrue() && !a[0].IsFalse() {
			return interval.Undefined()
		}
		return a[0].Choose(s.nodes[step.b][k], s.nodes[step.c][k])
	}
	var sum interval.Interval
	for i, operand := range [...]int{step.a, step.b} {
		if step.by[i] < 0 {
			continue
		}
		for j := 1; j <= k; j++ {
			sum = sum.Add(s.nodes[operand][j].Mul(s.nodes[step.by[i]][k-j]).Mul(shares[k][j]))
		}
	}
	return sum
}

// shares[k][j] is j/k.
var shares = func() (shares [Order + 1]Coefficients) {
	for k := 1; k <= Order; k++ {
		for j := 1; j <= k; j++ {
			shares[k][j] = interval.Point(float64(j)).Div(interval.Point(float64(k)))
		}
	}
	return shares
}()

// convolve returns the sum of a[j]·b[k-j] over j from first to k.
func convolve(a, b *Coefficients, first, k int) (sum interval.Interval) {
	for j := first; j <= k; j++ {
		// Skipping the many zeros saves work, but a zero must not hide a factor that has no value.
		if p, q := a[j], b[k-j]; !(p == interval.Interval{} && q.Lo <= q.Hi || q == interval.Interval{} && p.Lo <= p.Hi) {
			sum = sum.Add(p.Mul(q))
		}
	}
	return sum
}

// kink returns coefficient k of a function that follows one of two others.
func kink(k int, onlyFirst, onlySecond bool, first, second interval.Interval) interval.Interval {
	switch {
	case onlyFirst:
		return first
	case onlySecond:
		return second
	case k == 1:
		return first.Hull(second)
	}
	return interval.Undefined()
}
