// Package enclosure finds boxes that provably hold the trajectories of
// ẋ ∈ f(x, u, D) + W, by interval arithmetic. It knows no grid.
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

// A Model is a system. It is safe for use by many goroutines.
type Model struct {
	graph  *expr.Graph
	states []State
	rates  []expr.Ref
	// users has, by state, the other states whose rates depend on it.
	users []uint64
	// used and curved are the states that bear on the rates, and on their slopes.
	used, curved uint64
	jumps        bool
	taylor       *expr.Taylor
	flows        sync.Pool
}

// NewModel returns the model of some states, whose rates are in graph.
func NewModel(graph *expr.Graph, states []State) *Model {
	m := &Model{graph: graph, states: states, users: make([]uint64, len(states))}
	for i, s := range states {
		m.rates = append(m.rates, s.Rate)
		m.used |= graph.At(s.Rate).States
		for j := range states {
			if j != i && m.depends(i, j) {
				m.users[j] |= 1 << i
			}
		}
	}
	conditions, cuts := graph.Switches(m.rates)
	m.curved = graph.Jacobian(m.rates, len(states)).States()
	for _, ref := range slices.Concat(conditions, cuts) {
		m.jumps, m.curved = true, m.curved|graph.At(ref).States
	}
	for range states {
		for i, s := range states {
			if m.curved>>i&1 != 0 {
				m.curved |= graph.At(s.Rate).States
			}
		}
	}
	m.taylor = graph.Taylor(m.rates)
	m.flows.New = func() any { return m.NewFlow() }
	return m
}

// depends reports whether the rate of state i depends on state j.
func (m *Model) depends(i, j int) bool { return m.graph.At(m.states[i].Rate).States>>j&1 != 0 }

// Used has bit i set if some rate depends on state i. Along the other axes, all
// trajectories move alike.
func (m *Model) Used() uint64 { return m.used }

// Curved has bit i set if state i bears on the slopes of the rates during a step.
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
func (m *Model) Seams(u []float64) (seams uint64) {
	for i, s := range m.states {
		if s.Periodic && m.used>>i&1 != 0 && !m.graph.Periodic(m.rates, i, s.Range.Width(), u) {
			seams |= 1 << i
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
