package verify_test

import (
	"math"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// scalar returns a problem of one state x, with 20 cells from -1 to 1.
func scalar(t *testing.T, state, rest string) abstraction.Problem {
	return testkit.Problem(t, "[[state]]\nname = 'x'\nrange = [-1, 1]\ncells = 20\n"+state+"\n"+rest)
}

const (
	unitTime   = "[abstraction]\ntau = 1\n"
	threeSteps = "[abstraction]\ntau = 3\n"
	unknown    = "[[disturbance]]\nname = 'd'\nrange = [0, 1]\n"
)

// Each controller passes, and a true trajectory shows that it fails on a plant that
// differs in the feature.
func TestEachKindOfPlant(t *testing.T) {
	for _, test := range []struct {
		name, state, changed, rest string
		shows                      func(*verify.Trajectory) bool
	}{
		{
			"discrete time", "next = '0.5 * x'\ndisturbance = 0.1", "next = '-1.5 * x'", "",
			func(p *verify.Trajectory) bool { return p.End[0] == -1.5*p.Start[0] && p.Time == 1 },
		},
		{
			"a step within a hold", "next = '0.5 * x'", "next = 'ifelse(x < -0.55, 2, 0)'", threeSteps,
			func(p *verify.Trajectory) bool { return p.End[0] == 2 && p.Time == 1 },
		},
		{
			"a disturbance that changes at each step", "next = '-0.5 * x'\ndisturbance = 0.1", "next = '-0.9 * x'\ndisturbance = 0.105", threeSteps,
			func(p *verify.Trajectory) bool { return math.Abs(p.End[0]) > 1 },
		},
		{
			"an unknown at its extreme", "rate = '0.5*d - x'", "rate = '1.5*d - x'", unknown + unitTime,
			func(p *verify.Trajectory) bool { return p.Unknowns["d"] == 1 && len(p.Disturbance) == 1 },
		},
		{
			"an unknown within its range", "rate = '0.5*d - x'", "rate = '3 * sin(2*pi*d)^2 - x'", unknown + unitTime,
			func(p *verify.Trajectory) bool { return math.Abs(math.Sin(2*math.Pi*p.Unknowns["d"])) > 0.5 },
		},
		{
			"a one-sided disturbance", "rate = '-x'\ndisturbance = [0, 0.5]", "rate = '-x'\ndisturbance = [0.2, 1.5]", unitTime,
			func(p *verify.Trajectory) bool { return p.Disturbance[0] == 1.5 && p.Unknowns == nil },
		},
		{
			"an open edge", "rate = '0.5'\nopen = 'above'\nmeasurement_error = 0.01", "rate = '0.55'\nopen = 'below'", unitTime,
			func(p *verify.Trajectory) bool { return p.End[0] > 1 },
		},
		{
			"an open edge in discrete time", "next = 'x + 0.25'\nopen = 'above'", "next = 'x + 0.25'", threeSteps,
			func(p *verify.Trajectory) bool { return p.End[0] > 1 },
		},
		{
			"a slide", "rate = '0.1 - 0.5*sign(x - 0.7)'", "rate = '0.1 - 3*sign(x - 1.01)'", unitTime,
			func(p *verify.Trajectory) bool { return math.Abs(p.End[0]-1.01) < 1e-4 },
		},
		{
			"a slide along the edge", "rate = 'ifelse(x < 1, 0.5, -0.5)'", "rate = 'ifelse(x < 1.01, 3, -0.5)'", unitTime,
			func(p *verify.Trajectory) bool { return math.Abs(p.End[0]-1.01) < 1e-4 },
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			system, c := testkit.Solve(t, scalar(t, test.state, test.rest))
			if r := check(t, system, c, verify.Options{}); r.Counterexample != nil || r.Unresolved != 0 || r.SteppedPairs < 15 {
				t.Fatalf("got %+v, %+v", r, r.Counterexample)
			}
			fault := check(t, testkit.System(t, scalar(t, test.changed, test.rest)), c, verify.Options{}).Counterexample
			if fault == nil || fault.Trajectory == nil {
				t.Fatalf("the changed plant gives %+v", fault)
			}
			if !test.shows(fault.Trajectory) {
				t.Errorf("the changed plant gives %+v", fault.Trajectory)
			}
		})
	}
}

// A constant unknown cancels in two steps, so only a switch takes the forged
// controller out of its domain.
func TestAnUnknownThatSwitchesIsNamed(t *testing.T) {
	system := testkit.System(t, scalar(t, "next = 'd - x'", unknown+"[abstraction]\ntau = 2\n"))
	patch := testkit.Patch{Layer: 1, Box: grid.Box{Lo: grid.Cell{10}, Hi: grid.Cell{19}}}
	fault := check(t, system, testkit.WithGuarantee(testkit.Controller(system.Problem(), patch), controller.Proved), verify.Options{}).Counterexample
	if fault == nil || fault.Trajectory == nil || len(fault.Trajectory.Switches) != 1 {
		t.Fatalf("got %+v", fault)
	}
	path := fault.Trajectory
	if s := path.Switches[0]; s.Time != 1 || len(s.Disturbance) != 1 || path.End[0] != s.Unknowns["d"]-(path.Unknowns["d"]-path.Start[0]) {
		t.Errorf("%+v is no trajectory", path)
	}
}

func TestRefusesAnotherKindOfTime(t *testing.T) {
	_, c := testkit.Solve(t, scalar(t, "next = '0.5 * x'", ""))
	_, err := verify.Controller(t.Context(), testkit.System(t, scalar(t, "rate = '-x'", unitTime)), c, verify.Options{})
	if err == nil || !strings.Contains(err.Error(), "discrete time") {
		t.Errorf("got %v", err)
	}
}
