package attack

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A Trial is one step of a plant, with everything that the adversary has chosen for it.
type Trial struct {
	Start, Input []float64
	// Segments follow one another, and the last ends with the step.
	Segments []Segment
}

// A Segment is a part of a step with a constant additive disturbance and constant unknowns.
type Segment struct {
	Until           float64
	Added, Unknowns []float64
}

// A trajectory is the states of a trial, and by how much they may be wrong.
type trajectory struct {
	// path is empty unless the states on the way have to be safe.
	path       [][]float64
	end, slack []float64
}

// A precision has the error allowed in one integration step, as a share of a cell, and the length of a step that
// slides along a jump, as a share of the trial.
type precision struct{ tolerance, slide float64 }

var (
	quick  = precision{1e-8, 1e-3}
	fine   = precision{1e-10, 3e-5}
	finest = precision{1e-12, 2e-6}
)

// The method of Cash and Karp: its stages, its fifth-order weights and its fourth-order ones.
var (
	stages = [6][]float64{
		{}, {1.0 / 5}, {3.0 / 40, 9.0 / 40}, {3.0 / 10, -9.0 / 10, 6.0 / 5}, {-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27},
		{1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096},
	}
	fifth  = [6]float64{37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771}
	fourth = [6]float64{2825.0 / 27648, 0, 18575.0 / 48384, 13525.0 / 55296, 277.0 / 14336, 1.0 / 4}
)

// follow returns the trajectory of a trial. Its end is not finite if the state runs away.
func (p *Plant) follow(t Trial, precise precision) trajectory {
	if p.Problem.Discrete() {
		return p.iterate(t)
	}
	n := len(t.Start)
	f := &integrator{
		Plant: p, trial: t, precise: precise, random: rand.New(rand.NewPCG(math.Float64bits(t.Start[0]), math.Float64bits(precise.slide))),
		moved: make([]float64, n), next: make([]float64, n), x: make([]float64, n), chatter: make([]float64, n),
	}
	for s := range f.slopes {
		f.slopes[s] = make([]float64, n)
	}
	for _, f.segment = range t.Segments {
		f.advance()
	}
	c := trajectory{path: f.path, end: f.state(), slack: f.chatter}
	for i, s := range p.Problem.States {
		if f.moved[i] != 0 { // a state that stands still has no integration error
			c.slack[i] += 100*precise.tolerance*eta(s) + 8*ulp(s, c.end[i])
		}
		if s.MeasurementError > 0 {
			c.slack[i] += 2 * ulp(s, c.end[i])
		}
	}
	return c
}

// iterate takes one step of discrete time for each segment.
func (p *Plant) iterate(t Trial) trajectory {
	c := trajectory{end: t.Start, slack: make([]float64, len(t.Start))}
	for _, segment := range t.Segments {
		next := make([]float64, len(c.end))
		p.Rates(next, c.end, t.Input, segment.Unknowns)
		for i, s := range p.Problem.States {
			next[i] += segment.Added[i]
			c.slack[i] = 2*c.slack[i] + 2*ulp(s, next[i])
		}
		c.path, c.end = append(c.path, next), next
	}
	return c
}

// An integrator follows the displacement from the start, which keeps its digits even where the state is far from
// zero.
type integrator struct {
	*Plant
	trial   Trial
	segment Segment
	precise precision
	random  *rand.Rand

	time           float64
	moved, next, x []float64
	slopes         [6][]float64
	// chatter is by how much sliding steps may have overshot.
	chatter []float64
	path    [][]float64
}

func (f *integrator) state() []float64 {
	x := slices.Clone(f.trial.Start)
	for i := range x {
		x[i] += f.moved[i]
	}
	return x
}

// advance goes to the end of the segment. Its steps have random lengths, so that no periodic forcing keeps in
// phase with them.
func (f *integrator) advance() {
	tau := f.trial.Segments[len(f.trial.Segments)-1].Until
	shortest := 1e-13 * tau
	if f.Jumps {
		shortest = f.precise.slide * tau
	}
	for h := tau / 64; f.time < f.segment.Until; {
		step := min(h*(0.7+0.3*f.random.Float64()), f.segment.Until-f.time)
		excess := f.try(step)
		switch {
		case excess <= 1:
			copy(f.moved, f.next)
			f.time += step
		case step > shortest:
			h = max(step/4, shortest)
			continue
		case f.Jumps && !math.IsNaN(excess):
			f.slide(shortest)
			continue
		default:
			f.moved[0] = math.NaN()
			return
		}
		h = min(step*min(math.Pow(excess, -0.2), 4), tau/8)
		if f.Jumps {
			h = max(h, shortest)
		}
		if f.Problem.BetweenSamples {
			f.path = append(f.path, f.state())
		}
	}
}

// slope evaluates one stage of a step of length h.
func (f *integrator) slope(stage int, h float64) {
	for i, moved := range f.moved {
		for k, weight := range stages[stage] {
			moved += h * weight * f.slopes[k][i]
		}
		f.x[i] = f.trial.Start[i] + moved
	}
	f.Rates(f.slopes[stage], f.x, f.trial.Input, f.segment.Unknowns)
	if slices.ContainsFunc(f.slopes[stage], math.IsNaN) {
		f.pullIntoRange()
		f.Rates(f.slopes[stage], f.x, f.trial.Input, f.segment.Unknowns)
	}
	for i, w := range f.segment.Added {
		f.slopes[stage][i] += w
	}
}

// pullIntoRange undoes a slight overshoot of an edge, beyond which a root may have no value.
// Only the rates see that, so a state that is driven over the edge still ends beyond it.
func (f *integrator) pullIntoRange() {
	for i, s := range f.Problem.States {
		if nearest := min(max(f.x[i], s.Range.Lo), s.Range.Hi); math.Abs(f.x[i]-nearest) < 1e-4*eta(s) {
			f.x[i] = nearest
		}
	}
}

// try writes a step to next, and returns its error as a share of what is allowed.
func (f *integrator) try(h float64) (excess float64) {
	for stage := range stages {
		f.slope(stage, h)
	}
	for i := range f.moved {
		s := &f.Problem.States[i]
		var high, low float64
		for k, slope := range f.slopes {
			high, low = high+fifth[k]*slope[i], low+fourth[k]*slope[i]
		}
		f.next[i] = f.moved[i] + h*high
		excess = max(excess, h*math.Abs(high-low)/(f.precise.tolerance*eta(*s)+ulp(*s, f.x[i])))
	}
	return excess
}

// slide takes a few short Euler steps. They mix the rates of both sides of a jump
// with positive weights, so they tend to a Filippov solution.
func (f *integrator) slide(longest float64) {
	for range 8 {
		h := min(longest*(0.5+0.5*f.random.Float64()), f.segment.Until-f.time)
		f.slope(0, h)
		for i, slope := range f.slopes[0] {
			f.moved[i] += h * slope
			f.chatter[i] = max(f.chatter[i], 2*h*math.Abs(slope))
		}
		f.time += h
	}
}
