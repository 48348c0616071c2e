package symbolic_test

import (
	"context"
	"errors"
	"math/big"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

// drift is ẋ = x + u on [-2, 2], which can be held within [-1, 1].
func drift(rate func(dx, x, u []float64)) abstraction.Problem {
	p := abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 1 << 12}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{-1, 0, 1}}},
		Tau:    0.05, Layers: 3, Growth: [][]string{{"1"}}, RateFunc: rate,
	}
	if rate == nil {
		p.States[0].Rate = "x + u"
	}
	return p
}

func TestFunctionsGiveTheControllerOfExpressions(t *testing.T) {
	want := mustSolve(t, testkit.System(t, drift(nil)), symbolic.Options{}, witness.Usual)
	got := mustSolve(t, testkit.System(t, drift(func(dx, x, u []float64) { dx[0] = x[0] + u[0] })), symbolic.Options{}, witness.Usual)
	if want.Empty() || !reflect.DeepEqual(got.Solution().Layers, want.Solution().Layers) {
		t.Error("the controllers differ")
	}
}

// Wherever a run is cut short, its unfinished fixed point must not come back.
func TestACancelledRunGivesNoController(t *testing.T) {
	stopped := errors.New("stopped")
	for _, algorithm := range []symbolic.Algorithm{symbolic.Lazy, symbolic.Refine, symbolic.Eager, symbolic.MLSafe} {
		var calls, limit atomic.Int64
		var cancel context.CancelCauseFunc
		system := testkit.System(t, drift(func(dx, x, u []float64) {
			dx[0] = x[0] + u[0]
			if calls.Add(1) == limit.Load() {
				cancel(stopped)
			}
		}))
		options := symbolic.Options{Algorithm: algorithm, TrustGrowth: true}
		mustSolve(t, system, options, tiny)
		all := calls.Load()
		for _, at := range []int64{1, all / 3, all * 9 / 10, all} {
			var ctx context.Context
			ctx, cancel = context.WithCancelCause(context.Background())
			calls.Store(0)
			limit.Store(at)
			if c, err := symbolic.Synthesize(ctx, system, symbolic.WithTuning(options, tiny)); c != nil || !errors.Is(err, stopped) {
				t.Errorf("%s, cancelled at call %d of %d: controller %t, error %v", algorithm, at, all, c != nil, err)
			}
			cancel(nil)
		}
	}
}

func TestAPanicInTheRatesIsAnError(t *testing.T) {
	system := testkit.System(t, drift(func(dx, x, u []float64) {
		dx[0] = x[0] + u[0]
		if x[0] > 1.5 {
			panic("too far")
		}
	}))
	_, err := symbolic.Synthesize(context.Background(), system, symbolic.Options{Workers: 3, TrustGrowth: true})
	if err == nil || !strings.Contains(err.Error(), "too far") {
		t.Errorf("error %v", err)
	}
}

func TestProgressRunsFromTheSafeSetToTheAnswer(t *testing.T) {
	var reports []symbolic.Progress
	c := mustSolve(t, testkit.System(t, drift(nil)), symbolic.Options{Progress: func(p symbolic.Progress) { reports = append(reports, p) }}, witness.Usual)
	summary, explored := c.Summary(), new(big.Int)
	for _, l := range summary.Layers {
		explored.Add(explored, l.ExploredCells)
	}
	first, last := reports[0], reports[len(reports)-1]
	if first.SafeCells.Cmp(summary.SafeCells) != 0 || first.ExploredCells.Sign() != 0 {
		t.Errorf("first report: %+v", first)
	}
	if last.SafeCells.Cmp(summary.WinningCells) != 0 || last.ExploredCells.Cmp(explored) != 0 || last.Iteration != c.Solution().Iterations {
		t.Errorf("last report: %+v", last)
	}
}

func TestAnEmptyAnswerEndsInTheRoundThatLosesTheLastCell(t *testing.T) {
	p := abstraction.Problem{Tau: 1.5, States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 4}, Cells: 4, Rate: "1"}}}
	for _, algorithm := range []symbolic.Algorithm{symbolic.Lazy, symbolic.Refine, symbolic.Eager, symbolic.MLSafe} {
		// Cell i has the successors i+1 and i+2, so cells 2 and 3 go first, then 0 and 1.
		c := mustSolve(t, testkit.System(t, p), symbolic.Options{Algorithm: algorithm}, witness.Usual)
		if got := c.Solution().Iterations; !c.Empty() || got != 2 {
			t.Errorf("%s: empty = %t after %d rounds", algorithm, c.Empty(), got)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, options := range map[string]symbolic.Options{`"quick"`: {Algorithm: "quick"}, "workers is -1": {Workers: -1}} {
		if _, err := symbolic.Synthesize(context.Background(), testkit.System(t, drift(nil)), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v", options, err)
		}
	}
}

// 2^72 cells, all kept by the coarsest layer: nothing may follow the finest cells.
func TestMoreCellsThanAnIntegerHolds(t *testing.T) {
	p := abstraction.Problem{
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
		Tau:    1, TauRatio: 1, Layers: 22,
	}
	for _, name := range []string{"x", "y", "z"} {
		p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 1 << 24, Rate: "-" + name})
	}
	got := mustSolve(t, testkit.System(t, p), symbolic.Options{}, witness.Usual).Summary().WinningCells
	if want := new(big.Int).Lsh(big.NewInt(1), 72); got.Cmp(want) != 0 {
		t.Errorf("%v winning cells, want %v", got, want)
	}
}
