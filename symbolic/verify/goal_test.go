package verify_test

import (
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// A step of the cart is 2.5 cells to the left, none, or as far to the right.
const trolley = `
[[state]]
name = "x"
range = [0, 32]
cells = 32
rate = "u"
[[input]]
name = "u"
values = [-2.5, 0, 2.5]
[abstraction]
tau = 1
tau_ratio = 1
layers = 2
`

var cartGoals = map[abstraction.Goal]string{
	abstraction.Reach:  "[reach]\nbox = { x = [3, 9] }",
	abstraction.Stay:   "[stay]\nbox = { x = [3, 9] }",
	abstraction.Patrol: "[[patrol]]\nbox = { x = [24, 30] }\n[[patrol]]\nbox = { x = [3, 9] }",
}

func solveCart(t *testing.T, goal string) (*abstraction.System, *controller.Controller) {
	t.Helper()
	system := testkit.System(t, testkit.Problem(t, trolley+goal))
	c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return system, c
}

// tampered returns c after a change to its last leg.
func tampered(t *testing.T, c *controller.Controller, change func(m *bdd.Manager, leg *controller.Leg)) *controller.Controller {
	t.Helper()
	s := c.Solution()
	leg := c.Toward(len(s.Later) + 1).Leg()
	leg.Layers = append([]controller.Layer(nil), leg.Layers...)
	change(bdd.New(encoding.New(s.Problem, 1).Vars+encoding.RankBits, 1<<10), &leg)
	if len(s.Later) > 0 {
		s.Later = []controller.Leg{leg}
	} else {
		s.Layers, s.Target, s.Steps = leg.Layers, leg.Target, leg.Steps
	}
	c, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func faultOf(t *testing.T, system *abstraction.System, c *controller.Controller) *verify.Counterexample {
	t.Helper()
	report, err := verify.Controller(t.Context(), system, c, verify.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report.Counterexample
}

func TestASafeControllerThatCanLoopForEverIsRejected(t *testing.T) {
	for goal, text := range cartGoals {
		system, c := solveCart(t, text)
		if fault := faultOf(t, system, c); fault != nil {
			t.Fatalf("%s: %+v", goal, fault)
		}
		// At 16 it may also stand still, or go back to the right. Neither is unsafe.
		for input, name := range map[int]string{1: "standing", 2: "going back"} {
			looping := tampered(t, c, func(m *bdd.Manager, leg *controller.Leg) {
				e := encoding.New(c.Problem(), 2)
				pair := m.And(m.Range(e.Inputs, input, input), e.Box(m, grid.Box{Lo: []int{8}, Hi: []int{8}}))
				leg.Layers[1].Pairs = m.Freeze(m.Or(m.Thaw(leg.Layers[1].Pairs, nil), pair))
			})
			fault := faultOf(t, system, looping)
			if fault == nil || fault.Check != verify.Goal || !strings.Contains(fault.Reason, "no nearer") ||
				fault.Target != len(c.Problem().Targets()) || fault.Trajectory == nil || fault.Cell[0].Lo != 16 {
				t.Errorf("%s, %s: got %+v", goal, name, fault)
			}

			s, p := looping.Solution(), *c.Problem()
			p.Reach, p.Stay, p.Patrol = nil, nil, nil
			if goal != abstraction.Reach { // whose target has no inputs
				safety, err := controller.New(controller.Solution{Problem: &p, Safe: s.Safe, Layers: looping.Toward(len(s.Later) + 1).Leg().Layers, Guarantee: s.Guarantee})
				if err != nil || faultOf(t, testkit.System(t, p), safety) != nil {
					t.Errorf("%s, %s: it should be safe all the same; %v", goal, name, err)
				}
			}
		}
	}
}

func TestTheStepsToGoAreNotBelieved(t *testing.T) {
	for goal, text := range cartGoals {
		system, c := solveCart(t, text)
		for steps, want := range map[int]string{0: "counts as in the target", 1: "no nearer", 1000: "no nearer"} {
			fault := faultOf(t, system, tampered(t, c, func(m *bdd.Manager, leg *controller.Leg) {
				e := encoding.New(c.Problem(), 1)
				cell := e.Box(m, grid.Box{Lo: []int{18}, Hi: []int{18}})
				leg.Steps = m.Freeze(m.Or(m.Minus(m.Thaw(leg.Steps, nil), cell), m.And(cell, m.Range(e.RankVars(), steps, steps))))
			}))
			if fault == nil || fault.Check != verify.Goal || !strings.Contains(fault.Reason, want) {
				t.Errorf("%s, %d steps: got %+v", goal, steps, fault)
			}
		}
	}
}

func TestTheTargetIsTheSystems(t *testing.T) {
	for goal, text := range cartGoals {
		_, c := solveCart(t, text)
		narrower := testkit.System(t, testkit.Problem(t, trolley+strings.Replace(text, "[3, 9]", "[3, 8.5]", 1)))
		if fault := faultOf(t, narrower, c); fault == nil || fault.Check != verify.Goal || fault.Cell[0].Lo != 8 {
			t.Errorf("%s: got %+v", goal, fault)
		}
		_, err := verify.Controller(t.Context(), testkit.System(t, testkit.Problem(t, trolley)), c, verify.Options{})
		if err == nil || !strings.Contains(err.Error(), "the controller's is "+string(goal)) {
			t.Errorf("%s: got %v", goal, err)
		}
	}
}

func TestStayingIsCheckedAtEachStepOfAHold(t *testing.T) {
	// Two steps of either map are 0.81 x + 0.1 u, but between them the second is on the other side.
	mapped := func(next, safe string) *abstraction.System {
		return testkit.System(t, testkit.Problem(t, "[[state]]\nname = 'x'\nrange = [-3, 3]\ncells = 192\nnext = '"+next+"'\n"+
			"[[input]]\nname = 'u'\nvalues = [0, 0.5]\n[abstraction]\ntau = 2\n[stay]\nbox = { x = [0.0625, 0.9] }\n"+safe))
	}
	c, err := symbolic.Synthesize(t.Context(), mapped("0.9*x + u/19", "[safe]\nbox = { x = [-2, 2] }"), symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if fault := faultOf(t, mapped("0.9*x + u/19", ""), c); fault != nil {
		t.Fatalf("%+v", fault)
	}
	if fault := faultOf(t, mapped("-0.9*x + u", ""), c); fault == nil || fault.Check != verify.Goal {
		t.Errorf("a state that swings out of the target counts as staying: %+v", fault)
	}
}
