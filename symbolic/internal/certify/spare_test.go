package certify_test

import (
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Under the first input, one substep takes x = 3 to 2.0001. In truth it comes to 1.9995,
// in the cell of the obstacle.
func TestAPairThatMissesSlightlyIsDroppedIfItCanBeSpared(t *testing.T) {
	for name, test := range map[string]struct {
		other   float64
		trust   bool
		again   bool      // whether it takes more substeps
		allowed []float64 // at x = 3.5
	}{
		"on trust":             {other: 2.5, trust: true, allowed: []float64{0.45721, 2.5}},
		"beside another input": {other: 2.5, allowed: []float64{2.5}},
		"alone":                {other: 4.5, again: true},
	} {
		c, err := symbolic.Synthesize(t.Context(), testkit.System(t, abstraction.Problem{
			States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 4}, Cells: 4, Rate: "u - x"}},
			Inputs: []abstraction.Input{{Name: "u", Values: []float64{0.45721, test.other}}},
			Avoid:  []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: 1.2, Hi: 1.8}}}},
			Tau:    0.5, Substeps: 1, Growth: [][]string{{"-1"}},
		}), symbolic.Options{TrustGrowth: test.trust})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var allowed []float64
		if action, ok := c.Lookup([]float64{3.5}); ok {
			for u := range action.Inputs() {
				allowed = append(allowed, u[0])
			}
		}
		if !slices.Equal(allowed, test.allowed) || (c.Problem().Substeps > 1) != test.again || (c.Guarantee() == controller.Proved) == test.trust {
			t.Errorf("%s: inputs %v, %d substeps, %s", name, allowed, c.Problem().Substeps, c.Guarantee())
		}
	}
}
