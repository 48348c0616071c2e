package enclosure

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// This file bounds the error of the classical Runge-Kutta method, as package ode computes it.

// methodError bounds how far the certificate's substeps end from the undisturbed
// trajectory, from any start of a tube. It returns nil if it finds no bound.
//
// The step is cut into slots of equal length, each a whole number of substeps. In
// a slot, every substep adds a local error, and what has been added so far
// spreads by the growth bound. So the local error acts as a disturbance does.
func (f *Flow) methodError(t *Tube, d *Request, cert *Certificate, slots int) []float64 {
	c, pieces := f.certifier, t.Pieces
	h := interval.Point(d.Tau).Div(interval.Point(float64(cert.Substeps))).Hi
	for i, width := range d.Cell {
		c.error[i] = width * roundoff // from zero, the spreader would take longer
	}
	for slot := range slots {
		start, end := float64(slot)/float64(slots), float64(slot+1)/float64(slots)
		for pieces[0].Start+pieces[0].Length <= start {
			pieces = pieces[1:]
		}
		for i := range c.base {
			c.base[i] = pieces[0].States[i]
			for k := 1; k < len(pieces) && pieces[k].Start < end; k++ {
				c.base[i] = c.base[i].Hull(pieces[k].States[i])
			}
			size := max(d.Cell[i], cert.Radius[i])
			c.assumed[i] = 2*c.error[i] + float64(max(8*d.Tolerance(cert.Substeps), 1.0/64)*size) + float64(float64(cert.Substeps)*8*roundoff*c.base[i].Mag())
			c.base[i] = c.base[i].Widen(c.assumed[i])
		}
		if !c.findRegion(h) || f.field.crossesSeam(c.region) || !c.findJacobian() || !c.findLocalError(h) || !c.accumulate(d.Tau/float64(slots)) {
			return nil
		}
	}
	return c.error
}

// findRegion finds a region that no substep from base leaves, by Picard's
// iteration, and loads it into the series. It also finds the noise.
func (c *certifier) findRegion(h float64) bool {
	span := interval.Interval{Hi: h}
	if !c.load(c.base) {
		return false
	}
	for range 3 + len(c.base)/2 {
		for i, base := range c.base {
			rate := c.series.Root(i)[0]
			c.region[i] = base.Add(span.Mul(rate.Widen(2 * inflation * rate.Mag()))).Widen(c.assumed[i])
		}
		if !c.load(c.region) {
			return false
		}
		holds := func(noise func(i int) float64) bool {
			for i, base := range c.base {
				if !c.region[i].Covers(base.Add(span.Mul(c.series.Root(i)[0].Widen(noise(i)))).Widen(c.stageRounding(i, h))) {
					return false
				}
			}
			return true
		}
		if holds(func(int) float64 { return 0 }) {
			return c.findNoise(h) && holds(func(i int) float64 { return c.noise[i] })
		}
	}
	return false
}

// stageRounding bounds the rounding of x + h·k, where k is a rate or a weighted
// sum of four. It covers that of h itself.
func (c *certifier) stageRounding(i int, h float64) float64 {
	return c.region[i].RoundingError().Hi*0.5625 + 8*c.series.Root(i)[0].Mul(interval.Point(h)).RoundingError().Hi
}

// findNoise bounds how far the rate of any stage is, in floating point, from that
// of exact arithmetic. Each stage starts from the rate of the one before.
func (c *certifier) findNoise(h float64) bool {
	clear(c.noise)
	for range 4 {
		for i, noise := range c.noise {
			c.states[i] = interval.Around(0, noise).Mul(interval.Point(h)).Widen(c.stageRounding(i, h))
		}
		c.series.Perturb(c.states)
		for i := range c.noise {
			if c.noise[i] = max(c.noise[i], c.series.Root(i)[1].Mag()); math.IsNaN(c.noise[i]) {
				return false
			}
		}
	}
	return true
}

// findLocalError sets forcing to the local error of a substep, as a rate.
//
// A substep is x + h·Ψ(h), and the true trajectory x + h·Φ(h). The two means Ψ and
// Φ agree at h = 0 in the coefficients below the fourth, as far as those exist. So
// for any k ≤ 4, they differ by h^k times the difference of their k-th
// coefficients, each somewhere between 0 and h. At a kink only k ≤ 1 will do.
func (c *certifier) findLocalError(h float64) bool {
	c.expandMethod(h)
	for k := 1; k <= expr.Order; k++ { // along the true trajectories
		for i := range c.forcing {
			c.states[i] = c.series.Root(i)[k-1].Div(interval.Point(float64(k)))
		}
		c.series.Expand(k, c.states)
	}
	step := interval.Point(h)
	for i := range c.forcing {
		least, power := math.Inf(1), interval.Point(1)
		for k, rate := range c.series.Root(i) {
			if e := rate.Div(interval.Point(float64(k + 1))).Sub(c.mean[i][k]).Mul(power); e.Defined() {
				least = min(least, e.Mag())
			}
			power = power.Mul(step)
		}
		// An error that comes at the end of a substep has not decayed during it. The
		// last factor makes up for h being rounded up.
		decay := max(-c.jacobian[i*len(c.forcing)+i].Hi, 0)
		forcing := interval.Point(c.stageRounding(i, h)).Div(step).Widen(least).Widen(c.noise[i])
		forcing = forcing.Mul(interval.Point(decay).Mul(step).Exp()).Mul(interval.Point(1 + 4*roundoff))
		c.forcing[i] = forcing.Hi
		if !forcing.Defined() {
			return false
		}
	}
	return true
}

// expandMethod sets mean to the coefficients of Ψ, at any length up to h.
func (c *certifier) expandMethod(h float64) {
	span := interval.Interval{Hi: h}
	for i := range c.stage {
		c.stage[i] = expr.Coefficients{c.series.Root(i)[0]}
		c.mean[i] = expr.Coefficients{c.series.Root(i)[0]}
	}
	for _, stage := range [...]struct{ node, divisor float64 }{{0.5, 3}, {0.5, 3}, {1, 6}} {
		for k := 1; k <= expr.Order; k++ {
			// The stage's state is x + node·h·(the rate of the stage before).
			for i, rate := range c.stage {
				c.states[i] = span.Mul(rate[k]).Add(rate[k-1]).Mul(interval.Point(stage.node))
			}
			c.series.Expand(k, c.states)
		}
		for i := range c.stage {
			c.stage[i] = *c.series.Root(i)
			for k := 1; k <= expr.Order; k++ {
				c.mean[i][k] = c.mean[i][k].Add(c.stage[i][k].Div(interval.Point(stage.divisor)))
			}
		}
	}
}

// accumulate advances the error over a slot, and reports whether it stays below the assumed bound all the while.
func (c *certifier) accumulate(length float64) bool {
	// Without decay the bound only rises, so its end is its peak.
	dim := len(c.error)
	copy(c.modified, c.jacobian)
	for i := range dim {
		c.modified[i*dim+i] = interval.Point(max(c.jacobian[i*dim+i].Hi, 0))
	}
	copy(c.peak, c.error)
	if !c.advance(c.peak, c.modified, length) {
		return false
	}
	for i, peak := range c.peak {
		// With decay, the error does not rise past the level at which decay balances what feeds it.
		feed := interval.Point(c.forcing[i])
		for j, slope := range c.jacobian[i*dim:][:dim] {
			if j != i {
				feed = feed.Add(slope.Abs().Mul(interval.Point(c.peak[j])))
			}
		}
		if decay := -c.jacobian[i*dim+i].Hi; decay > 0 {
			peak = min(peak, max(c.error[i], feed.Div(interval.Point(decay)).Hi))
		}
		if !(peak < c.assumed[i]) {
			return false
		}
	}
	return c.advance(c.error, c.jacobian, length)
}
