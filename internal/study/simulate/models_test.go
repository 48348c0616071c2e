package simulate

import (
	"math"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// scalar returns a problem of one state x, with 20 cells from 0 to 10.
func scalar(t *testing.T, state, rest string) abstraction.Problem {
	return testkit.Problem(t, "[[state]]\nname = 'x'\nrange = [0, 10]\ncells = 20\n"+state+"\n"+rest)
}

const (
	unitTime   = "[abstraction]\ntau = 1\n"
	threeSteps = "[abstraction]\ntau = 3\n"
	unknown    = "[[disturbance]]\nname = 'd'\nrange = [0, 1]\n"
)

func TestOutcomesOnEachKindOfPlant(t *testing.T) {
	const gap = "rate = '1'\nopen = 'above'"
	for _, test := range []struct {
		name, state, changed, rest string
		policy                     Policy
		from                       float64
		outcome                    Outcome
		time, end                  float64
	}{
		{"an open edge", gap, "", unitTime, None, 7.5, Exited, 3, 10.5},
		{"a closed one", gap, "rate = '-1'\nopen = 'above'", unitTime, None, 1.5, Unsafe, 2, -0.5},
		{"an exit within a hold", "next = 'x + 1'\nopen = 'above'", "", threeSteps, None, 6.5, Exited, 4, 10.5},
		{"out and back within a hold", "next = '5'\nopen = 'above'", "next = 'ifelse(x == 1, 11, 5)'\nopen = 'above'", threeSteps, None, 1, Safe, 30, 5},
		{"an unsafe step within a hold", "next = '5'", "next = 'ifelse(x == 1, 11, 5)'", threeSteps, None, 1, Unsafe, 1, 11},
		{"which the adversary finds", "next = '5 + 0*d'", "next = 'ifelse(x == 1, 5 + 6*d, 5)'", unknown + threeSteps, Worst, 1, Unsafe, 1, 11},
		{"an adversary that need not exit", "rate = '2*d'\nopen = 'above'", "", unknown + unitTime, Worst, 9.5, Safe, 10, 9.5},
		{"an unknown within its range", "next = '5 + d'", "next = '5 + 24*d*(1 - d)'", unknown, Worst, 5, Unsafe, 1, 11},
		{"no disturbance", "next = '2 + d'\ndisturbance = [1, 3]", "", unknown, None, 5, Safe, 10, 3.5},
		{"a tank that runs dry", "rate = '-sqrt(max(x, 0))'", "", unitTime, None, 2, Safe, 10, 0},
		{"a stop", "rate = 'ifelse(x > 0, -1.3, 0)'", "", unitTime, None, 2, Safe, 10, 0},
		{"a slide", "rate = '-0.2 * sign(x - 3)'\ndisturbance = 0.1", "", unitTime, Worst, 3.2, Safe, 10, 3},
	} {
		t.Run(test.name, func(t *testing.T) {
			system, c := testkit.Solve(t, scalar(t, test.state, test.rest))
			if test.changed != "" {
				system = testkit.System(t, scalar(t, test.changed, test.rest))
			}
			r, rows := run(t, system, c, Options{From: []float64{test.from}, Steps: 10, Disturbance: test.policy})
			if r.Outcome != test.outcome || r.Time != test.time || math.Abs(r.State[0]-test.end) > 1e-4 || r.UnresolvedSteps+r.Crossings != 0 {
				t.Errorf("got %+v", r)
			}
			if r.Outcome == Safe && slices.ContainsFunc(rows, func(r trace.Row) bool { return r.State[0] < 0 }) {
				t.Errorf("a state of %+v is out of its range", rows)
			}
			if r.Outcome == Exited && r.Edge != (plant.Edge{Side: abstraction.Above}) {
				t.Errorf("it left by %+v", r.Edge)
			}
		})
	}
}

func TestAMeasurementBeyondAnOpenEdgeEndsTheRun(t *testing.T) {
	system, c := testkit.Solve(t, scalar(t, "next = '9.99'\nopen = 'above'\nmeasurement_error = 0.3", ""))
	options := Options{From: []float64{5}, Steps: 50, Disturbance: Random}
	if r, _ := run(t, system, c, options); r.Outcome != Exited || r.State[0] != 9.99 || r.Measured[0] <= 10 {
		t.Errorf("got %+v", r)
	}
	options.Disturbance = Worst
	if r, _ := run(t, system, c, options); r.Outcome != Safe {
		t.Errorf("the adversary gives up: %+v", r)
	}
}

func TestARandomDisturbanceChangesAtEachStep(t *testing.T) {
	system, c := testkit.Solve(t, scalar(t, "next = 'x/2 + d'\ndisturbance = [1, 2]", unknown+threeSteps))
	_, rows := run(t, system, c, Options{From: []float64{5}, Steps: 10, Disturbance: Random})
	for i, row := range rows[:10] {
		x := row.State[0]
		for n, s := range append([]plant.Switch{{Disturbance: row.Disturbance}}, row.Switches...) {
			w, d := s.Disturbance[0], s.Disturbance[1]
			x = x/2 + d + w
			if s.Time != float64(n) || w <= 1 || w >= 2 || d <= 0 || d >= 1 {
				t.Fatalf("got %+v", row)
			}
		}
		if len(row.Switches) != 2 || rows[i+1].State[0] != x {
			t.Fatalf("%+v is followed by %+v", row, rows[i+1])
		}
	}
}
