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
	// Substeps is the number of Runge-Kutta steps for which the certificate holds.
	Substeps int
	// Radius is how near the trajectories end. It includes the method's error and
	// its rounding.
	Radius []float64
	// Overestimate is about how much of the radius comes from the width of the intervals, and so could be saved on
	// a smaller box. It is no bound.
	Overestimate []float64
}

// A Request says which [Certificate] is wanted.
type Request struct {
	Tau float64
	// Radius is how near the point the trajectories start. They start in the box too.
	Radius []float64
	// Cell is the width, by state, against which the error is weighed.
	Cell []float64
	// LeastSubsteps and MostSubsteps bound the number of Runge-Kutta steps.
	LeastSubsteps, MostSubsteps int
	// Tolerance returns the error, in cells, that is good enough for a number of substeps.
	Tolerance func(substeps int) float64
}

// A certifier is the scratch space for certificates.
type certifier struct {
	*slopes
	spreader *Spreader
	// forcing is the w of the spreader's ṙ = L·r + w.
	forcing []float64
	// modified is a copy of the Jacobian with some entries changed.
	modified, box Box

	// The other fields serve methodError. base holds where the substeps of a slot start, and
	// region holds their stages and the true trajectories from those starts.
	base, region Box
	// stage and mean are the expansions, in the length of the substep, of the
	// latest stage's rate and of the weighted mean of all four.
	stage, mean []expr.Coefficients
	// states is one Taylor coefficient of the states, and zero for the unknowns.
	states Box
	// error bounds how far the method is from the true trajectory. The bound holds only if its
	// peak stays below assumed. noise bounds the rounding error of a stage's rate.
	error, assumed, peak, noise []float64
}

func newCertifier(m *Model) *certifier {
	dim, forcing := len(m.states), m.newVector()
	return &certifier{
		slopes: newSlopes(m), spreader: NewSpreader(forcing), forcing: forcing, modified: make(Box, dim*dim), box: m.newBox(),
		base: m.newBox(), region: m.newBox(), stage: make([]expr.Coefficients, dim), mean: make([]expr.Coefficients, dim),
		states: make(Box, dim+len(m.unknowns)), error: m.newVector(), assumed: m.newVector(), peak: m.newVector(), noise: m.newVector(),
	}
}

// Certify returns a certificate for the starts of a tube, or nil if the rates may
// lack a slope along it or are too stiff.
func (f *Flow) Certify(t *Tube, d *Request) *Certificate {
	cert, stiffness := f.spread(t, d)
	if cert == nil {
		return nil
	}
	cert.Substeps = max(d.LeastSubsteps, int(stiffness))
	// One error bound for the whole step is mostly enough. If not, the step is cut into slots with a bound each.
	for slots := 1; ; {
		bound := f.methodError(t, d, cert, slots)
		errorRatio := math.Inf(1)
		if bound != nil {
			errorRatio = 0
			for i, e := range bound {
				errorRatio = max(errorRatio, e/(d.Tolerance(cert.Substeps)*max(d.Cell[i], cert.Radius[i])))
			}
		}
		next := float64(cert.Substeps)
		if bound == nil || slots > 1 {
			next *= 1.5
		}
		if bound != nil && slots > 1 { // the error falls at best with the fourth power
			next = max(next, float64(cert.Substeps)*min(math.Sqrt(math.Sqrt(errorRatio)), 16))
		}
		slots = max(min(PowerOfTwo(max(next/2, 1)), PowerOfTwo(float64(len(t.Pieces))), mostSlots), 2)
		substeps := slots * int(math.Ceil(next/float64(slots)))
		if errorRatio <= 1 || substeps > d.MostSubsteps || bound == nil && float64(substeps) > 64*max(stiffness, float64(len(t.Pieces)), float64(d.LeastSubsteps)/16) {
			return cert.withError(bound)
		}
		cert.Substeps = substeps
	}
}

// mostSlots is the most parts of a step that get an error bound of their own.
const mostSlots = 32

// withError returns the certificate with a bound on the method's error added, or nil if there is no bound.
func (c *Certificate) withError(bound []float64) *Certificate {
	if bound == nil {
		return nil
	}
	for i, e := range bound {
		c.Radius[i], c.Overestimate[i] = sum(c.Radius[i], e), c.Overestimate[i]+e
	}
	return c
}

// sum returns a + b, rounded up.
func sum(a, b float64) float64 { return interval.Point(a).Add(interval.Point(b)).Hi }

// spread returns a certificate for exact integration, by the growth bound with the Jacobian of each piece. It also
// estimates the fewest substeps with which the method is stable.
func (f *Flow) spread(t *Tube, d *Request) (cert *Certificate, stiffness float64) {
	c, dim := f.certifier, len(d.Radius)
	cert = &Certificate{Radius: slices.Clone(d.Radius), Overestimate: slices.Clone(d.Radius)}
	least := cert.Overestimate // the radius under the smallest slopes and disturbances, until the end
	for _, p := range t.Pieces {
		for i, x := range p.States {
			c.box[i] = x.Inflate()
		}
		if f.field.crossesSeam(c.box) || !f.findDisturbance() || !c.findJacobian() {
			return nil, 0
		}
		for k, slope := range c.jacobian {
			if k%(dim+1) == 0 { // on the diagonal
				c.modified[k], stiffness = interval.Point(slope.Lo), max(stiffness, 2*d.Tau*slope.Mag())
			} else {
				c.modified[k] = interval.Point(slope.Abs().Lo)
			}
		}
		if stiffness > float64(d.MostSubsteps) || !c.advance(cert.Radius, c.jacobian, d.Tau*p.Length) {
			return nil, 0
		}
		f.guessDisturbance()
		c.advance(least, c.modified, d.Tau*p.Length)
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

// findDisturbance sets forcing to a bound on how far the disturbance and the unknowns can move the rates over the
// certifier's box, and loads that box into the series. It reports whether it found a bound.
func (f *Flow) findDisturbance() bool {
	c := f.certifier
	clear(c.forcing)
	if len(f.model.unknowns) > 0 {
		c.unknownsEffect(c.box, c.forcing)
	}
	if !c.load(c.box) {
		return false
	}
	for i, s := range f.model.states {
		if c.forcing[i] > 0 { // the rate's range is a bound too, even where it has no derivative by the unknowns
			whole := f.field.over(i, c.box).Sub(c.series.Root(i)[0]).Mag()
			if math.IsInf(c.forcing[i], 1) || whole < c.forcing[i] {
				c.forcing[i] = whole
			}
		}
		if c.forcing[i] = sum(c.forcing[i], s.Disturbance); !(c.forcing[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// guessDisturbance sets forcing to about the least that it could be on a smaller box.
func (f *Flow) guessDisturbance() {
	if len(f.model.unknowns) == 0 {
		return
	}
	c := f.certifier
	for i, x := range c.box {
		c.box[i] = interval.Point(x.Mid())
	}
	for i := range c.forcing {
		c.forcing[i] = min(c.forcing[i], orElse(f.field.over(i, c.box).Radius(), 0))
	}
}
