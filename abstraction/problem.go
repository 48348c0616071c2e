// Package abstraction turns a control system into finite ones:
// a stack of ever coarser grids on which each cell and input has a box of
// successor cells.
//
// A [Problem] describes the system and its safe set, and [New] checks and
// compiles it into a [System]. That is all that a user needs: what is marked as
// for solvers or verifiers serves the packages that take a System.
package abstraction

import (
	"cmp"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/inside"
)

// A Problem is a control system ẋ ∈ f(x, u, d) + W, or x⁺ ∈ f(x, u, d) + W in
// discrete time, the grids to abstract it on, the states that it must stay in, and
// perhaps a goal.
//
// The dynamics are either expressions, in the language of the problem file, or
// the Go functions RateFunc and GrowthFunc.
type Problem struct {
	Name    string
	Defines []Define
	States  []State
	// Inputs are the axes of the input set, which is their product.
	Inputs []Input
	// Disturbances are the unknowns d, which expressions use by name.
	Disturbances []Disturbance
	// Units has free text for plots, summaries and exported code, by the name of a
	// state, an input or a disturbance.
	Units map[string]string

	// Tau is the sampling time of the finest layer. In discrete time it is the
	// number of steps that an input is held, and zero means 1.
	Tau float64
	// TauRatio is the factor between the sampling times of neighbouring layers.
	// Zero means 2, or 1 in discrete time.
	TauRatio float64
	// Layers is the number of grids. Zero means 1.
	Layers int
	// Substeps is the least number of Runge-Kutta steps per sample. Zero means 5.
	Substeps int

	// Growth is the growth bound L(u), as expressions of constants and inputs:
	// L[i][j] ≥ |∂f_i/∂x_j| off the diagonal, and L[i][i] ≥ ∂f_i/∂x_i. In discrete
	// time the diagonal bounds absolute values too. Without it and GrowthFunc, the
	// bound is derived from the expressions.
	Growth [][]string

	// Safe is where the state must stay, within the range of the states.
	Safe Region
	// Avoid are closed obstacles.
	Avoid []Region
	// BetweenSamples asks for safety at all times, not only at sampling instants.
	BetweenSamples bool

	// A problem may have one goal beyond safety. Reach is a region to get to, and to be safe
	// until then. Stay is one to get to and, in the end, never to leave. Patrol is regions to
	// visit in turn, for ever. Under a goal, [New] closes every open edge.
	Reach, Stay *Region
	Patrol      []Region

	// Start, if not nil, is the states that the user needs won. A search may stop once they
	// are, and then wins fewer others.
	Start *Region
	// Filter, if not nil, asks for a safety filter.
	Filter *Filter

	// RateFunc writes f(x, u) to dx, in place of the states' Rate expressions.
	// It is called from many goroutines with dx all zero, and must neither keep
	// nor change x and u.
	RateFunc func(dx, x, u []float64)
	// GrowthFunc returns L(u), in place of Growth. RateFunc needs one of the two.
	GrowthFunc func(u []float64) [][]float64

	orderHolder
}

// orderHolder has the order of the BDD variables, in the problem of a controller whose diagrams
// are not in the standard one.
type orderHolder = inside.Holder[order.Order]

// A Define names an expression for use in other expressions.
type Define struct {
	Name, Expr string
}

// An Interval is the closed set of numbers from Lo to Hi.
type Interval struct {
	Lo, Hi float64
}

// A State is one axis of the state space.
type State struct {
	Name  string
	Range Interval
	// Cells is the number of cells of the finest grid along the range.
	Cells int
	// Rate is the time derivative, as an expression.
	Rate string
	// Next, in place of Rate on every state, is the value after one step of
	// discrete time.
	Next string
	// Disturbance is the half-width of the disturbance that is added to the rate or
	// the next value. DisturbanceRange takes its place for one that is not symmetric.
	Disturbance      float64
	DisturbanceRange Interval
	// MeasurementError is the half-width of the sensor's error.
	MeasurementError float64
	// Periodic makes the axis wrap around, as an angle does.
	Periodic bool
	// KeepFine keeps the axis at its finest width on every layer.
	KeepFine bool
	// Open names the ends of the range that the state may leave by. That is safe,
	// and ends the guarantee.
	Open Edges
}

// Additive returns the bounds of the disturbance that is added to the state's rate
// or next value, whichever field gives them.
func (s State) Additive() Interval {
	if s.DisturbanceRange != (Interval{}) {
		return s.DisturbanceRange
	}
	return Interval{0 - s.Disturbance, s.Disturbance}
}

// Edges names ends of a range. The zero value is neither.
type Edges string

// The ends of a range.
const (
	Below Edges = "below"
	Above Edges = "above"
	Both  Edges = "both"
)

// Below reports whether e has the lower end.
func (e Edges) Below() bool { return e == Below || e == Both }

// Above reports whether e has the upper end.
func (e Edges) Above() bool { return e == Above || e == Both }

// An Input is one axis of the input set.
type Input struct {
	Name   string
	Values []float64
}

// A Disturbance is an unknown that may take any value of its range, and change at
// any time: a load, an uncertain parameter or an opponent's input.
type Disturbance struct {
	Name  string
	Range Interval
}

// A Region is the set of states that lie in Box and satisfy every condition in
// Where. The zero value is the whole state space.
type Region struct {
	// Box bounds states by name; those left out are free.
	Box map[string]Interval
	// Where are conditions on the states, such as "x^2 + y^2 <= 1".
	Where []string
}

// InputCount returns the size of the input set, or [math.MaxInt] if that is less.
func (p *Problem) InputCount() int {
	n := 1
	for _, input := range p.Inputs {
		if size := len(input.Values); size > 0 && n > math.MaxInt/size {
			return math.MaxInt
		}
		n *= len(input.Values)
	}
	return n
}

// InputAt writes member number index of the input set to u, which has one
// element per input axis. The first axis varies fastest.
func (p *Problem) InputAt(index int, u []float64) {
	for i, input := range p.Inputs {
		u[i] = input.Values[index%len(input.Values)]
		index /= len(input.Values)
	}
}

// input returns a member of the input set.
func (p *Problem) input(index int) []float64 {
	u := make([]float64, len(p.Inputs))
	p.InputAt(index, u)
	return u
}

// Discrete reports whether the problem is in discrete time: whether its states have
// a Next.
func (p *Problem) Discrete() bool {
	return slices.ContainsFunc(p.States, func(s State) bool { return s.Next != "" })
}

// times returns Tau and TauRatio, with their defaults.
func (p *Problem) times() (tau, ratio float64) {
	if p.Discrete() {
		return cmp.Or(p.Tau, 1), cmp.Or(p.TauRatio, 1)
	}
	return p.Tau, cmp.Or(p.TauRatio, defaultTauRatio)
}
