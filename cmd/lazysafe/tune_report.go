package main

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/tune"
)

// noticeable is the least share of steps that leave the safe set between samples that is reported.
const noticeable = 0.002

// listedAxes is the most axes whose cells a grid's description lists one by one.
const listedAxes = 8

// describeGrid marks an axis that is kept fine with a star. Of many axes, it writes like neighbours as a power.
func describeGrid(g tune.Grid) string {
	cells := make([]string, len(g.Cells))
	for i, n := range g.Cells {
		cells[i] = strconv.Itoa(n)
		if g.KeepFine[i] {
			cells[i] += "*"
		}
	}
	if len(cells) > listedAxes {
		cells = asPowers(cells)
	}
	times := fmt.Sprintf("%.6g", g.Tau)
	if longest := g.Longest(); longest != g.Tau {
		times += fmt.Sprintf(" to %.6g", longest)
	}
	return fmt.Sprintf("%s, %s, tau %s", strings.Join(cells, " x "), plural(g.Layers, "layer"), times)
}

// gridWidth returns the room for the description of a grid with so many axes, in the list of tries.
func gridWidth(axes int) int {
	if axes > listedAxes {
		axes = 1
	}
	return 28 + 7*axes
}

// asPowers replaces each run of equal factors by one, such as 16^40.
func asPowers(factors []string) (powers []string) {
	for len(factors) > 0 {
		run := 1
		for run < len(factors) && factors[run] == factors[0] {
			run++
		}
		power := factors[0]
		if run > 1 {
			power += "^" + strconv.Itoa(run)
		}
		powers, factors = append(powers, power), factors[run:]
	}
	return powers
}

func describeOutcome(p *abstraction.Problem, try tune.Try) string {
	switch try.Outcome {
	case tune.Wins:
		wins := share(try.Range) + " of the range"
		if p.Start != nil {
			wins = share(try.Start) + " of the start, " + wins
		}
		if try.Excursions >= noticeable {
			wins += fmt.Sprintf(" (%s of its holds stray)", share(try.Excursions))
		}
		return "wins " + wins
	case tune.Empty:
		return "empty after " + plural(try.Round, "round")
	case tune.Dropped:
		return fmt.Sprintf("dropped in round %d, as it cannot do better", try.Round+1)
	case tune.Crosses:
		return "skipped: a step can pass through an obstacle"
	}
	return string(try.Outcome)
}

// share returns a percentage that is 0 or 100 only if the share is.
func share(x float64) string {
	const whole = 1 << 52
	return percent(big.NewInt(int64(math.Ceil(x*whole))), big.NewInt(whole))
}

// whyNone says what to do if no grid has won.
func (t *tuning) whyNone() string {
	if slices.ContainsFunc(t.tries, func(try tune.Try) bool { return try.Outcome == tune.Crosses }) {
		return "Longer steps can pass through an obstacle. With between_samples = true in [safe] they can be tried."
	}
	return "A longer --timeout lets finer grids be tried. If the problem may have no controller, check its inputs, disturbances and ranges."
}

// gridKeys returns all that it takes to put a grid into the problem by hand.
func gridKeys(p *abstraction.Problem, g tune.Grid) string {
	lines := []string{"The best grid has these keys:"}
	for i, state := range p.States {
		lines = append(lines, fmt.Sprintf("  state %s: cells = %d, coarsen = %t", state.Name, g.Cells[i], !g.KeepFine[i]))
	}
	lines = append(lines, fmt.Sprintf("  [abstraction]: tau = %v, layers = %d, tau_ratio = %v", g.Tau, g.Layers, g.TauRatio))
	return strings.Join(lines, "\n")
}

func printTuned(con *console, p *abstraction.Problem, best *tune.Try, path string, ending tune.Ending) {
	con.printf("\nbest: %s: %s\n", describeGrid(best.Grid), describeOutcome(p, *best))
	if slices.Contains(best.KeepFine, true) {
		con.printf("an axis with a star is kept fine on every layer\n")
	}
	if best.Jumps {
		con.say("warning: it is not proved that no step on this grid can cross an obstacle; synth says where, and what mends it")
	}
	if best.Excursions >= noticeable {
		con.printf("a hold strays if it leaves the safe set between two safe samples, which this problem allows;\n" +
			"to rule that out, set between_samples = true in [safe] and tune again\n")
	}
	if why := map[tune.Ending]string{
		tune.Settled:   "finer grids gain too little to be worth their time",
		tune.StartWon:  "no smaller grid that was tried wins all of the start",
		tune.OutOfTime: "a longer --timeout lets finer grids be tried",
	}[ending]; why != "" {
		if ending == tune.StartWon && p.Filter != nil {
			why += " and leaves the filter as much room"
		}
		con.printf("%s\n", why)
	}
	con.printf("wrote %s\n", plain(path))
}

// A tuneReport is what tune prints with --json. Scripts rely on its keys.
type tuneReport struct {
	StateNames []string `json:"state_names"`
	// Best is nil if no grid wins.
	Best    *tryReport  `json:"best"`
	Tries   []tryReport `json:"tries"`
	Ending  tune.Ending `json:"ending"`
	Seconds float64     `json:"seconds"`
	// File is where the best was written, if it was.
	File string `json:"file,omitempty"`
}

type tryReport struct {
	Cells    []int        `json:"cells"`
	Coarsen  []bool       `json:"coarsen"`
	Tau      float64      `json:"tau"`
	TauRatio float64      `json:"tau_ratio"`
	Layers   int          `json:"layers"`
	Outcome  tune.Outcome `json:"outcome"`
	Share    float64      `json:"share"`
	Start    *float64     `json:"start_share"`
	Strays   float64      `json:"straying_share"`
	Rounds   int          `json:"rounds"`
	Seconds  float64      `json:"seconds"`
}

func (t *tuning) report(best *tune.Try, path string, ending tune.Ending, took time.Duration) tuneReport {
	r := tuneReport{StateNames: []string{}, Tries: []tryReport{}, Ending: ending, Seconds: took.Seconds(), File: path}
	if t.file == nil {
		return r
	}
	p := t.file.System.Problem()
	r.StateNames = stateNames(p)
	for i, try := range t.tries {
		one := tryReport{Cells: try.Cells, Tau: try.Tau, TauRatio: try.TauRatio, Layers: try.Layers, Outcome: try.Outcome, Strays: try.Excursions, Rounds: try.Round, Seconds: try.Took.Seconds()}
		for _, fine := range try.KeepFine {
			one.Coarsen = append(one.Coarsen, !fine)
		}
		if try.Outcome != tune.Wins {
			try.Range, try.Start = 0, 0
		}
		one.Share = try.Range
		if p.Start != nil {
			one.Start = &try.Start
		}
		r.Tries = append(r.Tries, one)
		if best == &t.tries[i] {
			r.Best = &one
		}
	}
	return r
}
