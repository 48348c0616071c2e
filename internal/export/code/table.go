package code

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/host/limits"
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
	// Listed is the size of the input set, or 0 if that is too large to list.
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
	// Search is nil unless Lookup has the controller's own diagrams instead, the filter's among them.
	Search *searchTable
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
	Stride *big.Int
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

// A diagram with the inputs in its leaves is the fastest to look up, and needs no working memory. But
// it can be exponentially larger than the controller's own, and a state on k faces takes 2^k walks.
// So a controller in an order of its own gets one only within these bounds.
const (
	mostStatesForLeaves = 8
	mostNodesForLeaves  = 1 << 19
	// mostSetBitsForLeaves bounds the filter's sets, times the inputs.
	mostSetBitsForLeaves = 1 << 25
	// mostWalkedStates is how many sides of faces the C tells apart in an unsigned long.
	mostWalkedStates = 32
)

func newTable(ctx context.Context, c *controller.Controller) (*table, error) {
	c = c.AsStored()
	t := describe(c)
	if encoding.OrderOf(c.Problem()) == nil {
		if len(t.States) > mostWalkedStates {
			return nil, fmt.Errorf("code can have %d states with their bits interleaved, and the controller has %d", mostWalkedStates, len(t.States))
		}
		return t, t.fillLeaves(ctx, c, limits.ExportNodes)
	}
	if t.Listed > 0 && len(t.States) <= mostStatesForLeaves {
		if err := t.fillLeaves(ctx, c, mostNodesForLeaves); !errors.Is(err, errTooManyNodes) {
			return t, err
		}
		t = describe(c)
	}
	return t, t.fillForSearch(ctx, c)
}

// fillLeaves gives a table diagrams with the inputs in their leaves, each built within some nodes.
func (t *table) fillLeaves(ctx context.Context, c *controller.Controller, limit int) error {
	f := newForest(ctx, encoding.New(c.Problem(), 1))
	f.limit = limit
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
		return f.err
	}
	t.Lookup = f.diagram(roots...)
	if t.Filter == nil {
		return nil
	}
	f = newForest(ctx, f.finest)
	f.limit = limit
	return t.Filter.fill(f, c)
}

func (t *filterTable) fill(f *forest, c *controller.Controller) (err error) {
	sets, ownSets, holds := newInputSets(), frozen.NewTable(), none
	allInputs := func(pairs bdd.Diagram, layer int32) ref {
		if f.finest.Standard {
			return f.allInputs(pairs, layer, sets)
		}
		return f.allInputsAnywhere(pairs, layer, ownSets)
	}
	for i, l := range c.Solution().Layers {
		holds = f.overlay(allInputs(l.Pairs, int32(i+1)), holds)
	}
	root := f.overlay(allInputs(c.Solution().Passes, 0), holds)
	if f.err != nil {
		return f.err
	}
	t.Diagram = f.diagram(root)
	inputs := c.Problem().InputCount()
	depth := encoding.Width(inputs)
	if !f.finest.Standard {
		if len(t.Diagram.Leaves) > mostSetBitsForLeaves/inputs {
			return errTooManyNodes
		}
		layout := search.NewLayout(f.finest)
		for i, l := range t.Diagram.Leaves {
			t.Diagram.Leaves[i].Item = sets.add(members(layout, ownSets, bdd.Ref(l.Item)), 0, 1<<depth)
		}
	}
	t.Sets, err = sets.masks(t.Diagram.Leaves, depth, inputs)
	return err
}

// describe returns a table without its diagrams.
func describe(c *controller.Controller) *table {
	p := c.Problem()
	named := func(name string, r abstraction.Interval) quantity { return quantity{name, p.Units[name], r.Lo, r.Hi} }
	t := &table{Name: p.Name, Guarantee: c.Guarantee(), Assumptions: c.Assumptions(), Discrete: p.Discrete()}
	t.Goal, t.Automaton, t.Targets = p.Goal(), spec.Of(p), len(p.Targets())
	for i, axis := range p.Grid(1).Axes {
		s := p.States[i]
		t.States = append(t.States, stateAxis{named(s.Name, s.Range), axis.Eta, axis.Cells, s.Periodic, s.Open, s.MeasurementError})
	}
	if p.InputCount() <= limits.Inputs {
		t.Listed = p.InputCount()
	}
	stride := big.NewInt(1)
	for a, in := range p.Inputs {
		axis := inputAxis{Values: in.Values, Lows: in.Values, Highs: in.Values, Stride: stride}
		if p.Continuous(a) {
			axis.Continuous, axis.Lows, axis.Highs = true, nil, nil
			for i := range in.Values {
				span := p.Span(a, i)
				axis.Lows, axis.Highs = append(axis.Lows, span.Lo), append(axis.Highs, span.Hi)
			}
		}
		axis.quantity = named(in.Name, abstraction.Interval{Lo: slices.Min(axis.Lows), Hi: slices.Max(axis.Highs)})
		t.Inputs, stride = append(t.Inputs, axis), new(big.Int).Mul(stride, big.NewInt(int64(len(in.Values))))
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
