package symbolic_test

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// stopped solves the corridor for a goal, and ends the run at a call of the rate, which is in the
// middle of a round. It returns the stages that it got, and how often the rate was called.
func stopped(t *testing.T, header string, atCall int64) (system *abstraction.System, stages []*symbolic.Stage, calls int64) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var count atomic.Int64
	p := testkit.Problem(t, strings.NewReplacer("[reach]", header, "tau_ratio", "layers = 2\ntau_ratio").Replace(corridor))
	p.States[0].Rate, p.Growth = "", [][]string{{"0"}}
	p.RateFunc = func(dx, _, u []float64) {
		if count.Add(1) == atCall {
			cancel()
		}
		dx[0] = u[0]
	}
	system = testkit.System(t, p)
	_, err := symbolic.Synthesize(ctx, system, symbolic.Options{Stage: func(s *symbolic.Stage) { stages = append(stages, s) }})
	if errors.Is(err, context.Canceled) != (atCall > 0) {
		t.Fatalf("%s, stopped at call %d: got the error %v", header, atCall, err)
	}
	return system, stages, count.Load()
}

func TestAStoppedRunForAGoalGivesWhatItHasWon(t *testing.T) {
	for _, header := range []string{"[reach]", "[stay]"} {
		_, stages, all := stopped(t, header, 0)
		if stages != nil {
			t.Errorf("%s: a whole run has handed over a stage", header)
		}
		var won []int64
		for _, atCall := range []int64{all / 2, all * 3 / 4} {
			system, stages, _ := stopped(t, header, atCall)
			if len(stages) != 1 {
				t.Fatalf("%s: got %d stages", header, len(stages))
			}
			won = append(won, verifiedPartial(t, system, stages[0]).Summary().WinningCells.Int64())
		}
		if won[0] < 1000 || won[1] <= won[0] {
			t.Errorf("%s: half the work and three quarters win %v cells", header, won)
		}
	}
}

func verifiedPartial(t *testing.T, system *abstraction.System, stage *symbolic.Stage) *controller.Controller {
	c, err := stage.Controller(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	report, err := verify.Controller(t.Context(), system, c, verify.Options{Samples: 100})
	if err != nil || report.Counterexample != nil || !c.Solution().Partial {
		t.Fatalf("partial: %t, counterexample: %+v, error: %v", c.Solution().Partial, report.Counterexample, err)
	}
	return c
}

// A cell that has a way to one target may yet turn out to have none to the next.
func TestAStoppedPatrolGivesNothing(t *testing.T) {
	_, _, all := stopped(t, "[[patrol]]", 0)
	if _, stages, _ := stopped(t, "[[patrol]]", all/2); stages != nil {
		t.Errorf("got %d stages", len(stages))
	}
}
