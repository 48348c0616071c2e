// Package plant follows the true, disturbed dynamics of a system, more finely
// than its abstraction does. It is what verification and simulation hold a
// controller against.
package plant

import (
	"maps"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

const (
	// refinement is how many steps the plant takes for each of the abstraction's.
	refinement = 4
	// probesPerCell is how often a path is looked at while it crosses a finest
	// cell, and maxProbes how often at most during one integration step.
	probesPerCell = 4
	maxProbes     = 256
)

// A Hold is what acts on the plant from one sampling instant to the next.
type Hold struct {
	Input []float64
	// Disturbance is added to the rates.
	Disturbance []float64
	Tau         float64
}

// A Plant integrates ẋ = f(x, u) + w. It belongs to one goroutine.
type Plant struct {
	system *abstraction.System
	axes   []abstraction.Axis
	steps  int
	rk4    *ode.RK4
	// walls are, by state, the bounds of the obstacles' boxes.
	walls [][]float64

	disturbance                   []float64
	x, ahead, last, probe, nudged []float64
}

// New returns the plant of a system.
func New(s *abstraction.System) *Plant {
	problem := s.Problem()
	dim := len(problem.States)
	vector := func() []float64 { return make([]float64, dim) }
	p := &Plant{
		system: s, axes: problem.Grid(1).Axes, steps: refinement * problem.Substeps,
		x: vector(), ahead: vector(), last: vector(), probe: vector(), nudged: vector(),
	}
	rate := s.NewRateFunc()
	p.rk4 = ode.NewRK4(func(dx, x, u []float64) {
		rate(dx, x, u)
		for i, w := range p.disturbance {
			dx[i] += w
		}
	}, dim)

	for _, state := range problem.States {
		walls := map[float64]bool{}
		for _, obstacle := range problem.Avoid {
			if b, ok := obstacle.Box[state.Name]; ok {
				walls[b.Lo], walls[b.Hi] = true, true
			}
		}
		p.walls = append(p.walls, slices.Sorted(maps.Keys(walls)))
	}
	return p
}

// Finer returns a plant that takes factor times as many steps.
func (p *Plant) Finer(factor int) *Plant {
	finer := New(p.system)
	finer.steps = factor * p.steps
	return finer
}

// Steps returns the number of Runge-Kutta steps in one hold.
func (p *Plant) Steps() int { return p.steps }

// Advance moves x to the end of a hold. It does not wrap periodic states.
func (p *Plant) Advance(x []float64, h Hold) {
	p.disturbance = h.Disturbance
	p.rk4.Advance(x, h.Input, h.Tau, p.steps)
}

// Wrap moves each periodic state of x into its range.
func (p *Plant) Wrap(x []float64) {
	for i, s := range p.system.Problem().States {
		if period := s.Range.Hi - s.Range.Lo; s.Periodic && (x[i] < s.Range.Lo || x[i] >= s.Range.Hi) {
			x[i] = s.Range.Lo + math.Mod(math.Mod(x[i]-s.Range.Lo, period)+period, period)
		}
	}
}

// Rounding bounds the error that some floating-point operations on values of
// an axis add up to. On any grid that floats can resolve, it is far less than
// a cell.
func Rounding(axis abstraction.Axis, operations int) float64 {
	const (
		epsilon = 0x1p-52
		spare   = 8 // for placing a cell and finding it again
		most    = 1e-4
	)
	size := max(math.Abs(axis.Lo), math.Abs(axis.Face(axis.Cells)))
	return min(float64(operations+spare)*epsilon*size, most*axis.Eta)
}

// Safe reports whether the state x, which a hold has led to, is safe but for the
// rounding of its steps.
func (p *Plant) Safe(x []float64) bool { return p.nearlySafe(x, -1) }

// nearlySafe is Safe for a state that is exact along one axis.
func (p *Plant) nearlySafe(x []float64, exact int) bool {
	if p.system.IsSafe(x) {
		return true
	}
	for signs := range 1 << len(x) {
		for i, axis := range p.axes {
			if p.nudged[i] = x[i]; i != exact {
				p.nudged[i] += float64(signs>>i&1*2-1) * Rounding(axis, p.steps)
			}
		}
		if p.system.IsSafe(p.nudged) {
			return true
		}
	}
	return false
}

// A Breach is a moment at which a path is outside the safe set.
type Breach struct {
	// Time counts from the start of the hold.
	Time  float64
	State []float64
}

// Watch follows a hold from start, and returns the first moment that it finds
// the path outside the safe set, or nil.
func (p *Plant) Watch(start []float64, h Hold) *Breach {
	p.disturbance = h.Disturbance
	copy(p.x, start)
	dt := h.Tau / float64(p.steps)
	for step := range p.steps {
		copy(p.ahead, p.x)
		p.rk4.Advance(p.ahead, h.Input, dt, 1)
		probes := p.pieces(p.x, p.ahead, maxProbes)
		for probe := range probes {
			copy(p.last, p.x)
			if probe < probes-1 {
				p.rk4.Advance(p.x, h.Input, dt/float64(probes), 1)
			} else {
				copy(p.x, p.ahead) // so that the path ends where Advance does
			}
			if share, state := p.breach(p.last, p.x); state != nil {
				return &Breach{dt * (float64(step) + (float64(probe)+share)/float64(probes)), slices.Clone(state)}
			}
		}
	}
	return nil
}

// Probes returns about how many moments [Plant.Watch] looks at on a hold that
// leads from start to end.
func (p *Plant) Probes(start, end []float64) int {
	return p.steps + p.pieces(start, end, maxProbes*p.steps)
}

// pieces returns into how many to cut the way from a to b.
func (p *Plant) pieces(a, b []float64, most int) int {
	if problem := p.system.Problem(); !problem.BetweenSamples && len(problem.Avoid)+len(problem.Safe.Where) == 0 {
		return 1 // a box has nothing that a short step could jump
	}
	cells := 0.0
	for i, axis := range p.axes {
		cells = max(cells, math.Abs(b[i]-a[i])/axis.Eta)
	}
	if math.IsNaN(cells) {
		return 1
	}
	return int(min(1+cells*probesPerCell, float64(most)))
}

// breach returns an unsafe state on the short way from a to b, or nil, and the
// share of the way at which it lies. Looking where the way passes a side of an
// obstacle finds walls of any thinness.
func (p *Plant) breach(a, b []float64) (share float64, state []float64) {
	for i, axis := range p.axes {
		lo, hi := min(a[i], b[i]), max(a[i], b[i])
		for _, wall := range p.walls[i] {
			at := wall
			if axis.Periodic {
				period := axis.Eta * float64(axis.Cells)
				at += period * math.Ceil((lo-wall)/period)
			}
			if !(lo <= at && at <= hi) || lo == hi {
				continue
			}
			share = (at - a[i]) / (b[i] - a[i])
			for j := range p.probe {
				p.probe[j] = a[j] + share*(b[j]-a[j])
			}
			if p.probe[i] = wall; !p.nearlySafe(p.probe, i) {
				return share, p.probe
			}
		}
	}
	if !p.Safe(b) {
		return 1, b
	}
	return 0, nil
}
