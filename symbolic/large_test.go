package symbolic_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/answers"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// shuffled returns a problem with its states and its inputs in a random order.
func shuffled(p abstraction.Problem, random *rand.Rand) abstraction.Problem {
	p.States, p.Inputs = slices.Clone(p.States), slices.Clone(p.Inputs)
	random.Shuffle(len(p.States), func(i, j int) { p.States[i], p.States[j] = p.States[j], p.States[i] })
	random.Shuffle(len(p.Inputs), func(i, j int) { p.Inputs[i], p.Inputs[j] = p.Inputs[j], p.Inputs[i] })
	return p
}

func TestLargeProblemsWinTheirCellsInAnyOrder(t *testing.T) {
	quick := []string{"drone-2d", "motorway-6", "corridor-16"}
	for _, floor := range answers.Large() {
		if floor.WinsAtLeast == nil {
			continue
		}
		t.Run(floor.Name(), func(t *testing.T) {
			if !slices.Contains(quick, floor.Name()) {
				testkit.Slow(t)
			}
			solve := func(p abstraction.Problem) answers.Counts {
				c, err := symbolic.Synthesize(t.Context(), testkit.System(t, p), symbolic.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if c.Guarantee() != controller.Proved {
					t.Errorf("the guarantee is %s", c.Guarantee())
				}
				return countsOf(c)
			}
			p := testkit.Problem(t, floor.Name())
			written := solve(p)
			if err := floor.Check(written.WinningCells); err != nil {
				t.Error(err)
			}
			if err := written.Check(solve(shuffled(p, rand.New(rand.NewPCG(testkit.Seed(t, 1), 2))))); err != nil {
				t.Errorf("shuffled: %v", err)
			}
		})
	}
}

// Stepped as a whole, a path is checked against the regions themselves. Factors must not lose the cells
// beside a side of a region that lies within a cell.
func TestFactorsWinAsMuchAsAWholeSystemWhereAHoldIsChecked(t *testing.T) {
	const plant = `
state = [
  { name = "x", range = [0, 8], cells = 16, next = "x + vx / 4 + ax / 32", disturbance = 0.01, measurement_error = %v },
  { name = "y", range = [0, 8], cells = 16, next = "y + vy / 4 + ay / 32", disturbance = 0.01 },
  { name = "vx", range = [-3, 3], cells = 12, next = "vx + ax / 4", disturbance = 0.07 },
  { name = "vy", range = [-3, 3], cells = 12, next = "vy + ay / 4", disturbance = 0.07 },
]
input = [{ name = "ax", values = [-3, 0, 3] }, { name = "ay", values = [-3, 0, 3] }]
abstraction = { tau = 2 }
%s
`
	for _, c := range []struct {
		name, regions string
		sensorError   float64
		factored      bool
	}{
		{"obstacle", "avoid = [{ box = { x = [6.1, 6.9], y = [5.6, 7.4] } }]", 0, true},
		{"sensor error", "safe = { box = { y = [0.3, 7.7] } }", 0.1, true},
		{"stay", "stay = { box = { x = [0.3, 6.2] } }", 0, true},
		{"condition", `avoid = [{ where = "x + y >= 13.2" }]`, 0, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := testkit.Problem(t, fmt.Sprintf(plant, c.sensorError, c.regions))
			system := testkit.System(t, p)
			if factored := model.Of(system).Post.Factored(); factored != c.factored {
				t.Fatalf("factored = %v, want %v", factored, c.factored)
			}
			if !c.factored {
				return
			}
			whole := testkit.System(t, p)
			inside.Of(whole).Post = inside.Of(whole).Post.Joint()
			var won [2]string
			for i, s := range []*abstraction.System{system, whole} {
				solved, err := symbolic.Synthesize(t.Context(), s, symbolic.Options{})
				if err != nil {
					t.Fatal(err)
				}
				won[i] = solved.Summary().WinningCells.String()
			}
			if won[0] != won[1] || won[0] == "0" {
				t.Errorf("the factors win %s cells, and the whole system %s", won[0], won[1])
			}
		})
	}
}
