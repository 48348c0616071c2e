package growth_test

import (
	"context"
	"math"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

func mustVerify(t *testing.T, c *controller.Controller) {
	t.Helper()
	report, err := verify.Controller(context.Background(), testkit.System(t, *c.Problem()), c, verify.Options{Samples: 100})
	if err != nil || report.Counterexample != nil || report.Pairs == 0 {
		t.Errorf("verify: %v, after %d pairs: %+v", err, report.Pairs, report.Counterexample)
	}
}

// spiralCrossings counts the allowed steps, from a mesh of states before the
// obstacles, that are inside one as they pass its middle. It uses the spiral's
// exact solution.
func spiralCrossings(c *controller.Controller) (crossings int) {
	const middle = 3.14
	for r := 0.003; r < 2; r += 0.01 {
		for theta := 2.3; theta < 3.08; theta += 0.02 {
			action, ok := c.Lookup([]float64{r, theta})
			if !ok || theta+action.Tau < middle {
				continue
			}
			for u := range action.Inputs() {
				passing := 10*u[0] + (r-10*u[0])*math.Exp(-0.1*(middle-theta))
				for _, obstacle := range c.Problem().Avoid {
					if side := obstacle.Box["r"]; side.Lo <= passing && passing <= side.Hi {
						crossings++
					}
				}
			}
		}
	}
	return crossings
}

func TestSpiralCrossesNoObstacleBetweenSamples(t *testing.T) {
	p := builtIn(t, "spiral", nil)
	p.TauRatio = 2
	jumping := solve(t, p)
	if spiralCrossings(jumping) == 0 {
		t.Error("no step crosses an obstacle even without the option")
	}
	p.BetweenSamples = true
	c := solve(t, p)
	if crossings, won := spiralCrossings(c), c.Summary().WinningCells.Int64(); crossings > 0 || won < 39_000 {
		t.Errorf("%d steps cross an obstacle, and %d cells win", crossings, won)
	}
	mustVerify(t, c)
	if report, err := verify.Controller(context.Background(), testkit.System(t, p), jumping, verify.Options{}); err != nil || report.Counterexample == nil {
		t.Errorf("verify finds no step that crosses: %v", err)
	}
}

func TestTubeIsTight(t *testing.T) {
	// The step takes the cell at the origin 20 cells along the diagonal.
	p := square(100, 0.4, "1", "1")
	p.BetweenSamples = true
	for want, obstacle := range map[bool]string{true: "x - y >= 0.023", false: "x - y >= 0.019 and x >= 0.2 and x <= 0.21"} {
		p.Avoid = []abstraction.Region{{Where: []string{obstacle}}}
		if got := testkit.System(t, p).NewTubeCheck(1)(grid.Cell{50, 50}, 0); got != want {
			t.Errorf("beside the obstacle %s, clear is %v", obstacle, got)
		}
	}
}

func TestTubesLeaveTheEdgeOfTheRange(t *testing.T) {
	p := square(256, 0.01, "1", "-y")
	p.BetweenSamples, p.Layers = true, 7
	if !testkit.System(t, p).NewTubeCheck(7)(grid.Cell{0, 3}, 0) {
		t.Error("a corner cell that moves inward is not clear")
	}
}

func TestVerifyAcceptsEveryFeatureAtOnce(t *testing.T) {
	p := square(32, 0.3, "u + 0.2 * sin(3 * y)", "v - 0.2 * x * abs(y)")
	p.Inputs = []abstraction.Input{{Name: "u", Values: []float64{-1, 0, 1}}, {Name: "v", Values: []float64{-1, 1}}}
	p.States[0].Disturbance, p.States[1].MeasurementError = 0.05, 0.01
	p.Safe.Where = []string{"x^2 + y^2 <= 0.9"}
	p.Avoid = []abstraction.Region{{Where: []string{"abs(x - y) <= 0.01", "x >= 0"}}}
	p.Layers, p.BetweenSamples = 2, true
	mustVerify(t, solve(t, p))
}
