package abstraction

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// newTick returns the system of one tick of the filter's clock.
// It has one layer, on the finest grid, and the same input numbers.
//
// There, each continuous input is the middle of a span, under another name, plus the
// span's radius times one more named disturbance between -1 and 1. Those follow the
// problem's own disturbances, in the order of the inputs.
func (s *System) newTick() (*System, error) {
	p, bounded, names := &s.problem, s.hasRootOfInput(), namesOf(&s.problem)
	q := p.withDefaults()
	q.Filter, q.Tau, q.Layers, q.Units = nil, p.Filter.Clock, 1, nil
	if q.RateFunc == nil {
		q.Growth, q.GrowthFunc = nil, nil
	}
	for i := range q.Inputs {
		if p.Continuous(i) {
			value := q.widen(&q.Inputs[i], func(value int) Interval { return p.Span(i, value) }, names)
			whole := p.Filter.Ranges[p.Inputs[i].Name]
			if bounded {
				value = fmt.Sprintf("min(max(%s, %v), %v)", value, whole.Lo, whole.Hi)
			}
			q.Defines = append(q.Defines, Define{p.Inputs[i].Name, value})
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
	c.link()
	if tick := c.system.compiled; !s.compiled.Post.Factored() {
		tick.Post = cmp.Or(tick.Post.Joint(), tick.Post)
	}
	return c.system, c.system.checkCoupling()
}

// hasRootOfInput reports whether the rates apply to an input a function whose domain may
// end where the input's range does. Rounding must then not take the input beyond that.
func (s *System) hasRootOfInput() bool {
	return slices.ContainsFunc(s.graph.Needed(s.rates), func(ref expr.Ref) bool {
		n := s.graph.At(ref)
		if exponent := s.graph.At(n.Args[1]); n.Op == expr.Pow && exponent.Op == expr.Const && exponent.Value == math.Round(exponent.Value) {
			return false
		}
		return slices.Contains([]expr.Op{expr.Sqrt, expr.Pow, expr.Asin, expr.Acos, expr.Acosh}, n.Op) && s.graph.At(n.Args[0]).Inputs
	})
}

// widen replaces an input of p by the middles of its spans, adds a disturbance, and
// returns the expression of the two that ranges over each span.
func (p *Problem) widen(in *Input, spanOf func(value int) Interval, names nameSet) string {
	last := len(in.Values) - 1
	middles := make([]float64, len(in.Values))
	var first, inner, final float64 // radii
	for i := range middles {
		span := spanOf(i)
		middles[i] = halfway(span.Lo, span.Hi)
		switch radius := interval.Interval(span).Sub(interval.Point(middles[i])).Mag(); i {
		case 0:
			first = radius
		case last:
			final = radius
		default:
			inner = max(inner, radius)
		}
	}
	middle, share := names.fresh("middle"), names.fresh("share")
	p.Disturbances = append(p.Disturbances, Disturbance{share, Interval{-1, 1}})
	*in = Input{Name: middle, Values: middles}
	return fmt.Sprintf("%[1]s + ifelse(%[1]s == %[3]v, %[4]v, ifelse(%[1]s == %[5]v, %[6]v, %[7]v)) * %[2]s",
		middle, share, middles[0], first, middles[last], final, inner)
}

// A nameSet holds names in their canonical spelling.
type nameSet map[string]bool

func namesOf(p *Problem) nameSet {
	names := nameSet{}
	for _, s := range p.States {
		names[expr.Canonical(s.Name)] = true
	}
	for _, in := range p.Inputs {
		names[expr.Canonical(in.Name)] = true
	}
	for _, d := range p.Disturbances {
		names[expr.Canonical(d.Name)] = true
	}
	for _, d := range p.Defines {
		names[expr.Canonical(d.Name)] = true
	}
	return names
}

// fresh adds a name that is not in the set, and returns it.
func (names nameSet) fresh(stem string) string {
	for n := 1; ; n++ {
		if name := fmt.Sprintf("%s_%d", stem, n); !names[name] {
			names[name] = true
			return name
		}
	}
}
