package controller_test

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A cart on a line, whose steps are 2.5 cells long.
const shuttle = `
[[state]]
name = "x"
range = [0, 32]
cells = 32
rate = "u"
[[input]]
name = "u"
values = [-2.5, 2.5]
[abstraction]
tau = 1
`

func TestOnAFaceTheCellNearerToTheTargetAnswers(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, shuttle+"[reach]\nbox = { x = [12, 18] }"))
	// A step is sure to gain two cells.
	for x, want := range map[float64]int{11.9: 1, 12: 0, 18: 0, 18.1: 1, 20: 1, 20.1: 2, 10: 1, 9.9: 2, 32: 7} {
		steps, wins := c.StepsToGo([]float64{x})
		if _, acts := c.Lookup([]float64{x}); !wins || steps != want || acts != (want > 0) {
			t.Errorf("%v has %d steps to go, and an action: %t; want %d", x, steps, acts, want)
		}
	}
	if steps, wins := c.StepsToGo([]float64{33}); wins || steps != 0 {
		t.Errorf("a state outside has %d steps to go", steps)
	}
	x := []float64{20}
	if n := testing.AllocsPerRun(10, func() { c.Lookup(x); c.StepsToGo(x); c.NextTarget(1, x) }); n > 0 {
		t.Errorf("a lookup allocates %v times", n)
	}
}

func TestAPatrolMovesOnFromEveryTargetThatItIsIn(t *testing.T) {
	patrol := func(boxes ...string) *controller.Controller {
		_, c := testkit.Solve(t, testkit.Problem(t, shuttle+"[[patrol]]\nbox = { x = "+strings.Join(boxes, " }\n[[patrol]]\nbox = { x = ")+" }"))
		return c
	}
	three, nested := patrol("[4, 10]", "[6, 14]", "[22, 28]"), patrol("[4, 14]", "[6, 12]")
	for _, test := range []struct {
		c          *controller.Controller
		x          float64
		from, want int
	}{
		{three, 5, 1, 2}, {three, 8, 1, 3}, {three, 8, 3, 3}, {three, 25, 3, 1}, {three, 18, 2, 2}, {three, 99, 2, 2},
		{nested, 8, 1, 1}, {nested, 8, 2, 2}, {nested, 5, 1, 2},
	} {
		x := []float64{test.x}
		got := test.c.NextTarget(test.from, x)
		if _, acts := test.c.Toward(got).Lookup(x); got != test.want || acts != (test.x < 32) {
			t.Errorf("at %v, target %d gives way to %d, with an action: %t; want %d", x, test.from, got, acts, test.want)
		}
	}
}

func TestRandomGoalsComeBackEqual(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p, patches := testkit.DrawPatches(t)
		c := testkit.GoalController(p, rapid.SampledFrom(testkit.Goals).Draw(t, "goal"), rapid.IntRange(0, 8).Draw(t, "seed"), patches...)
		// Whichever way it is on, the file has them all.
		if got := decode(t, encode(t, c.Toward(len(p.Targets())))); !reflect.DeepEqual(got.Solution(), c.Solution()) {
			t.Fatalf("read %+v, want %+v", got.Solution(), c.Solution())
		}
	})
}

// minimalGoal is minimal with a goal, under which its two cells have 5 steps to go.
func minimalGoal(goal abstraction.Goal, changes ...string) []byte {
	// The cells have variables 0 and 1, so the bits of the steps are 2 to 31.
	number := func(bits map[int]string) (nodes string) {
		for v, below := 31, "\x01"; v >= 2; v, below = v-1, "\x02" {
			children := strings.ReplaceAll(bits[v-2], "$", below)
			if children == "" {
				children = below + "\x00"
			}
			nodes += string(rune(v)) + children
		}
		return nodes
	}
	bits := map[int]string{0: "\x00$", 2: "\x00$"}
	if slices.Contains(changes, "two numbers") {
		bits[1] = "$$"
	}
	leg := part("TRGT", "\x00") + part("STEP", "\x20"+number(bits)+"\x00\x02\x00")
	return minimal(append(changes, "SPEC", part("SPEC", string(goal)), "STAY", part("STAY", "")+part("GOAL", part("COND", "x >= 2")), "efrt", leg)...)
}

func TestAGoalIsStoredAsTheManualSays(t *testing.T) {
	for _, goal := range testkit.Goals {
		c := decode(t, minimalGoal(goal))
		if steps, ok := c.StepsToGo([]float64{1.5}); c.Problem().Goal() != goal || !ok || steps != 5 || c.MaxSteps() != 5 {
			t.Errorf("%s: got %s with %d steps, %t", goal, c.Problem().Goal(), steps, ok)
		}
	}
	twoTargets := part("STAY", "") + strings.Repeat(part("GOAL", part("COND", "x >= 2")), 2)
	for want, file := range map[string][]byte{
		"more than one number":             minimalGoal(abstraction.Reach, "two numbers", ""),
		"give a cell more than one number": minimalGoal(abstraction.Reach, "efrt", part("TRGT", "\x00")+part("STEP", "\x02\x00\x01\x00")),
		"are not those that win":           minimalGoal(abstraction.Reach, "PAIR", part("PAIR", "\x00")),
		"STEP stands 0 times":              minimalGoal(abstraction.Stay, "efrt", part("TRGT", "\x00")),
		"tests variable 32":                minimalGoal(abstraction.Stay, "efrt", part("TRGT", "\x00")+part("STEP", "\x02\x20\x01\x00")),
		"the target holds a cell":          minimalGoal(abstraction.Stay, "efrt", part("TRGT", "\x01")+part("STEP", "\x00")),
		"GOAL stands 2 times":              minimalGoal(abstraction.Reach, "STAY", twoTargets),
		"2 targets to patrol, and the":     minimalGoal(abstraction.Patrol, "STAY", twoTargets),
		"the patrol has no target":         minimalGoal(abstraction.Patrol, "STAY", part("STAY", "")),
	} {
		if _, err := controller.Read(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func ExampleController_NextTarget() {
	c, err := controller.Load("testdata/patrol.lsc")
	if err != nil {
		panic(err)
	}
	x, u, target := []float64{0.5}, []float64{0}, 1
	for step := range 20 {
		if next := c.NextTarget(target, x); next != target {
			fmt.Printf("step %d: in target %d\n", step, target)
			target = next
		}
		action, _ := c.Toward(target).Lookup(x)
		action.Input(u)
		x[0] += u[0] * action.Tau
	}
	// Output:
	// step 4: in target 1
	// step 8: in target 2
	// step 12: in target 1
	// step 16: in target 2
}
