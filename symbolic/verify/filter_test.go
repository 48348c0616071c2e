package verify_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// In the system of valve, the input 0 stands for all from -0.5 to 0.5.
const valve = `
[[input]]
name = "u"
range = [-1, 1]
step = 1
[abstraction]
tau = 0.2
[filter]
clock = 0.1
`

const leaky = "rate = 'u - 0.3 * x'"

// withPass returns c with one more pair in its table.
func withPass(t *testing.T, c *controller.Controller, input int, cell ...int) *controller.Controller {
	t.Helper()
	return forge(t, c, func(s *controller.Solution) {
		e := encoding.New(s.Problem, 1)
		if e.Has(s.Passes, e.WithInput(s.Passes, input), cell) {
			t.Fatalf("the table has the input %d in the cell %v", input, cell)
		}
		m := bdd.New(e.Vars, 1<<10)
		added := m.And(m.Range(e.Inputs, input, input), e.Box(m, grid.Box{Lo: cell, Hi: cell}))
		s.Passes = m.Freeze(m.Or(m.Thaw(s.Passes, nil), added))
	})
}

// checkAs verifies c as if it had been made for the problem p.
func checkAs(t *testing.T, p abstraction.Problem, c *controller.Controller) verify.Report {
	t.Helper()
	system := testkit.System(t, p)
	return check(t, system, forge(t, c, func(s *controller.Solution) { s.Problem = system.Problem() }), verify.Options{Samples: 20})
}

func TestAcceptsFilters(t *testing.T) {
	carts := func(change func(*abstraction.Problem)) abstraction.Problem {
		p := testkit.Problem(t, cart)
		p.Filter = &abstraction.Filter{Clock: 0.2, Ranges: map[string]abstraction.Interval{"u": {Lo: -0.6, Hi: 0.6}}}
		change(&p)
		return p
	}
	function := contracting(func(dx, x, _ []float64) { dx[0] = -x[0] })
	function.Filter = &abstraction.Filter{Clock: 0.25}
	for name, p := range map[string]abstraction.Problem{
		"a matrix":        carts(func(*abstraction.Problem) {}),
		"between samples": carts(func(p *abstraction.Problem) { p.Growth, p.BetweenSamples = nil, true }),
		"listed values":   carts(func(p *abstraction.Problem) { p.Growth, p.Filter.Ranges = nil, nil }),
		"discrete time":   scalar(t, "next = '1.1 * x + 0.1 * u'", strings.NewReplacer("0.2", "4", "0.1", "2").Replace(valve)),
		"a Go function":   function,
	} {
		system, c := testkit.Solve(t, p)
		r := check(t, system, c, verify.Options{Workers: 1, Samples: 20})
		want := c.Solution().Passes.Count(encoding.New(c.Problem(), 1).PairVars()).Int64()
		if r.Counterexample != nil || r.Pairs != pairCount(c) || r.FilterPairs != want || r.SteppedFilterPairs < 10 || r.SteppedFilterPairs > 21 {
			t.Errorf("%s: got %+v, %+v for a table of %d", name, r, r.Counterexample, want)
		}
		if again := check(t, system, c, verify.Options{Workers: 3, Samples: 20}); !reflect.DeepEqual(again, r) {
			t.Errorf("%s: three workers give %+v, and one %+v", name, again, r)
		}
	}
}

// Each of the four trials of a cell is made at both ends of the span, and within it.
func TestAllPairsTakesTheEndsOfEverySpan(t *testing.T) {
	system, c := testkit.Solve(t, scalar(t, leaky, valve))
	r := check(t, system, c, verify.Options{Samples: verify.AllPairs})
	if r.FilterPairs == 0 || r.SteppedFilterPairs != r.FilterPairs || r.Trajectories != (2+inner)*(r.Pairs+3*r.FilterPairs) {
		t.Errorf("got %+v", r)
	}
}

func TestRejectsAnUnsafePairInTheTable(t *testing.T) {
	system, c := testkit.Solve(t, scalar(t, leaky, valve))
	fault := check(t, system, withPass(t, c, 2, 19), verify.Options{}).Counterexample
	if fault == nil || !fault.Filter || fault.Check != verify.Successors || fault.Reason != "in the filter's table, a successor is outside the domain" {
		t.Fatalf("got %+v", fault)
	}
	// The counterexample must stand by itself.
	path, rest := fault.Trajectory, fault.Input[0]/0.3
	want := rest + (path.Start[0]-rest)*math.Exp(-0.3*0.1)
	if math.Abs(path.End[0]-want) > 1e-9 || want <= 1 || path.Time != 0.1 || path.Unknowns != nil || fault.Cell[0].Hi != 1 {
		t.Errorf("%+v from %v should end at %v, above 1", path, fault.Cell, want)
	}
}

func TestRejectsAPairThatIsSafeOnlyForItsListedValue(t *testing.T) {
	p := scalar(t, leaky, valve)
	_, c := testkit.Solve(t, p)
	forged := withPass(t, c, 1, 19)
	fault := checkAs(t, p, forged).Counterexample
	if fault == nil || !fault.Filter || fault.Trajectory == nil || fault.Input[0] != 0.5 || fault.Span[0] != (abstraction.Interval{Lo: -0.5, Hi: 0.5}) {
		t.Errorf("got %+v", fault)
	}
	p.Filter.Ranges = nil
	if fault := checkAs(t, p, forged).Counterexample; fault != nil {
		t.Errorf("for the listed value alone, got %+v", fault)
	}
}

// One tick does lead from the cell into the domain.
func TestRejectsAPairOnACellThatIsNotWinning(t *testing.T) {
	system, c := testkit.Solve(t, scalar(t, "rate = 'u - 5 * x'", valve+"[safe]\nbox = { x = [-1, 0.9] }"))
	fault := check(t, system, withPass(t, c, 0, 19), verify.Options{}).Counterexample
	if fault == nil || !fault.Filter || fault.Check != verify.Domain || fault.Cell[0].Hi != 1 || fault.Input[0] != -1 {
		t.Errorf("got %+v", fault)
	}
}

// Each step jumps a quarter of the way round, and some jump the wall.
const jumper = "[abstraction]\ntau = 1\n[[avoid]]\nbox = { x = [0.02, 0.08] }\n"

func TestRejectsAHoldThatIsUnsafeAtATick(t *testing.T) {
	p := scalar(t, "rate = 'u'\nperiodic = true", "[[input]]\nname = 'u'\nvalues = [0, 0.5]\n"+jumper)
	_, c := testkit.Solve(t, p)
	p.Filter = &abstraction.Filter{Clock: 1}
	if fault := checkAs(t, p, c).Counterexample; fault != nil {
		t.Errorf("with one tick to a hold, got %+v", fault)
	}
	p.Filter.Clock = 0.5
	fault := checkAs(t, p, c).Counterexample
	if fault == nil || fault.Filter || fault.Check != verify.Successors || !strings.Contains(fault.Reason, "each tick of the filter's clock") {
		t.Fatalf("got %+v", fault)
	}
	if path := fault.Trajectory; path == nil || path.Time != 0.5 || math.Abs(path.End[0]-path.Start[0]-0.25) > 1e-9 || math.Abs(path.End[0]-0.05) > 0.03 {
		t.Errorf("%+v is not in the wall at the first tick", path)
	}
}

func TestRejectsATableThatIsUnsafeWithinATick(t *testing.T) {
	for want, p := range map[string]abstraction.Problem{
		"between its samples": scalar(t, "rate = 'u'\nperiodic = true",
			"[[input]]\nname = 'u'\nvalues = [0, 0.5]\n"+jumper+"[safe]\nbetween_samples = true\n[filter]\nclock = 1"),
		"at each of its steps": scalar(t, "next = 'x + u'\nperiodic = true",
			"[[input]]\nname = 'u'\nvalues = [0, 0.25]\n"+strings.Replace(jumper, "1", "2", 1)+"[filter]\nclock = 2"),
	} {
		system, c := testkit.Solve(t, p)
		fault := check(t, system, withPass(t, c, 1, 7), verify.Options{}).Counterexample
		if fault == nil || !fault.Filter || !strings.HasSuffix(fault.Reason, want) || fault.Trajectory == nil {
			t.Errorf("got %+v, want %q", fault, want)
		}
	}
}

func TestRejectsAChangedClock(t *testing.T) {
	p := scalar(t, "rate = 'u + 0.3 * x'", valve)
	_, c := testkit.Solve(t, p)
	p.Filter.Clock = 0.2
	if fault := checkAs(t, p, c).Counterexample; fault == nil || !fault.Filter || fault.Trajectory == nil || fault.Trajectory.Time != 0.2 {
		t.Errorf("got %+v", fault)
	}
}

func TestRefusesAnotherSystemsFilter(t *testing.T) {
	filtered, c := testkit.Solve(t, scalar(t, leaky, valve))
	refuses := func(system *abstraction.System, c *controller.Controller, want string) {
		if _, err := verify.Controller(t.Context(), system, c, verify.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, filter := range map[string]*abstraction.Filter{
		"the clock 0.1, and the system has none": nil,
		"different clocks, 0.05 and 0.1":         {Clock: 0.05, Ranges: c.Problem().Filter.Ranges},
		`different ranges for the input "u"`:     {Clock: 0.1},
		"different ranges":                       {Clock: 0.1, Ranges: map[string]abstraction.Interval{"u": {Lo: -1, Hi: 1.2}}},
	} {
		p := scalar(t, leaky, valve)
		p.Filter = filter
		refuses(testkit.System(t, p), c, want)
	}
	p := scalar(t, leaky, valve)
	p.Filter = nil
	_, plain := testkit.Solve(t, p)
	refuses(filtered, plain, "the controller has none")
}
