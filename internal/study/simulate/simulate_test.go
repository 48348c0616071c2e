package simulate

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/answers"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var runs = flag.Int("runs", 0, "the number of worst-case runs on every built-in problem, and of hostile ones through each filter; 0 takes a few on the quick ones")

const unstable = `
[[state]]
name = "x"
range = [-1, 1]
cells = 64
rate = "x + u"
disturbance = 0.1
measurement_error = 0.01

[[input]]
name = "u"
values = [-1, 0, 1]

[abstraction]
tau = 0.25
layers = 3

[growth]
matrix = [[1]]
`

func run(t *testing.T, system *abstraction.System, c *controller.Controller, options Options) (Result, []trace.Row) {
	t.Helper()
	var rows []trace.Row
	result, err := Run(t.Context(), system, c, options, func(r trace.Row) error {
		rows = append(rows, r)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, rows
}

// randomStart returns a state in the domain. If atEdge, it is within a
// millionth of the range from a state that is not.
func randomStart(random *rand.Rand, c *controller.Controller, atEdge bool) []float64 {
	states := c.Problem().States
	draw := func(inside bool, beyond float64) []float64 {
		for x := make([]float64, len(states)); ; {
			for i, s := range states {
				x[i] = s.Range.Lo + (s.Range.Hi-s.Range.Lo)*((1+2*beyond)*random.Float64()-beyond)
			}
			if _, ok := c.Lookup(x); ok == inside {
				return x
			}
		}
	}
	in, out := draw(true, 0), draw(false, 0.05)
	for n := 0; atEdge && n < 20; n++ {
		middle := make([]float64, len(in))
		for i := range middle {
			middle[i] = (in[i] + out[i]) / 2
		}
		if _, ok := c.Lookup(middle); ok {
			in = middle
		} else {
			out = middle
		}
	}
	return in
}

func TestWorstCaseRunsStaySafe(t *testing.T) {
	names, count := slices.DeleteFunc(problems.Names(), answers.IsLarge), *runs
	if count == 0 {
		names, count = []string{"dcdc", "dcdc-small", "drone-small", "rooms", "spiral", "dodge", "hoist", "warehouse"}, 4
		if testing.Short() {
			names, count = []string{"drone-small"}, 2
		}
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			system, c := testkit.Solve(t, testkit.Problem(t, name))
			random := rand.New(rand.NewPCG(1, 2))
			crossed := 0
			for n := range count {
				options := Options{From: randomStart(random, c, n%2 == 0), Steps: 100, Disturbance: Worst, Input: Worst, Seed: uint64(n)}
				if n%4 >= 2 {
					options.Input = First
				}
				r, _ := run(t, system, c, options)
				if r.Outcome != Exited && r.Outcome != Arrived && (r.Outcome != Safe || r.Steps != 100) {
					t.Fatalf("%+v gives %+v", options, r)
				}
				crossed += min(r.Crossings, 1)
			}
			t.Logf("%d runs stayed safe; %d of them left the safe set between two samples", count, crossed)
		})
	}
}

func TestRowsFollowTheDynamicsAndTheController(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, unstable))
	for _, policy := range []Policy{None, Random, Worst} {
		result, rows := run(t, system, c, Options{From: []float64{0.7}, Steps: 60, Disturbance: policy, Input: Random})
		if result.Outcome != Safe || len(rows) != 61 || rows[0].State[0] != 0.7 || slices.Max(result.LayerSteps) == 60 {
			t.Fatalf("%s: want a safe run on several layers, got %+v", policy, result)
		}
		if switches := slices.ContainsFunc(rows, func(r trace.Row) bool { return r.Switches != nil }); policy != Worst && switches != (policy == Random) {
			t.Errorf("%s: whether the disturbance switches is %v", policy, switches)
		}
		for i, r := range rows[:60] {
			next, want, w, time := rows[i+1], r.State[0], r.Disturbance, 0.0
			for _, s := range append(slices.Clone(r.Switches), plant.Switch{Time: r.Tau}) {
				if math.Abs(w[0]) > 0.1 || s.Time < time {
					t.Fatalf("%s: %+v is no disturbance of the problem", policy, r)
				}
				drive := r.Input[0] + w[0]
				want, w, time = (want+drive)*math.Exp(s.Time-time)-drive, s.Disturbance, s.Time
			}
			if math.Abs(next.State[0]-want) > 1e-12 || next.Time != r.Time+r.Tau {
				t.Fatalf("%s: %+v is followed by %+v, want x = %v", policy, r, next, want)
			}
			action, _ := c.Lookup(r.Measured)
			if action.Layer != r.Layer || action.Tau != r.Tau || !slices.ContainsFunc(slices.Collect(action.Inputs()), func(u []float64) bool { return u[0] == r.Input[0] }) {
				t.Fatalf("%s: the controller does not permit %+v", policy, r)
			}
			for _, share := range []float64{math.Abs(r.Disturbance[0]) / 0.1, math.Abs(r.Measured[0]-r.State[0]) / 0.01} {
				if !map[Policy]bool{None: share == 0, Random: 0 < share && share < 1, Worst: math.Abs(share-1) < 1e-9}[policy] {
					t.Fatalf("%s: %+v uses %v of an uncertainty", policy, r, share)
				}
			}
		}
	}
}

func TestWorstPushesOutwardsAndBreaksAWeakController(t *testing.T) {
	p := testkit.Problem(t, unstable)
	p.States[0].Rate, p.Growth[0][0], p.Layers = "u - x", "-1", 1
	p.Inputs[0].Values = []float64{0}
	_, c := testkit.Solve(t, p)
	p.States[0].Disturbance = 1.05 // the controller is made for 0.1
	system := testkit.System(t, p)
	for _, from := range []float64{-0.1, 0.1} {
		options := Options{From: []float64{from}, Steps: 100, Disturbance: Random}
		if r, _ := run(t, system, c, options); r.Outcome != Safe {
			t.Errorf("a random run from %v gives %+v", from, r)
		}
		options.Disturbance = Worst
		r, rows := run(t, system, c, options)
		if r.Outcome != Lost || r.State[0]*from < 0.09 || rows[len(rows)-1].Layer != 0 {
			t.Errorf("the worst run from %v gives %+v", from, r)
		}
	}
}

func TestAStepThatCannotBeFollowedIsNoVerdict(t *testing.T) {
	p := testkit.Problem(t, unstable)
	_, c := testkit.Solve(t, p)
	for rate, time := range map[string]float64{
		"-1e12 * x":                  0, // it stalls
		"ifelse(x > 1.5, -1e4, 1e4)": 1, // it slides outside the range, along too large a jump
	} {
		p.States[0].Rate = rate
		r, _ := run(t, testkit.System(t, p), c, Options{From: []float64{0.1}, Steps: 5})
		if r.Outcome != Unresolved || r.Steps != 1 || r.UnresolvedSteps != 1 || r.Time != time {
			t.Errorf("%s: got %+v", rate, r)
		}
	}
}

func TestSeed(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, unstable))
	rows := func(seed uint64) []trace.Row {
		_, rows := run(t, system, c, Options{From: []float64{0}, Steps: 5, Disturbance: Random, Seed: seed})
		return rows
	}
	if first := rows(1); !reflect.DeepEqual(first, rows(1)) || reflect.DeepEqual(first, rows(2)) {
		t.Error("runs do not follow the seed")
	}
}

func TestStartAtTheEdgeUnderSensorError(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, unstable))
	edge := randomStart(rand.New(rand.NewPCG(0, 0)), c, true)
	for seed := range uint64(10) {
		for _, policy := range []Policy{Random, Worst} {
			if r, _ := run(t, system, c, Options{From: edge, Steps: 3, Disturbance: policy, Seed: seed}); r.Outcome != Safe {
				t.Fatalf("%s from %v gives %+v", policy, edge, r)
			}
		}
	}
	if _, err := Run(t.Context(), system, c, Options{From: []float64{1.001 * edge[0]}}, nil); !errors.Is(err, ErrOutside) {
		t.Errorf("just outside, got %v", err)
	}
}

func TestBetweenSamples(t *testing.T) {
	p := testkit.Problem(t, "spiral")
	p.TauRatio = 2
	sampled, bold := testkit.Solve(t, p)
	p.BetweenSamples = true
	always := testkit.System(t, p)

	options := Options{From: []float64{1.38, 2.7}, Steps: 1}
	r, _ := run(t, sampled, bold, options)
	if r.Outcome != Safe || r.Crossings != 1 || math.Abs(r.FirstCrossing.Time-0.38) > 1e-9 {
		t.Errorf("jumping an obstacle gives %+v, first at %+v", r, r.FirstCrossing)
	}
	if r, _ = run(t, always, bold, options); r.Outcome != Unsafe || math.Abs(r.Time-0.38) > 1e-9 || math.Abs(r.State[1]-3.08) > 1e-9 {
		t.Errorf("where that is forbidden, it gives %+v", r)
	}

	if testing.Short() {
		return
	}
	_, careful := testkit.Solve(t, p)
	random := rand.New(rand.NewPCG(3, 4))
	for range 10 {
		options := Options{From: randomStart(random, careful, true), Steps: 50, Input: Worst}
		if r, _ := run(t, sampled, careful, options); r.Outcome != Safe || r.Crossings != 0 {
			t.Fatalf("%+v gives %+v", options, r)
		}
	}
}

func TestStopsOnCancelAndOnAFailedRecord(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, unstable))
	options := Options{From: []float64{0}, Steps: math.MaxInt}
	full := errors.New("disk full")
	if _, err := Run(t.Context(), system, c, options, func(trace.Row) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Run(ctx, system, c, options, func(trace.Row) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
