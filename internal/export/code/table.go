package code

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A table is the data about a controller that the templates of all languages share.
type table struct {
	Name         string
	Guarantee    controller.Guarantee
	Assumptions  []string
	Discrete     bool
	States       []stateAxis
	Inputs       []inputAxis
	Disturbances []quantity
	// Listed is the size of the input set.
	Listed int
	// Taus has the sampling time of each layer.
	Taus []float64
	// Goal is only printed. What the code can do follows from Automaton.
	Goal      abstraction.Goal
	Automaton spec.Automaton
	// Targets is the number of the goal's targets.
	Targets int
	// Lookup gives a cell its layer and its first safe input. For its roots, see [table.StateRoots].
	Lookup diagram
	// Filter is nil unless the problem asks for one.
	Filter *filterTable
}

// A quantity is a state, an input or a disturbance, with the ends of its range.
type quantity struct {
	Name, Unit string
	Lo, Hi     float64
}

// A stateAxis is one axis of the finest grid.
type stateAxis struct {
	quantity
	Eta              float64
	Cells            int
	Periodic         bool
	Open             abstraction.Edges
	MeasurementError float64
}

// An inputAxis is one axis of the input set.
type inputAxis struct {
	quantity
	// Values[i] represents the interval from Lows[i] to Highs[i], which is a single point unless the
	// axis is Continuous.
	Values, Lows, Highs []float64
	Continuous          bool
	// Stride is what the next value adds to an input's number.
	Stride int
}

// A filterTable is what the filter needs besides the axes.
type filterTable struct {
	Clock float64
	// Ticks has the length of each layer's hold.
	Ticks []int
	// Diagram gives a cell the set of inputs that pass, with layer 0. If no input passes, it gives the
	// layer of a hold and the set of inputs that may start that hold.
	Diagram diagram
	// Sets have one bit for each input, from the lowest of the first byte.
	Sets [][]byte
}

// leastCost is the lowest cost of a change to an input, as in [controller.Filter].
const leastCost = 0x1p-1000

func newTable(ctx context.Context, c *controller.Controller) (*table, error) {
	t := describe(c)
	f := newForest(ctx, encoding.New(c.Problem(), 1))
	var roots []ref
	for _, inState := range strategy.InEachState(c) {
		root := none
		for i, pairs := range strategy.Pairs(inState) {
			root = f.overlay(f.firstInput(pairs, int32(i+1)), root)
		}
		roots = append(roots, root)
		if t.Automaton.Ranked() {
			roots = append(roots, f.stepsToGo(strategy.Ranks(inState)))
		}
	}
	if f.err != nil {
		return nil, f.err
	}
	t.Lookup = f.diagram(roots...)
	var err error
	if t.Filter != nil {
		err = t.Filter.fill(ctx, c)
	}
	return t, err
}

func (t *filterTable) fill(ctx context.Context, c *controller.Controller) (err error) {
	f, sets, holds := newForest(ctx, encoding.New(c.Problem(), 1)), newInputSets(), none
	for i, l := range c.Solution().Layers {
		holds = f.overlay(f.allInputs(l.Pairs, int32(i+1), sets), holds)
	}
	root := f.overlay(f.allInputs(c.Solution().Passes, 0, sets), holds)
	if f.err != nil {
		return f.err
	}
	t.Diagram = f.diagram(root)
	t.Sets, err = sets.masks(t.Diagram.Leaves, len(f.finest.Inputs), c.Problem().InputCount())
	return err
}

// describe returns a table without its diagrams.
func describe(c *controller.Controller) *table {
	p := c.Problem()
	named := func(name string, r abstraction.Interval) quantity { return quantity{name, p.Units[name], r.Lo, r.Hi} }
	t := &table{Name: p.Name, Guarantee: c.Guarantee(), Assumptions: c.Assumptions(), Discrete: p.Discrete(), Listed: 1}
	t.Goal, t.Automaton, t.Targets = p.Goal(), spec.Of(p), len(p.Targets())
	for i, axis := range p.Grid(1).Axes {
		s := p.States[i]
		t.States = append(t.States, stateAxis{named(s.Name, s.Range), axis.Eta, axis.Cells, s.Periodic, s.Open, s.MeasurementError})
	}
	for a, in := range p.Inputs {
		axis := inputAxis{Values: in.Values, Lows: in.Values, Highs: in.Values, Stride: t.Listed}
		if p.Continuous(a) {
			axis.Continuous, axis.Lows, axis.Highs = true, nil, nil
			for i := range in.Values {
				span := p.Span(a, i)
				axis.Lows, axis.Highs = append(axis.Lows, span.Lo), append(axis.Highs, span.Hi)
			}
		}
		axis.quantity = named(in.Name, abstraction.Interval{Lo: slices.Min(axis.Lows), Hi: slices.Max(axis.Highs)})
		t.Inputs, t.Listed = append(t.Inputs, axis), t.Listed*len(in.Values)
	}
	for _, d := range p.Disturbances {
		t.Disturbances = append(t.Disturbances, named(d.Name, d.Range))
	}
	var ticks []int
	for layer := 1; layer <= p.Layers; layer++ {
		t.Taus, ticks = append(t.Taus, p.Grid(layer).Tau), append(ticks, p.Ticks(layer))
	}
	if p.Filter != nil {
		t.Filter = &filterTable{Clock: p.Filter.Clock, Ticks: ticks}
	}
	return t
}

// stateRoots are the roots of the inputs and of the steps to go, in one state of the automaton.
type stateRoots struct{ Input, Steps int32 }

// StateRoots returns the roots of the lookup for each state of an automaton that has ranks.
func (t *table) StateRoots() (all []stateRoots) {
	for roots := range slices.Chunk(t.Lookup.Roots, 2) {
		all = append(all, stateRoots{roots[0], roots[1]})
	}
	return all
}

// Periodic reports whether some axis wraps around.
func (t *table) Periodic() bool {
	return slices.ContainsFunc(t.States, func(s stateAxis) bool { return s.Periodic })
}

// Open reports whether some axis has an open edge.
func (t *table) Open() bool {
	return slices.ContainsFunc(t.States, func(s stateAxis) bool { return s.Open != "" })
}

// Edges says what is special about the ends of the axis, as the end of a sentence.
func (s stateAxis) Edges() string {
	switch {
	case s.Periodic:
		return ", periodic"
	case s.Open == abstraction.Both:
		return ", open below and above"
	case s.Open != "":
		return ", open " + string(s.Open)
	}
	return ""
}

// Middle returns the value that replaces a wanted input of NaN.
func (a inputAxis) Middle() float64 { return float64(a.Lo/2) + float64(a.Hi/2) }

// HalfWidth returns half the width of the range. Unlike the width, it cannot overflow.
func (a inputAxis) HalfWidth() float64 { return float64(a.Hi/2) - float64(a.Lo/2) }

// LongestHold returns the most ticks that a layer holds an input.
func (t *filterTable) LongestHold() int { return slices.Max(t.Ticks) }

// SetBytes returns the size of one set.
func (t *filterTable) SetBytes() int { return len(t.Sets[0]) }
