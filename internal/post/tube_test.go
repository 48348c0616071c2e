package post_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// The cells along x and y share their sweeps and witnesses.
const unicycle = `
state = [
  { name = "x", range = [0, 3], cells = 12, rate = "cos(heading)", measurement_error = 0.02 },
  { name = "y", range = [0, 3], cells = 12, rate = "sin(heading)", periodic = true },
  { name = "heading", range = [0, "2 * pi"], cells = 12, rate = "turn", periodic = true },
]
input = [{ name = "turn", values = [-2, 0] }]
abstraction = { tau = 0.5 }
safe = { between_samples = true }
avoid = [{ box = { x = [1.4, 1.45], y = [2.6, 0.6] } }, { where = "(x - 2)^2 + (y - 1.5)^2 + (heading - 3)^2 / 9 <= 0.1" }]`

// A verifier uses no witness, so it shows up one that refuses too much. A run shows up a sweep that clears too much.
func TestSharedSweepsClearWhatIsClear(t *testing.T) {
	const cells, moments = 12, 16
	s := testkit.System(t, testkit.Problem(t, unicycle))
	stepper, alone, grid := s.NewStepper(1), s.NewTubeCheck(1), s.Problem().Grid(1)
	rk4, u, seen := ode.NewRK4(s.NewRateFunc(), 3), make([]float64, 1), map[abstraction.Outcome]int{}
	for n := range 2 * cells * cells * cells {
		input, cell := n%2, abstraction.Cell{n / 2 % cells, n / 2 / cells % cells, n / 2 / cells / cells}
		stepper.Load(cell)
		stepper.Step(input, nil)
		_, outcome := stepper.Successors(0)
		seen[outcome]++
		if outcome == abstraction.Crosses && alone(cell, input) {
			t.Fatalf("cell %v is refused under input %d, but its tube is clear", cell, input)
		}
		if outcome != abstraction.Moves {
			continue
		}
		s.Problem().InputAt(input, u)
		for corner := range 8 {
			x := make([]float64, 3)
			for a, axis := range grid.Axes {
				x[a] = axis.Face(cell[a] + corner>>a&1)
			}
			for range moments {
				rk4.Advance(x, u, grid.Tau/moments, 1)
				if !s.IsSafe(x) {
					t.Fatalf("cell %v is cleared under input %d, but reaches %v", cell, input, x)
				}
			}
		}
	}
	if seen[abstraction.Moves] == 0 || seen[abstraction.Crosses] == 0 {
		t.Errorf("the outcomes are %v", seen)
	}
}
