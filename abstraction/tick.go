package abstraction

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Tick returns the system of one tick of the filter's clock, or nil without a filter.
// It has one layer, on the finest grid, and the same input numbers.
//
// There, each continuous input is the middle of a span, under another name, plus the
// span's radius times one more named disturbance between -1 and 1. Those follow the
// problem's own disturbances, in the order of the inputs.
//
// It is for solvers and verifiers.
func (s *System) Tick() *System { return s.tick }

func newTick(p *Problem) (*System, error) {
	q := p.withDefaults()
	q.Filter, q.Tau, q.Layers, q.Units = nil, p.Filter.Clock, 1, nil
	if q.RateFunc == nil {
		q.Growth, q.GrowthFunc = nil, nil
	}
	for i := range q.Inputs {
		if p.Continuous(i) {
			q.widen(&q.Inputs[i], func(value int) Interval { return p.Span(i, value) })
		}
	}
	c, ok := compileSetting(&q)
	if ok {
		c.compileRates()
		c.compileGrowth()
	}
	if len(c.mistakes) > 0 {
		return nil, &FieldError{Key: "filter.clock", Message: fmt.Sprintf("the filter cannot follow the inputs between their values; give them by values (%v)", errors.Join(c.mistakes[:1]...))}
	}
	c.system.post = c.system.newPost()
	return c.system, nil
}

// widen turns an input of p into a define that ranges over the span of each value.
func (p *Problem) widen(in *Input, spanOf func(value int) Interval) {
	last := len(in.Values) - 1
	middles := make([]float64, len(in.Values))
	var first, inner, final float64 // radii
	for i := range middles {
		span := spanOf(i)
		middles[i] = halfway(span.Lo, span.Hi)
		switch radius := radiusAbout(middles[i], span); i {
		case 0:
			first = radius
		case last:
			final = radius
		default:
			inner = max(inner, radius)
		}
	}
	middle, share := p.freshName("middle"), p.freshName("share")
	p.Disturbances = append(p.Disturbances, Disturbance{share, Interval{-1, 1}})
	p.Defines = append(p.Defines, Define{in.Name, fmt.Sprintf("%[1]s + ifelse(%[1]s == %[3]v, %[4]v, ifelse(%[1]s == %[5]v, %[6]v, %[7]v)) * %[2]s",
		middle, share, middles[0], first, middles[last], final, inner)})
	*in = Input{Name: middle, Values: middles}
}

// radiusAbout returns a radius about x that covers a span. It is exact for one that
// ends at zero, where a root or a power of the input would else be undefined.
func radiusAbout(x float64, span Interval) float64 {
	if span.Lo == 0 && span.Hi == 2*x || span.Hi == 0 && span.Lo == 2*x {
		return max(x, -x)
	}
	return interval.Interval(span).Sub(interval.Point(x)).Mag()
}

// freshName returns a name that p does not declare.
func (p *Problem) freshName(stem string) string {
	var taken []string
	for _, s := range p.States {
		taken = append(taken, expr.Canonical(s.Name))
	}
	for _, in := range p.Inputs {
		taken = append(taken, expr.Canonical(in.Name))
	}
	for _, d := range p.Disturbances {
		taken = append(taken, expr.Canonical(d.Name))
	}
	for _, d := range p.Defines {
		taken = append(taken, expr.Canonical(d.Name))
	}
	slices.Sort(taken)
	for n := 1; ; n++ {
		name := fmt.Sprintf("%s_%d", stem, n)
		if _, found := slices.BinarySearch(taken, name); !found {
			return name
		}
	}
}
