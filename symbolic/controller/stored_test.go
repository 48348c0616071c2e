package controller_test

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// The files in testdata stand for the controllers that users keep. If a test of
// them fails, mend the code: never make the files again.

func TestVersion1OpensAndAnswersAsItDid(t *testing.T) {
	c, err := controller.Load("testdata/v1.lsc")
	if err != nil {
		t.Fatal(err)
	}
	const counts = "{4032 3392 3326 [{0.2 4032 196 130 565} {0.30000000000000004 1008 100 83 462} {0.45 240 184 179 1014}]}"
	if got := fmt.Sprint(c.Summary()); got != counts {
		t.Errorf("summary %s, want %s", got, counts)
	}

	answers, err := os.ReadFile("testdata/v1.answers")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(answers)), "\n") {
		state, want, _ := strings.Cut(strings.TrimSpace(line), ": ")
		x := make([]float64, 3)
		if _, err := fmt.Sscan(state, &x[0], &x[1], &x[2]); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(ask(c, x)); got != want {
			t.Errorf("%v gives %s, want %s", x, got, want)
		}
	}
	checkStoredProblem(t, c, "testdata/v1.toml")
}

// Between them, these have every optional part of the format but those of a filter.
func TestOptionalPartsOpenAsTheyWereStored(t *testing.T) {
	for name, want := range map[string]struct {
		counts      string
		guarantee   controller.Guarantee
		assumptions int
	}{
		"dodge":     {"{4096 3864 3684 [{0.25 4096 368 188 370} {0.25 1024 956 874 4602}]}", controller.Proved, 0},
		"friction":  {"{4096 4096 2942 [{0.1 4096 1216 62 62} {0.2 1024 1024 720 1586}]}", controller.Proved, 0},
		"warehouse": {"{700 700 553 [{1 700 700 553 1613}]}", controller.Proved, 0},
		"trusted":   {"{6400 6400 5400 [{0.5 6400 6400 5400 8142}]}", controller.Assumed, 2},
	} {
		c, err := controller.Load("testdata/" + name + ".lsc")
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(c.Summary()); got != want.counts || c.Guarantee() != want.guarantee || len(c.Assumptions()) != want.assumptions {
			t.Errorf("%s has the summary %s, and is %s %q", name, got, c.Guarantee(), c.Assumptions())
		}
		checkStoredProblem(t, c, "testdata/"+name+".toml")
	}
}

func checkStoredProblem(t *testing.T, c *controller.Controller, path string) {
	t.Helper()
	stored, err := abstraction.New(*c.Problem())
	if err != nil {
		t.Fatal(err)
	}
	source, err := problem.Load(path, problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := stored.Problem(), source.System.Problem(); !reflect.DeepEqual(got, want) {
		t.Errorf("the problem is %+v, want %+v", got, want)
	}
}

func TestAFilterAnswersAsItWasStored(t *testing.T) {
	c, err := controller.Load("testdata/filter.lsc")
	if err != nil {
		t.Fatal(err)
	}
	checkStoredProblem(t, c, "testdata/filter.toml")
	if pairs := c.Solution().Passes.Count(encoding.New(c.Problem(), 1).PairVars()); pairs.Int64() != 12559 {
		t.Errorf("the table has %v pairs", pairs)
	}
	for _, tick := range []struct{ x, wanted, applied [2]float64 }{
		{[2]float64{1, 0.7}, [2]float64{0.77, 1}, [2]float64{0.77, 1}},
		{[2]float64{1.99, 0.9}, [2]float64{1.9, 0.5}, [2]float64{1.25, 1}},
		{[2]float64{0.52, 0.2}, [2]float64{0.1, 0.6}, [2]float64{0.75, 0.5}},
	} {
		u := tick.wanted
		newFilter(t, c).Step(tick.x[:], u[:])
		if u != tick.applied {
			t.Errorf("%v at %v gives %v, want %v", tick.wanted, tick.x, u, tick.applied)
		}
	}
}

func TestGoalsAnswerAsTheyWereStored(t *testing.T) {
	for _, test := range []struct {
		name   string
		target int
		x      []float64
		want   string
	}{
		{"reach", 1, []float64{-2.5, 0.1}, "{3072 2994 1900 [{0.3 3072 1783 76 88} {0.6 768 716 443 487}]} 96 15 14 {2 0.6 [[1]]}"},
		{"stay", 1, []float64{-2.5, 0.1}, "{3072 2994 2566 [{0.3 3072 602 136 172} {0.6 768 740 620 690}]} 252 22 8 {2 0.6 [[1]]}"},
		{"patrol", 1, []float64{2}, "{64 64 64 [{0.2 64 0 0 0} {0.4 32 12 8 8} {0.8 16 16 13 18}]} 7 5 2 {3 0.8 [[1]]}"},
		{"patrol", 2, []float64{2}, "{64 64 64 [{0.2 64 0 0 0} {0.4 32 10 8 10} {0.8 16 16 12 16}]} 9 5 3 {3 0.8 [[-1]]}"},
	} {
		c, err := controller.Load("testdata/" + test.name + ".lsc")
		if err != nil {
			t.Fatal(err)
		}
		checkStoredProblem(t, c, "testdata/"+test.name+".toml")
		c = c.Toward(test.target)
		steps, _ := c.StepsToGo(test.x)
		if got := fmt.Sprint(c.Summary(), c.Leg().Target.Count(encoding.New(c.Problem(), 1).CellVars()), c.MaxSteps(), steps, ask(c, test.x)); got != test.want {
			t.Errorf("%s, target %d: got %q", test.name, test.target, got)
		}
	}
}

// The expected values are those of a release that solved the same problems cell by cell.
func TestVersion2OpensAndAnswersAsItDid(t *testing.T) {
	stored := map[string]*controller.Controller{}
	for name, counts := range map[string]string{
		"filter": "{82944 80640 66320 [{1 82944 39424 25104 149008} {1 5184 5040 2576 11088}]}",
		"reach":  "{82944 80640 68864 [{1 82944 66240 54464 143395}]}",
	} {
		c, err := controller.Load("testdata/v2-" + name + ".lsc")
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(c.Summary()); got != counts || c.AsStored() == c || c.Solution().Engine != "relation" {
			t.Errorf("%s has the summary %s, or is not in the relation engine's own order", name, got)
		}
		checkStoredProblem(t, c, "testdata/v2-"+name+".toml")
		report, err := verify.Controller(t.Context(), testkit.System(t, *c.Problem()), c, verify.Options{})
		if err != nil || report.Counterexample != nil {
			t.Errorf("%s does not verify: %v, %+v", name, err, report)
		}
		stored[name] = c
	}
	for _, test := range []struct {
		x                   []float64
		safe, passes, reach string
	}{
		{
			[]float64{3, 3, 0, 0},
			"{2 1 [[1 0] [1 -2] [1 -1] [-2 1] [-1 1] [0 1] [1 1]]}",
			"[[-2 2] [-1 2] [0 2] [1 2] [2 2] [1 0] [2 0] [1 -2] [2 -2] [1 -1] [2 -1] [-2 1] [-1 1] [0 1] [1 1] [2 1]]",
			"3 {1 1 [[2 2]]}",
		},
		{
			[]float64{1.75, 2, 0.5, 0.25},
			"{1 1 [[-2 0] [-2 -2] [-2 -1] [-2 1]]}",
			"[[-2 2] [-2 0] [-2 -2] [-1 -2] [0 -2] [1 -2] [-2 -1] [-2 1]]",
			"17 {1 1 [[-2 1]]}",
		},
		{[]float64{0.3, 5.6, -0.6, 0.7}, "{1 1 [[2 -2]]}", "[[2 -2]]", "16 {1 1 [[2 -2]]}"},
		{[]float64{5.5, 1, 1, -1}, "{1 1 [[-2 2] [-2 1]]}", "[[-2 2] [-2 1]]", "14 {1 1 [[-2 2]]}"},
		{[]float64{2, 2.5, 1, 0}, "{0 0 []}", "[]", "0 {0 0 []}"},
	} {
		passes, _ := newFilter(t, stored["filter"]).AllowedInputs(test.x)
		steps, _ := stored["reach"].StepsToGo(test.x)
		got := [...]string{fmt.Sprint(ask(stored["filter"], test.x)), fmt.Sprint(slices.Collect(passes)), fmt.Sprint(steps, ask(stored["reach"], test.x))}
		if want := [...]string{test.safe, test.passes, test.reach}; got != want {
			t.Errorf("%v gives %q, want %q", test.x, got, want)
		}
	}
}
