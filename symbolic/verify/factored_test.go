package verify_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// cascade returns a map of n states. Every third is unstable and has an input, and the next two
// follow it. With 40 states, the inputs are too many to number.
func cascade(n int) abstraction.Problem {
	p := abstraction.Problem{Tau: 1, TauRatio: 1}
	for i := range n {
		s := abstraction.State{Name: fmt.Sprint("x", i), Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 16, Disturbance: 0.01}
		s.Next = fmt.Sprintf("0.3 * x%d + 0.3 * x%d", i, i-i%3)
		if i%3 == 0 {
			s.Next = fmt.Sprintf("1.4 * x%d + 0.3 * u%[1]d", i)
			p.Inputs = append(p.Inputs, abstraction.Input{Name: fmt.Sprint("u", i), Values: []float64{-1, 0, 1}})
		}
		p.States = append(p.States, s)
	}
	return p
}

func along(name string, lo, hi float64) abstraction.Region {
	return abstraction.Region{Box: map[string]abstraction.Interval{name: {Lo: lo, Hi: hi}}}
}

// solveFactored returns a controller as it is stored, after it has passed.
func solveFactored(t *testing.T, p abstraction.Problem) (*abstraction.System, *controller.Controller) {
	t.Helper()
	system, c := testkit.Solve(t, p)
	if c = c.AsStored(); encoding.OrderOf(c.Problem()) == nil || c.Empty() {
		t.Fatal("the controller is empty, or in the standard order")
	}
	if r := check(t, system, c, verify.Options{Samples: 8}); r.Counterexample != nil || r.Pairs == 0 || r.Trajectories == 0 {
		t.Fatalf("got %+v, %+v", r, r.Counterexample)
	}
	return system, c
}

func eachSize(t *testing.T, test func(t *testing.T, p abstraction.Problem)) {
	for _, n := range []int{6, 16, 40} {
		t.Run(fmt.Sprint(n, " states"), func(t *testing.T) {
			if n > 16 {
				testkit.Slow(t)
			}
			test(t, cascade(n))
		})
	}
}

// withFirstMissing returns some pairs and one more: the first that they lack of some cells.
func withFirstMissing(p *abstraction.Problem, layer int, pairs, cells bdd.Diagram) (bdd.Diagram, certify.Pair) {
	e := encoding.New(p, layer)
	m := bdd.New(e.Vars, 1<<10)
	own := m.Thaw(pairs, nil)
	missing := m.Minus(m.And(m.Thaw(cells, nil), e.AllInputs(m)), own)
	for added := range certify.NewPairSet(p, layer, m.Freeze(missing)).All {
		return m.Freeze(m.Or(own, m.And(e.Input(m, added.Choice), e.Box(m, grid.Single(added.Cell))))), added
	}
	panic("no pair is missing")
}

func wantFault(t *testing.T, system *abstraction.System, c *controller.Controller, want verify.Check, reason string) *verify.Counterexample {
	t.Helper()
	fault := check(t, system, c, verify.Options{}).Counterexample
	if fault == nil || fault.Check != want || !strings.Contains(fault.Reason, reason) {
		t.Fatalf("got %+v, want the check %s to fail with %q", fault, want, reason)
	}
	return fault
}

func wantBlamed(t *testing.T, p *abstraction.Problem, fault *verify.Counterexample, pair certify.Pair) {
	t.Helper()
	u := make([]float64, len(p.Inputs))
	encoding.Values(p, pair.Choice, u)
	same := fault.Layer == pair.Layer && slices.Equal(fault.Input, u)
	for i, axis := range p.Grid(pair.Layer).Axes {
		same = same && fault.Cell[i].Lo == axis.Face(pair.Cell[i])
	}
	if !same {
		t.Errorf("blames %+v, and not %+v", fault, pair)
	}
}

func TestFactoredRejectsAnAddedPair(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		p.Layers = 2
		system, c := solveFactored(t, p)
		for layer := 1; layer <= 2; layer++ {
			pairs, added := withFirstMissing(c.Problem(), layer, c.Leg().Layers[layer-1].Pairs, c.Domain(layer))
			forged := forge(t, c, func(s *controller.Solution) { s.Layers[layer-1].Pairs = pairs })
			fault := wantFault(t, system, forged, verify.Successors, "outside the domain")
			wantBlamed(t, c.Problem(), fault, added)
			if fault.Trajectory == nil {
				t.Error("no trajectory shows it")
			}
		}
	})
}

func TestFactoredRejectsAnAddedPairOfTheTable(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		p.Filter = &abstraction.Filter{Clock: 1}
		system, c := solveFactored(t, p)
		table, added := withFirstMissing(c.Problem(), 1, c.Solution().Passes, c.Winning())
		forged := forge(t, c, func(s *controller.Solution) { s.Passes = table })
		wantBlamed(t, c.Problem(), wantFault(t, system, forged, verify.Successors, "in the filter's table"), added)

		table, _ = withFirstMissing(c.Problem(), 1, c.Solution().Passes, c.Solution().Safe)
		wantFault(t, system, forge(t, c, func(s *controller.Solution) { s.Passes = table }), verify.Domain, "in the filter's table")
	})
}

func TestFactoredRejectsAWrongRank(t *testing.T) {
	target := along("x1", -0.375, 0.375)
	for goal, set := range map[string]func(*abstraction.Problem){
		"reach":  func(p *abstraction.Problem) { p.Reach = &target },
		"stay":   func(p *abstraction.Problem) { p.Stay = &target },
		"patrol": func(p *abstraction.Problem) { p.Patrol = []abstraction.Region{along("x1", -0.9, 0.9), target} },
	} {
		t.Run(goal, func(t *testing.T) {
			eachSize(t, func(t *testing.T, p abstraction.Problem) {
				set(&p)
				for p.Layers = 1; p.Layers <= 2; p.Layers++ {
					system, c := solveFactored(t, p)
					if fault := wantFault(t, system, withLowerRanks(t, c), verify.Goal, "no nearer"); fault.Target != len(p.Targets()) {
						t.Errorf("blames target %d", fault.Target)
					}
				}
			})
		})
	}
}

// withLowerRanks takes one off the rank of a farthest cell of the last leg. The ranks of several layers have
// some to spare, so there all that are above 1 become 1.
func withLowerRanks(t *testing.T, c *controller.Controller) *controller.Controller {
	e, ranks := encoding.New(c.Problem(), 1), strategy.Ranks(c.Toward(len(c.Problem().Targets())))
	return tampered(t, c, func(m *bdd.Manager, leg *controller.Leg) {
		cells, lower := m.Minus(m.Thaw(c.Winning(), nil), ranks.Cells(m, 1)), 1
		if c.Problem().Layers == 1 {
			farthest := m.Freeze(m.Minus(cells, ranks.Cells(m, ranks.Most())))
			for cell := range e.Cells(farthest, farthest.Root()) {
				cells, lower = e.Box(m, grid.Single(cell)), ranks.Most()-1
				break
			}
		}
		leg.Steps = m.Freeze(m.Or(m.Minus(m.Thaw(leg.Steps, nil), cells), m.And(cells, m.Range(e.RankVars(), lower, lower))))
	})
}

// swinging adds a state that changes its sign in each step, in holds of two steps.
func swinging(p abstraction.Problem) abstraction.Problem {
	p.Tau = 2
	p.States = append(p.States, abstraction.State{Name: "s", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 16, Next: "-0.6 * s"})
	for i := 0; i < len(p.States)-1; i += 3 {
		p.States[i].Next = fmt.Sprintf("1.1 * x%d + 0.15 * u%[1]d", i)
	}
	return p
}

func TestFactoredRejectsAnUnsafePath(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		p = swinging(p)
		p.Safe = along("s", -0.5, 1)
		_, c := solveFactored(t, p)
		// The domain ends at -0.5 and at 0.75, from where the first step leads to -0.45.
		p.Safe, p.States[len(p.States)-1].Next = along("s", -0.5, 1), "-0.8 * s"
		fault := wantFault(t, testkit.System(t, p), c, verify.Successors, "each of its steps")
		if path := fault.Trajectory; path == nil || path.Time != 1 || path.End[len(path.End)-1] >= -0.5 {
			t.Errorf("the trajectory is %+v", path)
		}
	})
}

// A step may keep its rank only if it is in the target on its way too.
func TestFactoredRejectsAPathThatLeavesTheTargetToStayIn(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		p = swinging(p)
		p.States[len(p.States)-1].Next, p.Stay = "0.6 * s", new(along("s", -0.25, 1))
		_, c := solveFactored(t, p)
		p.States[len(p.States)-1].Next = "-0.6 * s"
		wantFault(t, testkit.System(t, p), c, verify.Goal, "no nearer")
	})
}

func TestFactoredRejectsAJumpOverAnObstacle(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		for i := range p.States {
			p.States[i].Rate, p.States[i].Next = fmt.Sprintf("-0.5 * x%d + 0.1 * u%d", i, i-i%3), ""
		}
		// A step takes the angle half way around, and so over the obstacle.
		p.States = append(p.States, abstraction.State{Name: "angle", Range: abstraction.Interval{Hi: 8}, Cells: 16, Periodic: true, Rate: "4.25 + 0.25 * u0"})
		p.States[1].Rate = "0.6 * u0 - 0.1 * x1"
		p.Avoid = []abstraction.Region{along("x1", 0.3, 1)}
		p.Avoid[0].Box["angle"] = abstraction.Interval{Lo: 7.6, Hi: 7.9}
		_, c := solveFactored(t, p)
		p.BetweenSamples = true
		wantFault(t, testkit.System(t, p), c, verify.Successors, "between its samples")
	})
}

func TestFactoredRejectsChangedDynamics(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		last := len(p.States) - 1
		p.States[1].Open, p.States[1].Next = abstraction.Above, "0.3 * x1 + 0.3 * x0 + 1"
		_, c := solveFactored(t, p)
		for _, test := range []struct {
			change func([]abstraction.State)
			reason string
		}{
			{func(s []abstraction.State) { s[last].Next += " + 0.7" }, "outside the domain"},
			{func(s []abstraction.State) { s[3].Next += " + 0.2 * x4" }, "outside the domain"},
			{func(s []abstraction.State) { s[3].Disturbance = 0.1 }, "outside the domain"},
			{func(s []abstraction.State) { s[1].Open = "" }, "outside the domain"},
			{func(s []abstraction.State) { s[last].Next += " + 1e-9 / x0" }, "no finite enclosure"},
		} {
			changed := p
			changed.States = slices.Clone(p.States)
			test.change(changed.States)
			wantFault(t, testkit.System(t, changed), c, verify.Successors, test.reason)
		}
	})
}

// The factors here are those of a system in which the last state does not depend on the second.
func TestTrajectoriesShowAMissingDependence(t *testing.T) {
	eachSize(t, func(t *testing.T, p abstraction.Problem) {
		system, c := solveFactored(t, p)
		p.States[len(p.States)-2].Next += " + 0.005 * x1"
		wrong := model.Of(system)
		wrong.System = testkit.System(t, p)
		r, err := verify.CheckModel(t.Context(), wrong, c, verify.Options{})
		if fault := r.Counterexample; err != nil || fault == nil || fault.Check != verify.Trajectories || fault.Box == nil {
			t.Errorf("got %+v, %v", fault, err)
		}
	})
}

func TestFactoredReports(t *testing.T) {
	system, c := solveFactored(t, cascade(40))
	one, three := check(t, system, c, verify.Options{Workers: 1}), check(t, system, c, verify.Options{Workers: 3})
	if !reflect.DeepEqual(one, three) || one.Pairs != math.MaxInt64 || one.Overshoot > 1e-9 {
		t.Errorf("one worker reports %+v, and three %+v", one, three)
	}
	if _, err := verify.Controller(t.Context(), system, c, verify.Options{Samples: verify.AllPairs}); err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("stepping from all pairs gives the error %v", err)
	}

	p := cascade(6)
	p.Safe = along("x1", -0.25, 0.25)
	for _, name := range []string{"x2", "x5"} {
		p.Safe.Box[name] = abstraction.Interval{Lo: -0.125, Hi: 0.125}
	}
	p.Safe.Box["x4"] = p.Safe.Box["x1"]
	p.States[0].Next, p.States[3].Next = "0.1 * u0", "0.1 * u3"
	system, c = solveFactored(t, p)
	want := c.Summary().Layers[0].Pairs.Int64()
	if r := check(t, system, c, verify.Options{Samples: verify.AllPairs}); r.Counterexample != nil || r.Pairs != want || r.SteppedPairs != want {
		t.Errorf("of %d pairs, got %+v", want, r)
	}
}

// dense makes the first state depend on all, but too little to matter.
func dense(p abstraction.Problem) abstraction.Problem {
	p.States = slices.Clone(p.States)
	for i := range p.States {
		p.States[0].Next += fmt.Sprintf(" + 1e-12 * x%d", i)
	}
	for _, in := range p.Inputs {
		p.States[0].Next += " + 1e-12 * " + in.Name
	}
	return p
}

func TestOwnOrderAgainstASystemThatIsNotFactored(t *testing.T) {
	p := cascade(4)
	_, c := solveFactored(t, p)
	p = dense(p)
	system := testkit.System(t, p)
	if r := check(t, system, c, verify.Options{Samples: 8}); model.Of(system).Post.Factored() || r.Counterexample != nil || r.Pairs == 0 {
		t.Errorf("got %+v", r)
	}
	p.States[3].Disturbance = 0.1
	wantFault(t, testkit.System(t, p), c, verify.Successors, "outside the domain")

	p = cascade(10)
	_, c = solveFactored(t, p)
	if _, err := verify.Controller(t.Context(), testkit.System(t, dense(p)), c, verify.Options{}); err == nil || !strings.Contains(err.Error(), "too many cells") {
		t.Errorf("the error is %v", err)
	}
}

// A release made this controller with all states stepped together.
func TestAcceptsAReleasesControllerOfASystemThatIsNowFactored(t *testing.T) {
	c, err := controller.Load("testdata/drone-joint.lsc")
	if err != nil {
		t.Fatal(err)
	}
	system := testkit.System(t, *c.Problem())
	if r := check(t, system, c, verify.Options{Samples: 8}); !model.Of(system).Post.Factored() || r.Counterexample != nil || r.Pairs == 0 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
}

func TestFactoredInTheStandardOrder(t *testing.T) {
	p := swinging(cascade(3))
	p.States[0].Cells, p.Stay = 32, new(along("s", -0.25, 0.5))
	p.Safe = along("x1", -0.25, 0.25)
	p.Safe.Box["x2"] = p.Safe.Box["x1"]
	system := testkit.System(t, p)
	c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{Engine: symbolic.Witness})
	if err != nil {
		t.Fatal(err)
	}
	if r := check(t, system, c, verify.Options{Samples: 8}); !model.Of(system).Post.Factored() || r.Counterexample != nil || r.Pairs == 0 {
		t.Errorf("got %+v, %+v", r, r.Counterexample)
	}
	p.States[0].Disturbance = 0.1
	if check(t, testkit.System(t, p), c, verify.Options{}).Counterexample == nil {
		t.Error("it passes with a larger disturbance")
	}
}
