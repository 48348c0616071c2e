// Package enclosure finds boxes that provably hold the trajectories of
// ẋ ∈ f(x, u, D) + W, or of x⁺ ∈ f(x, u, D) + W in discrete time, by interval
// arithmetic. D is a box of unknowns, and f is called the rates in either case. It
// knows no grid.
//
// A [Flow] moves the faces of a box outward fast enough that no trajectory can
// pass them, which needs no derivative and is not hampered by stiffness. Where
// the rates have slopes, it also gives a [Certificate] for the Runge-Kutta
// method: a radius and an error bound that hold for every start in the box.
// Affine rates have an exact [AffineMap].
package enclosure

import (
	"math"
	"slices"
	"sync"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Box has an interval for each state.
type Box = []interval.Interval

// A State is what a [Model] knows of one axis.
type State struct {
	Rate        expr.Ref
	Range       interval.Interval
	Periodic    bool
	Disturbance float64
}

// A Follower encloses the trajectories from boxes of states. It belongs to one
// goroutine, and its results are valid until its next call.
type Follower interface {
	// SetInput fixes the input for the calls that follow.
	SetInput(u []float64)
	// Follow returns the tube from a box over the time tau, or nil if it finds none.
	// In continuous time it has at least the given number of pieces, a power of two.
	Follow(start Box, tau float64, pieces int) *Tube
	// Tighten is Follow with as many pieces as are worth their cost for cells of the given size.
	Tighten(start Box, tau float64, cell []float64, accuracy Accuracy) *Tube
	// Stays reports whether it can prove that all trajectories from a box stay in a set on their way. inside must
	// accept only boxes that lie in the set. With refine, it tries tighter tubes if the first fails.
	Stays(start Box, tau float64, inside func(Box) bool, refine bool) bool
	// Fault follows a box. If it finds no tube because a term may have no value, it returns that term, and
	// otherwise nil.
	Fault(start Box, tau float64) *Fault
	// Affine returns the map of a step, or nil if the rates are not affine or the
	// map overflows.
	Affine(origin, scale []float64, tau float64) *AffineMap
}

// A Model is a system. It is safe for use by many goroutines.
type Model struct {
	graph  *expr.Graph
	states []State
	rates  []expr.Ref
	// increments is nil in continuous time, and else each rate minus its state.
	increments []expr.Ref
	// The rates treat the unknowns as further states. middles has the middle of each.
	unknowns, middles Box
	// dependents has, by state, the other states whose rates depend on it.
	dependents []uint64
	// steep has, by rate, the states by which it may have no bounded slope.
	steep []uint64
	// partial has the states that a function with a limited domain depends on.
	partial uint64
	// used has the states that the rates depend on, and curved those that their derivatives depend on during a
	// step. curvedUnknowns has the unknowns that the derivatives depend on.
	used, curved, curvedUnknowns uint64
	// jumps says that a rate may jump, and conditional that it may do so at a condition.
	jumps, conditional bool
	jacobian           *expr.Jacobian // by the states and the unknowns
	taylor             *expr.Taylor
	// partials is nil in continuous time, and else gives the plan for the slopes of each rate alone.
	partials []func() *expr.Taylor
	flows    sync.Pool
}

// NewModel returns the model of some states and unknowns, whose rates are in graph.
func NewModel(graph *expr.Graph, states []State, unknowns Box, discrete bool) *Model {
	m := &Model{graph: graph.Clone(), states: states, unknowns: unknowns, dependents: make([]uint64, len(states))}
	for _, d := range unknowns {
		m.middles = append(m.middles, interval.Point(d.Mid()))
	}
	for i, s := range states {
		m.rates = append(m.rates, s.Rate)
		m.used, m.steep = m.used|graph.At(s.Rate).States, append(m.steep, graph.Steep(s.Rate))
		m.partial |= graph.Partial(s.Rate)
		for j := range states {
			if j != i && m.depends(i, j) {
				m.dependents[j] |= 1 << i
			}
		}
	}
	m.findCurved()
	all, highest := uint64(1)<<len(states)-1, expr.Order
	m.used &= all
	if discrete {
		// A next value is a position and no displacement, so no axis is free of influence on it.
		m.used, highest = all, 1
		for i, rate := range m.rates {
			m.increments = append(m.increments, m.graph.Increment(rate, i))
			m.partials = append(m.partials, sync.OnceValue(func() *expr.Taylor { return m.graph.Taylor([]expr.Ref{rate}, 1) }))
		}
	}
	m.taylor = graph.Taylor(m.rates, highest)
	m.flows.New = func() any { return m.NewFlow() }
	return m
}

func (m *Model) findCurved() {
	dim := len(m.states)
	conditions, cuts := m.graph.Switches(m.rates)
	m.jacobian = m.graph.Jacobian(m.rates, dim+len(m.unknowns))
	m.curved, m.conditional = m.jacobian.States(), len(conditions) > 0
	for _, ref := range slices.Concat(conditions, cuts) {
		m.jumps, m.curved = true, m.curved|m.graph.At(ref).States
	}
	m.curvedUnknowns = m.curved >> dim
	m.curved = m.jacobian.Upstream(m.curved) & (1<<dim - 1)
}

// Discrete reports whether the model is in discrete time.
func (m *Model) Discrete() bool { return m.increments != nil }

// NewFollower returns a follower of the model, whose input has to be set.
func (m *Model) NewFollower() Follower {
	if m.Discrete() {
		return m.newOrbit()
	}
	return m.NewFlow()
}

// depends reports whether the rate of state i depends on state j.
func (m *Model) depends(i, j int) bool { return m.graph.At(m.states[i].Rate).States>>j&1 != 0 }

// Used has bit i set if some rate depends on state i. Along the other axes, all
// trajectories move alike.
func (m *Model) Used() uint64 { return m.used }

// Curved has bit i set if state i affects the derivatives of the rates during a step.
func (m *Model) Curved() uint64 { return m.curved }

// Borrow returns a flow under the input u, which Return takes back.
func (m *Model) Borrow(u []float64) *Flow {
	f := m.flows.Get().(*Flow)
	f.SetInput(u)
	return f
}

// Return ends the use of a flow from Borrow.
func (m *Model) Return(f *Flow) { m.flows.Put(f) }

// Seams has bit i set if state i is periodic, but the form of the rates under
// the input u does not show that they are. Such rates may jump where the state
// wraps.
func (m *Model) Seams(u []float64) uint64 { return m.findSeams(make([]uint64, len(m.states)), u) }

// findSeams is Seams, and also writes the seams of each rate alone to byRate.
func (m *Model) findSeams(byRate []uint64, u []float64) (seams uint64) {
	clear(byRate)
	for i, s := range m.states {
		if !s.Periodic || m.used>>i&1 == 0 {
			continue
		}
		for j, gain := range m.graph.Gains(m.rates, i, s.Range.Width(), u) {
			// The next value of a periodic state may be whole turns further on.
			turns := m.Discrete() && m.states[j].Periodic && !math.IsNaN(expr.Whole(gain/m.states[j].Range.Width()))
			if gain != 0 && !turns {
				seams |= 1 << i
				byRate[j] |= 1 << i
			}
		}
	}
	return seams
}

// Wrap returns the parts of a periodic range that x stands for: two if it
// crosses the seam.
func Wrap(x, whole interval.Interval) (first, second interval.Interval, crosses bool) {
	if whole.Covers(x) {
		return x, second, false
	}
	period := interval.Point(whole.Width())
	x = x.Sub(period.Mul(interval.Point(math.Floor((x.Lo - whole.Lo) / period.Lo))))
	if x.Lo < whole.Lo { // by rounding
		x = x.Add(period)
	}
	return x.Clamp(whole), x.Sub(period).Clamp(whole), x.Hi > whole.Hi
}

func (m *Model) newBox() Box { return make(Box, len(m.states)) }

func (m *Model) newVector() []float64 { return make([]float64, len(m.states)) }
