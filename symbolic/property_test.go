package symbolic_test

import (
	"context"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

// tiny makes small problems behave as large ones do: the table is compacted
// again and again, and a frontier is many batches in many groups.
var tiny = witness.Tuning{BatchHeight: 5}

func mustSolve(t rapid.TB, s *abstraction.System, options symbolic.Options, tune witness.Tuning) *controller.Controller {
	t.Helper()
	c, err := symbolic.Synthesize(context.Background(), s, symbolic.WithTuning(options, tune))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func drawRun(t *rapid.T, s *abstraction.System, algorithm symbolic.Algorithm) *controller.Controller {
	// Some random steps are too long for RK4, which has no bearing on the game.
	options := symbolic.Options{Algorithm: algorithm, TrustGrowth: true, Workers: rapid.IntRange(1, 3).Draw(t, "workers")}
	options.Engine = rapid.SampledFrom([]symbolic.Engine{symbolic.Witness, symbolic.Relation}).Draw(t, "engine")
	tune := rapid.SampledFrom([]witness.Tuning{tiny, {Memory: arena.Memory{TableSize: 1 << 12, CachePercent: 6}, BatchHeight: witness.Usual.BatchHeight, ChunkHeight: witness.Usual.ChunkHeight}}).Draw(t, "tuning")
	return mustSolve(t, s, options, tune)
}

// differences describes the first cell on which c is not the explicit solver's answer.
func differences(c *controller.Controller, want []*explicit.Layer) error {
	for i, l := range want {
		e, got := encoding.New(c.Problem(), i+1), c.Solution().Layers[i]
		for n := range l.Size {
			cell := l.Cell(n)
			var inputs []int
			for input := range c.Problem().InputCount() {
				if e.Has(got.Pairs, e.WithInput(got.Pairs, input), cell) {
					inputs = append(inputs, input)
				}
			}
			if !slices.Equal(inputs, l.Inputs[n]) {
				return fmt.Errorf("layer %d, cell %v: inputs %v, want %v", i+1, cell, inputs, l.Inputs[n])
			}
			if c.Solution().Algorithm != string(symbolic.Refine) && e.Has(got.Explored, got.Explored.Root(), cell) != l.Explored[n] {
				return fmt.Errorf("layer %d, cell %v: want explored = %t", i+1, cell, l.Explored[n])
			}
		}
	}
	return nil
}

func TestAgreesWithTheExplicitSolver(t *testing.T) {
	for algorithm, plain := range map[symbolic.Algorithm]func(*abstraction.System) []*explicit.Layer{
		symbolic.Lazy: explicit.LazySafe, symbolic.MLSafe: explicit.MLSafe,
	} {
		t.Run(string(algorithm), func(t *testing.T) {
			runs, layered := 0, 0
			testkit.CheckCostly(t, func(t *rapid.T) {
				s := testkit.System(t, explicit.RandomProblem(t))
				c := drawRun(t, s, algorithm)
				if err := differences(c, plain(s)); err != nil {
					t.Fatal(err)
				}
				runs++
				if s.Problem().Layers > 1 && c.Domain(1).Root() != bdd.Empty && c.Domain(2).Root() != bdd.Empty {
					layered++
				}
			})
			if 10*layered < runs {
				t.Errorf("only %d of %d random problems use two layers, which shows little", layered, runs)
			}
		})
	}
}

// Lemma 2 of the paper.
func TestLazyEqualsEager(t *testing.T) {
	testkit.CheckCostly(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		lazy, eager := drawRun(t, s, symbolic.Lazy), drawRun(t, s, symbolic.Eager)
		for i, l := range lazy.Solution().Layers {
			if !reflect.DeepEqual(l.Pairs, eager.Solution().Layers[i].Pairs) {
				t.Fatalf("layer %d differs", i+1)
			}
		}
		if summary := eager.Summary(); summary.Layers[0].ExploredCells.Cmp(summary.SafeCells) != 0 {
			t.Fatalf("eager explored %v of %v safe cells", summary.Layers[0].ExploredCells, summary.SafeCells)
		}
	})
}

// Theorem 2 of the paper.
func TestLayersLoseNothingThatOneLayerWins(t *testing.T) {
	testkit.CheckCostly(t, func(t *rapid.T) {
		p := explicit.RandomProblem(t)
		many := drawRun(t, testkit.System(t, p), symbolic.Lazy)
		p.Layers = 1
		one := drawRun(t, testkit.System(t, p), symbolic.Lazy)
		e := encoding.New(&p, 1)
		for cell := range e.Cells(one.Winning(), one.Winning().Root()) {
			if !e.Has(many.Winning(), many.Winning().Root(), cell) {
				t.Fatalf("only one layer wins cell %v", cell)
			}
		}
	})
}

func TestTinyTableUnderGarbageCollectorPressure(t *testing.T) {
	s := builtIn(t, "spiral", 0, nil)
	want := mustSolve(t, s, symbolic.Options{Workers: 1}, witness.Usual).Solution()
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	got := mustSolve(t, s, symbolic.Options{Workers: 4}, tiny).Solution()
	if !reflect.DeepEqual(got.Layers, want.Layers) || got.Iterations != want.Iterations {
		t.Error("the controller depends on the workers or on the table's size")
	}
}
