package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var filteredPlants = []string{"buck", "cart", "lane", "orbit", "robot"}

func solveFiltered(t *testing.T, name string) (*abstraction.System, *controller.Controller) {
	t.Helper()
	path, filter := "testdata/"+name+".toml", ""
	if name == "reactor" {
		path, filter = "../../testkit/attack/testdata/models/reactor.toml", "\n[filter]\nclock = 0.02\n"
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p := testkit.Problem(t, string(text)+filter)
	if name == "reactor" && *runs == 0 {
		p.Layers = 1 // the others take most of the time
	}
	return testkit.Solve(t, p)
}

// hostileKinds counts the policies of hostileRun.
const hostileKinds = 7

// hostileRun returns the options of run number n. All policies meet both kinds of
// disturbance, and then both kinds of start.
func hostileRun(random *rand.Rand, c *controller.Controller, n, ticks int) Options {
	p := c.Problem()
	options := Options{
		From: randomStart(random, c, n%4 < 2), Steps: ticks, Seed: uint64(n), Filtered: true,
		Disturbance: [...]Policy{Worst, Random}[n%2], Input: [...]Policy{Worst, Random}[n%hostileKinds%2],
	}
	// pushes has a direction for each input, and states the state that it follows.
	var pushes []float64
	var states []int
	for range p.Inputs {
		pushes, states = append(pushes, float64(2*random.IntN(2)-1)), append(states, random.IntN(len(p.States)))
	}
	period := float64(1+random.IntN(4)) * p.Filter.Clock
	each := map[int]func(axis int, time float64, x []float64) float64{
		2: func(axis int, _ float64, _ []float64) float64 { return pushes[axis] * 1e9 },
		3: func(axis int, _ float64, x []float64) float64 { // away from the middle, or against that
			span := p.States[states[axis]].Range
			return pushes[axis] * math.Copysign(1e9, x[states[axis]]-span.Lo/2-span.Hi/2)
		},
		4: func(_ int, time float64, _ []float64) float64 {
			return 1e9 * (math.Mod(math.Floor(time/period+1e-6), 2) - 0.5)
		},
		5: func(axis int, _ float64, _ []float64) float64 { // on the end of a span, or one float beside it
			span := p.Span(axis, random.IntN(len(p.Inputs[axis].Values)))
			end := [...]float64{span.Lo, span.Hi}[random.IntN(2)]
			return math.Nextafter(end, end+float64(random.IntN(3)-1))
		},
		6: func(int, float64, []float64) float64 {
			return [...]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64}[random.IntN(4)]
		},
	}[n%hostileKinds]
	if each != nil {
		options.Nominal = func(wanted []float64, time float64, x []float64) {
			for axis := range wanted {
				wanted[axis] = each(axis, time, x)
			}
		}
	}
	return options
}

// A campaign counts runs, and their ticks.
type campaign struct {
	runs, failed, exited      int
	ticks, overridden, beyond int // beyond the domain, in a hold
	first                     string
}

func attackFilter(t *testing.T, system *abstraction.System, c *controller.Controller, count, ticks int) (sum campaign) {
	t.Helper()
	random := rand.New(rand.NewPCG(5, 6))
	for n := range count {
		options := hostileRun(random, c, n, ticks)
		r, rows := run(t, system, c, options)
		sum.runs, sum.ticks, sum.overridden = sum.runs+1, sum.ticks+r.Steps, sum.overridden+r.Overridden
		for _, row := range rows[:r.Steps] {
			if _, ok := c.Lookup(row.Measured); !ok {
				sum.beyond++
			}
		}
		switch unsafe := slices.ContainsFunc(rows, func(row trace.Row) bool { return !system.IsSafe(row.State) }); {
		case !unsafe && r.Outcome == Exited:
			sum.exited++
		case unsafe || r.Outcome != Safe || r.Steps != ticks || r.UnresolvedSteps > 0:
			sum.failed++
			if sum.first == "" {
				sum.first = fmt.Sprintf("run %d from %v gives %+v", n, options.From, r)
			}
		}
	}
	return sum
}

func TestHostilePoliciesStaySafe(t *testing.T) {
	names, count, ticks := append([]string{"reactor"}, filteredPlants...), *runs, 200
	if count == 0 {
		names, count, ticks = filteredPlants, 2*hostileKinds, 25
		if testing.Short() {
			names = names[:2]
		}
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			system, c := solveFiltered(t, name)
			sum := attackFilter(t, system, c, count, ticks)
			t.Logf("%+v", sum)
			if sum.failed > 0 || sum.overridden == 0 || sum.overridden == sum.ticks {
				t.Error("want safe runs, with some ticks overridden and some not")
			}
			if sum = attackFilter(t, system, passingAll(t, c), hostileKinds, ticks); sum.failed == 0 {
				t.Errorf("a table that passes everything is not caught: %+v", sum)
			}
		})
	}
}

// passingAll returns c with every input in the table of each winning cell.
func passingAll(t *testing.T, c *controller.Controller) *controller.Controller {
	t.Helper()
	s, e := c.Solution(), encoding.New(c.Problem(), 1)
	m := bdd.New(e.Vars, 1<<12)
	s.Passes = m.Freeze(m.And(m.Range(e.Inputs, 0, s.Problem.InputCount()-1), m.Thaw(c.Winning(), nil)))
	wrong, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return wrong
}

func TestGoodPoliciesOnTheReactorAreLeftAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	system, c := solveFiltered(t, "reactor")
	var integral float64
	pi := Options{Filtered: true, Nominal: func(wanted []float64, _ float64, x []float64) { wanted[0] = 299.3 - 5*(x[1]-345) - 4*integral }}
	var feedback Options
	if _, err := feedback.SetPolicy(c.Problem(), "299.3 - 8*(T - 345) - 40*(Ca - 0.589)"); err != nil {
		t.Fatal(err)
	}
	count, ticks := 3, 60
	if *runs > 0 {
		count, ticks = 30, 500
	}
	for name, options := range map[string]Options{"PI": pi, "expression": feedback} {
		overridden := 0
		for n := range count {
			options.From, options.Steps, options.Seed = []float64{0.589, 345}, ticks, uint64(n)
			options.Disturbance, integral = [...]Policy{None, Random, Worst}[n%3], 0
			r, err := Run(t.Context(), system, c, options, func(row trace.Row) error {
				integral += (row.Measured[1] - 345) * row.Tau
				return nil
			})
			if err != nil || r.Outcome != Safe || r.Overridden*50 >= ticks || math.Abs(r.State[1]-345) > 3 {
				t.Errorf("%s under %s gives %+v, %v", name, options.Disturbance, r, err)
			}
			overridden += r.Overridden
		}
		t.Logf("%s: overridden in %d of %d ticks", name, overridden, count*ticks)
	}
}
