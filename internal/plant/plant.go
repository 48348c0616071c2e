// Package plant follows the true, disturbed dynamics of a system, with an
// error-controlled integrator that shares no step pattern with the abstraction's,
// or in discrete time by iterating the map. It is what verification and simulation
// hold a controller against.
package plant

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

// These are the controls of [New] and [NewFine], whose unit is the finest cell.
var (
	quick = ode.Control{Tolerance: 1e-8, Longest: 1 / (2 * math.Pi), Stride: 2 * math.Phi, Shortest: 1 / (14 * math.Sqrt2), Chatter: 1.5e-3, Steps: 200_000}
	fine  = ode.Control{Tolerance: 1e-11, Longest: 1 / (8 * math.E), Stride: 1 / math.Sqrt2, Shortest: 1 / (1250 * math.Phi), Chatter: 1e-4, Steps: 800_000}
)

const (
	epsilon = 0x1p-52
	// lookupRoundings is the number of roundings in computing a cell's coordinates and looking them up again.
	lookupRoundings = 8
	// negligible is the error, in finest cells, up to which it does not matter that
	// the tolerance was loosened on the way.
	negligible = 1e-3
	// mostSlideError is the error, in finest cells, up to which a slide along a jump counts as accurate.
	mostSlideError = 0.02
	// roughChatter is the Chatter of [NewRough].
	roughChatter = 0.02
)

// A Plant follows ẋ = f(x, u, d) + w or x⁺ = f(x, u, d) + w, where f sees periodic
// states wrapped into their range. Where ẋ jumps, it follows a solution in Filippov's
// sense. It belongs to one goroutine.
type Plant struct {
	system     *abstraction.System
	states     []abstraction.State
	axes       []abstraction.Axis
	rates      func(dx, x, u, d []float64)
	discrete   bool
	integrator *ode.Adaptive
	// resolution is the spacing of floats in finest cells, on the axis where it is
	// widest.
	resolution float64
	// walls are, by state, the bounds of the obstacles' boxes.
	walls [][]float64

	// input and disturbance are those that act at present. margin is the error so far, by state.
	input, disturbance, margin []float64
	nominal                    []float64

	wrapped, last, next, probe, corner []float64
	signs                              []uint64
}

// New returns a plant that is quick enough for many trajectories. On a smooth
// system it errs by about 1e-7 of a finest cell, or less.
func New(s *abstraction.System) *Plant { return newPlant(s, quick) }

// NewFine returns a plant with a thousandth of the tolerance of [New]. Its steps are shorter, and in no whole
// ratio with those of New.
func NewFine(s *abstraction.System) *Plant { return newPlant(s, fine) }

// NewRough returns a plant like that of [New] that is faster and less accurate along a jump. It serves to compare
// holds.
func NewRough(s *abstraction.System) *Plant {
	control := quick
	control.Chatter = roughChatter
	return newPlant(s, control)
}

func newPlant(s *abstraction.System, control ode.Control) *Plant {
	problem := s.Problem()
	vector := func() []float64 { return make([]float64, len(problem.States)) }
	p := &Plant{
		system: s, states: problem.States, axes: problem.Grid(1).Axes, walls: walls(problem),
		rates: model.Of(s).Post.Rates.NewFuncOfUnknowns(), discrete: problem.Discrete(), nominal: NominalDisturbance(problem),
		margin: vector(), wrapped: vector(), last: vector(), next: vector(), probe: vector(), corner: vector(),
	}
	for _, axis := range p.axes {
		control.Unit = append(control.Unit, axis.Eta)
		p.resolution = max(p.resolution, spacing(axis)/axis.Eta)
	}
	// The rounding of one state is noise in the rates of the others.
	control.Tolerance = max(control.Tolerance, p.resolution)

	p.integrator = ode.NewAdaptive(p.evaluate, control)
	return p
}

// evaluate sets dx to the rate at x, or to the next state, under what acts at present.
func (p *Plant) evaluate(dx, x []float64) {
	copy(p.wrapped, x)
	p.Wrap(p.wrapped)
	p.disturbedRates(dx, p.wrapped)
	if !p.discrete && !finite(dx) {
		p.continueAtEdges(dx, p.wrapped)
	}
}

func (p *Plant) disturbedRates(dx, x []float64) {
	p.rates(dx, x, p.input, p.disturbance[len(x):])
	for i := range dx {
		dx[i] += p.disturbance[i]
	}
}

func (p *Plant) disturb(disturbance []float64) {
	p.disturbance = disturbance
	if disturbance == nil {
		p.disturbance = p.nominal
	}
}

// A Result tells how a hold was followed.
type Result struct {
	// Ended is false if the integrator ran out of steps before the hold's end.
	Ended bool
	// Accurate says that the hold ended within its tolerance, or that the trajectory truly has no finite end. Only
	// an accurate result is evidence against a controller.
	Accurate bool
	// Slid says that the state slid along a jump of a rate. The result is then Accurate if its error is a small
	// part of a cell, and a finer plant may succeed where this one did not.
	Slid bool
	// Error is, by state, a generous estimate of the end's error, rounding included.
	// The plant's next hold overwrites it.
	Error []float64
	// Steps counts the integrator's steps, and Probes the moments at which safety was checked.
	Steps, Probes int
	// Left is set by [Plant.Watch] in discrete time. If the state is beyond an open edge from some step before the
	// hold's last up to the end, Left is that step. Otherwise it is nil.
	Left *Moment
}

// Advance moves x to the end of a hold. It does not wrap periodic states. If the
// trajectory blows up or meets a rate without a value, x ends up not finite.
func (p *Plant) Advance(x []float64, h Hold) Result {
	if p.discrete {
		return p.iterate(x, h, func(int) {})
	}
	return p.follow(x, h, func() {})
}

// follow is Advance with a call after each of the integrator's steps.
func (p *Plant) follow(x []float64, h Hold, stepped func()) Result {
	m := p.integrator
	m.Start(x, h.Tau)
	p.input = h.Input
	for n := range len(h.Switches) + 1 {
		disturbance, until := h.piece(n)
		p.disturb(disturbance)
		m.SetEnd(until)
		for m.Step() {
			stepped()
		}
	}
	copy(x, m.State())
	p.updateMargin()
	result := Result{Ended: m.Status() != ode.Stalled, Slid: m.Slid(), Error: p.margin, Steps: m.Steps()}
	switch m.Status() {
	case ode.WithinTolerance:
		result.Accurate = !m.Slid() || m.Error() <= mostSlideError
	case ode.Loosened:
		result.Accurate = m.Error() <= negligible || m.Slid() && m.Error() <= mostSlideError
	case ode.NotFinite:
		result.Accurate = true
	}
	return result
}

func (p *Plant) updateMargin() {
	cells := p.integrator.Error() + float64(lookupRoundings*p.resolution)
	for i, axis := range p.axes {
		p.margin[i] = cells * axis.Eta
	}
}

// Wrap moves each periodic state of x into its range.
func (p *Plant) Wrap(x []float64) {
	for i := range p.states {
		if span := p.states[i].Range; p.states[i].Periodic && (x[i] < span.Lo || x[i] >= span.Hi) {
			period := span.Hi - span.Lo
			x[i] -= float64(period * math.Floor((x[i]-span.Lo)/period))
			if x[i] < span.Lo || x[i] >= span.Hi { // rounding has moved it off the seam
				x[i] = span.Lo
			}
		}
	}
}

// Rounding bounds the error that some floating-point operations on values of
// an axis add up to. On any grid that floats can resolve, it is far less than
// a cell.
func Rounding(axis abstraction.Axis, operations int) float64 {
	const most = 1e-4
	return min(float64(operations+lookupRoundings)*spacing(axis), most*axis.Eta)
}

// spacing bounds the distance between neighbouring floats on an axis.
func spacing(axis abstraction.Axis) float64 {
	return epsilon * max(math.Abs(axis.Lo), math.Abs(axis.Face(axis.Cells)))
}
