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

// Affine returns the map of a step over the time tau, or nil if the rates are not
// affine or the map overflows.
func (f *Flow) Affine(origin, scale []float64, tau float64) *AffineMap {
	m, c, dim := f.model, f.certifier, len(origin)
	for i, x := range origin {
		c.box[i] = interval.Point(x)
	}
	if !m.graph.Affine(m.rates) || f.field.seams != 0 || !c.series.Load(c.box) || !c.findJacobian() {
		return nil
	}
	// In the scaled coordinates, and with tau as the unit of time, ξ' = a·ξ + b + w.
	a, b := square{dim, make(Box, dim*dim)}, m.newBox()
	for i, s := range m.states {
		unit := interval.Point(tau).Div(interval.Point(scale[i]))
		b[i], c.push[i] = c.series.Root(i)[0].Mul(unit), interval.Point(s.Disturbance).Mul(unit).Hi
		for j := range dim {
			a.entries[i*dim+j] = c.jacobian[i*dim+j].Mul(unit).Mul(interval.Point(scale[j]))
		}
	}
	if !(a.norm() < 0x1p40) {
		return nil
	}
	flow, integral := a.exponential(1)
	result := &AffineMap{Matrix: flow.entries, Offset: integral.apply(b), Spread: c.spreadOf(a)}
	for i := range dim {
		if !result.Offset[i].Defined() || result.Spread == nil || !(flow.norm() <= math.MaxFloat64) {
			return nil
		}
	}
	return result
}

// spreadParts is the number of parts in which the disturbance's effect is summed.
const spreadParts = 64

// spreadOf bounds the integral of |e^(a·s)|·push over s from 0 to 1, or returns nil.
// The growth bound does for a short part, and each part moves on by the flow.
func (c *certifier) spreadOf(a square) []float64 {
	part, total := c.model.newVector(), c.model.newVector()
	if slices.Max(c.push) == 0 {
		return total
	}
	h := min(a.shortTime(1), 1.0/spreadParts)
	if !c.advance(part, a.entries, h) {
		return nil
	}
	step, _ := a.exponential(h)
	for ; h < 1.0/spreadParts; h *= 2 {
		part, step = step.addMoved(part, part), step.times(step)
	}
	for flow, k := identity(a.dim), 0; k < spreadParts; flow, k = flow.times(step), k+1 {
		total = flow.addMoved(total, part)
	}
	for _, r := range total {
		if !(r <= math.MaxFloat64) {
			return nil
		}
	}
	return total
}

// A square is a matrix of intervals, row by row.
type square struct {
	dim     int
	entries Box
}

func identity(dim int) square {
	a := square{dim, make(Box, dim*dim)}
	for i := range dim {
		a.entries[i*dim+i] = interval.Point(1)
	}
	return a
}

func (a square) row(i int) Box { return a.entries[i*a.dim:][:a.dim] }

// norm is at least the greatest sum of a row's magnitudes.
func (a square) norm() (most float64) {
	for i := range a.dim {
		total := 0.0
		for _, entry := range a.row(i) {
			total = sum(total, entry.Mag())
		}
		most = max(most, total)
	}
	return most
}

func (a square) times(b square) square {
	c := square{a.dim, make(Box, len(a.entries))}
	for i := range a.dim {
		for k, factor := range a.row(i) {
			for j, entry := range b.row(k) {
				if factor != (interval.Interval{}) {
					c.row(i)[j] = c.row(i)[j].Add(factor.Mul(entry))
				}
			}
		}
	}
	return c
}

// scaled returns factor·a + b.
func (a square) scaled(factor interval.Interval, b square) square {
	c := square{a.dim, make(Box, len(a.entries))}
	for k, entry := range a.entries {
		c.entries[k] = entry.Mul(factor).Add(b.entries[k])
	}
	return c
}

func (a square) apply(x Box) Box {
	y := make(Box, a.dim)
	for i := range y {
		for j, entry := range a.row(i) {
			y[i] = y[i].Add(entry.Mul(x[j]))
		}
	}
	return y
}

// addMoved returns at least base + |a|·r.
func (a square) addMoved(base, r []float64) []float64 {
	box, moved := make(Box, a.dim), make([]float64, a.dim)
	for i := range box {
		box[i] = interval.Around(0, r[i])
	}
	for i, y := range a.apply(box) {
		moved[i] = sum(base[i], y.Mag())
	}
	return moved
}

// shortTime halves the time t until a·t has a norm of at most 1.
func (a square) shortTime(t float64) float64 {
	for norm := a.norm(); norm*t > 1; {
		t /= 2
	}
	return t
}

// exponential returns e^(a·t), and its integral from 0 to t, which is a power of two.
func (a square) exponential(t float64) (flow, integral square) {
	// With a norm of at most 1, the terms after these add up to less than tail.
	const terms, tail = 24, 0x1p-80
	h, one := a.shortTime(t), identity(a.dim)
	series := one // the sum of (a·h)^k / (k+1)!
	for k := terms; k >= 1; k-- {
		series = a.times(series).scaled(interval.Point(h).Div(interval.Point(float64(k+1))), one)
	}
	// An entry that is zero in all those powers is zero in every one.
	for k, entry := range series.entries {
		if entry != (interval.Interval{}) {
			series.entries[k] = entry.Widen(tail)
		}
	}
	integral = series.scaled(interval.Point(h), square{a.dim, make(Box, len(a.entries))})
	flow = a.times(integral).scaled(interval.Point(1), one)
	for ; h < t; h *= 2 {
		integral, flow = flow.times(integral).scaled(interval.Point(1), integral), flow.times(flow)
	}
	return flow, integral
}
