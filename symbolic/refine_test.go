package symbolic_test

import (
	"math/big"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// stagesOf returns the controllers that refine hands over on its way, and then its result.
func stagesOf(t rapid.TB, s *abstraction.System, options symbolic.Options, tune arena.Tuning) (stages []*controller.Controller) {
	options.Algorithm, options.Stage = symbolic.Refine, func(c *controller.Controller) { stages = append(stages, c) }
	last := mustSolve(t, s, options, tune)
	return append(stages, last)
}

// winning tells, by number, which cells of the finest layer a controller wins.
func winning(c *controller.Controller, finest *explicit.Layer) []bool {
	e, set := encoding.New(c.Problem(), 1), make([]bool, finest.Size)
	for n := range set {
		set[n] = e.Has(c.Winning(), c.Winning().Root(), finest.Cell(n))
	}
	return set
}

func within(a, b []bool) bool {
	for n := range a {
		if a[n] && !b[n] {
			return false
		}
	}
	return true
}

func explored(c *controller.Controller) int64 {
	sum := new(big.Int)
	for _, l := range c.Summary().Layers {
		sum.Add(sum, l.ExploredCells)
	}
	return sum.Int64()
}

func TestEachStageIsASafeControllerThatHoldsTheLast(t *testing.T) {
	runs, staged, short := 0, 0, 0
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		options := symbolic.WithThinBands(symbolic.Options{Algorithm: symbolic.Refine, TrustGrowth: true, Workers: 3})
		stages, plain := stagesOf(t, s, options, tiny), explicit.LazySafe(s)
		lazy := winning(drawRun(t, s, symbolic.Lazy), plain[0])
		last := make([]bool, len(lazy))
		for i, c := range stages {
			stage, won := c.Solution().Stage, winning(c, plain[0])
			if (stage == 0) != (i == len(stages)-1) || stage != 0 && c.Empty() {
				t.Fatalf("controller %d of %d is of stage %d; empty = %t", i+1, len(stages), stage, c.Empty())
			}
			if stage == 0 {
				stage = len(plain)
			}
			if !within(last, won) || !within(won, lazy) || !slices.Equal(explicit.Round(plain, stage, won), won) {
				t.Fatalf("stage %d is no fixed point between the last and lazy's", stage)
			}
			if err := differences(c, plain); err != nil {
				t.Fatalf("stage %d: %v", stage, err)
			}
			last = won
		}
		options.Workers = 1
		alone := mustSolve(t, s, options, arena.Usual).Solution()
		if got := stages[len(stages)-1].Solution(); !reflect.DeepEqual(got.Layers, alone.Layers) || got.Iterations != alone.Iterations {
			t.Fatal("the controller depends on the workers, the tuning, or on whether stages are asked for")
		}
		if runs++; len(stages) > 1 {
			staged++
		}
		if !slices.Equal(last, lazy) {
			short++
		}
	})
	if t.Logf("of %d problems, %d have stages and %d fall short", runs, staged, short); 5*staged < runs || 10*short > runs {
		t.Error("too few have stages, or too many fall short of lazy")
	}
}

func TestRefineIsLazyOnSmallProblems(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		if err := differences(drawRun(t, s, symbolic.Refine), explicit.LazySafe(s)); err != nil {
			t.Fatal(err)
		}
	})
}

func TestExploredCellsFollowTheBoundary(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	// The counts are lazy's, which explores 3.2 million cells on the finer grid.
	var counts []int64
	for i, c := range []struct {
		n       string
		winning int64
	}{{"3200", 9_635_576}, {"6400", 38_582_743}} {
		got := mustSolve(t, builtIn(t, "dcdc", 8+i, map[string]string{"n": c.n}), symbolic.Options{Algorithm: symbolic.Refine}, arena.Usual)
		if counts = append(counts, explored(got)); got.Summary().WinningCells.Int64() != c.winning {
			t.Errorf("n = %s: %v winning cells, want %d", c.n, got.Summary().WinningCells, c.winning)
		}
	}
	if counts[1] > 2*counts[0] || counts[1] > 400_000 {
		t.Errorf("explored %v cells", counts)
	}
}

// In each problem some cells win on the finest layer only, far from those of any other.
func TestRefineFindsWhatNoCoarseStageTouches(t *testing.T) {
	const plane = `
		abstraction = { tau = 1, tau_ratio = 1, layers = 6 }
		input = { name = "u", values = [0] }
		[[state]]
		name = "y"
		range = [-1, 1]
		cells = 512
		next = "y / 2"
		[[state]]
		name = "x"
		range = [0, 512]
		cells = 512
		`
	for name, c := range map[string]struct {
		rest string
		x    float64
	}{
		"an island": {`next = "ifelse(x < 100, 50, ifelse(abs(x - 402) < 2, 402.5, 999))"
			[[avoid]]
			box = { x = [390, 400.5] }
			[[avoid]]
			box = { x = [403.5, 410] }`, 402.5},
		"a corridor through which the plant leaves the won cells": {`next = "ifelse(x < 100, 50, ifelse(abs(y) < 0.01, min(x + 3, 500.5), 999))"
			[[avoid]]
			box = { x = [480, 512], y = [0.0041, 1] }
			[[avoid]]
			box = { x = [480, 512], y = [-1, -0.0041] }`, 300.5},
		"a line along which the plant comes back": {`next = "ifelse(x < 100, 50, ifelse(abs(y) < 0.005, x - 3, 999))"`, 500.5},
	} {
		t.Run(name, func(t *testing.T) {
			s := testkit.System(t, testkit.Problem(t, plane+c.rest))
			want := mustSolve(t, s, symbolic.Options{}, arena.Usual)
			got := mustSolve(t, s, symbolic.Options{Algorithm: symbolic.Refine}, arena.Usual)
			if e, w := encoding.New(s.Problem(), 1), got.Winning(); !e.Has(w, w.Root(), abstraction.Cell{256, int(c.x)}) || !reflect.DeepEqual(w, want.Winning()) {
				t.Errorf("%v winning cells, and lazy has %v", got.Summary().WinningCells, want.Summary().WinningCells)
			}
			if n := got.Summary().Layers[0].ExploredCells; n.Int64() > 512*512/2 {
				t.Errorf("explored %v of the finest cells", n)
			}
		})
	}
}

func TestStagesHaveTheirGuaranteeAndTheirFilter(t *testing.T) {
	p := *builtIn(t, "dcdc", 3, map[string]string{"n": "200"}).Problem()
	p.Filter = &abstraction.Filter{Clock: p.Tau}
	s := testkit.System(t, p)
	for trust, want := range map[bool]controller.Guarantee{false: controller.Proved, true: controller.Assumed} {
		stages := stagesOf(t, s, symbolic.Options{TrustGrowth: trust}, arena.Usual)
		if len(stages) < 2 {
			t.Fatal("no stage before the last")
		}
		for _, c := range stages {
			report, err := verify.Controller(t.Context(), s, c, verify.Options{Samples: 50})
			if err != nil || report.Counterexample != nil || c.Guarantee() != want || c.Solution().Passes.Root() == bdd.Empty {
				t.Errorf("stage %d is %s; fault %+v, error %v", c.Solution().Stage, c.Guarantee(), report.Counterexample, err)
			}
		}
	}
}

func TestProgressCountsTheStages(t *testing.T) {
	var reports []symbolic.Progress
	stages := stagesOf(t, testkit.System(t, drift(nil)), symbolic.Options{Progress: func(p symbolic.Progress) { reports = append(reports, p) }}, arena.Usual)
	for i, c := range stages {
		if !slices.ContainsFunc(reports, func(p symbolic.Progress) bool {
			return p.Stage == i+1 && p.Stages == 3 && p.WonCells.Cmp(c.Summary().WinningCells) == 0
		}) {
			t.Errorf("no report has the cells of stage %d: %+v", i+1, reports)
		}
	}
}
