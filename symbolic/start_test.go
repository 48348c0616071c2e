package symbolic_test

import (
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

// On this line the cells 0 to 47 of 64 win, and every cell of the angle.
const drifting = `
	state = [
		{ name = "x", range = [0, 8], cells = 64, rate = "-x" },
		{ name = "angle", range = [0, 4], cells = 4, rate = "0", periodic = true, coarsen = false },
	]
	abstraction = { tau = 1, layers = 3 }
	safe = { box = { x = [0, 6] } }
	`

func TestStartNeedsTheCellsThatHoldItsStates(t *testing.T) {
	for start, want := range map[string][2]int64{
		"{}":                           {48 * 4, 64 * 4},
		"{ box = { x = [0, 6] } }":     {48 * 4, 48 * 4},
		"{ box = { x = [5.9, 6.1] } }": {4, 8},
		"{ box = { x = [-inf, 0], angle = [3.5, 0.5] } }":   {2, 2},
		"{ box = { x = [8, 8], angle = [1, 1] } }":          {0, 1},
		"{ box = { angle = [0, 1] }, where = 'x^2 >= 35' }": {1, 17},
	} {
		system, c := testkit.Solve(t, testkit.Problem(t, drifting+"start = "+start))
		won, all := c.StartCells()
		tally, err := inside.Of(&symbolic.Options{}).Trial(t.Context(), system, nil)
		if got := [2]int64{won.Int64(), all.Int64()}; got != want || err != nil || tally.Start != float64(want[0])/float64(want[1]) || tally.Range != 0.75 {
			t.Errorf("%s: %v cells, want %v; the trial has %+v, %v", start, got, want, tally, err)
		}
	}
}

func TestAStartThatCannotBeMeantIsRefused(t *testing.T) {
	_, err := problem.Parse("p.toml", []byte(drifting+"start = { box = { x = [7, 9] } }"), problem.Options{})
	if err == nil || !strings.Contains(err.Error(), "p.toml:8:24: start: box: x: [7, 9] reaches beyond the range [0, 8]") {
		t.Errorf("the error is %v", err)
	}
	_, err = symbolic.Synthesize(t.Context(), testkit.System(t, testkit.Problem(t, drifting+"start = { where = 'x > 9' }")), symbolic.Options{})
	if err == nil || !strings.Contains(err.Error(), "no state of the range is in the start") {
		t.Errorf("the error is %v", err)
	}
}

func TestRefineStopsOnceTheStartIsWon(t *testing.T) {
	// The safe set ends within a coarse cell, so each layer wins more.
	text := strings.Replace(drifting, "[0, 6]", "[0, 6.4]", 1)
	for start, want := range map[string]int64{"1": 48 * 4, "6.2": 50 * 4, "6.3": 51 * 4, "7": 51 * 4} {
		system := testkit.System(t, testkit.Problem(t, text+"start = { box = { x = [0, "+start+"] } }"))
		c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{Algorithm: symbolic.Refine})
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Summary().WinningCells.Int64(); got != want || c.Solution().Stage != 0 {
			t.Errorf("up to %s: %d cells win in stage %d, want %d", start, got, c.Solution().Stage, want)
		}
	}
}

func TestATrialEndsWhenItIsTold(t *testing.T) {
	var seen []inside.Tally
	last, err := inside.Of(&symbolic.Options{}).Trial(t.Context(), testkit.System(t, testkit.Problem(t, "dcdc-small")), func(tally inside.Tally) bool {
		seen = append(seen, tally)
		return tally.Round < 2
	})
	if err != nil || len(seen) != 3 || last != seen[2] || seen[0].Range != 1 || !(seen[1].Range > last.Range && last.Range > 5400.0/6400) {
		t.Errorf("the tallies are %v, then %v, %v", seen, last, err)
	}
}
