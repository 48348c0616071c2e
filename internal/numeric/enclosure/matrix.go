package enclosure

import "github.com/lazysafe/lazysafe/internal/numeric/interval"

// A matrix is a square matrix of intervals, row by row.
type matrix struct {
	dim     int
	entries Box
}

func identity(dim int) matrix {
	a := matrix{dim, make(Box, dim*dim)}
	for i := range dim {
		a.entries[i*dim+i] = interval.Point(1)
	}
	return a
}

func (a matrix) row(i int) Box { return a.entries[i*a.dim:][:a.dim] }

// norm returns an upper bound on the maximum row sum norm.
func (a matrix) norm() (most float64) {
	for i := range a.dim {
		total := 0.0
		for _, entry := range a.row(i) {
			total = sum(total, entry.Mag())
		}
		most = max(most, total)
	}
	return most
}

func (a matrix) times(b matrix) matrix {
	c := matrix{a.dim, make(Box, len(a.entries))}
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
func (a matrix) scaled(factor interval.Interval, b matrix) matrix {
	c := matrix{a.dim, make(Box, len(a.entries))}
	for k, entry := range a.entries {
		c.entries[k] = entry.Mul(factor).Add(b.entries[k])
	}
	return c
}

func (a matrix) apply(x Box) Box {
	y := make(Box, a.dim)
	a.applyTo(y, x)
	return y
}

func (a matrix) applyTo(y, x Box) {
	clear(y)
	for i := range y {
		for j, entry := range a.row(i) {
			y[i] = y[i].Add(entry.Mul(x[j]))
		}
	}
}

// addMoved returns base + |a|·r, rounded up.
func (a matrix) addMoved(base, r []float64) []float64 {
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
func (a matrix) shortTime(t float64) float64 {
	for norm := a.norm(); norm*t > 1; {
		t /= 2
	}
	return t
}

// exponential returns e^(a·t) and its integral from 0 to t, by scaling and squaring. t must be a power of two.
func (a matrix) exponential(t float64) (flow, integral matrix) {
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
	integral = series.scaled(interval.Point(h), matrix{a.dim, make(Box, len(a.entries))})
	flow = a.times(integral).scaled(interval.Point(1), one)
	for ; h < t; h *= 2 {
		integral, flow = flow.times(integral).scaled(interval.Point(1), integral), flow.times(flow)
	}
	return flow, integral
}
