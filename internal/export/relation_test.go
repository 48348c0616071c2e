package export

import (
	"context"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// awkward has inputs out of order, axes with one point, a seam, an open edge and cells that no coarse cell covers.
const awkward = `
state = [
  { name = "x", range = [0, 2.2], cells = 11, open = "above", rate = "u + 0.3 * sin(a) + w" },
  { name = "a", range = [0, "2 * pi"], cells = 8, periodic = true, rate = "v" },
  { name = "still", range = [0, 1], cells = 1, coarsen = false, rate = "0" },
]
input = [{ name = "u", values = [1, -1, 0] }, { name = "w", values = [0.1] }, { name = "v", values = [2, -2] }]
abstraction = { tau = 0.4, layers = 2 }
avoid = [{ box = { x = [0.9, 1.1], a = [1, 2] } }]
`

// solveWithRelation returns a controller, and the problem and the conjuncts that the solver hands over.
func solveWithRelation(t *testing.T, system *abstraction.System, algorithm symbolic.Algorithm) (c *controller.Controller, p *abstraction.Problem, layers [][]bdd.Diagram) {
	t.Helper()
	layers = make([][]bdd.Diagram, system.Problem().Layers)
	options := symbolic.Options{Algorithm: algorithm}
	inside.Of(&options).Relation = func(ordered *abstraction.Problem, layer int, conjuncts []bdd.Diagram) {
		p, layers[layer-1] = ordered, conjuncts
	}
	c, err := symbolic.Synthesize(t.Context(), system, options)
	check(t, err)
	return c, p, layers
}

func TestAWrittenRelationHasTheSteppersBoxes(t *testing.T) {
	descending := testkit.Problem(t, "motorway-6")
	slices.Reverse(descending.Inputs[1].Values)
	for name, test := range map[string]struct {
		problem   abstraction.Problem
		algorithm symbolic.Algorithm
		format    Format
	}{
		"dcdc-small":     {testkit.Problem(t, "dcdc-small"), symbolic.Eager, Symbolic},
		"awkward, eager": {testkit.Problem(t, awkward), symbolic.Eager, V01},
		"awkward, lazy":  {testkit.Problem(t, awkward), symbolic.Lazy, V01},
		"factored":       {descending, symbolic.Lazy, V01},
	} {
		t.Run(name, func(t *testing.T) {
			system, path := testkit.System(t, test.problem), filepath.Join(t.TempDir(), "relation")
			c, p, layers := solveWithRelation(t, system, test.algorithm)
			files, format, err := PlanRelation(t.Context(), p, layers, path)
			check(t, err)
			foreseen, _, err := RelationFiles(system.Problem(), path)
			check(t, err)
			if format != test.format || !slices.EqualFunc(files, foreseen, func(a, b File) bool { return a.Path == b.Path }) {
				t.Fatalf("the format is %s, with the files %v where %v were foreseen", format, files, foreseen)
			}
			for _, f := range files {
				check(t, atomicfile.Write(f.Path, f.Write))
			}
			for _, f := range files {
				if filepath.Ext(f.Path) == ".bdd" {
					read, err := foreign.Load(t.Context(), f.Path)
					check(t, err)
					compareWithStepper(t, system, c, f.Layer, read.Set.Layers[0])
				}
			}
		})
	}
}

// compareWithStepper checks the successors that a relation has for random pairs of a finest cell and an input.
func compareWithStepper(t *testing.T, system *abstraction.System, c *controller.Controller, layer int, relation gridset.Layer) {
	t.Helper()
	const samples = 2000
	p, random := system.Problem(), rand.New(rand.NewPCG(1, 2))
	e, stepper, explored := encoding.New(c.Problem(), layer), system.NewStepper(layer), c.Solution().Layers[layer-1].Explored
	inputs, next := relation.Axes[len(p.States):], relation.Axes[len(p.States)+len(p.Inputs):]
	m := bdd.New(len(gridset.Vars(relation.Axes)), 1<<16)
	tuples, moved := m.Thaw(relation.Tuples, nil), 0
	for range samples {
		pair, cell, exists := bdd.True, make([]int, len(p.States)), true
		for i, a := range e.Grid.Axes {
			index := random.IntN(p.States[i].Cells)
			pair, cell[i] = m.And(pair, m.Range(relation.Axes[i].Vars, index, index)), index>>a.Shift
			exists = exists && cell[i] < a.Cells
		}
		input, u := random.IntN(p.InputCount()), make([]float64, len(p.Inputs))
		p.InputAt(input, u)
		for i, value := range u {
			index := slices.Index(slices.Sorted(slices.Values(p.Inputs[i].Values)), value)
			pair = m.And(pair, m.Range(inputs[i].Vars, index, index))
		}
		want := bdd.False
		if exists && e.Has(explored, explored.Root(), cell) {
			want = m.And(pair, successors(m, stepper, e.Grid, next, cell, input))
		}
		if m.And(tuples, pair) != want {
			t.Fatalf("layer %d has other successors than the stepper for the cell %v under input %d", layer, cell, input)
		}
		if want != bdd.False {
			moved++
		}
	}
	if moved < samples/20 {
		t.Errorf("only %d pairs of layer %d have successors, which tests too little", moved, layer)
	}
}

// successors returns the finest cells that the stepper finds for a pair, on some axes.
func successors(m *bdd.Manager, stepper *abstraction.Stepper, g abstraction.Grid, axes []gridset.Axis, cell []int, input int) bdd.Node {
	stepper.Load(cell)
	stepper.Step(input, nil)
	box, outcome := stepper.Successors(0)
	if outcome != abstraction.Moves {
		return bdd.False
	}
	set := bdd.True
	for i, a := range g.Axes {
		side := bdd.False
		for index := box.Lo[i]; index <= box.Hi[i]; index++ {
			first := index % a.Cells << a.Shift
			side = m.Or(side, m.Range(axes[i].Vars, first, first+1<<a.Shift-1))
		}
		set = m.And(set, side)
	}
	return set
}

func TestJoiningARelationStopsAtItsLimitOrContext(t *testing.T) {
	_, p, layers := solveWithRelation(t, testkit.System(t, testkit.Problem(t, "dcdc-small")), symbolic.Eager)
	if _, err := gridset.FromRelation(t.Context(), p, layers, 100); err == nil || !strings.Contains(err.Error(), "more than 100 nodes") {
		t.Errorf("with a small limit, the error is %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := PlanRelation(ctx, p, layers, "relation"); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context has ended, the error is %v", err)
	}
}
