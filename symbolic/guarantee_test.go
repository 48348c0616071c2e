package symbolic_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// plane is a problem on [-1, 1]² with a matrix, whose dynamics have the given key.
func plane(key, x, y, matrix, rest string) string {
	return fmt.Sprintf(`
[[state]]
name = "x"
range = [-1, 1]
cells = 32
%s = %q
[[state]]
name = "y"
range = [-1, 1]
cells = 32
%[1]s = %[3]q
[[input]]
name = "u"
values = [-1, 0, 1]
[growth]
matrix = %s
%s`, key, x, y, matrix, rest)
}

const shortStep = "[abstraction]\ntau = 0.25\n"

// mains turns ten times in a step, so five even substeps all meet it in one phase.
const mains = `
[[state]]
name = "T"
range = [0, 1]
cells = 25
rate = "-0.3 * (T - 0.1) + u * 2 * sin(phase)^2"
[[state]]
name = "phase"
range = [0, "2 * pi"]
cells = 32
periodic = true
rate = "2 * pi * 25"
[[input]]
name = "u"
values = [1, 0]
[abstraction]
tau = 0.4
[growth]
matrix = [[-0.3, "2 * u"], [0, 0]]
`

func TestWhatAMatrixIsProvedOrRefusedFor(t *testing.T) {
	for name, test := range map[string]struct {
		problem string
		// The result has at least so many substeps, or else is refused with these words.
		substeps int
		refusal  string
		slow     bool
	}{
		"right":      {problem: plane("rate", "y", "sin(x) + 2 * u", "[[0, 1], [1, 0]]", shortStep), substeps: 5},
		"with kinks": {problem: plane("rate", "y", "2 * u - abs(y) * y", "[[0, 1], [0, 0]]", shortStep), substeps: 5},
		"stiff":      {problem: plane("rate", "y + u", "-90 * y", "[[0, 1], [0, -90]]", shortStep), substeps: 10},
		"aliased":    {problem: mains, substeps: 40, slow: true},
		"a peak between the samples": {
			problem: plane("rate", "-x + 0.9 * tanh(1e6 * (x - 0.05))", "-y", "[[-1, 0], [0, -1]]", "[abstraction]\ntau = 1\n[safe]\nbox = { x = [-1, 0.1] }"),
			refusal: "x reaches 0.",
		},
		"a ridge inside a cell": {
			problem: plane("rate", "-x + 40 * exp(-1e11 * (y - 0.0321)^2)", "-1e-3 * y", "[[-1, 0], [0, -1e-3]]", shortStep),
			refusal: "y = 0.032", slow: true,
		},
		"discrete": {problem: plane("next", "x + 0.25 * y", "0.9 * y + 0.3 * u + 0.1 * sin(x)", "[[1, 0.25], [0.1, 0.9]]", ""), substeps: 5},
		"discrete, with a ridge": {
			problem: plane("next", "0.5 * x + 3 * exp(-1e13 * (y - 0.03215)^2)", "0.5 * y", "[[0.5, 0], [0, 0.5]]", ""),
			refusal: "y = 0.0321",
		},
	} {
		t.Run(name, func(t *testing.T) {
			if test.slow {
				testkit.Slow(t)
			}
			system := testkit.System(t, testkit.Problem(t, test.problem))
			c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{})
			if test.refusal != "" {
				if field, ok := errors.AsType[*abstraction.FieldError](err); !ok || !strings.HasPrefix(field.Key, "growth.matrix") || !strings.Contains(field.Message, test.refusal) {
					t.Fatalf("the error is %v", err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if c.Empty() || c.Guarantee() != controller.Proved || c.Problem().Substeps < test.substeps {
				t.Errorf("empty %t, %s %q, %d substeps", c.Empty(), c.Guarantee(), c.Assumptions(), c.Problem().Substeps)
			}
			if r, err := verify.Controller(t.Context(), system, c, verify.Options{Samples: 50}); err != nil || r.Counterexample != nil {
				t.Errorf("verify: %v, %+v", err, r.Counterexample)
			}
		})
	}
}

// Intervals cannot see that the two sines cancel, and no trajectory says otherwise.
func TestNeitherProvedNorRefutedIsAssumed(t *testing.T) {
	system := testkit.System(t, testkit.Problem(t, plane("rate", "y + 1e9 * (sin(y) - sin(y))", "2 * u", "[[0, 1], [0, 0]]", shortStep)))
	var first []string
	for _, workers := range []int{1, 3} {
		c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{Workers: workers})
		if err != nil {
			t.Fatal(err)
		}
		if c.Empty() || c.Guarantee() != controller.Assumed || !strings.Contains(c.Assumptions()[0], "neither prove nor refute") {
			t.Fatalf("empty %t, %s %q", c.Empty(), c.Guarantee(), c.Assumptions())
		}
		if first == nil {
			first = c.Assumptions()
		} else if !reflect.DeepEqual(first, c.Assumptions()) {
			t.Errorf("one worker assumes %q, and three %q", first, c.Assumptions())
		}
	}
}

func TestTrustAndFunctionsAreAssumed(t *testing.T) {
	for want, test := range map[string]struct {
		problem abstraction.Problem
		trust   bool
	}{
		"taken on trust": {testkit.Problem(t, mains), true},
		"Go function":    {drift(func(dx, x, u []float64) { dx[0] = x[0] + u[0] }), false},
	} {
		c, err := symbolic.Synthesize(t.Context(), testkit.System(t, test.problem), symbolic.Options{TrustGrowth: test.trust})
		if err != nil {
			t.Fatal(err)
		}
		if c.Guarantee() != controller.Assumed || !strings.Contains(c.Assumptions()[0], want) || c.Problem().Substeps != 5 {
			t.Errorf("%s %q with %d substeps, want %q", c.Guarantee(), c.Assumptions(), c.Problem().Substeps, want)
		}
	}
}

func TestTrustChangesNothingWithoutAMatrix(t *testing.T) {
	p := drift(nil)
	p.Growth = nil
	if _, c := testkit.Solve(t, p); c.Empty() || c.Guarantee() != controller.Proved {
		t.Errorf("empty %t, %s", c.Empty(), c.Guarantee())
	}
}
