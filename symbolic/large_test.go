package symbolic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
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
