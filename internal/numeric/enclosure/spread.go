package enclosure

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

const (
	// seriesTail is the size of a term, relative to the initial radius, that ends the series.
	seriesTail = 0x1p-42
	maxTerms   = 1000
	// maxDecay is the most that a·h may be in one series, which sums e^(a·h).
	maxDecay  = 32
	maxSeries = 1 << 12
	// leastRadius keeps radii positive, so that the test which ends the series can pass.
	leastRadius = 0x1p-500
	roundoff    = 0x1p-52
)

// A Spreader bounds solutions of ṙ = L·r + w from above, where L has no
// negative entry off its diagonal and w none at all.
//
// With a ≥ -L[i][i], and w as a further column that acts on a constant 1, the
// solution is e^(-a·h)·e^(N·h)·r for a matrix N = L + a·I without negative
// entries. Nothing cancels in its Taylor series, so rounding errors stay
// relative. And what follows a term t is at most e^(N·h)·t: once t ≤ ε·r in
// every component, that is at most ε times the whole sum, whatever the units.
type Spreader struct {
	w               []float64
	a               float64
	n               []float64 // N without w, row by row
	sum, term, next []float64
}

// NewSpreader returns a spreader that reads w at each [Spreader.Advance].
func NewSpreader(w []float64) *Spreader {
	dim := len(w)
	vector := func() []float64 { return make([]float64, dim) }
	return &Spreader{w: w, n: make([]float64, dim*dim), sum: vector(), term: vector(), next: vector()}
}

// Solve replaces the positive r by a close upper bound on the solution of
// ṙ = matrix·r + w after the time tau, and reports whether it found one.
func Solve(r []float64, matrix [][]float64, w []float64, tau float64) bool {
	var entries []interval.Interval
	for _, row := range matrix {
		for _, entry := range row {
			entries = append(entries, interval.Point(entry))
		}
	}
	s := NewSpreader(w)
	s.SetJacobian(entries)
	return s.Advance(r, tau)
}

// SetJacobian takes as L the least growth matrix of an interval Jacobian.
func (s *Spreader) SetJacobian(jacobian []interval.Interval) {
	dim := len(s.w)
	for k, entry := range jacobian {
		s.n[k] = entry.Mag()
	}
	s.a = 0
	for i := range dim {
		s.a = max(s.a, -jacobian[i*dim+i].Hi)
	}
	for i := range dim {
		s.n[i*dim+i] = jacobian[i*dim+i].Add(interval.Point(s.a)).Hi
	}
}

// Advance replaces r by a bound on the solution after the time h, and reports
// whether it found one.
func (s *Spreader) Advance(r []float64, h float64) bool {
	parts := 1
	for ; s.a*h > maxDecay; h /= 2 {
		parts *= 2
		if parts > maxSeries {
			return false
		}
	}
	for range parts {
		if !s.series(r, h) {
			return false
		}
	}
	return true
}

func (s *Spreader) series(r []float64, h float64) bool {
	dim := len(r)
	term, next := s.term, s.next
	for i := range r {
		r[i] = max(r[i], leastRadius)
		s.sum[i], term[i] = r[i], r[i]
	}
	one := 1.0 // the term of the constant component
	for k := 1; k <= maxTerms; k++ {
		scale, small := h/float64(k), true
		for i := range next {
			t := float64(s.w[i] * one)
			for j, n := range s.n[i*dim:][:dim] {
				t += float64(n * term[j])
			}
			t = float64(t * scale)
			next[i] = t
			s.sum[i] += t
			small = small && t <= seriesTail*r[i]
		}
		term, next = next, term
		one *= s.a * scale
		if small && one <= seriesTail {
			// Each term has been rounded dim+5 times more than the one before.
			return s.finish(r, h, 2*seriesTail+float64(float64(k*(dim+5))*roundoff))
		}
	}
	return false
}

func (s *Spreader) finish(r []float64, h, allowance float64) bool {
	factor := 1 + allowance
	if s.a > 0 {
		factor *= interval.Point(-s.a).Mul(interval.Point(h)).Exp().Hi
	}
	for i := range r {
		r[i] = s.sum[i] * factor
		if !(r[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
