package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

const cart = `
[[state]]
name = "x"
range = [-4, 4]
cells = 96
rate = "v"
measurement_error = 0.01
[[state]]
name = "v"
range = [-2, 2]
cells = 64
rate = "push + slope"
disturbance = 0.05
measurement_error = 0.005
[[input]]
name = "push"
values = [-1, -0.3, 0.3, 1]
[[disturbance]]
name = "slope"
range = [-0.05, 0.02]
[abstraction]
tau = 0.4
layers = 2
tau_ratio = 1.5
`

var cartGoals = []string{
	"[reach]\nbox = { x = [-0.8, 0.8], v = [-0.6, 0.6] }",
	"[stay]\nbox = { x = [-1.2, 1.2], v = [-0.9, 0.9] }",
	"[[patrol]]\nbox = { x = [1.5, 3] }\n[[patrol]]\nbox = { x = [-3, -1.5] }",
}

func within(p *abstraction.Problem, target int, x []float64) bool {
	for i, state := range p.States {
		if side, ok := p.Targets()[target-1].Box[state.Name]; ok && (x[i] < side.Lo || x[i] > side.Hi) {
			return false
		}
	}
	return true
}

func TestWorstCaseRunsMeetTheirGoalWithinTheBound(t *testing.T) {
	for _, goal := range cartGoals {
		system, c := testkit.Solve(t, testkit.Problem(t, cart+goal))
		p, random, longest := system.Problem(), rand.New(rand.NewPCG(1, 2)), 0
		for n := range 6 {
			options := Options{From: randomStart(random, c, n%2 == 0), Steps: 30, UntilMet: true, Disturbance: Worst, Input: Worst, Seed: uint64(n)}
			r, rows := run(t, system, c, options)
			if (r.Outcome == Arrived) != (p.Reach != nil) || r.Outcome != Arrived && r.Outcome != Safe || !r.Progress.Met {
				t.Fatalf("%s: %+v gives %+v, %+v", goal, options, r, r.Progress)
			}
			away := slices.DeleteFunc(slices.Clone(rows[:r.Progress.Arrivals[0].Step]), func(row trace.Row) bool { return p.Stay != nil && within(p, 1, row.State) })
			longest = max(longest, len(away))
			if len(away) > r.Progress.Bound {
				t.Errorf("%s: %d steps, though the bound was %d", goal, len(away), r.Progress.Bound)
			}
			for k, a := range r.Progress.Arrivals {
				if a.Target != k%len(p.Targets())+1 || !within(p, a.Target, rows[a.Step].State) || rows[a.Step].Time != a.Time {
					t.Errorf("%s: arrival %d is %+v, at %v", goal, k, a, rows[a.Step].State)
				}
			}
			if len(p.Patrol) > 0 && len(r.Progress.Arrivals) < 4 {
				t.Errorf("the patrol has made only %d visits", len(r.Progress.Arrivals))
			}
		}
		if longest < 4 {
			t.Errorf("%s: no run took more than %d steps, which shows little", goal, longest)
		}
	}
}

func TestARunThatFallsBehindItsBoundStalls(t *testing.T) {
	for _, goal := range cartGoals {
		p := testkit.Problem(t, cart+goal)
		_, c := testkit.Solve(t, p)
		p.States = slices.Clone(p.States)
		p.States[0].Rate, p.States[1].Rate = "0", "0"
		r, _ := run(t, testkit.System(t, p), c, Options{From: []float64{-2.5, 0}, Steps: 10, UntilMet: true})
		if r.Outcome != Stalled || r.Steps != 1 || r.Progress.Met {
			t.Errorf("%s: got %+v", goal, r)
		}
	}
}
