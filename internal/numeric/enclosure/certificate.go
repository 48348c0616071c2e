package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Certificate says that every trajectory which starts near a point of a box
// ends near where the Runge-Kutta method, in floating point, takes that point.
type Certificate struct {
	// Substeps is the number of Runge-Kutta steps that it speaks of.
	Substeps int
	// Radius is how near the trajectories end. It includes the method's error and
	// its rounding.
	Radius []float64
	// Overestimate is about how much of the radius comes from the width of the intervals,
	// and so could be saved on a smaller box. Nothing is proved by it.
	Overestimate []float64
}

// A Request is what a [Certificate] is asked for.
type Request struct {
	Tau float64
	// Radius is how near the point the trajectories start. They start in the box too.
	Radius []float64
	// Cell is the width, by state, against which the error is weighed.
	Cell []float64
	// LeastSubsteps and MostSubsteps bound the number of Runge-Kutta steps.
	LeastSubsteps, MostSubsteps int
	// Tolerance returns the error, in cells, that is good enough at so many steps.
	Tolerance func(substeps int) float64
}

// A certifier is the scratch space for certificates.
type certifier struct {
	*slopes
	spreader *Spreader
	// push is the spreader's w, and mild a Jacobian with less in it than the true one.
	push      []float64
	mild, box Box
	localError
}

func newCertifier(m *Model) *certifier {
	c := &certifier{slopes: newSlopes(m), push: m.newVector(), box: m.newBox(), localError: newLocalError(m)}
	c.spreader, c.mild = NewSpreader(c.push), make(Box, len(c.jacobian))
	return c
}

// Certify returns a certificate for the starts of a tube, or nil if the rates may
// lack a slope along it or are too stiff.
func (f *Flow) Certify(t *Tube, d *Request) *Certificate {
	cert, stiffness := f.spread(t, d)
	if cert == nil {
		return nil
	}
	cert.Substeps = max(d.LeastSubsteps, int(stiffness))
	// One bound for the whole step mostly does. Failing that, its parts get their own.
	for slots := 1; ; {
		bound := f.methodError(t, d, cert, slots)
		miss := math.Inf(1)
		if bound != nil {
			miss = 0
			for i, e := range bound {
				miss = max(miss, e/(d.Tolerance(cert.Substeps)*max(d.Cell[i], cert.Radius[i])))
			}
		}
		next := float64(cert.Substeps)
		if bound == nil || slots > 1 {
			next *= 1.5
		}
		if bound != nil && slots > 1 { // the error falls at best with the fourth power
			next = max(next, float64(cert.Substeps)*min(math.Sqrt(math.Sqrt(miss)), 16))
		}
		slots = max(min(PowerOfTwo(max(next/2, 1)), PowerOfTwo(float64(len(t.Pieces))), mostSlots), 2)
		substeps := slots * int(math.Ceil(next/float64(slots)))
		if miss <= 1 || substeps > d.MostSubsteps || bound == nil && float64(substeps) > 64*max(stiffness, float64(len(t.Pieces)), float64(d.LeastSubsteps)/16) {
			return cert.with(bound)
		}
		cert.Substeps = substeps
	}
}

// mostSlots is the most parts of a step that get an error bound of their own.
const mostSlots = 32

// with returns the certificate with an error added, or nil if there is no bound on it.
func (c *Certificate) with(bound []float64) *Certificate {
	if bound == nil {
		return nil
	}
	for i, e := range bound {
		c.Radius[i], c.Overestimate[i] = sum(c.Radius[i], e), c.Overestimate[i]+e
	}
	return c
}

// sum returns at least a + b.
func sum(a, b float64) float64 { return interval.Point(a).Add(interval.Point(b)).Hi }

// spread returns a certificate for exact integration: the growth bound, with the
// slopes of each piece. It also returns about the fewest substeps that are stable.
func (f *Flow) spread(t *Tube, d *Request) (cert *Certificate, stiffness float64) {
	c, dim := f.certifier, len(d.Radius)
	cert = &Certificate{Radius: slices.Clone(d.Radius), Overestimate: slices.Clone(d.Radius)}
	least := cert.Overestimate
	for _, p := range t.Pieces {
		for i, x := range p.States {
			c.box[i] = x.Thick()
		}
		if f.field.crossesSeam(c.box) || !f.findDisturbance() || !c.findJacobian() {
			return nil, 0
		}
		for k, slope := range c.jacobian {
			if c.mild[k] = interval.Point(slope.Abs().Lo); k%(dim+1) == 0 {
				c.mild[k], stiffness = interval.Point(slope.Lo), max(stiffness, 2*d.Tau*slope.Mag())
			}
		}
		if stiffness > float64(d.MostSubsteps) || !c.advance(cert.Radius, c.jacobian, d.Tau*p.Length) {
			return nil, 0
		}
		f.guessDisturbance()
		c.advance(least, c.mild, d.Tau*p.Length)
	}
	for i, r := range cert.Radius {
		cert.Overestimate[i] = r - least[i]
	}
	return cert, stiffness
}

func (c *certifier) advance(r []float64, jacobian Box, h float64) bool {
	c.spreader.SetJacobian(jacobian)
	return c.spreader.Advance(r, h)
}

// findDisturbance sets push to how far the disturbance and the unknowns can move the
// rates over the certifier's box, which it loads. It reports whether it could.
func (f *Flow) findDisturbance() bool {
	c := f.certifier
	if clear(c.push); len(f.model.unknowns) > 0 {
		c.effect(c.box, c.push)
	}
	if !c.load(c.box) {
		return false
	}
	for i, s := range f.model.states {
		if c.push[i] > 0 { // a rate without a slope by the unknowns has a range all the same
			whole := f.field.over(i, c.box).Sub(c.series.Root(i)[0]).Mag()
			if math.IsInf(c.push[i], 1) || whole < c.push[i] {
				c.push[i] = whole
			}
		}
		if c.push[i] = sum(c.push[i], s.Disturbance); !(c.push[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// guessDisturbance sets push to about the least that it could be on a smaller box.
func (f *Flow) guessDisturbance() {
	if len(f.model.unknowns) == 0 {
		return
	}
	c := f.certifier
	for i, x := range c.box {
		c.box[i] = interval.Point(x.Mid())
	}
	for i := range c.push {
		c.push[i] = min(c.push[i], orElse(f.field.over(i, c.box).Radius(), 0))
	}
}
