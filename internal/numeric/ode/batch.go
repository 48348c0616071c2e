package ode

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/vector"
)

// A Batch applies the Runge-Kutta method to many states at once, with
// the same results as [RK4], bit for bit. It belongs to one goroutine.
type Batch struct {
	rates   rates
	in, out []*vector.Vector // of rates
	// x is where a step starts, and sum the weighted sum of its stages' rates.
	x, sum []vector.Vector
	// slopes is out, but with a copy of each rate, such as "v", that shares its vector
	// with an earlier state, which a stage overwrites first.
	slopes []*vector.Vector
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
		for i := range vector.Width {
			b.In[len(roots)+k][i] = value
		}
	}
	return newBatch(b, b.In[:len(roots)], b.Out)
}

// BatchOfFunc returns a batch that integrates ẋ = f(x, u), with dim states.
func BatchOfFunc(f func(dx, x, u []float64), dim int) *Batch {
	r := &funcRates{f: f, x: make([]float64, dim), dx: make([]float64, dim)}
	for range dim {
		r.in, r.out = append(r.in, new(vector.Vector)), append(r.out, new(vector.Vector))
	}
	return newBatch(r, r.in, r.out)
}

func newBatch(r rates, in, out []*vector.Vector) *Batch {
	dim := len(in)
	m := &Batch{rates: r, in: in, out: out, x: make([]vector.Vector, dim), sum: make([]vector.Vector, dim), slopes: slices.Clone(out)}
	for a, k := range out {
		if slices.Contains(in[:a], k) {
			m.slopes[a] = new(vector.Vector)
		}
	}
	return m
}

// Advance moves states, which holds the points one after another, as [RK4.Advance] does.
func (m *Batch) Advance(states, u []float64, tau float64, steps int) {
	m.rates.Bind(u)
	dim := len(m.x)
	for len(states) > 0 {
		n := min(len(states)/dim, vector.Width)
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
	for stage, dt := range [...]float64{h / 2, h / 2, h, h / 6} {
		m.rates.Eval(n)
		for a, k := range m.out {
			if m.slopes[a] != k {
				copy(m.slopes[a][:n], k[:n])
			}
		}
		for a, k := range m.slopes {
			x, y, sum := &m.x[a], m.in[a], &m.sum[a]
			switch stage {
			case 0:
				copy(sum[:n], k[:n])
				vector.AddScaled(y, x, k, dt, n)
			case 1, 2:
				vector.AddScaled(sum, sum, k, 2, n)
				vector.AddScaled(y, x, k, dt, n)
			default:
				vector.Add(sum, sum, k, n)
				vector.AddScaled(x, x, sum, dt, n)
				copy(y[:n], x[:n])
			}
		}
	}
}

// funcRates gives a Go function the shape of a batch.
type funcRates struct {
	f        func(dx, x, u []float64)
	in, out  []*vector.Vector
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
