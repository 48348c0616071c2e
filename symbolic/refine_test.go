package symbolic_test

import (
	"context"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// stagesOf returns the controllers that refine hands over on its way, and then its result.
func stagesOf(t rapid.TB, s *abstraction.System, options symbolic.Options, tune witness.Tuning) (stages []*controller.Controller) {
	var found []*symbolic.Stage
	options.Algorithm, options.Stage = symbolic.Refine, func(stage *symbolic.Stage) { found = append(found, stage) }
	last := mustSolve(t, s, options, tune)
	for _, stage := range found {
		c, err := stage.Controller(context.Background())
		if err != nil {
			t.Fatal(err)
		}
		stages = append(stages, c)
	}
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

func TestEachStageIsASafeControllerThatHoldsTheLast(t *testing.T) {
	runs, staged, short := 0, 0, 0
	testkit.CheckCostly(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		options := symbolic.WithThinBands(symbolic.Options{Algorithm: symbolic.Refine, TrustGrowth: true, Workers: 3})
		stages, plain := stagesOf(t, s, options, tiny), explicit.LazySafe(s)
		lazy := explicit.Controlled(plain)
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
		if rapid.Bool().Draw(t, "usual bands") {
			explicit.Round(plain, len(plain), lazy)
			if err := differences(drawRun(t, s, symbolic.Refine), plain); err != nil {
				t.Fatalf("with the usual bands, a small problem has not lazy's controller: %v", err)
			}
		} else {
			options.Workers = 1
			alone := mustSolve(t, s, options, witness.Usual).Solution()
			if got := stages[len(stages)-1].Solution(); !reflect.DeepEqual(got.Layers, alone.Layers) || got.Iterations != alone.Iterations {
				t.Fatal("the controller depends on the workers, the tuning, or on whether stages are asked for")
			}
		}
		runs++
		if len(stages) > 1 {
			staged++
		}
		if !slices.Equal(last, lazy) {
			short++
		}
	})
	t.Logf("of %d problems, %d have stages and %d fall short", runs, staged, short)
	if 5*staged < runs || 10*short > runs {
		t.Error("too few have stages, or too many fall short of lazy")
	}
}

// In each problem some cells win on the finest layer only, far from those of any other.
func TestRefineFindsWhatNoCoarseStageTouches(t *testing.T) {
	const plane = `
		abstraction = { tau = 1, layers = 4 }
		[[state]]
		name = "y"
		range = [-1, 1]
		cells = 128
		next = "y / 2"
		[[state]]
		name = "x"
		range = [0, 256]
		cells = 256
		`
	for name, c := range map[string]struct {
		rest string
		x    int
	}{
		"an island": {`next = "ifelse(x < 40, 20, ifelse(abs(x - 202) < 2, 202.5, 999))"
			[[avoid]]
			box = { x = [190, 200.5] }
			[[avoid]]
			box = { x = [203.5, 256] }`, 202},
		"a corridor of its own": {`next = "ifelse(x < 40, 20, ifelse(x > 230, 250.5, 999))"
			[[avoid]]
			box = { x = [200, 256], y = [0.016, 1] }
			[[avoid]]
			box = { x = [200, 256], y = [-1, -0.016] }`, 240},
		"a line that leads to the rest": {`next = "ifelse(x < 40, 20, ifelse(abs(y) < 0.02 && x < 100, x - 3, 999))"`, 98},
	} {
		t.Run(name, func(t *testing.T) {
			s := testkit.System(t, testkit.Problem(t, plane+c.rest))
			want := mustSolve(t, s, symbolic.Options{}, witness.Usual)
			stages := stagesOf(t, s, symbolic.WithUsualBands(symbolic.Options{}), witness.Usual)
			for _, stage := range stages {
				won := stage.Winning()
				if encoding.New(s.Problem(), 1).Has(won, won.Root(), grid.Cell{64, c.x}) != (stage.Solution().Stage == 0) {
					t.Errorf("only the last stage must win the cell, and not so stage %d", stage.Solution().Stage)
				}
			}
			got := stages[len(stages)-1]
			if !reflect.DeepEqual(got.Winning(), want.Winning()) {
				t.Errorf("%v winning cells, and lazy has %v", got.Summary().WinningCells, want.Summary().WinningCells)
			}
			if n, all := got.Summary().Layers[0].ExploredCells, want.Summary().Layers[0].ExploredCells; n.Cmp(all) >= 0 {
				t.Errorf("explored %v of the finest cells, and lazy %v, so no band was tried", n, all)
			}
		})
	}
}

func TestStagesHaveTheirGuaranteeAndTheirFilter(t *testing.T) {
	p := *builtIn(t, "dcdc", 3, map[string]string{"n": "200"}).Problem()
	p.Filter = &abstraction.Filter{Clock: p.Tau}
	s := testkit.System(t, p)
	for trust, want := range map[bool]controller.Guarantee{false: controller.Proved, true: controller.Assumed} {
		stages := stagesOf(t, s, symbolic.Options{TrustGrowth: trust}, witness.Usual)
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
	stages := stagesOf(t, testkit.System(t, drift(nil)), symbolic.Options{Progress: func(p symbolic.Progress) { reports = append(reports, p) }}, witness.Usual)
	for i, c := range stages {
		if !slices.ContainsFunc(reports, func(p symbolic.Progress) bool {
			return p.Stage == i+1 && p.Stages == 3 && p.WonCells.Cmp(c.Summary().WinningCells) == 0
		}) {
			t.Errorf("no report has the cells of stage %d: %+v", i+1, reports)
		}
	}
}
