package simulate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// The adversary tries many ticks, and none but the chosen one may leave a trace in the hold.
func TestRowsAreThoseOfOneFilter(t *testing.T) {
	p := testkit.Problem(t, unstable)
	p.Filter = &abstraction.Filter{Clock: 0.05}
	system, c := testkit.Solve(t, p)
	for _, policy := range []Policy{Random, Worst} {
		result, rows := run(t, system, c, Options{From: []float64{0.7}, Steps: 80, Disturbance: Worst, Input: policy, Filtered: true})
		filter, err := c.NewFilter()
		if err != nil {
			t.Fatal(err)
		}
		overridden := 0
		for n, row := range rows[:80] {
			u := slices.Clone(row.Wanted)
			if status := filter.Step(row.Measured, u); status != row.Status || u[0] != row.Input[0] || row.Time != float64(n)/20 || row.Tau != 0.05 {
				t.Fatalf("%s: a filter gives %v, %v for %+v", policy, u, status, row)
			}
			if row.Status == controller.Corrected {
				overridden++
			}
		}
		if result.Outcome != Safe || result.Time != 4 || result.Overridden != overridden || overridden == 0 {
			t.Errorf("%s: got %+v, and %d rows are corrected", policy, result, overridden)
		}
	}
}

func TestAHoldIsCheckedAtItsTicks(t *testing.T) {
	const state = "rate = '4'\nperiodic = true"
	_, c := testkit.Solve(t, scalar(t, state, unitTime))
	for _, test := range []struct {
		rest    string
		outcome Outcome
		time    float64
	}{
		{"", Safe, 1},
		{"[filter]\nclock = 0.5", Safe, 1},
		{"[filter]\nclock = 0.25", Unsafe, 0.75},
		{"[filter]\nclock = 1e-6", Unsafe, 0.725},
	} {
		system := testkit.System(t, scalar(t, state, unitTime+"[[avoid]]\nbox = { x = [3.9, 4.1] }\n"+test.rest))
		r, _ := run(t, system, c, Options{From: []float64{1}, Steps: 1})
		if r.Outcome != test.outcome || math.Abs(r.Time-test.time) > 5e-3 || math.Abs(r.State[0]-1-4*r.Time) > 1e-9 {
			t.Errorf("%q gives %+v", test.rest, r)
		}
	}
}

func twoInputs(t *testing.T, define string) *abstraction.Problem {
	t.Helper()
	p := scalar(t, "rate = 'u + v + load'", "[[input]]\nname = 'u'\nvalues = [0]\n[[input]]\nname = 'v'\nvalues = [0]\n"+
		unknown+unitTime+"[define]\nload = 'd * x'\nhalf = 'x / 2'\n"+define)
	return &p
}

func TestPolicies(t *testing.T) {
	for _, test := range []struct{ define, text, want string }{
		{"", "max(x, 1), half + time", "[4 5] []"},
		{"", " v = ifelse(x == 4, 1, 0), u=-x", "[-4 1] []"},
		{"", "nan, -inf", "[NaN -Inf] []"},
		{"", "sqrt(-x), 1/0", "[NaN +Inf] [at character 12: division by zero]"},
		{"time = 7\ninf = 1", "time, time_ * inf", "[7 3] []"},
	} {
		var options Options
		warnings, err := options.SetPolicy(twoInputs(t, test.define), test.text)
		if err != nil {
			t.Fatalf("%s: %v", test.text, err)
		}
		wanted := make([]float64, 2)
		options.Nominal(wanted, 3, []float64{4})
		if fmt.Sprint(wanted, warnings) != test.want {
			t.Errorf("%s gives %v %v, want %s", test.text, wanted, warnings, test.want)
		}
	}
	var options Options
	if _, err := options.SetPolicy(twoInputs(t, ""), "worst"); err != nil || !options.Filtered || options.Input != Worst || options.Nominal != nil {
		t.Errorf("worst gives %+v, %v", options, err)
	}
	if _, err := options.SetPolicy(twoInputs(t, "worst = 1"), "worst"); err == nil {
		t.Error("the problem's own name is taken for the adversary")
	}
}

func TestMistakesInPolicies(t *testing.T) {
	for text, want := range map[string]string{
		"":             "one expression for each of u, v, separated by commas, but got 0",
		"0,5, 1":       "but got 3; write decimals with a point",
		"min(x, 1, 2":  "but got 1; a bracket is not closed",
		"randm":        `but got 1; did you mean "random"?`,
		"1,":           "at character 3: the expression is empty",
		"π, 2 * halff": `at character 8: unknown name "halff"; did you mean "half"?`,
		"1, pressure":  `at character 4: unknown name "pressure"; it is not a state, a define or time`,
		"1, 2*u":       `at character 6: a policy knows only the states and the time, but this uses the input "u"`,
		"load, 1":      `this uses the disturbance "d", through "load"`,
		"x > 1, 1":     "a number is needed here",
		"w = 1, 1":     `"w" is none of the inputs u, v`,
		"v = 1, 1":     "v is given twice",
	} {
		if _, err := new(Options).SetPolicy(twoInputs(t, ""), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
