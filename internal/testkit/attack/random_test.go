package attack_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var (
	seed     = flag.Uint64("attack.seed", 1, "the seed of the random systems")
	systems  = flag.Int("attack.systems", 0, "how many random systems to attack; 0 means a number that suits CI")
	effort   = flag.Int("attack.effort", 1, "a factor on the trajectories for each system")
	patience = flag.Duration("attack.patience", 0, "fail a random system that takes longer to solve; 0 means no limit")
	show     = flag.Bool("attack.show", false, "log each random system, and what it wins")
)

// A tally counts systems by their fate, and trajectories. Only a controller that is
// not empty counts as proved or assumed.
type tally struct{ drawn, proved, assumed, empty, refused, steps, boxes int }

func (a tally) plus(b tally) tally {
	return tally{a.drawn + b.drawn, a.proved + b.proved, a.assumed + b.assumed, a.empty + b.empty, a.refused + b.refused, a.steps + b.steps, a.boxes + b.boxes}
}

func TestRandomSystems(t *testing.T) {
	count := *systems
	if count == 0 {
		count = 80
		if !testkit.Thorough() {
			count = 16
		}
	}
	var all tally
	byKind := map[string]tally{}
	for index := range count {
		s := attack.Draw(testkit.Seed(t, *seed), index)
		t.Run(fmt.Sprintf("%d-%s", index, s.Kind), func(t *testing.T) {
			defer func() {
				if t.Failed() || *show {
					t.Logf("seed %d:\n%s", testkit.Seed(t, *seed), s.Text)
				}
			}()
			result := attackSystem(t, s, uint64(index))
			all, byKind[s.Kind] = all.plus(result), byKind[s.Kind].plus(result)
		})
	}
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		k := byKind[kind]
		t.Logf("%-12s %+v", kind, k)
		if k.drawn >= 4 && (k.boxes == 0 || k.proved+k.refused == 0) {
			t.Errorf("nothing of the kind %s was put to the test", kind)
		}
	}
	t.Logf("%-12s %+v", "all", all)
	if all.drawn >= 16 && 2*all.proved < all.drawn {
		t.Errorf("only %d of %d controllers are proved and not empty", all.proved, all.drawn)
	}
}

func attackSystem(t *testing.T, s *attack.System, index uint64) tally {
	result := tally{drawn: 1}
	p := testkit.Problem(t, s.Text)
	system := testkit.System(t, p)
	result.boxes = attackBoxes(t, &s.Plant, system, index, 16**effort) + attackLongAxis(t, s.Plant, p, index)

	ctx := t.Context()
	if *patience > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *patience)
		defer cancel()
	}
	c, err := symbolic.Synthesize(ctx, system, symbolic.Options{Workers: 1})
	_, refused := errors.AsType[*abstraction.FieldError](err)
	switch {
	case refused && s.MayRefuse:
		result.refused++
		return result
	case err != nil:
		t.Error(err)
		return result
	case c.Guarantee() != controller.Proved && p.Growth == nil:
		t.Errorf("derived bounds assume %q", c.Assumptions())
	case c.Empty():
		result.empty++
	case c.Guarantee() == controller.Assumed:
		result.assumed++
	default:
		result.proved++
		result.steps = attackController(t, &s.Plant, c, index, 60**effort)
	}
	if *show {
		t.Logf("%s, wins %v of %v safe cells in %v", c.Guarantee(), c.Summary().WinningCells, c.Summary().SafeCells, c.Solution().Effort.Total)
	}
	return result
}

// attackLongAxis attacks the boxes of a grid with too many cells to solve, where
// rounding and the error of integration are large beside a cell.
func attackLongAxis(t *testing.T, plant attack.Plant, p abstraction.Problem, index uint64) (trials int) {
	lengthen := func(p abstraction.Problem) *abstraction.Problem {
		p.States = slices.Clone(p.States)
		p.States[0].Cells <<= 12
		return &p
	}
	if p.States[0].Range.Hi > 1e5 { // floats could not tell its cells apart
		return 0
	}
	plant.Problem = lengthen(*plant.Problem)
	return attackBoxes(t, &plant, testkit.System(t, *lengthen(p)), index, 2**effort)
}

func attackBoxes(t *testing.T, plant *attack.Plant, system *abstraction.System, seed uint64, pairs int) (trials int) {
	t.Helper()
	a := attack.NewAdversary(plant, seed)
	if err := a.Boxes(system, pairs); err != nil {
		t.Errorf("a trajectory leaves its box, with %d cells on the first axis: %v", plant.Problem.States[0].Cells, err)
	}
	return a.Trials
}

func attackController(t *testing.T, plant *attack.Plant, c *controller.Controller, seed uint64, starts int) (trials int) {
	t.Helper()
	a := attack.NewAdversary(plant, seed)
	if err := a.Controller(c, starts); err != nil {
		t.Errorf("the controller fails: %v", err)
	} else if a.Trials == 0 {
		t.Error("the controller answers at none of the starts")
	}
	return a.Trials
}
