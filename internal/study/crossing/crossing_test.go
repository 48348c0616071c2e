package crossing

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// plane returns a robot on [0, 10]² with cells of 0.2, which moves by one of nine velocities. More keys of its
// first state go in x.
func plane(x string, tau float64, rest string) string {
	return fmt.Sprintf(`
state = [{ name = "x", range = [0, 10], cells = 50, rate = "u" %s }, { name = "y", range = [0, 10], cells = 50, rate = "v" }]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
abstraction = { tau = %v }
%s`, x, tau, rest)
}

// hops is plane in discrete time, with steps of some length.
func hops(length float64, rest string) string {
	return fmt.Sprintf(`
state = [{ name = "x", range = [0, 10], cells = 50, next = "x + %[1]v * u" }, { name = "y", range = [0, 10], cells = 50, next = "y + %[1]v * v" }]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
%s`, length, rest)
}

// wrapping is a map on a circle whose next value is a whole turn back.
func wrapping(wall string) string {
	return `
state = [{ name = "x", range = [0, 10], cells = 50, periodic = true, next = "x + u - 10" }]
input = [{ name = "u", values = [-0.7, 0.7] }]
avoid = [{ box = { x = ` + wall + ` } }]`
}

// swing can go half a unit up and down within a step, and ends where it was.
func swing(wall string) string {
	return `
state = [
  { name = "z", range = [0, 3], cells = 30, rate = "3 * u * cos(phase)" },
  { name = "phase", range = [0, "2 * pi"], cells = 64, rate = "2 * pi", periodic = true },
]
input = [{ name = "u", values = [0, 1] }]
abstraction = { tau = 1 }
avoid = [{ box = { z = ` + wall + ` } }]`
}

const (
	thin  = `avoid = [{ box = { x = [5.05, 5.15] } }]`
	thick = `avoid = [{ box = { x = [4.5, 5.5], y = [2.1, 7.9] } }]`
)

// A findTest is a problem, and the layers that have a step through an obstacle.
type findTest struct {
	problem string
	layers  []int
}

var findTests = map[string]findTest{
	"no obstacle":            {plane("", 1.1, `safe = { box = { x = [1, 9] } }`), nil},
	"thin wall":              {plane("", 0.5, thin), []int{1}},
	"short steps":            {plane("", 0.15, thin), nil},
	"no whole cell gets by":  {plane("", 0.35, thin), nil},
	"no thickness":           {plane("", 0.7, `avoid = [{ box = { x = [5, 5] } }]`), []int{1}},
	"between samples":        {plane("", 0.5, thin+"\nsafe = { between_samples = true }"), nil},
	"corners of a block":     {plane("", 0.7, thick), nil},
	"thin wall near an edge": {plane("", 4.5, `avoid = [{ box = { x = [8.1, 8.5] } }]`), []int{1}},
	"long steps":             {plane("", 1.5, thick), []int{1}},
	"narrow door":            {plane("", 0.7, `avoid = [{ box = { x = [4, 6], y = [0, 4.7] } }, { box = { x = [4, 6], y = [5.3, 10] } }]`), nil},
	"thick wall of strips":   {plane("", 0.7, `avoid = [{ box = { x = [4.5, 5] } }, { box = { x = [5, 5.5] } }]`), nil},
	"boxes that meet at a corner": {
		plane("", 0.7, `avoid = [{ box = { x = [0, 4.9], y = [0, 4.9] } }, { box = { x = [5.1, 10], y = [5.1, 10] } }]`), []int{1},
	},
	"slanted wall":            {plane("", 0.5, `avoid = [{ where = "abs(x - y) <= 0.01" }]`), []int{1}},
	"crossed only aslant":     {plane("", 1.1, `avoid = [{ where = "abs(x - y) <= 0.5" }]`), []int{1}},
	"thick slanted wall":      {plane("", 0.5, `avoid = [{ where = "abs(x - y) <= 0.7" }]`), nil},
	"large disc":              {plane("", 0.7, `avoid = [{ where = "(x - 5.03)^2 + (y - 4.9)^2 <= 2^2" }]`), nil},
	"large diamond":           {plane("", 0.7, `avoid = [{ where = "abs(x - 5.1) + abs(y - 4.9) <= 2.5" }]`), nil},
	"small disc":              {plane("", 0.7, `avoid = [{ where = "(x - 5.1)^2 + (y - 4.9)^2 <= 0.05^2" }]`), []int{1}},
	"ring":                    {plane("", 0.9, `avoid = [{ where = "abs((x - 5)^2 + (y - 5)^2 - 9) <= 0.1" }]`), []int{1}},
	"convex safe set":         {plane("", 1.1, `safe = { where = "(x - 5)^2 + (y - 5)^2 <= 16" }`), nil},
	"safe set in halves":      {plane("", 0.5, `safe = { where = "abs(x - 5.1) >= 0.05" }`), []int{1}},
	"wall at an edge":         {plane("", 0.7, `avoid = [{ box = { x = [9.9, 10] } }]`), nil},
	"wall at an open edge":    {plane(`, open = "above"`, 0.7, `avoid = [{ box = { x = [9.9, 10] } }]`), []int{1}},
	"wall on the seam":        {plane(", periodic = true", 0.7, `avoid = [{ box = { x = [9.9, 0.1] } }]`), []int{1}},
	"thick on the seam":       {plane(", periodic = true", 0.7, `avoid = [{ box = { x = [9.5, 0.5] } }]`), nil},
	"gap in a safe arc":       {plane(", periodic = true", 0.7, `safe = { box = { x = [0.1, 9.9] } }`), []int{1}},
	"a whole turn":            {plane(", periodic = true", 10.1, `avoid = [{ box = { x = [2, 8] } }]`), []int{1}},
	"disturbed":               {plane(", disturbance = 0.2", 0.7, thin), []int{1}},
	"too disturbed to jump":   {plane(", disturbance = 0.3", 0.45, thin), nil},
	"poor sensor":             {plane(", measurement_error = 0.1", 1.1, thin), []int{1}},
	"sensor too poor to jump": {plane(", measurement_error = 0.3", 0.9, thin), nil},
	"goal across a wall":      {plane("", 0.5, thin+"\nreach = { box = { x = [8, 10] } }"), []int{1}},
	"goal on both sides":      {plane("", 0.5, `avoid = [{ box = { y = [5.05, 5.15] } }]`+"\nreach = { box = { x = [0, 10], y = [2, 8] } }"), nil},
	"second leg of a patrol": {
		plane("", 0.5, thin+"\npatrol = [{ box = { y = [1, 9] , x = [0.5, 9.5] } }, { box = { x = [7, 9] } }]"), []int{1},
	},
	"there and back":         {swing("[2.01, 2.04]"), []int{1}},
	"into and back":          {swing("[1.01, 1.99]"), nil},
	"map over the seam":      {wrapping("[9.9, 0.1]"), []int{1}},
	"map round the back":     {wrapping("[4, 6]"), nil},
	"map":                    {hops(0.5, thin), []int{1}},
	"map with the option":    {hops(0.5, thin+"\nsafe = { between_samples = true }"), []int{1}},
	"map with short steps":   {hops(0.7, thick), nil},
	"filter":                 {plane("", 0.5, thin+"\nfilter = { clock = 0.5 }"), []int{1}},
	"filter on a fast clock": {plane("", 0.9, thin+"\nfilter = { clock = 0.1 }"), nil},
	"coarse layers": {`
state = [{ name = "x", range = [0, 16], cells = 64, rate = "u" }]
input = [{ name = "u", values = [-1, 0, 1] }]
abstraction = { tau = 0.3, layers = 3, tau_ratio = 3 }
avoid = [{ box = { x = [8.1, 8.9] } }]`, []int{3}},
}

// check returns the steps that are found for p, which must be on the test's layers.
func (test findTest) check(t *testing.T, p abstraction.Problem) []Step {
	t.Helper()
	s, c := testkit.Solve(t, p)
	steps, err := Find(t.Context(), s, c)
	if err != nil || c.Empty() {
		t.Fatalf("the error is %v, and the controller is empty: %v", err, c.Empty())
	}
	var layers []int
	for _, step := range steps {
		layers = append(layers, step.Layer)
	}
	if !slices.Equal(layers, test.layers) {
		t.Errorf("found %+v, want steps of the layers %v", steps, test.layers)
	}
	if taken, err := Taken(t.Context(), s); err != nil || taken != (test.layers != nil) {
		t.Errorf("Taken gives %v, %v", taken, err)
	}
	return steps
}

func TestFind(t *testing.T) {
	for name, test := range findTests {
		t.Run(name, func(t *testing.T) { test.check(t, testkit.Problem(t, test.problem)) })
	}
}

func TestAStoppedSearchIsNoProof(t *testing.T) {
	s, c := testkit.Solve(t, testkit.Problem(t, plane("", 0.5, thin)))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, s, c); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

var withObstacles = []string{"dodge", "encounter", "maze", "spiral", "vehicle"}

func TestBuiltInProblemsAreProved(t *testing.T) {
	for _, name := range withObstacles {
		if taken, err := Taken(t.Context(), testkit.System(t, testkit.Problem(t, name))); taken || err != nil {
			t.Errorf("%s: %v, %v", name, taken, err)
		}
	}
}

// From z = 0.24, vz = 1.875, y = 0.1 the drone enters its obstacle from below, a thousandth of a unit from the
// edge, and leaves it at the top. That start is in its cell only by the sensor's error.
func TestANarrowCrossingIsFound(t *testing.T) {
	if taken, err := Taken(t.Context(), testkit.System(t, testkit.Problem(t, "drone-small"))); !taken || err != nil {
		t.Errorf("got %v, %v", taken, err)
	}
}

func BenchmarkFind(b *testing.B) {
	for _, name := range append(withObstacles, "dcdc") {
		b.Run(name, func(b *testing.B) {
			s, c := testkit.Solve(b, testkit.Problem(b, name))
			for b.Loop() {
				if _, err := Find(b.Context(), s, c); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
