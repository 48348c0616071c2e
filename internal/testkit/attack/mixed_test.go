package attack_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// features names what a draw has.
func features(s *attack.System, algorithm symbolic.Algorithm) (names []string) {
	p := s.Problem
	some := func(has func(abstraction.State) bool) bool { return slices.ContainsFunc(p.States, has) }
	for name, has := range map[string]bool{
		"discrete": p.Discrete(), "unknowns": len(p.Disturbances) > 0, "jumps": s.Jumps, "layers": p.Layers > 1,
		"open":     some(func(s abstraction.State) bool { return s.Open != "" }),
		"periodic": some(func(s abstraction.State) bool { return s.Periodic }),
		"sensor":   some(func(s abstraction.State) bool { return s.MeasurementError > 0 }),
		"filter":   p.Filter != nil, "start": p.Start != nil, "between": p.BetweenSamples, "matrix": p.Growth != nil,
		string(p.Goal()): true, string(algorithm): true,
	} {
		if has {
			names = append(names, name)
		}
	}
	return names
}

// Each draw goes from its text through the solver, the file and verify to an attack, or is
// refused by name.
func TestEveryFeatureWithEveryOther(t *testing.T) {
	count := *systems
	if count == 0 {
		count = 68
		if !testkit.Thorough() {
			count = 10
		}
	}
	attacked, fates := map[string]int{}, map[string]int{}
	for index := range count {
		s := attack.DrawMixed(testkit.Seed(t, *seed), index)
		algorithm := drawAlgorithm(t, s, index)
		t.Run(fmt.Sprintf("%d-%s-%s-%s", index, s.Kind, s.Problem.Goal(), algorithm), func(t *testing.T) {
			defer func() {
				if t.Failed() || *show {
					t.Logf("seed %d:\n%s", testkit.Seed(t, *seed), s.Text)
				}
			}()
			fate := takeThrough(t, s, algorithm, uint64(index))
			fates[fate]++
			if fate == "attacked" {
				for _, name := range features(s, algorithm) {
					attacked[name]++
				}
			}
		})
	}
	t.Logf("%v, and of the attacked %v", fates, attacked)
	if count >= 68 && len(attacked) < 19 || 3*fates["attacked"] < count {
		t.Errorf("too little was put to the test: %v", slices.Sorted(maps.Keys(attacked)))
	}
}

func drawAlgorithm(t *testing.T, s *attack.System, index int) symbolic.Algorithm {
	algorithms := []symbolic.Algorithm{symbolic.Lazy, symbolic.Eager, symbolic.Refine, symbolic.MLSafe}
	if s.Problem.Goal() != abstraction.Safety { // most of them should get to a controller
		algorithms = slices.Concat(algorithms, slices.Repeat(algorithms[:2], 5))
	}
	return algorithms[rand.New(rand.NewPCG(testkit.Seed(t, *seed), uint64(index))).IntN(len(algorithms))]
}

func takeThrough(t *testing.T, s *attack.System, algorithm symbolic.Algorithm, index uint64) (fate string) {
	goal := s.Problem.Goal()
	refused := func(err error, name string) string {
		if err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), string(goal)) {
			t.Errorf("%s with the goal %s should be refused by name, but got %v", name, goal, err)
		}
		return "refused"
	}
	file, err := problem.Parse("mixed.toml", []byte(s.Text), problem.Options{})
	if goal != abstraction.Safety && s.Problem.Filter != nil {
		return refused(err, "filter")
	} else if err != nil {
		t.Fatal(err)
	}
	c, err := symbolic.Synthesize(t.Context(), file.System, symbolic.Options{Algorithm: algorithm})
	switch _, wrongMatrix := errors.AsType[*abstraction.FieldError](err); {
	case goal != abstraction.Safety && (algorithm == symbolic.Refine || algorithm == symbolic.MLSafe):
		return refused(err, string(algorithm))
	case wrongMatrix && s.MayRefuse:
		return "wrong matrix"
	case err != nil:
		t.Fatal(err)
	}

	var stored bytes.Buffer
	if err = c.Write(&stored); err == nil {
		c, err = controller.Read(&stored)
	}
	if err != nil {
		t.Fatal(err)
	}
	if c.Guarantee() != controller.Proved && s.Problem.Growth != nil {
		return "assumed"
	}
	report, err := verify.Controller(t.Context(), testkit.System(t, *c.Problem()), c, verify.Options{Samples: 20})
	if err != nil || report.Counterexample != nil || report.UnprovedPairs > 0 {
		t.Errorf("verify: %v, %+v, %+v", err, report, report.Counterexample)
	}
	if report.Pairs == 0 {
		return "empty"
	}

	a := attack.NewAdversary(&s.Plant, index)
	switch {
	case goal != abstraction.Safety:
		err = a.Goal(c, 8**effort)
	case s.Problem.Filter != nil:
		err = errors.Join(a.Table(c, 2**effort), a.Filter(c, 4**effort, 12))
	default:
		err = a.Controller(c, 30**effort)
	}
	if err != nil {
		t.Errorf("the controller fails: %v", err)
	}
	if a.Trials == 0 {
		return "untried"
	}
	return "attacked"
}

func TestAdversarySeesARunThatDoesNotArrive(t *testing.T) {
	const text = "[[state]]\nname = 'x'\nrange = [0, 8]\ncells = 32\nrate = 'u'\n[[input]]\nname = 'u'\nvalues = [-1, 1]\n[abstraction]\ntau = 0.6\n[reach]\nbox = { x = [1, 2] }"
	system, c := testkit.Solve(t, testkit.Problem(t, text))
	speed := 1.0
	truth := *system.Problem()
	plant := &attack.Plant{Problem: &truth, Rates: func(dx, _, u, _ []float64) { dx[0] = speed * u[0] }}
	if a := attack.NewAdversary(plant, 1); a.Goal(c, 8) != nil || a.Trials < 8 {
		t.Fatalf("the true plant fails, or got only %d trials", a.Trials)
	}
	speed = 0.5
	wantEscape(t, attack.NewAdversary(plant, 1).Goal(c, 8))
	speed, truth.Reach = 1, &abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: 1, Hi: 1.1}}}
	wantEscape(t, attack.NewAdversary(plant, 1).Goal(c, 8))
}
