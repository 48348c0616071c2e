package verify_test

import (
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// contracting is ẋ = -x with a small disturbance, by way of a Go function.
func contracting(rate func(dx, x, u []float64)) abstraction.Problem {
	return abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 1000, Disturbance: 0.1}},
		Tau:    0.5, Growth: [][]string{{"-1"}}, RateFunc: rate,
	}
}

func TestRateFuncThatDoesNotReturnIsAnError(t *testing.T) {
	_, c := testkit.Solve(t, contracting(func(dx, x, _ []float64) { dx[0] = -x[0] }))
	for _, test := range []struct {
		want string
		fail func()
	}{
		{"ended its goroutine", runtime.Goexit},
		{"out of order", func() { panic("out of order") }},
	} {
		for _, workers := range []int{2, 1} {
			var armed atomic.Bool
			system := testkit.System(t, contracting(func(dx, x, _ []float64) {
				dx[0] = -x[0]
				if armed.Swap(false) {
					test.fail()
				}
			}))
			armed.Store(true)
			report, err := verify.Controller(t.Context(), system, c, verify.Options{Workers: workers})
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Fatalf("%d workers: report %+v and error %v, want %q", workers, report, err, test.want)
			}
		}
	}
}

func TestRateFuncStartsFromZero(t *testing.T) {
	system, c := testkit.Solve(t, contracting(func(dx, x, _ []float64) { dx[0] -= x[0] }))
	if report := check(t, system, c, verify.Options{}); report.Counterexample != nil || report.Pairs == 0 {
		t.Errorf("%d pairs, and the counterexample %+v", report.Pairs, report.Counterexample)
	}
}
