package symbolic_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// drawFeatures returns a random problem with any goal, paths to check and a filter, and an algorithm for it.
func drawFeatures(t *rapid.T) (abstraction.Problem, symbolic.Algorithm) {
	algorithms := []symbolic.Algorithm{symbolic.Lazy, symbolic.Eager, symbolic.Refine, symbolic.MLSafe}
	var p abstraction.Problem
	if rapid.IntRange(0, 2).Draw(t, "has a goal") == 2 {
		p, algorithms = explicit.RandomGoal(t, rapid.SampledFrom(testkit.Goals).Draw(t, "goal")), algorithms[:2]
	} else {
		p = explicit.RandomProblem(t)
	}
	p.Growth = nil
	for i := range p.States { // each factor bounds its tiles anew, so the grid is made coarser to save time
		if whole := 1 << (p.Layers - 1); len(p.States) > 1 {
			p.States[i].Cells = max(p.States[i].Cells*2/3/whole, 2) * whole
		}
	}
	if rapid.Bool().Draw(t, "paths") {
		p.BetweenSamples = true
		if p.Discrete() {
			p.Tau = 2
		}
	}
	if p.Goal() == abstraction.Safety && rapid.Bool().Draw(t, "filter") {
		p.Filter, p.TauRatio = &abstraction.Filter{Clock: p.Tau / 2}, 1
		if p.Discrete() {
			p.Filter.Clock = 1
		}
	}
	return p, rapid.SampledFrom(algorithms).Draw(t, "algorithm")
}

// sameController names a diagram in which two controllers differ, if there is one.
func sameController(a, b *controller.Controller) error {
	if !reflect.DeepEqual(a.Solution().Passes.Trim(), b.Solution().Passes.Trim()) {
		return errors.New("the filters' tables differ")
	}
	for n := range max(len(a.Problem().Targets()), 1) {
		one, other := a.Toward(n+1).Leg(), b.Toward(n+1).Leg()
		for i := range one.Layers {
			if !reflect.DeepEqual(one.Layers[i].Pairs, other.Layers[i].Pairs) || !reflect.DeepEqual(one.Steps.Trim(), other.Steps.Trim()) {
				return fmt.Errorf("target %d, layer %d differs", n+1, i+1)
			}
		}
	}
	return nil
}

func TestBothEnginesGiveTheSameController(t *testing.T) {
	for name, mostExact := range map[string]float64{"joint": -1, "factored": math.Inf(1), "cut": 0} {
		t.Run(name, func(t *testing.T) {
			runs, won := 0, 0
			testkit.CheckCostly(t, func(t *rapid.T) {
				p, algorithm := drawFeatures(t)
				system := model.Of(testkit.System(t, p))
				for m := system; m != nil && mostExact >= 0; m = m.Tick {
					m.Post = m.Post.InFactors(mostExact)
				}
				solve := func(engine symbolic.Engine) *controller.Controller {
					c, err := symbolic.SynthesizeModel(context.Background(), system, symbolic.WithTuning(symbolic.Options{Algorithm: algorithm, Engine: engine}, tiny))
					if err != nil {
						t.Fatal(err)
					}
					return c
				}
				c := solve(symbolic.Relation)
				if err := sameController(c, solve(symbolic.Witness)); err != nil {
					t.Fatal(err)
				}
				runs++
				if !c.Empty() {
					won++
				}
			})
			if 5*won < runs {
				t.Errorf("only %d of %d random problems win anything, which shows little", won, runs)
			}
		})
	}
}

// row returns a row of unstable states that each push their neighbours, with an input for every other one.
func row(states, cells int, rest string) string {
	var text strings.Builder
	for i := range states {
		next := fmt.Sprintf("0.6 * x%d + 0.15 * (x%d + x%d)", i, max(i-1, 0), min(i+1, states-1))
		if i%2 == 0 {
			next += fmt.Sprintf(" + 0.5 * x%d + u%[1]d", i)
			fmt.Fprintf(&text, "[[input]]\nname = 'u%d'\nvalues = [-0.3, 0, 0.3]\n", i)
		}
		fmt.Fprintf(&text, "[[state]]\nname = 'x%d'\nrange = [-1, 1]\ncells = %d\nnext = '%s'\n", i, cells, next)
	}
	return text.String() + rest
}

// A caller who watches the rounds gets the whole game, and no relaxed ones.
func TestRelaxedGamesDoNotChangeTheController(t *testing.T) {
	for _, rest := range []string{"", "[abstraction]\nlayers = 2\n[[avoid]]\nbox = { x0 = [0.4, 1], x4 = [-1, -0.4] }"} {
		system := testkit.System(t, testkit.Problem(t, row(5, 8, rest)))
		var watched symbolic.Options
		inside.Of(&watched).Round = func(int, func() bdd.Diagram) {}
		whole, relaxed := mustSolve(t, system, watched, tiny), mustSolve(t, system, symbolic.Options{}, tiny)
		if relaxed.Empty() || relaxed.Solution().Iterations <= whole.Solution().Iterations {
			t.Fatalf("%q: no relaxed game was played, or nothing won", rest)
		}
		if err := sameController(whole.AsStored(), relaxed.AsStored()); err != nil {
			t.Errorf("%q: %v", rest, err)
		}
	}
}

func TestAutoChoosesFromTheStructure(t *testing.T) {
	for text, want := range map[string]symbolic.Engine{row(3, 12, ""): symbolic.Witness, row(4, 8, ""): symbolic.Witness, row(6, 8, ""): symbolic.Relation} {
		if got := solveText(t, text).Solution().Engine; got != string(want) {
			t.Errorf("the engine is %s, want %s, for\n%s", got, want, text)
		}
	}
}

func TestWhatAnEngineCannotTakeIsRefused(t *testing.T) {
	wide := testkit.System(t, testkit.Problem(t, row(17, 2, "")))
	for engine, want := range map[symbolic.Engine]string{symbolic.Witness: "at most 16 states", "fast": `unknown engine "fast"`} {
		if _, err := symbolic.Synthesize(t.Context(), wide, symbolic.Options{Engine: engine}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one with %s", engine, err, want)
		}
	}
	coupled := testkit.Problem(t, row(17, 2, ""))
	for _, state := range coupled.States {
		coupled.States[3].Next += " + 0.01 * " + state.Name
	}
	if _, err := abstraction.New(coupled); err == nil || !strings.Contains(err.Error(), `a step of "x3" depends on 17 states`) {
		t.Errorf("the error is %v", err)
	}
}
