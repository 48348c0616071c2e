package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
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
	// Doubt is about how much of the radius comes from the width of the intervals,
	// and so could be saved on a smaller box. Nothing is proved by it.
	Doubt []float64
}

// A Demand is what a [Certificate] is asked for.
type Demand struct {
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
	model    *Model
	series   *expr.Series
	spreader *Spreader
	// push is the spreader's w, and jacobian is row by row.
	push           []float64
	jacobian, mild Box
	direction, box Box
	localError
}

func newCertifier(m *Model) *certifier {
	dim := len(m.states)
	c := &certifier{
		model: m, series: m.taylor.NewSeries(), push: m.newVector(),
		jacobian: make(Box, dim*dim), mild: make(Box, dim*dim), direction: m.newBox(), box: m.newBox(),
		localError: newLocalError(m),
	}
	c.spreader = NewSpreader(c.push)
	return c
}

// Certify returns a certificate for the starts of a tube, or nil if the rates may
// lack a slope along it or are too stiff.
func (f *Flow) Certify(t *Tube, d *Demand) *Certificate {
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
		c.Radius[i], c.Doubt[i] = sum(c.Radius[i], e), c.Doubt[i]+e
	}
	return c
}

// sum returns at least a + b.
func sum(a, b float64) float64 { return interval.Point(a).Add(interval.Point(b)).Hi }

// spread returns a certificate for exact integration: the growth bound, with the
// slopes of each piece. It also returns about the fewest substeps that are stable.
func (f *Flow) spread(t *Tube, d *Demand) (cert *Certificate, stiffness float64) {
	c, dim := f.certifier, len(d.Radius)
	cert = &Certificate{Radius: slices.Clone(d.Radius), Doubt: slices.Clone(d.Radius)}
	least := cert.Doubt
	for _, p := range t.Pieces {
		for i, x := range p.States {
			c.box[i], c.push[i] = x.Thick(), f.model.states[i].Disturbance
		}
		if f.field.crossesSeam(c.box) || !c.series.Load(c.box) || !c.findJacobian() {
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
		c.advance(least, c.mild, d.Tau*p.Length)
	}
	for i, r := range cert.Radius {
		cert.Doubt[i] = r - least[i]
	}
	return cert, stiffness
}

func (c *certifier) advance(r []float64, jacobian Box, h float64) bool {
	c.spreader.SetJacobian(jacobian)
	return c.spreader.Advance(r, h)
}

// findJacobian finds the slopes over the box that the series has loaded, and
// reports whether there are any.
func (c *certifier) findJacobian() bool {
	dim := len(c.model.states)
	for j := range dim {
		if c.model.used>>j&1 == 0 {
			continue
		}
		clear(c.direction)
		c.direction[j] = interval.Point(1)
		c.series.Slope(c.direction)
		for i := range dim {
			if c.jacobian[i*dim+j] = c.series.Root(i)[1]; !c.jacobian[i*dim+j].Defined() {
				return false
			}
		}
	}
	return true
}
