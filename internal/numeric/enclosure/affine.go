package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// An AffineMap is the step of rates that are affine in the states, in scaled
// coordinates ξ = (x - origin) / scale. An undisturbed trajectory goes from ξ to
// Matrix·ξ + Offset, and the disturbance takes it no farther from there than Spread.
type AffineMap struct {
	Matrix Box // row by row
	Offset Box
	Spread []float64
}

// finite returns m, or nil if it has overflowed.
func finite(m *AffineMap) *AffineMap {
	undefined := func(x interval.Interval) bool { return !x.Defined() }
	if slices.ContainsFunc(m.Matrix, undefined) || slices.ContainsFunc(m.Offset, undefined) || !(slices.Max(m.Spread) <= math.MaxFloat64) {
		return nil
	}
	return m
}

// A linearPart is affine rates in scaled coordinates: a·ξ + b, plus each of the disturbance vectors times a number
// between -1 and 1.
type linearPart struct {
	a            matrix
	b            Box
	disturbances []Box
}

// linearPart returns the rates multiplied by a time, or nil if they are not affine.
func (s *slopes) linearPart(f *field, origin, scale []float64, time float64) *linearPart {
	m, dim := s.model, len(origin)
	l, unit := &linearPart{a: matrix{dim, make(Box, dim*dim)}, b: m.newBox()}, m.newBox()
	for i, x := range origin {
		l.b[i], unit[i] = interval.Point(x), interval.Point(time).Div(interval.Point(scale[i]))
	}
	if !m.graph.Affine(m.rates) || f.seams != 0 || !s.load(l.b) || !s.findJacobian() {
		return nil
	}
	for i, state := range m.states {
		l.b[i] = s.series.Root(i)[0].Mul(unit[i])
		for j := range dim {
			l.a.row(i)[j] = s.jacobian[i*dim+j].Mul(unit[i]).Mul(interval.Point(scale[j]))
		}
		if state.Disturbance > 0 {
			l.disturbances = append(l.disturbances, m.newBox())
			l.disturbances[len(l.disturbances)-1][i] = interval.Point(state.Disturbance).Mul(unit[i])
		}
	}
	for k, d := range m.unknowns {
		if !s.slopeBy(dim + k) {
			return nil
		}
		vector := m.newBox()
		for i := range vector {
			vector[i] = s.series.Root(i)[1].Mul(interval.Point(d.Radius())).Mul(unit[i])
		}
		l.disturbances = append(l.disturbances, vector)
	}
	return l
}

// addDisturbances returns an upper bound on base plus the reach of the disturbances after a linear map.
func (l *linearPart) addDisturbances(after matrix, base []float64) []float64 {
	total := slices.Clone(base)
	for _, vector := range l.disturbances {
		for i, y := range after.apply(vector) {
			total[i] = sum(total[i], y.Mag())
		}
	}
	return total
}

// Affine is part of [Follower].
func (f *Flow) Affine(origin, scale []float64, tau float64) *AffineMap {
	l := f.certifier.linearPart(f.field, origin, scale, tau)
	if l == nil || !(l.a.norm() < greatestNorm) {
		return nil
	}
	flow, integral := l.a.exponential(1)
	return finite(&AffineMap{flow.entries, integral.apply(l.b), f.certifier.spreadOf(l)})
}

// Linear returns the matrix of a step, in the coordinates of an [AffineMap], for the part of the rates that is
// linear in some states. Those states must occur only multiplied by a coefficient. The entries are not Defined if
// they overflow.
func (f *Flow) Linear(states uint64, scale []float64, tau float64) Box {
	m, dim := f.model, len(scale)
	if states == 0 {
		return identity(dim).entries
	}
	a, slopes, variables := matrix{dim, make(Box, dim*dim)}, m.jacobian.Intervals(), len(f.field.variables)
	values := make(Box, dim+dim*variables)
	slopes.SetInput(f.field.input)
	slopes.Eval(values, make(Box, variables))
	for i := range dim {
		unit := interval.Point(tau).Div(interval.Point(scale[i]))
		for j, slope := range values[dim+i*variables:][:dim] {
			if states>>j&1 == 0 {
				continue
			}
			if slope.Defined() {
				a.row(i)[j] = slope.Mul(unit).Mul(interval.Point(scale[j]))
			} else {
				a.row(i)[j] = interval.Undefined()
			}
		}
	}
	if !(a.norm() < greatestNorm) {
		return slices.Repeat(Box{interval.Undefined()}, dim*dim)
	}
	flow, _ := a.exponential(1)
	return flow.entries
}

// greatestNorm is the norm beyond which a matrix's exponential is of no use.
const greatestNorm = 0x1p40

// spreadParts is the number of parts in which the disturbance's effect is summed.
const spreadParts = 64

// spreadOf bounds how far the disturbances move a state in the time 1. The growth bound covers a short part of
// that time, and the exact flow carries the effect of each part to the end.
func (c *certifier) spreadOf(l *linearPart) []float64 {
	a, part, total := l.a, c.model.newVector(), c.model.newVector()
	if l.disturbances == nil {
		return total
	}
	h := min(a.shortTime(1), 1.0/spreadParts)
	copy(c.forcing, l.addDisturbances(identity(a.dim), total))
	if !c.advance(part, a.entries, h) {
		return []float64{math.Inf(1)}
	}
	step, _ := a.exponential(h)
	for ; h < 1.0/spreadParts; h *= 2 {
		part, step = step.addMoved(part, part), step.times(step)
	}
	for flow, k := identity(a.dim), 0; k < spreadParts; flow, k = flow.times(step), k+1 {
		total = flow.addMoved(total, part)
	}
	return total
}
