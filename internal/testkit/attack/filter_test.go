package attack_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A filterTally counts the systems that were drawn and attacked, and the trials.
type filterTally struct{ drawn, attacked, pairs, ticks, held int }

func TestRandomFilters(t *testing.T) {
	indices := make([]int, *systems)
	for i := range indices {
		indices[i] = i
	}
	if *systems == 0 {
		indices = []int{3, 4, 6, 8, 10, 12, 13} // they are quick to solve
	}
	var all filterTally
	for _, index := range indices {
		s := attack.DrawFiltered(testkit.Seed(t, *seed), index)
		t.Run(fmt.Sprintf("%d-%s", index, s.Kind), func(t *testing.T) {
			attackFiltered(t, s, uint64(index), &all)
			if t.Failed() || *show {
				t.Logf("seed %d:\n%s", testkit.Seed(t, *seed), s.Text)
			}
		})
	}
	t.Logf("%+v", all)
	if all.drawn >= 7 && (2*all.attacked < all.drawn || all.pairs == 0 || all.held == 0) {
		t.Error("too little was put to the test")
	}
}

func attackFiltered(t *testing.T, s *attack.System, index uint64, sum *filterTally) {
	sum.drawn++
	p := testkit.Problem(t, s.Text)
	c := provedOrNil(t, s, p)
	if c == nil {
		return
	}
	checkWinsEnough(t, s, c)
	if c.Empty() {
		return
	}
	table, loop := attack.NewAdversary(&s.Plant, index), attack.NewAdversary(&s.Plant, index)
	if err := errors.Join(table.Table(c, 3**effort), loop.Filter(c, 6**effort, 12)); err != nil {
		t.Errorf("the filter fails: %v", err)
	}
	sum.attacked, sum.pairs, sum.ticks, sum.held = sum.attacked+1, sum.pairs+table.Trials, sum.ticks+loop.Trials, sum.held+loop.HeldTicks
}

func provedOrNil(t *testing.T, s *attack.System, p abstraction.Problem) *controller.Controller {
	c, err := symbolic.Synthesize(t.Context(), testkit.System(t, p), symbolic.Options{Workers: 1})
	if _, refused := errors.AsType[*abstraction.FieldError](err); err != nil && (!refused || !s.MayRefuse) {
		t.Error(err)
	}
	if err != nil || c.Guarantee() != controller.Proved {
		return nil
	}
	return c
}

// checkWinsEnough holds a filter against what asks for more: safety at all times.
func checkWinsEnough(t *testing.T, s *attack.System, c *controller.Controller) {
	p := *c.Problem()
	p.Filter, p.BetweenSamples = nil, !p.Discrete()
	always := provedOrNil(t, s, p)
	if always == nil {
		return
	}
	won, least := c.Summary().WinningCells.Int64(), always.Summary().WinningCells.Int64()
	if 10*won < 9*least {
		t.Errorf("wins %d cells, but %d are won when all times have to be safe", won, least)
	}
	if *show {
		t.Logf("wins %d cells against %d, and its table has %v pairs of %d", won, least,
			c.Solution().Passes.Count(encoding.New(&p, 1).PairVars()), won*int64(p.InputCount()))
	}
}

func TestAdversaryBreaksAWrongFilter(t *testing.T) {
	const text = "[[state]]\nname = 'x'\nrange = [-1, 1]\ncells = 40\nrate = 'x + u'\n[[input]]\nname = 'u'\nrange = [-1, 1]\nstep = 1\n" +
		"[abstraction]\ntau = 0.4\n[filter]\nclock = 0.2"
	system, c := testkit.Solve(t, testkit.Problem(t, text))
	// The plant is the problem's at the listed inputs, and only there.
	plant := &attack.Plant{Problem: system.Problem(), Rates: func(dx, x, u, _ []float64) { dx[0] = x[0] + u[0] + 2*u[0]*(1-u[0]*u[0]) }}
	if err := attack.NewAdversary(plant, 1).Controller(c, 60); err != nil {
		t.Fatal(err)
	}
	wantEscape(t, attack.NewAdversary(plant, 1).Table(c, 6))
	wantEscape(t, attack.NewAdversary(plant, 1).Filter(c, 12, 12))
}

func TestAdversarySeesAnUnsafeTickInAHold(t *testing.T) {
	const text = "[[state]]\nname = 'x'\nrange = [0, 8]\ncells = 8\nperiodic = true\nrate = '4 + 0*u'\n[[input]]\nname = 'u'\nvalues = [0]\n[abstraction]\ntau = 1\n[filter]\nclock = 0.5"
	p := testkit.Problem(t, text)
	halves := []testkit.Patch{{Layer: 1, Box: grid.Box{Lo: []int{0}, Hi: []int{0}}}, {Layer: 1, Box: grid.Box{Lo: []int{4}, Hi: []int{4}}}}
	c := testkit.Controller(&p, halves...)
	truth := p
	plant := &attack.Plant{Problem: &truth, Rates: func(dx, _, _, _ []float64) { dx[0] = 4 }}
	a := attack.NewAdversary(plant, 1)
	if err := a.Filter(c, 4, 6); err != nil || a.HeldTicks == 0 {
		t.Fatalf("got %v, and %d ticks of holds", err, a.HeldTicks)
	}
	truth.Avoid = []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: 1.5, Hi: 3.5}}}}
	wantEscape(t, a.Filter(c, 4, 6))
}
