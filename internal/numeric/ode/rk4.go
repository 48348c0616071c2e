// Package ode integrates differential equations in floating point, one
// trajectory at a time or many at once. Its results are approximate.
package ode

// An RK4 is the classical Runge-Kutta method for one system, with scratch
// space for one goroutine.
type RK4 struct {
	rate              func(dx, x, u []float64)
	k1, k2, k3, k4, y []float64
}

// NewRK4 returns an integrator of ẋ = rate(x, u) with dim states.
func NewRK4(rate func(dx, x, u []float64), dim int) *RK4 {
	vector := func() []float64 { return make([]float64, dim) }
	return &RK4{rate, vector(), vector(), vector(), vector(), vector()}
}

// Advance moves x over the time tau under the constant input u, in equal steps.
func (m *RK4) Advance(x, u []float64, tau float64, steps int) {
	// The conversions keep compilers from fusing a product with a sum, which
	// would make the last bit depend on the processor.
	h := tau / float64(steps)
	stage := func(k, slope []float64, dt float64) {
		for i := range m.y {
			m.y[i] = x[i] + float64(dt*slope[i])
		}
		m.rate(k, m.y, u)
	}
	for range steps {
		m.rate(m.k1, x, u)
		stage(m.k2, m.k1, h/2)
		stage(m.k3, m.k2, h/2)
		stage(m.k4, m.k3, h)
		for i := range x {
			x[i] += float64(h / 6 * (m.k1[i] + 2*m.k2[i] + 2*m.k3[i] + m.k4[i]))
		}
	}
}
