package symbolic_test

import (
	"flag"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/answers"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

var allAnswers = flag.Bool("all-answers", false, "check the answers that take seconds, too")

func builtIn(t testing.TB, name string, layers int, set map[string]string) *abstraction.System {
	t.Helper()
	source, ok := problems.Source(name)
	if !ok {
		t.Fatalf("no problem %q", name)
	}
	file, err := problem.Parse(name, source, problem.Options{Layers: layers, Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return file.System
}

// caseOf returns what an answer is the answer to.
func caseOf(t *testing.T, a answers.Answer) (*abstraction.System, symbolic.Options) {
	t.Helper()
	var options symbolic.Options
	layers, set := 0, map[string]string{}
	flags := flag.NewFlagSet("synth", flag.ContinueOnError)
	flags.Func("layers", "", func(s string) (err error) { layers, err = strconv.Atoi(s); return err })
	flags.Func("algorithm", "", func(s string) error { options.Algorithm = symbolic.Algorithm(s); return nil })
	flags.Func("set", "", func(s string) error { name, value, _ := strings.Cut(s, "="); set[name] = value; return nil })
	if err := flags.Parse(strings.Fields(a.Flags)); err != nil {
		t.Fatal(err)
	}
	return builtIn(t, strings.TrimSuffix(a.Problem, ".toml"), layers, set), options
}

func countsOf(c *controller.Controller) answers.Counts {
	summary := c.Summary()
	counts := answers.Counts{Cells: summary.Cells, SafeCells: summary.SafeCells, WinningCells: summary.WinningCells, MaxSteps: big.NewInt(int64(c.MaxSteps()))}
	for _, l := range summary.Layers {
		counts.Layers = append(counts.Layers, answers.Layer{ExploredCells: l.ExploredCells, ControlledCells: l.ControlledCells, Pairs: l.Pairs})
	}
	return counts
}

// quickAsRelation reports whether a problem has few enough pairs for the relation engine to take no time.
func quickAsRelation(p *abstraction.Problem) bool {
	pairs := float64(p.InputCount())
	for _, state := range p.States {
		pairs *= float64(state.Cells)
	}
	return pairs < 1e5
}

func TestRightAnswers(t *testing.T) {
	all, err := answers.All()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range all {
		t.Run(want.Problem+" "+want.Flags, func(t *testing.T) {
			if !*allAnswers && !quick(want) {
				t.Skip("slow; use -all-answers")
			}
			system, options := caseOf(t, want)
			for _, options.Engine = range []symbolic.Engine{symbolic.Witness, symbolic.Relation} {
				if options.Engine == symbolic.Relation && !*allAnswers && !quickAsRelation(system.Problem()) {
					continue
				}
				c, err := symbolic.Synthesize(t.Context(), system, options)
				if err != nil {
					t.Fatal(err)
				}
				if c.Guarantee() != controller.Proved || c.Problem().Substeps != system.Problem().Substeps {
					t.Errorf("%s: the guarantee is %s, with %d substeps", options.Engine, c.Guarantee(), c.Problem().Substeps)
				}
				if err := want.Check(countsOf(c)); err != nil {
					t.Errorf("%s: %v", options.Engine, err)
				}
			}
		})
	}
}

func TestRefineHasLazysRightAnswers(t *testing.T) {
	all, err := answers.All()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range all {
		if strings.Contains(want.Flags, "--algorithm") {
			continue
		}
		t.Run(want.Problem+" "+want.Flags, func(t *testing.T) {
			fine := want.Flags == "--set n=3200 --layers 8"
			if !*allAnswers && want.Problem != "spiral.toml" && (!fine || testing.Short()) {
				t.Skip("slow; use -all-answers")
			}
			system, _ := caseOf(t, want)
			if system.Problem().Goal() != abstraction.Safety {
				t.Skip("refine is for safety alone")
			}
			got := countsOf(mustSolve(t, system, symbolic.Options{Algorithm: symbolic.Refine}, witness.Usual))
			// The boundary is about as long as a side, and lazy explores 190 times that.
			if n := got.Layers[0].ExploredCells; fine && n.Int64() > 20*3200 {
				t.Errorf("explored %v of the finest cells", n)
			}
			for i := range want.Layers {
				want.Layers[i].ExploredCells = nil
			}
			if err := want.Check(got); err != nil {
				t.Error(err)
			}
		})
	}
}

func quick(a answers.Answer) bool {
	if !testkit.Thorough() {
		return a.Cells.Cmp(big.NewInt(50_000)) < 0 && a.Problem != "dcdc-patrol.toml" || a.Problem == "dcdc.toml" && a.Flags == "--layers 6"
	}
	return a.Problem == "dcdc.toml" && a.Cells.Cmp(big.NewInt(1e6)) < 0 || a.Flags != "--layers 1" && a.Problem != "dcdc.toml" && a.Problem != "landing.toml"
}
