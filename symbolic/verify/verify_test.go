package verify_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// cart has every kind of axis, uncertainty and region, and is quickly solved.
const cart = `
[[state]]
name = "x"
range = [-1, 1]
cells = 30
rate = "0.5 * x + u + 0.1 * sin(phase)"
disturbance = 0.05
measurement_error = 0.01

[[state]]
name = "phase"
range = [0, "2 * pi"]
cells = 32
rate = "1.5"
periodic = true

[[input]]
name = "u"
values = [-0.6, -0.3, 0, 0.3, 0.6]

[abstraction]
tau = 0.4
layers = 2

[growth]
matrix = [[0.5, 0.1], [0, 0]]

[safe]
box = { x = [-0.9, 2] }

[[avoid]]
box = { x = [0.6, 1], phase = [6, 0.3] }

[[avoid]]
where = ["(x + 0.8)^2 + (phase - 3)^2 / 9 <= 0.04"]
`

// Beside its corners under constant extremes, a pair has so many trajectories that
// start inside its cell, and so many whose disturbance switches.
const inner, switching = 2, 4

func check(t testing.TB, system *abstraction.System, c *controller.Controller, options verify.Options) verify.Report {
	t.Helper()
	report, err := verify.Controller(t.Context(), system, c, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func pairCount(c *controller.Controller) (n int64) {
	for _, layer := range c.Summary().Layers {
		n += layer.Pairs.Int64()
	}
	return n
}

func TestAccepts(t *testing.T) {
	same := func(*abstraction.Problem) {}
	derived := func(p *abstraction.Problem) { p.Growth = nil }
	always := func(p *abstraction.Problem) { p.BetweenSamples = true }
	for _, test := range []struct {
		name, problem string
		change        func(*abstraction.Problem)
		slow          bool
	}{
		{"cart", cart, same, false},
		{"derived bound", cart, derived, false},
		{"between samples", cart, always, false},
		{"derived and between samples", cart, func(p *abstraction.Problem) { derived(p); always(p) }, false},
		{"uncoarsened axis", cart, func(p *abstraction.Problem) { p.States[0].KeepFine = true }, false},
		{"safe condition", cart, func(p *abstraction.Problem) { p.Safe.Where = []string{"x <= 0.8 + 0.1 * cos(phase)"} }, false},
		{"dcdc", "dcdc", same, true},
		{"drone", "drone-small", same, true},
		{"rooms", "rooms", same, true},
		{"spiral", "spiral", same, true},
		{"spiral with long steps", "spiral", func(p *abstraction.Problem) { p.TauRatio = 2; always(p) }, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			if test.slow && testing.Short() {
				t.Skip("slow")
			}
			p := testkit.Problem(t, test.problem)
			test.change(&p)
			system, c := testkit.Solve(t, p)
			r := check(t, system, c, verify.Options{Samples: 100})
			if r.Counterexample != nil {
				t.Fatalf("rejected: %+v", *r.Counterexample)
			}
			if want := pairCount(c); r.Pairs != want || want == 0 {
				t.Errorf("checked %d of %d pairs", r.Pairs, want)
			}
			if r.SteppedPairs < 60 || r.SteppedPairs > 140 || r.Overshoot > 1e-3 {
				t.Errorf("want about 100 pairs stepped and no overshoot, got %+v", r)
			}
		})
	}
}

// Rates, bounds and errors that are whole numbers of cells put every bound of a
// box on a face, where only rounding decides.
func TestAcceptsBoundsOnFaces(t *testing.T) {
	all, nonEmpty := 0, 0
	testkit.Check(t, func(rt *rapid.T) {
		lo := rapid.SampledFrom([]float64{0, -0.7, 1.15, 5450.1}).Draw(rt, "lo")
		eta := rapid.SampledFrom([]float64{0.1, 0.25, 0.003, 1.0 / 3}).Draw(rt, "eta")
		cells := func(name string, most int) float64 { return eta * float64(rapid.IntRange(0, most).Draw(rt, name)) }
		p := abstraction.Problem{
			States: []abstraction.State{{
				Name: "x", Range: abstraction.Interval{Lo: lo, Hi: lo + 32*eta}, Cells: 32, Rate: "u",
				Disturbance: cells("w", 1), MeasurementError: cells("z", 2) / 2, Periodic: rapid.Bool().Draw(rt, "periodic"),
			}},
			Inputs: []abstraction.Input{{Name: "u", Values: []float64{-4 * eta, 0, 4 * eta}}},
			Tau:    1, Layers: rapid.IntRange(1, 3).Draw(rt, "layers"), BetweenSamples: rapid.Bool().Draw(rt, "always"),
			Safe:  abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: lo + cells("from", 2), Hi: lo + 30*eta}}},
			Avoid: []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: lo + 24*eta, Hi: lo + 24*eta + cells("wall", 2)}}}},
		}
		if rapid.Bool().Draw(rt, "matrix") {
			p.Growth = [][]string{{"0"}}
		}
		system, c := testkit.Solve(t, p)
		if fault := check(t, system, c, verify.Options{}).Counterexample; fault != nil {
			rt.Fatalf("rejected: %+v %+v", *fault, fault.Trajectory)
		}
		all++
		if !c.Empty() {
			nonEmpty++
		}
	})
	if 2*nonEmpty < all {
		t.Errorf("only %d of %d controllers had anything to verify", nonEmpty, all)
	}
}

// line returns a system on [lo, lo+2] and a controller that claims all of it.
func line(t *testing.T, lo float64, rate, growth string) (*abstraction.System, *controller.Controller) {
	system := testkit.System(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: lo, Hi: lo + 2}, Cells: 8, Rate: rate}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
		Tau:    1, Growth: [][]string{{growth}},
	})
	all := grid.Box{Lo: grid.Cell{0}, Hi: grid.Cell{7}}
	return system, testkit.Controller(system.Problem(), testkit.Patch{Layer: 1, Box: all})
}

func TestTolerances(t *testing.T) {
	for _, test := range []struct {
		name         string
		lo           float64
		rate, growth string
		want         verify.Check
	}{
		{"resting on the edge", -1, "0", "-1e-5", ""},
		{"creeping over the edge", -1, "1e-9 * x", "-1e-5", verify.Trajectories},
		{"a box over the edge by the slack", -1, "0", "0", verify.Successors},
		{"a box over the edge by rounding", 1e6, "0", "0", ""},
		{"a box over the edge by more than rounding", 1e6, "1e-7", "0", verify.Successors},
		{"blowing up", -1, "1e200 * x^2", "0", verify.Successors},
		{"undefined at a corner only", -1, "-x + 0 * log(x + 1)", "-1", verify.Trajectories},
	} {
		system, c := line(t, test.lo, test.rate, test.growth)
		var got verify.Check
		if fault := check(t, system, c, verify.Options{}).Counterexample; fault != nil {
			got = fault.Check
		}
		if got != test.want {
			t.Errorf("%s: failed the check %q, want %q", test.name, got, test.want)
		}
	}
}

// The step ends on the edge of the safe set, and 20 roundings take it beyond by
// more than the safe set's own tolerance.
func TestAcceptsAnEndThatOnlyRoundingMakesUnsafe(t *testing.T) {
	lo, eta := 5450.1, 0.003
	system, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: lo, Hi: lo + 32*eta}, Cells: 32, Rate: "u", Disturbance: eta, Periodic: true}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{-4 * eta, 0, 4 * eta}}},
		Tau:    1, Growth: [][]string{{"0"}},
		Safe: abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: lo, Hi: lo + 30*eta}}},
	})
	if r := check(t, system, c, verify.Options{}); r.Counterexample != nil || r.Pairs == 0 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
}

func TestRejectsTooSmallGrowthMatrix(t *testing.T) {
	p := testkit.Problem(t, cart)
	p.Growth[0][0] = "-1"
	system, c := testkit.Solve(t, p)
	fault := check(t, system, c, verify.Options{}).Counterexample
	if fault == nil || fault.Check != verify.Trajectories {
		t.Fatalf("got %+v", fault)
	}

	// The counterexample must stand by itself.
	path, start := fault.Trajectory, fault.Trajectory.Start
	x := start[0]
	const steps = 100_000
	for i := range steps {
		h, w := path.Time/steps, path.Disturbance
		for _, s := range path.Switches {
			if s.Time <= h*float64(i) {
				w = s.Disturbance
			}
		}
		x += h * (0.5*x + fault.Input[0] + 0.1*math.Sin(start[1]+1.5*h*float64(i)) + w[0])
	}
	if math.Abs(x-path.End[0]) > 1e-4 {
		t.Errorf("the trajectory ends at %v, not %v", x, path.End[0])
	}
	if side := fault.Cell[0]; start[0] < side.Lo-0.0101 || start[0] > side.Hi+0.0101 || math.Abs(path.Disturbance[0]) > 0.05 {
		t.Errorf("%+v does not start in %v, or is disturbed too much", path, side)
	}
	if _, ok := c.Lookup(fault.Outside); ok || fault.Outside == nil && system.IsSafe(path.End) {
		t.Errorf("nothing is wrong with %v, measured as %v", path.End, fault.Outside)
	}
}

// With more signs than can be enumerated, corners are drawn at random.
func TestManyStates(t *testing.T) {
	p := abstraction.Problem{Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}}, Tau: 1, Substeps: 2}
	for i, name := range strings.Split("abcdf", "") {
		p.States = append(p.States, abstraction.State{
			Name: name, Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 1, Rate: "-" + name, Disturbance: 0.1,
		})
		p.Growth = append(p.Growth, slices.Repeat([]string{"0"}, 5))
		p.Growth[i][i] = "-1"
	}
	system, c := testkit.Solve(t, p)
	if r := check(t, system, c, verify.Options{}); r.Counterexample != nil || r.Trajectories != 256+inner+switching {
		t.Errorf("got %+v", r)
	}
	p.States[4].Rate = "0"
	if fault := check(t, testkit.System(t, p), c, verify.Options{}).Counterexample; fault == nil || fault.Check != verify.Trajectories {
		t.Errorf("with a wrong matrix, got %+v", fault)
	}
}

func TestReportsDoNotDependOnWorkers(t *testing.T) {
	p := testkit.Problem(t, cart)
	good, c := testkit.Solve(t, p)
	p.States[0].Disturbance = 0.2
	for _, system := range []*abstraction.System{good, testkit.System(t, p)} {
		want := check(t, system, c, verify.Options{Workers: 1, Samples: 50})
		for _, workers := range []int{2, 7} {
			if got := check(t, system, c, verify.Options{Workers: workers, Samples: 50}); !reflect.DeepEqual(got, want) {
				t.Errorf("%d workers give %+v, and one %+v", workers, got, want)
			}
		}
	}
}

func TestAllPairsTakesEveryCornerAndDisturbance(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, cart))
	r := check(t, system, c, verify.Options{Samples: verify.AllPairs})
	if n := pairCount(c); r.SteppedPairs != n || r.Trajectories != (4*2+inner+switching)*n {
		t.Errorf("got %+v for %d pairs", r, n)
	}
}

// Only the last of 4,096 cells fails, which an even sample of 20 would miss.
func TestSampleFavoursTheEdge(t *testing.T) {
	system, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 4096, Rate: "1e-6"}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
		Tau:    1, Growth: [][]string{{"-1"}},
	})
	fault := check(t, system, c, verify.Options{Samples: 20}).Counterexample
	if fault == nil || fault.Check != verify.Trajectories || fault.Cell[0].Hi != 1 {
		t.Errorf("got %+v", fault)
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, cart))
	for _, during := range []verify.Check{verify.Successors, verify.Trajectories} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := verify.Controller(ctx, system, c, verify.Options{Progress: func(p verify.Progress) {
			if p.Check == during {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled during %s: got %v", during, err)
		}
	}
}

func TestRefusesAnotherSystemsGrids(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, cart))
	for want, change := range map[string]func(*abstraction.Problem){
		"numbers of layers": func(p *abstraction.Problem) { p.Layers = 1 },
		"inputs":            func(p *abstraction.Problem) { p.Inputs[0].Values[0] = -1 },
		"grids":             func(p *abstraction.Problem) { p.States[0].Cells = 32 },
		"sampling times":    func(p *abstraction.Problem) { p.TauRatio = 1 },
	} {
		p := testkit.Problem(t, cart)
		change(&p)
		if _, err := verify.Controller(t.Context(), testkit.System(t, p), c, verify.Options{}); err == nil || !strings.Contains(err.Error(), "different "+want) {
			t.Errorf("other %s: got %v", want, err)
		}
	}
}

func BenchmarkController(b *testing.B) {
	system, c := testkit.Solve(b, testkit.Problem(b, "dcdc"))
	for b.Loop() {
		check(b, system, c, verify.Options{})
	}
}
