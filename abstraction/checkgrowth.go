package abstraction

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
)

const (
	// The inputs share growthSamples states, but each gets at least leastSamples.
	growthSamples = 4096
	leastSamples  = 8
	// overshoot is the share of the range by which samples are drawn beyond each
	// end and moved back onto it, since slopes tend to peak on faces.
	overshoot = 0.125
	// slopeTolerance is the share of a row's slopes that is put down to rounding.
	slopeTolerance = 1e-9
	// secantShare is the share of the range over which a RateFunc's slope is taken.
	// Any secant is a slope somewhere between its ends, so it only needs to be
	// long enough for secantRounding, a share of the rate, to be small beside it.
	secantShare    = 1e-4
	secantRounding = 1e-13
	// radiusTolerance is the share of a cell by which RK4 may fall short of the
	// true radius.
	radiusTolerance = 0.05
)

// CheckGrowth compares the problem's own growth matrix, if it has one, with the
// slopes of the rates at sampled states of the range, and checks that RK4
// follows the radius that it gives. The error joins a [*FieldError] for every
// entry that is too small. Passing is evidence, not proof.
func (s *System) CheckGrowth() error {
	if s.derivesGrowth() {
		return nil
	}
	p := &s.problem
	c, matrixAt := newGrowthCheck(s), s.NewGrowthFunc()
	var found mistakes
	for input := range p.InputCount() {
		c.u = p.input(input)
		c.matrix = matrixAt(c.u)
		c.sampleInput(input)
		for layer := 1; layer <= p.Layers && len(found) == 0 && !p.Discrete(); layer++ {
			s.checkRadius(&found, layer, c.matrix, c.u)
		}
	}
	for k, worst := range c.worst {
		if worst.x != nil {
			found.add(entryKey(k/c.dim, k%c.dim), "%s", worst.message(p, k/c.dim, k%c.dim))
		}
	}
	return errors.Join(found...)
}

// A shortfall is a place where a slope exceeds its entry of the matrix.
type shortfall struct {
	entry, slope float64
	jump         bool
	x, u         []float64
}

func (f shortfall) message(p *Problem, i, j int) string {
	const trust = "pass --trust-growth (TrustGrowth in Go) to go on without a guarantee"
	rate, by, where := p.States[i].Name, p.States[j].Name, p.describe(f.x, f.u)
	switch {
	case f.jump:
		return fmt.Sprintf("no entry is large enough: the rate of %s jumps with %s at %s; smooth the jump, or %s", rate, by, where, trust)
	case math.IsInf(f.slope, 1):
		return fmt.Sprintf("no entry is large enough: the slope of the rate of %s by %s is infinite at %s; "+
			"narrow the range, or remove [growth] to have the bound derived, or %s", rate, by, where, trust)
	}
	slope := fmt.Sprintf("d(%s of %s)/d(%s)", p.field(), rate, by)
	if i != j || p.Discrete() {
		slope = "|" + slope + "|"
	}
	return fmt.Sprintf("the entry is %.9g, but needs to be at least %.9g, which is %s at %s; "+
		"raise it, or remove [growth] to have the bound derived, or %s", f.entry, f.slope, slope, where, trust)
}

// A growthCheck looks for the worst shortfall of each entry.
type growthCheck struct {
	problem *Problem
	dim     int
	rate    func(dx, x, u []float64)
	// jacobian is nil for a RateFunc, and switches if the rates cannot jump.
	jacobian, switches func(out, x, u []float64)
	// conditions counts the first of the switches, which jump whenever they change.
	conditions int
	samples    int // for each input

	u           []float64
	matrix      [][]float64
	slopes      []float64
	here, there []float64
	signs       []float64
	worst       []shortfall // row by row
}

func newGrowthCheck(s *System) *growthCheck {
	p, dim := &s.problem, len(s.problem.States)
	c := &growthCheck{
		problem: p, dim: dim, rate: s.NewRateFunc(), samples: max(growthSamples/p.InputCount(), leastSamples),
		slopes: make([]float64, dim*dim), here: make([]float64, dim), there: make([]float64, dim),
		worst: make([]shortfall, dim*dim),
	}
	if p.RateFunc != nil {
		return c
	}
	jacobian := s.graph.Jacobian(s.rates, dim)
	c.jacobian = jacobian.Scalar().Eval
	conditions, cuts := s.graph.Switches(s.rates)
	if switches := slices.Concat(conditions, cuts); len(switches) > 0 {
		c.conditions = len(conditions)
		c.switches, c.signs = s.graph.Scalar(switches).Eval, make([]float64, 2*len(switches))
	} else if jacobian.States() == 0 {
		c.samples = 1
	}
	return c
}

// sampleInput checks the matrix of one input: at the corners of the range, or
// as many as half of the samples are, and then all over it.
func (c *growthCheck) sampleInput(input int) {
	corners := min(1<<c.dim, (c.samples+1)/2)
	x := make([]float64, c.dim)
	for k := range c.samples {
		n := input*c.samples + k
		for i, state := range c.problem.States {
			share := float64(sample.Share(n, i)*(1+2*overshoot)) - overshoot
			if k < corners && corners == 1<<c.dim {
				share = float64(k >> i & 1)
			} else if k < corners {
				share = math.Round(share)
			}
			x[i] = min(state.Range.Lo+float64(max(share, 0)*state.period()), state.Range.Hi)
		}
		if c.jacobian != nil {
			c.checkJacobian(x)
		} else {
			c.checkSecants(x)
		}
		axis := k % c.dim
		if c.switches != nil {
			c.checkJump(x, axis, c.problem.sampleState(n / c.dim)[axis])
		}
	}
}

func (c *growthCheck) checkJacobian(x []float64) {
	c.jacobian(c.slopes, x, c.u)
	for i := range c.dim {
		row, swing := c.slopes[i*c.dim:][:c.dim], 0.0
		for j, slope := range row {
			if isFinite(slope) {
				swing += math.Abs(slope) * c.problem.States[j].period()
			}
		}
		for j, slope := range row {
			c.compare(i, j, slope, slopeTolerance*swing/c.problem.States[j].period(), x, false)
		}
	}
}

func (c *growthCheck) checkSecants(x []float64) {
	for j, state := range c.problem.States {
		step := secantShare * state.period()
		if x[j]+step > state.Range.Hi {
			step = -step
		}
		c.checkSecant(x, j, x[j]+step, secantRounding, false)
	}
}

// checkSecant compares column j with the secants from x to where state j is to.
// The rates are taken to be exact to the share rounding of their terms.
func (c *growthCheck) checkSecant(x []float64, j int, to, rounding float64, jump bool) {
	c.rate(c.here, x, c.u)
	c.rate(c.there, with(x, j, to), c.u)
	for i, row := range c.matrix {
		terms := math.Abs(c.here[i]) + math.Abs(c.there[i])
		for k, state := range c.problem.States {
			terms += math.Abs(row[k]) * max(-state.Range.Lo, state.Range.Hi)
		}
		c.compare(i, j, (c.there[i]-c.here[i])/(to-x[j]), rounding*terms/math.Abs(to-x[j]), x, jump)
	}
}

// checkJump looks for a switch on the way from x to where state j is to, and
// checks the secant across it. A jump that the matrix allows, as that of dry
// friction, passes.
func (c *growthCheck) checkJump(x []float64, j int, to float64) {
	x = slices.Clone(x)
	first, other := c.signs[:len(c.signs)/2], c.signs[len(c.signs)/2:]
	c.switches(first, x, c.u)
	switched := func(at float64) bool {
		c.switches(other, with(x, j, at), c.u)
		return !slices.Equal(first[:c.conditions], other[:c.conditions]) ||
			!slices.EqualFunc(first, other, func(a, b float64) bool { return (a > 0) == (b > 0) })
	}
	if !switched(to) {
		return
	}
	const halvings = 30
	for range halvings {
		if mid := (x[j] + to) / 2; switched(mid) {
			to = mid
		} else {
			x[j] = mid
		}
	}
	c.checkSecant(x, j, to, periodTolerance, true)
}

// compare notes a slope that exceeds its entry. A rate without a value has no
// slope, and the pairs that meet it are blocked.
func (c *growthCheck) compare(i, j int, slope, tolerance float64, x []float64, jump bool) {
	if i != j || c.problem.Discrete() {
		slope = math.Abs(slope)
	}
	entry, worst := c.matrix[i][j], &c.worst[i*c.dim+j]
	if slope > entry+tolerance && (worst.x == nil || slope-entry > worst.slope-worst.entry) {
		*worst = shortfall{entry, slope, jump, slices.Clone(x), c.u}
	}
}

// checkRadius adds a mistake if RK4 does not follow ṙ = L·r + w on a layer.
func (s *System) checkRadius(found *mistakes, layer int, matrix [][]float64, u []float64) {
	p, grid := &s.problem, s.problem.Grid(layer)
	rule := s.compiled.Post.Matrix(layer)
	exact := rule.CellRadius()
	if !enclosure.Solve(exact, matrix, s.compiled.Post.Spread, grid.Tau) {
		return // past all that a float can hold, or so stiff that RK4's radius is
	}
	r := rule.Grow(matrix, p.Substeps)
	for i, state := range p.States {
		if !state.Periodic && 2*min(r[i], exact[i]) > state.period() {
			return // every pair is blocked, and rightly
		}
	}
	axis := astray(grid, r, exact)
	if axis < 0 {
		return
	}
	advice := "shorten the step"
	for n := 2 * p.Substeps; n <= limits.Substeps; n *= 2 {
		if astray(grid, rule.Grow(matrix, n), exact) < 0 {
			advice = fmt.Sprintf("use substeps = %d", n)
			break
		}
	}
	if len(u) > 0 {
		advice = fmt.Sprintf("that is at %s; %s", p.describe(nil, u), advice)
	}
	found.add("abstraction.substeps", "substeps = %d is too few for the growth matrix on layer %d: RK4 gives %s the radius %.4g where the true one is %.4g; %s",
		p.Substeps, layer, p.States[axis].Name, r[axis], exact[axis], advice)
}

// astray returns an axis on which r is negative, short of the exact radius or
// far beyond it, or -1.
func astray(grid Grid, r, exact []float64) int {
	for i, axis := range grid.Axes {
		if !(max(exact[i]-radiusTolerance*axis.Eta, 0) <= r[i] && r[i] <= 2*exact[i]+axis.Eta) {
			return i
		}
	}
	return -1
}
