package ode

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// A Batch applies the Runge-Kutta method to many states at once, with
// the same results as [RK4], bit for bit. It belongs to one goroutine.
type Batch struct {
	rates    rates
	in, out  []*expr.Vector // of rates
	x, slope []expr.Vector
}

// rates evaluates f at the first n points of a batch.
type rates interface {
	Bind(u []float64)
	Eval(n int)
}

// BatchOf returns a batch that integrates the rates, one per state. Further
// states that they use stay at the given values.
func BatchOf(g *expr.Graph, roots []expr.Ref, further ...float64) *Batch {
	b := g.Batch(roots, len(roots)+len(further))
	for k, value := range further {
		for i := range expr.BatchWidth {
			b.In[len(roots)+k][i] = value
		}
	}
	return newBatch(b, b.In[:len(roots)], b.Out)
}

// BatchOfFunc returns a batch that integrates ẋ = f(x, u), with dim states.
func BatchOfFunc(f func(dx, x, u []float64), dim int) *Batch {
	r := &funcRates{f: f, x: make([]float64, dim), dx: make([]float64, dim)}
	for range dim {
		r.in, r.out = append(r.in, new(expr.Vector)), append(r.out, new(expr.Vector))
	}
	return newBatch(r, r.in, r.out)
}

func newBatch(r rates, in, out []*expr.Vector) *Batch {
	dim := len(in)
	m := &Batch{rates: r, in: in, out: out}
	m.x, m.slope = make([]expr.Vector, dim), make([]expr.Vector, 2*dim)
	return m
}

// Advance moves states, which holds the points one after another, as [RK4.Advance] does.
func (m *Batch) Advance(states, u []float64, tau float64, steps int) {
	m.rates.Bind(u)
	dim := len(m.x)
	for len(states) > 0 {
		n := min(len(states)/dim, expr.BatchWidth)
		for a := range m.x {
			for i := range n {
				m.x[a][i] = states[i*dim+a]
			}
			*m.in[a] = m.x[a]
		}
		for range steps {
			m.step(n, tau/float64(steps))
		}
		for a := range m.x {
			for i := range n {
				states[i*dim+a] = m.x[a][i]
			}
		}
		states = states[n*dim:]
	}
}

// step is one Runge-Kutta step. The rates' inputs hold x before and after.
func (m *Batch) step(n int, h float64) {
	dim := len(m.x)
	for stage, dt := range [...]float64{h / 2, h / 2, h, h / 6} {
		m.rates.Eval(n)
		// A rate such as "v" shares its vector with that state, which the next
		// stage overwrites.
		var slopes [limits.States]*expr.Vector
		for a, k := range m.out {
			if slopes[a] = k; slices.Contains(m.in, k) {
				m.slope[dim+a] = *k
				slopes[a] = &m.slope[dim+a]
			}
		}
		for a := range m.x {
			x, y, k, sum := m.x[a][:n], m.in[a][:n], slopes[a][:n], m.slope[a][:n]
			switch stage {
			case 0:
				for i := range x {
					sum[i], y[i] = k[i], x[i]+float64(dt*k[i])
				}
			case 1, 2:
				for i := range x {
					sum[i], y[i] = sum[i]+2*k[i], x[i]+float64(dt*k[i])
				}
			default:
				for i := range x {
					x[i] += float64(dt * (sum[i] + k[i]))
					y[i] = x[i]
				}
			}
		}
	}
}

// funcRates gives a Go function the shape of a batch.
type funcRates struct {
	f        func(dx, x, u []float64)
	in, out  []*expr.Vector
	x, dx, u []float64
}

func (r *funcRates) Bind(u []float64) { r.u = u }

func (r *funcRates) Eval(n int) {
	for i := range n {
		for a, v := range r.in {
			r.x[a], r.dx[a] = v[i], 0
		}
		r.f(r.dx, r.x, r.u)
		for a, v := range r.out {
			v[i] = r.dx[a]
		}
	}
}
