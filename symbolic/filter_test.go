package symbolic_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func passes(c *controller.Controller, input int, cell ...int) bool {
	e, table := encoding.New(c.Problem(), 1), c.Solution().Passes
	return e.Has(table, e.WithInput(table, input), cell)
}

// On a line with a known flow, a pair must pass if its whole span keeps clear of the
// edges, and must not if any value of it does not.
func TestTableOfALine(t *testing.T) {
	const clock, cells = 0.25, 40
	for rate, speed := range map[string]func(u float64) float64{
		"u - 1":       func(u float64) float64 { return u - 1 },
		"sqrt(u) - 1": func(u float64) float64 { return math.Sqrt(u) - 1 },
		"u^2 / 2 - 1": func(u float64) float64 { return u*u/2 - 1 },
		"u^1.5 - 1":   func(u float64) float64 { return math.Pow(u, 1.5) - 1 },
	} {
		_, c := testkit.Solve(t, testkit.Problem(t, `
			state = { name = "x", range = [0, 4], cells = 40, rate = "`+rate+`" }
			input = { name = "u", range = [0, 3.2], step = 0.7 }
			abstraction = { tau = 0.5, layers = 2 }
			filter = { clock = 0.25 }`))
		p := c.Problem()
		for input := range p.InputCount() {
			span := p.Span(0, input)
			for cell := range cells {
				room := min(0.1*float64(cell)+clock*speed(span.Lo), 4-0.1*float64(cell+1)-clock*speed(span.Hi))
				if got := passes(c, input, cell); got && room < -1e-9 || !got && room > 0.02 {
					t.Errorf("%s: %v from cell %d leaves the room %.3f, and passes: %v", rate, span, cell, room, got)
				}
			}
		}
	}
}

// A hold of the time 1 moves by 1, from one side of the obstacle to the other.
func TestHoldsAreSafeAtEveryTick(t *testing.T) {
	p := testkit.Problem(t, `
		state = { name = "x", range = [0, 4], cells = 80, rate = "1", open = "above" }
		abstraction = { tau = 1 }
		avoid = { box = { x = [2.01, 2.09] } }`)
	function := p
	function.States = []abstraction.State{p.States[0]}
	function.States[0].Rate, function.Growth = "", [][]string{{"0"}}
	function.RateFunc = func(dx, _, _ []float64) { dx[0] = 1 }
	for name, p := range map[string]abstraction.Problem{"expressions": p, "function": function} {
		for _, c := range []struct {
			clock, x float64
			wins     bool
		}{
			{1, 1.55, true}, {0.5, 1.55, false}, {0.5, 1.8, true}, {0.25, 1.8, false}, {1.0 / 128, 1.8, false}, {1.0 / 128, 2.2, true},
		} {
			p.Filter = &abstraction.Filter{Clock: c.clock}
			_, solved := testkit.Solve(t, p)
			if _, wins := solved.Lookup([]float64{c.x}); wins != c.wins {
				t.Errorf("%s: with the clock %v, %v wins: %v", name, c.clock, c.x, wins)
			}
			if !passes(solved, 0, 60) {
				t.Errorf("%s: with the clock %v, nothing passes beyond the obstacle", name, c.clock)
			}
		}
	}
}

func TestATickIsSafeOnItsWayWhereThatIsAskedFor(t *testing.T) {
	const line = `
		input = { name = "u", values = [0, 1] }
		avoid = { box = { x = [2.01, 2.09] } }
		[[state]]
		name = "x"
		range = [0, 4]
		cells = 80
		`
	for _, c := range []struct {
		rest  string
		jumps bool
	}{
		{"rate = 'u'\n[abstraction]\ntau = 1\n[filter]\nclock = 1", true},
		{"rate = 'u'\n[abstraction]\ntau = 1\n[filter]\nclock = 1\n[safe]\nbetween_samples = true", false},
		{"next = 'x + u'\n[filter]", true},
		{"next = 'x + u / 2'\n[abstraction]\ntau = 2\n[filter]\nclock = 2", false},
	} {
		_, solved := testkit.Solve(t, testkit.Problem(t, line+c.rest))
		if jumps := passes(solved, 1, 30); jumps != c.jumps || !passes(solved, 1, 4) {
			t.Errorf("%q: the jump over the obstacle passes: %v", c.rest, jumps)
		}
	}
}

func TestAFilterOfOneTickChangesNoHold(t *testing.T) {
	p := testkit.Problem(t, "dcdc-small")
	p.Layers = 1
	_, plain := testkit.Solve(t, p)
	p.Filter = &abstraction.Filter{Clock: p.Tau}
	if _, filtered := testkit.Solve(t, p); !reflect.DeepEqual(filtered.Solution().Layers, plain.Solution().Layers) {
		t.Errorf("%v became %v", plain.Summary(), filtered.Summary())
	}
}
