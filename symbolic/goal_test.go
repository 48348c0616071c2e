package symbolic_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

func middleOf(l *explicit.Layer, n int) (x []float64) {
	for i, index := range l.Cell(n) {
		x = append(x, l.Axes[i].Centre(index))
	}
	return x
}

// stepsOf returns the steps to go of each finest cell, and -1 for one that is lost.
func stepsOf(c *controller.Controller, finest *explicit.Layer) []int {
	all := slices.Repeat([]int{-1}, finest.Size)
	for n := range all {
		if steps, ok := c.StepsToGo(middleOf(finest, n)); ok {
			all[n] = steps
		}
	}
	return all
}

func below(steps []int, limit int) (set []bool) {
	for _, n := range steps {
		set = append(set, 0 <= n && n < limit)
	}
	return set
}

// answerAt returns the layer that answers for a finest cell, the number of its own cell there and
// the inputs.
func answerAt(c *controller.Controller, g *explicit.Game, n int) (layer, own int, inputs []int) {
	action, ok := c.Lookup(middleOf(g.Layers[0], n))
	if !ok {
		return 0, 0, nil
	}
	l, cell, u := g.Layers[action.Layer-1], g.Layers[0].Cell(n), make([]float64, len(c.Problem().Inputs))
	for i := range cell {
		cell[i] >>= l.Axes[i].Shift
	}
	permitted := slices.Collect(action.Inputs())
	for input := range c.Problem().InputCount() {
		c.Problem().InputAt(input, u)
		if slices.ContainsFunc(permitted, func(v []float64) bool { return slices.Equal(u, v) }) {
			inputs = append(inputs, input)
		}
	}
	return action.Layer, l.Numbers(grid.Box{Lo: cell, Hi: cell})[0], inputs
}

// checkLeg holds the way to one target against the explicit successors: each cell has exactly the
// inputs that lead to fewer steps, or within a target to stay in to no more.
func checkLeg(c *controller.Controller, g *explicit.Game, target, winning []bool) error {
	goal, steps := c.Problem().Goal(), stepsOf(c, g.Layers[0])
	known := map[[2]int]func(int) []int{}
	into := func(layer, limit int) func(int) []int {
		if known[[2]int{layer, limit}] == nil {
			known[[2]int{layer, limit}] = g.Into(layer, below(steps, limit))
		}
		return known[[2]int{layer, limit}]
	}
	for n, toGo := range steps {
		layer, own, inputs := answerAt(c, g, n)
		var right bool
		switch arrived := target[n] && winning[n]; {
		case (toGo >= 0) != winning[n]:
		case goal != abstraction.Stay && arrived != (toGo == 0):
		case toGo < 0 || goal == abstraction.Reach && arrived:
			right = layer == 0
		case layer == 0:
		case goal == abstraction.Patrol && arrived:
			all := into(layer, c.MaxSteps()+1)(own)
			right = !slices.ContainsFunc(inputs, func(input int) bool { return !slices.Contains(all, input) })
		default:
			right = slices.Equal(inputs, into(layer, toGo)(own)) || goal == abstraction.Stay && target[n] && slices.Equal(inputs, into(layer, toGo+1)(own))
		}
		if !right {
			return fmt.Errorf("cell %v (winning: %t, in the target: %t) has %d steps to go, and the inputs %v on layer %d", g.Layers[0].Cell(n), winning[n], target[n], toGo, inputs, layer)
		}
	}
	return nil
}

func TestGoalsAgreeWithTheExplicitSolver(t *testing.T) {
	for _, goal := range testkit.Goals {
		t.Run(string(goal), func(t *testing.T) {
			runs, layered := 0, 0
			testkit.CheckCostly(t, func(t *rapid.T) {
				s := testkit.System(t, explicit.RandomGoal(t, goal))
				c := drawRun(t, s, symbolic.Lazy)
				g, err := explicit.NewGame(s)
				if err != nil {
					t.Fatal(err)
				}
				winning := g.Winning()
				for i, target := range g.Targets {
					if err := checkLeg(c.Toward(i+1), g, target, winning); err != nil {
						t.Fatalf("target %d: %v", i+1, err)
					}
				}
				runs++
				if s.Problem().Layers > 1 && c.Domain(1).Root() != bdd.Empty && c.Domain(2).Root() != bdd.Empty && c.MaxSteps() > 1 {
					layered++
				}
			})
			if 10*layered < runs {
				t.Errorf("only %d of %d random problems use two layers on their way, which shows little", layered, runs)
			}
		})
	}
}

func TestOnOneLayerTheStepsToATargetAreTheFewest(t *testing.T) {
	testkit.CheckCostly(t, func(t *rapid.T) {
		p := explicit.RandomGoal(t, abstraction.Reach)
		p.Layers = 1
		s := testkit.System(t, p)
		g, err := explicit.NewGame(s)
		if err != nil {
			t.Fatal(err)
		}
		c := drawRun(t, s, symbolic.Lazy)
		steps := stepsOf(c, g.Layers[0])
		for k := range c.MaxSteps() + 1 {
			for n, nearer := range g.Pre(g.Safe, below(steps, k+1)) {
				if nearer && (steps[n] < 0 || steps[n] > k+1) {
					t.Fatalf("cell %v needs only %d steps, and has %d", g.Layers[0].Cell(n), k+1, steps[n])
				}
			}
		}
	})
}

func TestExploringNearTheFrontMissesNothing(t *testing.T) {
	testkit.CheckCostly(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomGoal(t, rapid.SampledFrom(testkit.Goals).Draw(t, "goal")))
		lazy, eager := drawRun(t, s, symbolic.Lazy), drawRun(t, s, symbolic.Eager)
		for n := range s.Problem().Targets() {
			a, b := lazy.Toward(n+1).Leg(), eager.Toward(n+1).Leg()
			for i := range a.Layers {
				if !reflect.DeepEqual(a.Layers[i].Pairs, b.Layers[i].Pairs) || !reflect.DeepEqual(a.Steps, b.Steps) {
					t.Fatalf("target %d, layer %d differs", n+1, i+1)
				}
			}
		}
	})
}

// A cart that takes 0.3 to 0.5 a step along a line of 100, with walls.
const corridor = `
[[state]]
name = "x"
range = [0, 100]
cells = 8192
rate = "u"
disturbance = 0.1
[[input]]
name = "u"
values = [-0.4, 0.4]
[abstraction]
tau = 1
tau_ratio = 1
[[avoid]]
box = { x = [60, 62] }
[reach]
box = { x = [10, 12] }
`

func solveText(t *testing.T, text string) *controller.Controller {
	t.Helper()
	return mustSolve(t, testkit.System(t, testkit.Problem(t, text)), symbolic.Options{}, witness.Usual)
}

func TestAFrontExploresOnlyWhereItComes(t *testing.T) {
	explored := func(c *controller.Controller, x float64) bool {
		d := c.Leg().Layers[0].Explored
		return encoding.New(c.Problem(), 1).Has(d, d.Root(), []int{int(x * 81.92)})
	}
	one := solveText(t, corridor)
	if !explored(one, 50) || explored(one, 70) {
		t.Error("one layer should explore up to the wall, and not far behind it")
	}
	layered := solveText(t, strings.Replace(corridor, "tau_ratio", "layers = 4\ntau_ratio", 1))
	if explored(layered, 40) || !reflect.DeepEqual(layered.Winning(), one.Winning()) {
		t.Error("four layers should win the same, and leave the open road to the coarse ones")
	}
}

func TestReachStopsOnceTheStartIsWon(t *testing.T) {
	c := solveText(t, corridor+"[start]\nbox = { x = [19, 20] }")
	// The slowest way from 20 to 12 takes 8 / 0.3 steps, and cells round against it.
	if won, all := c.StartCells(); won.Cmp(all) != 0 || c.MaxSteps() < 27 || c.MaxSteps() > 28 {
		t.Errorf("won %v of %v cells in %d steps", won, all, c.MaxSteps())
	}
	c = solveText(t, corridor+"[start]\nbox = { x = [59, 70] }")
	if won, all := c.StartCells(); won.Sign() == 0 || won.Cmp(all) == 0 {
		t.Errorf("won %v of %v cells of a start that lies across the wall", won, all)
	}
}

func TestAnOpenEdgeIsNoWayToAGoal(t *testing.T) {
	// Past 0.5 the state runs away, over an edge that is safe to leave by.
	const runaway = "[[state]]\nname = 'x'\nrange = [-1, 1]\ncells = 64\nrate = '2*x + u'\nopen = 'both'\n[[input]]\nname = 'u'\nvalues = [-1, 0, 1]\n[abstraction]\ntau = 0.2\n"
	if _, ok := solveText(t, runaway).Lookup([]float64{0.8}); !ok {
		t.Error("it should be safe to run away")
	}
	for _, header := range []string{"[reach]", "[stay]", "[[patrol]]"} {
		c := solveText(t, runaway+header+"\nbox = { x = [-0.3, 0.3] }")
		_, near := c.StepsToGo([]float64{0.35})
		if _, far := c.StepsToGo([]float64{0.8}); far || !near {
			t.Errorf("%s: wins 0.35: %t, and 0.8: %t", header, near, far)
		}
	}
}

func TestStayingHoldsAtEachStepOfAHold(t *testing.T) {
	// After two steps the state is back where it was, but for a little. After one it is opposite.
	const flip = "[[state]]\nname = 'x'\nrange = [-1, 1]\ncells = 64\nnext = '-0.9*x + u'\n[[input]]\nname = 'u'\nvalues = [0, 0.5]\n[abstraction]\ntau = 2\n[stay]\n"
	c := solveText(t, flip+"box = { x = [0.0625, 0.9] }")
	// Under u = 0.5 the state swings about 0.263, so only up to 0.486 does it stay in the target.
	if steps, ok := c.StepsToGo([]float64{0.3}); !ok || steps != 0 {
		t.Errorf("0.3 has %d steps to go, %t", steps, ok)
	}
	if steps, ok := c.StepsToGo([]float64{0.7}); !ok || steps == 0 {
		t.Errorf("0.7 has %d steps to go, %t, though its next step is to -0.13", steps, ok)
	}
}

func TestAlgorithmsForSafetyRefuseAGoal(t *testing.T) {
	system := testkit.System(t, testkit.Problem(t, corridor))
	for _, algorithm := range []symbolic.Algorithm{symbolic.MLSafe, symbolic.Refine} {
		_, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{Algorithm: algorithm})
		if want := string(algorithm) + " is for safety alone, and the goal is reach"; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
