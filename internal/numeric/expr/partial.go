package expr

import "github.com/lazysafe/lazysafe/internal/numeric/interval"

// Partials encloses the slopes of one expression over a box, along one state at a time. It belongs to one goroutine.
//
// A slope holds every difference quotient between two points of the box that differ in that state alone. So a kink
// counts with the slopes of both its sides, and a jump or an infinite slope matters only to the states that it
// depends on. Exact results are not rounded, so a slope that is exactly zero keeps its sign.
type Partials struct {
	series *Series
}

// NewPartials returns an evaluator of a plan that has one root and the order 1.
func (t *Taylor) NewPartials() *Partials {
	series := t.NewSeries()
	series.values.Sharp = true
	return &Partials{series}
}

// SetInput fixes the input for the calls that follow.
func (p *Partials) SetInput(u []float64) { p.series.SetInput(u) }

// Load sets the box. The caller must know that the expression has a value all over it.
func (p *Partials) Load(box []interval.Interval) { p.series.Load(box) }

// By returns the slope along a state. It is not Defined if the expression may jump or be infinitely steep that way.
func (p *Partials) By(state int) interval.Interval {
	s, bit := p.series, uint64(1)<<state
	for i := range s.plan.steps {
		step := &s.plan.steps[i]
		s.nodes[step.to][1] = interval.Interval{}
		if step.states&bit != 0 {
			s.nodes[step.to][1] = orUndefined(p.chain(step, bit))
		}
	}
	return s.Root(0)[1]
}

// chain returns the slope of a node that depends on the state with the given bit, from those of its operands.
func (p *Partials) chain(step *seriesStep, bit uint64) interval.Interval {
	nodes := p.series.nodes
	if step.op == State {
		return interval.Point(1)
	}
	value, a := nodes[step.to][0], &nodes[step.a]
	switch step.op {
	case Neg, Abs, Min, Max, Floor:
		return p.series.coefficient(step, 1)
	case Add:
		return interval.SharpAdd(a[1], nodes[step.b][1])
	case Sub:
		return interval.SharpAdd(a[1], nodes[step.b][1].Neg())
	case Mul:
		b := &nodes[step.b]
		return interval.SharpAdd(scaled(a[1], b[0]), scaled(b[1], a[0]))
	case Div:
		b := &nodes[step.b]
		return interval.SharpDiv(interval.SharpAdd(a[1], scaled(b[1], value).Neg()), b[0])
	case IfElse:
		plan := p.series.plan
		if plan.slopes.graph.nodes[plan.needed[step.a]].States&bit == 0 {
			// Along this state, the same branch holds all the way.
			return a[0].Choose(nodes[step.b][1], nodes[step.c][1])
		}
		return p.series.coefficient(step, 1)
	}
	switch {
	case !value.Defined(): // as on the cut of atan2, where the formula of the slope still has a value
		return value
	case step.op == Sqrt && value == interval.Interval{}:
		return value
	}
	var slope interval.Interval
	for i, operand := range [...]int{step.a, step.b} {
		if step.by[i] >= 0 {
			slope = interval.SharpAdd(slope, scaled(nodes[operand][1], nodes[step.by[i]][0]))
		}
	}
	return slope
}

// scaled returns slope · factor. An operand whose slope is zero is constant along the state, so it adds nothing even
// if the factor has no bound.
func scaled(slope, factor interval.Interval) interval.Interval {
	if slope == (interval.Interval{}) {
		return slope
	}
	return interval.SharpMul(slope, factor)
}
