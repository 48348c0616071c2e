package verify_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// forge returns c after a change to its solution.
func forge(t *testing.T, c *controller.Controller, change func(*controller.Solution)) *controller.Controller {
	t.Helper()
	s := c.Solution()
	s.Layers = slices.Clone(s.Layers)
	change(&s)
	forged, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return forged
}

// editCell applies op to a layer's pairs and those of a cell with some inputs.
// It also calls every cell safe, since the verifier must not believe that.
func editCell(t *testing.T, c *controller.Controller, layer int, cell grid.Cell, first, last int, op func(*bdd.Manager, bdd.Node, bdd.Node) bdd.Node) *controller.Controller {
	return forge(t, c, func(s *controller.Solution) {
		e, finest := encoding.New(s.Problem, layer), encoding.New(s.Problem, 1)
		m := bdd.New(e.Vars, 1<<10)
		pairs := m.And(m.Range(e.Inputs, first, last), e.Box(m, grid.Box{Lo: cell, Hi: cell}))
		s.Layers[layer-1].Pairs = m.Freeze(op(m, m.Thaw(s.Layers[layer-1].Pairs, nil), pairs))
		s.Safe = m.Freeze(finest.Box(m, finest.Whole()))
	})
}

// The solver's controller is the largest: it has every safe input of every
// cell that can be won. So whatever is added to it must be rejected.
func TestRejectsEveryAddedInputAndCell(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, cart))
	p := c.Problem()
	type pair struct {
		layer, input int
		cell         grid.Cell
	}
	additions := map[string][]pair{}
	for layer := 1; layer <= p.Layers; layer++ {
		e, pairs := encoding.New(p, layer), c.Solution().Layers[layer-1].Pairs
		has := func(d bdd.Diagram, cell grid.Cell) bool { return e.Has(d, d.Root(), cell) }
		m := bdd.New(e.Vars, 1<<10)
		all := m.Freeze(e.Box(m, e.Whole()))
		for cell := range e.Cells(all, all.Root()) {
			for input := range p.InputCount() {
				kind := ""
				switch {
				case has(c.Domain(layer), cell) && !e.Has(pairs, e.WithInput(pairs, input), cell):
					kind = "input"
				case layer == 1 && !has(c.Solution().Safe, cell):
					kind = "unsafe cell"
				case layer == 1 && !has(c.Winning(), cell):
					kind = "lost cell"
				}
				additions[kind] = append(additions[kind], pair{layer, input, slices.Clone(cell)})
			}
		}
	}
	for kind, want := range map[string]verify.Check{"input": verify.Successors, "lost cell": verify.Successors, "unsafe cell": verify.Domain} {
		t.Run(kind, func(t *testing.T) {
			if testing.Short() {
				t.Skip("slow")
			}
			testkit.Check(t, func(rt *rapid.T) {
				added := rapid.SampledFrom(additions[kind]).Draw(rt, "pair")
				forged := editCell(t, c, added.layer, added.cell, added.input, added.input, (*bdd.Manager).Or)
				fault := check(t, system, forged, verify.Options{}).Counterexample
				if fault == nil || fault.Check != want || fault.Layer != added.layer {
					rt.Fatalf("got %+v", fault)
				}
				for i, axis := range p.Grid(added.layer).Axes {
					if fault.Cell[i].Lo != axis.Face(added.cell[i]) {
						rt.Fatalf("blames the cell %v", fault.Cell)
					}
				}
				if want == verify.Successors && fault.Input[0] != p.Inputs[0].Values[added.input] {
					rt.Fatalf("blames the input %v", fault.Input)
				}
			})
		})
	}
}

func TestRejectsRemovedCell(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, cart))
	action, ok := c.Lookup([]float64{0.01, 1})
	if !ok {
		t.Fatal("the middle is not controlled")
	}
	axes := c.Problem().Grid(action.Layer).Axes
	cell := grid.Cell{int(1.01 / axes[0].Eta), int(1 / axes[1].Eta)}
	forged := editCell(t, c, action.Layer, cell, 0, 4, (*bdd.Manager).Minus)
	fault := check(t, system, forged, verify.Options{}).Counterexample
	if fault == nil || fault.Check != verify.Successors {
		t.Fatalf("got %+v", fault)
	}
	_, before := c.Lookup(fault.Outside)
	if _, after := forged.Lookup(fault.Outside); !before || after {
		t.Errorf("the successor %v is not in the removed cell", fault.Outside)
	}
}

func TestRejectsChangedProblem(t *testing.T) {
	type box = map[string]abstraction.Interval
	avoid := func(r abstraction.Region) func(*abstraction.Problem) {
		return func(p *abstraction.Problem) { p.Avoid = append(p.Avoid, r) }
	}
	_, c := testkit.Solve(t, testkit.Problem(t, cart))
	for _, test := range []struct {
		name   string
		change func(*abstraction.Problem)
		reason string
	}{
		{"tau", func(p *abstraction.Problem) { p.Tau *= 1.2 }, "a successor is outside"},
		{"tau ratio", func(p *abstraction.Problem) { p.TauRatio = 3 }, "a successor is outside"},
		{"rate", func(p *abstraction.Problem) { p.States[0].Rate += " + 0.05" }, "a successor is outside"},
		{"rate without a value", func(p *abstraction.Problem) { p.States[0].Rate += " + 0 * sqrt(x)" }, "no finite enclosure"},
		{"rate without a bound", func(p *abstraction.Problem) { p.States[0].Rate += " + 1e-9 / x"; p.Growth = nil }, "no finite enclosure"},
		{"disturbance", func(p *abstraction.Problem) { p.States[0].Disturbance = 0.1 }, "a successor is outside"},
		{"input", func(p *abstraction.Problem) { p.Inputs[0].Values[0] = -0.4 }, "a successor is outside"},
		{"measurement error", func(p *abstraction.Problem) { p.States[0].MeasurementError = 0.5 }, `out of the range of "x"`},
		{"between samples", func(p *abstraction.Problem) { p.BetweenSamples = true }, "between its samples"},
		{"safe box", func(p *abstraction.Problem) { p.Safe.Box = box{"x": {Lo: -0.5, Hi: 1}} }, `safe box along "x"`},
		{"safe arc", func(p *abstraction.Problem) { p.Safe.Box = box{"phase": {Lo: 1.01, Hi: 1}} }, `safe box along "phase"`},
		{"safe condition", func(p *abstraction.Problem) { p.Safe.Where = []string{"x^2 > 1e-6"} }, `satisfy "x^2 > 1e-6"`},
		{"point obstacle", avoid(abstraction.Region{Box: box{"x": {}, "phase": {Lo: 1, Hi: 1}}}), "touches obstacle 3"},
		{"obstacle a turn away", avoid(abstraction.Region{Box: box{"phase": {Lo: -5, Hi: -4.9}}}), "touches obstacle 3"},
		{"curved obstacle", avoid(abstraction.Region{Box: box{"phase": {Lo: 6.2, Hi: 0.1}}, Where: []string{"x^2 <= 1e-6"}}), "miss obstacle 3"},
	} {
		p := testkit.Problem(t, cart)
		test.change(&p)
		system := testkit.System(t, p)
		forged := forge(t, c, func(s *controller.Solution) { s.Problem = system.Problem() })
		if fault := check(t, system, forged, verify.Options{}).Counterexample; fault == nil || !strings.Contains(fault.Reason, test.reason) {
			t.Errorf("%s: got %+v, want %q", test.name, fault, test.reason)
		}
	}
}
