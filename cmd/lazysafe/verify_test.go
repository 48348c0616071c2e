package main

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// These controllers are ones that synth does not write, so no script can make them.
func TestControllersFromGoPrograms(t *testing.T) {
	newProblem := func(rate string) *abstraction.Problem {
		p := abstraction.Problem{
			States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 4, Rate: rate}},
			Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
			Tau:    1, Growth: [][]string{{"0"}}, Avoid: []abstraction.Region{{Where: []string{"x >= 0.9"}}},
		}
		if rate == "" {
			p.RateFunc = func(dx, _, _ []float64) { dx[0] = 0 }
		}
		return testkit.System(t, p).Problem()
	}
	cell := func(i int) []testkit.Patch {
		return []testkit.Patch{{Layer: 1, Box: grid.Box{Lo: grid.Cell{i}, Hi: grid.Cell{i}}}}
	}
	dir := t.TempDir()
	for _, test := range []struct {
		rate    string
		patches []testkit.Patch
		args    []string
		status  status
		want    string
	}{
		{"", cell(1), []string{"verify"}, statusBadInput, "Go functions"},
		{"", cell(1), []string{"simulate", "--from", "0.3"}, statusBadInput, "Go functions"},
		{"", cell(1), []string{"plot", "-o", filepath.Join(dir, "a.svg")}, statusDone, "wrote"},
		{"0", nil, []string{"verify"}, statusNo, "the controller is empty"},
		{"0", nil, []string{"verify", "--json"}, statusNo, `{"verified":false,"empty":true`},
		{"0", cell(3), []string{"verify"}, statusNo, "not proved to miss obstacle 1\n  layer        1, tau 1\n  cell         x in [0.75, 1]\n"},
		{"0", cell(1), []string{"verify"}, statusNo, "  input        u = 0\n  successor    x = 0.125\n"},
		{"-1e12 * x", cell(1), []string{"simulate", "--from", "0.3"}, statusLimit, "unresolved: the integrator could not follow step 1"},
		{"sqrt(-x)", cell(1), []string{"verify", "--json"}, statusNo, `"end":[null]`},
		{"sqrt(-x)", cell(1), []string{"simulate", "--from", "0.3", "--json"}, statusNo, `"outcome":"unsafe","steps":1,"layer_steps":[1],"time":1,"state":[null]`},
	} {
		path := filepath.Join(dir, "c.lsc")
		if err := testkit.Controller(newProblem(test.rate), test.patches...).Save(path); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		con := newConsole(nil, &out, &out)
		if got := con.finish(dispatch(t.Context(), con, append(test.args, path))); got != test.status || !strings.Contains(out.String(), test.want) {
			t.Errorf("%v with the rate %q: status %d and\n%s\nwant %d and %q", test.args, test.rate, got, &out, test.status, test.want)
		}
	}
}

// A constant load cancels in two steps, so the counterexample has a switch.
func TestCounterexamplesNameTheUnknowns(t *testing.T) {
	p := testkit.System(t, abstraction.Problem{
		States:       []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 4, Next: "load - x"}},
		Disturbances: []abstraction.Disturbance{{Name: "load", Range: abstraction.Interval{Lo: 0, Hi: 0.5}}},
		Tau:          2,
	}).Problem()
	forged := testkit.Controller(p, testkit.Patch{Layer: 1, Box: grid.Box{Lo: grid.Cell{2}, Hi: grid.Cell{2}}})
	path := filepath.Join(t.TempDir(), "c.lsc")
	if err := testkit.WithGuarantee(forged, controller.Proved).Save(path); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]string{
		"--all":  `disturbance  x = 0\n  unknowns     load = 0(\.5)?\n  switches to  x = 0 and load = 0(\.5)? at time 1\n`,
		"--json": `"switches":\[\{"time":1,"disturbance":\[0\],"unknowns":\{"load":0(\.5)?\}\}\],"unknowns":\{"load":0(\.5)?\}`,
	} {
		var out bytes.Buffer
		con := newConsole(nil, &out, &out)
		if got := con.finish(dispatch(t.Context(), con, []string{"verify", flag, path})); got != statusNo || !regexp.MustCompile(want).Match(out.Bytes()) {
			t.Errorf("%s: status %d and\n%s", flag, got, &out)
		}
	}
}

func TestCounterexampleOfAFilterHasRealInputs(t *testing.T) {
	_, c := testkit.Solve(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 4, Rate: "u + 0.5 - x"}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
		Tau:    1, Filter: &abstraction.Filter{Clock: 1, Ranges: map[string]abstraction.Interval{"u": {Lo: 0, Hi: 0.75}}},
	})
	s := c.Solution()
	s.Passes = s.Layers[0].Pairs
	forged, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "c.lsc")
	if err := forged.Save(path); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]string{
		"--all": `^NOT verified: in the filter's table, a successor is outside the domain\n  clock        1\n  cell         x in \[0.5, 0.75\]\n` +
			`  passes       u in \[0, 0.75\]\n  input        u = 0.75\n  start        x = 0.75\n  disturbance  x = 0\n  reaches      x = 1.066\d+ at time 1\n$`,
		"--json": `"filter_pairs":0,.*"input":\[0.75\],.*"time":1,"filter":true,"span":\[\[0,0.75\]\]`,
	} {
		var out bytes.Buffer
		con := newConsole(nil, &out, &out)
		if got := con.finish(dispatch(t.Context(), con, []string{"verify", flag, path})); got != statusNo || !regexp.MustCompile(want).Match(out.Bytes()) {
			t.Errorf("%s: status %d and\n%s", flag, got, &out)
		}
	}
}
