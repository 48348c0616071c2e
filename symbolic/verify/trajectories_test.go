package verify_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

func checkFile(t *testing.T, path string, samples int) verify.Report {
	t.Helper()
	c, err := controller.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return check(t, testkit.System(t, *c.Problem()), c, verify.Options{Samples: samples})
}

func TestAcceptsASafeControllerOfTheFirstRelease(t *testing.T) {
	if r := checkFile(t, "../controller/testdata/v1.lsc", verify.AllPairs); r.Counterexample != nil || r.SteppedPairs != 565+462+1014 || r.Unresolved != 0 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
}

func TestAcceptsStoredControllersOfEveryKind(t *testing.T) {
	for _, name := range []string{"filter", "dodge", "friction", "warehouse", "trusted"} {
		if r := checkFile(t, "../controller/testdata/"+name+".lsc", 0); r.Counterexample != nil || r.Trajectories == 0 || r.UnprovedPairs != 0 {
			t.Errorf("%s: got %+v, %+v", name, r, r.Counterexample)
		}
	}
}

// At some corners of these cells, plain floating point gives NaN for the root and zero for the quotient.
func TestRoundingInAGuardedTermIsNoCounterexample(t *testing.T) {
	const root, quotient = "ifelse(x >= y + 0.1, sqrt(x - y - 0.1), 0)", "ifelse(x != 0, (1 - cos(x)) / x^2, 0.5)"
	unit, around := abstraction.Interval{Hi: 1}, abstraction.Interval{Lo: -0.7, Hi: 0.7}
	for name, states := range map[string][]abstraction.State{
		"root":     {{Name: "x", Range: unit, Cells: 10, Rate: "0.1 - x + 0.2 * " + root}, {Name: "y", Range: unit, Cells: 10, Rate: "0.2 - y"}},
		"quotient": {{Name: "x", Range: around, Cells: 70, Next: "0.5 * x - 1 + 2 * " + quotient}},
	} {
		system, c := testkit.Solve(t, abstraction.Problem{States: states, Tau: 1})
		if r := check(t, system, c, verify.Options{Samples: verify.AllPairs}); r.Counterexample != nil || r.Trajectories == 0 {
			t.Errorf("%s: got %+v, %+v", name, r, r.Counterexample)
		}
	}
}

// The first release made this controller for a heater on 50 Hz mains, with even
// steps that all met the same phase.
func TestRejectsAnUnsafeControllerOfTheFirstRelease(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	fault := checkFile(t, "testdata/mains-unsafe.lsc", 0).Counterexample
	if fault == nil || fault.Check != verify.Trajectories {
		t.Fatalf("got %+v", fault)
	}
	// But for a ripple of 0.002, the heater acts by its mean.
	path, rest := fault.Trajectory, 0.1+fault.Input[0]/0.3
	if want := rest + (path.Start[0]-rest)*math.Exp(-0.3*0.4); math.Abs(path.End[0]-want) > 0.002 || path.End[0] <= 1 {
		t.Errorf("%+v should end at %v, above 1", path, want)
	}
}

// The system turns once in a step, so a constant disturbance cancels, and each
// cell comes back to itself as the wrong matrix says.
func TestFindsWhatOnlyASwitchShows(t *testing.T) {
	side := abstraction.Interval{Lo: -0.3, Hi: 0.3}
	system := testkit.System(t, abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: side, Cells: 30, Rate: "2 * pi * y", Disturbance: 1},
			{Name: "y", Range: side, Cells: 30, Rate: "-2 * pi * x"},
		},
		Tau: 1, Substeps: 200, Growth: [][]string{{"-200", "0"}, {"0", "-0.001"}},
	})
	_, c := testkit.Solve(t, *system.Problem())
	fault := check(t, system, c, verify.Options{}).Counterexample
	if fault == nil || fault.Trajectory == nil || len(fault.Trajectory.Switches) == 0 {
		t.Fatalf("got %+v", fault)
	}

	// With z = x + iy, each piece turns z about its own rest point.
	path := fault.Trajectory
	z, w, time := complex(path.Start[0], path.Start[1]), path.Disturbance, 0.0
	for _, s := range append(path.Switches, verify.Switch{Time: path.Time}) {
		rest := complex(0, -w[0]/(2*math.Pi))
		sin, cos := math.Sincos(-2 * math.Pi * (s.Time - time))
		z, w, time = rest+(z-rest)*complex(cos, sin), s.Disturbance, s.Time
	}
	if math.Hypot(real(z)-path.End[0], imag(z)-path.End[1]) > 1e-9 {
		t.Errorf("%+v truly ends at %v", path, z)
	}
}

// The faces and the centre of each cell are at rest, and nothing else is.
func TestFindsWhatOnlyAStartInsideACellShows(t *testing.T) {
	side := abstraction.Interval{Lo: -1, Hi: 1}
	system, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: side, Cells: 8, Rate: "0"}, {Name: "y", Range: side, Cells: 8, Rate: "9 * sin(8 * pi * x)^2"}},
		Tau:    1, Growth: [][]string{{"-0.001", "0"}, {"0", "-0.001"}},
	})
	fault := check(t, system, c, verify.Options{}).Counterexample
	if fault == nil || fault.Check != verify.Trajectories {
		t.Fatalf("got %+v", fault)
	}
	if x := fault.Trajectory.Start[0]; x <= fault.Cell[0].Lo || x >= fault.Cell[0].Hi {
		t.Errorf("%v is not inside %v", x, fault.Cell[0])
	}
}

func TestMissingTheBoxFailsThoughItDoesNoHarm(t *testing.T) {
	system, c := line(t, -1, "-x", "-3")
	r := check(t, system, c, verify.Options{})
	fault := r.Counterexample
	if want := (math.Exp(-1) - math.Exp(-3)) / 2; fault == nil || fault.Check != verify.Trajectories || math.Abs(r.Overshoot-want) > 1e-3 {
		t.Fatalf("got %+v, want a failure with an overshoot of %v", r, want)
	}
	if end, box := fault.Trajectory.End[0], fault.Box[0]; math.Abs(max(box.Lo-end, end-box.Hi)/0.25-r.Overshoot) > 1e-6 {
		t.Errorf("%v does not miss %v by %v cells", end, box, r.Overshoot)
	}

	system, c = line(t, -1, "-x", "-1.02")
	r = check(t, system, c, verify.Options{})
	if want := (math.Exp(-1) - math.Exp(-1.02)) / 2; r.Counterexample != nil || math.Abs(r.Overshoot-want) > 1e-4 {
		t.Errorf("within the allowance, got %+v, want an overshoot of %v", r, want)
	}
}

func TestWorstMissAndDefaultSampleDoNotDependOnWorkers(t *testing.T) {
	testkit.Slow(t)
	if testing.Short() {
		t.Skip("spends the whole budget")
	}
	system, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 1 << 16, Rate: "-x - 0.1 * x^3"}},
		Tau:    0.1, Growth: [][]string{{"-3"}},
	})
	want := check(t, system, c, verify.Options{Workers: 1})
	if got := check(t, system, c, verify.Options{Workers: 5}); want.Counterexample == nil || want.Counterexample.Box == nil || !reflect.DeepEqual(got, want) {
		t.Errorf("five workers give %+v, and one %+v", got, want)
	}
}

func TestDefaultSampleShrinksOnAStiffSystem(t *testing.T) {
	if testing.Short() {
		t.Skip("spends the whole budget")
	}
	system, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 1000, Rate: "-20000 * (x - 0.501)"}},
		Tau:    1, Substeps: 10_000, Growth: [][]string{{"-1"}},
	})
	// Stability alone takes 6,000 steps for each of a pair's four trajectories.
	if r := check(t, system, c, verify.Options{}); r.Counterexample != nil || r.Unresolved != 0 || r.SteppedPairs < 25 || r.SteppedPairs > 100 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
}

func TestSlidingIsEvidence(t *testing.T) {
	system, c := line(t, -1, "ifelse(x > 0, -0.6, 0.6)", "0")
	r := check(t, system, c, verify.Options{})
	if r.Counterexample != nil || r.Unresolved != 0 || r.Trajectories != 32 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
}
