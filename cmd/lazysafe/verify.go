package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

var verifyCommand = command{
	name:     "verify",
	operands: "FILE.lsc",
	summary:  "check a controller without trusting the solver",
	about: `
Check that every controlled cell is safe, and recompute the successors of every cell and input to
check that they lie in the domain. Then follow the true dynamics with an error-controlled
integrator, from the corners of cells and from inside them, under extreme disturbances that are
constant or switch within the step: from every pair if that is quick, and else from a sample
near the domain's edge. Named unknowns also take values within their ranges. Each trajectory must
end in the box computed for it, and in the domain or beyond an open edge. In discrete time the map
is iterated, and each step of a hold must be safe. A filter's table gets the same checks, for one
tick under every value that it passes, and each hold must be safe at every tick.
For a goal, every step must also bring the state nearer to the target, so that no run loops for ever.
The cells of [start] are derived again. A failure prints a counterexample, and the status is 1.`,
	example: "lazysafe verify dcdc.lsc\nlazysafe verify aircraft.lsc --all --json",
	setup: func(flags *pflag.FlagSet) runner {
		all := flags.Bool("all", false, "step the true dynamics from every pair, however long it takes")
		samples := flags.Int("samples", 0, "step the true dynamics from about `N` pairs")
		asJSON := flags.Bool("json", false, "print JSON")
		return func(ctx context.Context, con *console, operands []string) error {
			switch {
			case flags.Changed("samples") && *all:
				return errors.New("--all and --samples contradict each other; give one")
			case flags.Changed("samples") && *samples < 1:
				return fmt.Errorf("--samples %d: the number must be 1 or more", *samples)
			case *all:
				*samples = verify.AllPairs
			}
			return runVerify(ctx, con, operands[0], *samples, *asJSON)
		}
	},
}

// whyUnresolved says what keeps the integrator from holding its tolerance.
const whyUnresolved = "That happens where the rates are extremely stiff, or a state slides along a jump that is huge or leaves its course open."

func runVerify(ctx context.Context, con *console, path string, samples int, asJSON bool) error {
	ctrl, system, err := con.loadSystem(path)
	if err != nil {
		return err
	}
	report, err := verify.Controller(ctx, system, ctrl, verify.Options{Samples: samples, Progress: verifyProgress(con)})
	con.overwrite("")
	if err != nil {
		return err
	}
	fault := report.Counterexample
	switch {
	case asJSON:
		err = con.printJSON(newVerdict(report, ctrl))
	case fault != nil:
		printCounterexample(con, ctrl, report)
	case !ctrl.Empty():
		printVerified(con, ctrl, report)
	}
	switch {
	case err != nil:
		return err
	case fault != nil:
		return errNo
	case ctrl.Empty():
		return exitf(statusNo, "the controller is empty: it keeps no state safe")
	case report.Unresolved > 0:
		con.warnf("the integrator could not hold its tolerance on %s of %s trajectories, so those test nothing.\n%s",
			countOf(report.Unresolved), countOf(report.Trajectories), whyUnresolved)
	}
	return nil
}

// verifyProgress returns what shows progress on a terminal, or nil.
func verifyProgress(con *console) func(verify.Progress) {
	if terminalWidth() == 0 {
		return nil
	}
	shown := time.Now()
	return func(p verify.Progress) {
		if time.Since(shown) > 200*time.Millisecond {
			shown = time.Now()
			whose := ""
			if p.Filter {
				whose = " of the filter"
			}
			pairs := countOf(p.Pairs)
			if p.Pairs == math.MaxInt64 {
				pairs = "the"
			}
			con.overwrite(fmt.Sprintf("checking %s: %.0f%% of %s pairs%s", p.Check, 100*float64(p.Done)/float64(p.Pairs), pairs, whose))
		}
	}
}

// boxAdvice names what can make true trajectories miss their boxes.
func boxAdvice(c *controller.Controller, fault *verify.Counterexample) string {
	switch {
	case c.Guarantee() == controller.Proved || fault.Filter:
		return "the proof is wrong, which is a fault in lazysafe; please report it"
	case c.Problem().Growth != nil:
		return "check the growth matrix, or synthesise again without --trust-growth or without [growth]"
	}
	return "synthesise again, which bounds the error of integration"
}

func printVerified(con *console, ctrl *controller.Controller, r verify.Report) {
	tubes, from := "", "all pairs"
	p, stay := ctrl.Problem(), "stay in the domain"
	switch {
	case p.Discrete() && p.Grid(p.Layers).Tau > 1:
		tubes = ", and are safe at each step of a hold"
	case p.BetweenSamples && !p.Discrete():
		tubes = ", and are safe between samples"
	case p.Ticks(p.Layers) > 1:
		tubes = ", and are safe at each tick of a hold"
	}
	if slices.ContainsFunc(p.States, func(s abstraction.State) bool { return s.Open != "" }) {
		stay += " or leave by an open edge"
	}
	if r.SteppedPairs < r.Pairs || r.SteppedFilterPairs < r.FilterPairs {
		from = fmt.Sprintf("a sample of %s that favours the edge (%s)", plural(r.SteppedPairs+r.SteppedFilterPairs, "pair"), howToStepMore(r))
	}
	con.printf("domain:        %s\n", all(winningCells(ctrl), "cells are safe"))
	if p.Start != nil {
		won, cells := ctrl.StartCells()
		con.printf("start:         the file has every cell that it needs, and %s of them win\n", percent(won, cells))
	}
	con.printf("successors:    %s\n", all(allPairs(ctrl), "pairs "+stay+tubes))
	if spec.Of(p).Ranked() {
		con.printf("goal:          %s\n", describeVerified(ctrl))
	}
	if p.Filter != nil {
		con.printf("filter:        %s\n", all(tablePairs(ctrl), "pairs of its table "+stay+" for one tick, under every value that they pass"))
	}
	if r.UnprovedPairs == 0 {
		con.printf("proof:         every pair has a proved box\n")
	} else {
		con.printf("proof:         none for %s of the pairs, which rest on the assumptions that info lists\n", countOf(r.UnprovedPairs))
	}
	con.printf("trajectories:  %s %s, from %s\n", countOf(r.Trajectories-r.Unresolved), stay, from)
	con.printf("verified\n")
}

// howToStepMore names the flag for a larger sample. Nobody waits for all of more than a billion pairs.
func howToStepMore(r verify.Report) string {
	if max(r.Pairs, r.FilterPairs) > 1e9 {
		return "--samples takes more"
	}
	return "--all takes all"
}

// allPairs counts the pairs of all layers and targets, which may be more than a report can hold.
func allPairs(c *controller.Controller) *big.Int {
	sum := new(big.Int)
	for _, inState := range strategy.InEachState(c) {
		for _, layer := range inState.Summary().Layers {
			sum.Add(sum, layer.Pairs)
		}
	}
	return sum
}

// winningCells and tablePairs count just that, where a summary would count all sets again.
func winningCells(c *controller.Controller) *big.Int {
	stored := c.AsStored()
	return stored.Winning().Count(encoding.New(stored.Problem(), 1).CellVars())
}

func tablePairs(c *controller.Controller) *big.Int {
	stored := c.AsStored()
	return stored.Solution().Passes.Count(encoding.New(stored.Problem(), 1).PairVars())
}

func printCounterexample(con *console, c *controller.Controller, r verify.Report) {
	p := c.Problem()
	states, fault := stateNames(p), r.Counterexample
	line := func(label, text string) { con.printf("  %-13s%s\n", label, text) }
	con.printf("NOT verified: %s\n", plain(fault.Reason))
	if fault.Filter {
		line("clock", number(p.Filter.Clock))
	} else {
		line("layer", fmt.Sprintf("%d, tau %s", fault.Layer, number(p.Grid(fault.Layer).Tau)))
	}
	if len(spec.Of(p)) > 1 && fault.Target > 0 {
		line("target", countOf(fault.Target))
	}
	line("cell", describeBox(states, fault.Cell))
	if slices.ContainsFunc(fault.Span, plant.Varies) {
		line("passes", describeBox(inputNames(p), fault.Span))
	}
	if fault.Input != nil {
		line("input", assignments(inputNames(p), fault.Input))
	}
	if t := fault.Trajectory; t != nil {
		line("start", assignments(states, t.Start))
		line("disturbance", assignments(states, t.Disturbance))
		if t.Unknowns != nil {
			line("unknowns", describeUnknowns(p, t.Unknowns))
		}
		for _, s := range t.Switches {
			to := assignments(states, s.Disturbance)
			if s.Unknowns != nil {
				to += " and " + describeUnknowns(p, s.Unknowns)
			}
			line("switches to", to+" at time "+number(s.Time))
		}
		line("reaches", assignments(states, t.End)+" at time "+number(t.Time))
	}
	switch t := fault.Trajectory; {
	case fault.Box != nil:
		line("box", describeBox(states, fault.Box))
		line("missed by", fmt.Sprintf("%.2g cells", r.Overshoot))
	case fault.Outside != nil && t == nil:
		line("successor", assignments(states, fault.Outside))
	case fault.Outside != nil && !slices.Equal(fault.Outside, t.End):
		line("measured as", assignments(states, fault.Outside))
	}
	if fault.Check == verify.Trajectories {
		con.printf("The abstraction misses this trajectory: %s.\n", boxAdvice(c, fault))
	}
}

func describeUnknowns(p *abstraction.Problem, byName map[string]float64) string {
	var names []string
	var values []float64
	for _, unknown := range p.Disturbances {
		names, values = append(names, unknown.Name), append(values, byName[unknown.Name])
	}
	return assignments(names, values)
}

func describeBox(states []string, box []abstraction.Interval) string {
	sides := make([]string, len(states))
	for i, side := range box {
		sides[i] = plain(states[i]) + " in " + bounds(side)
	}
	return strings.Join(sides, ", ")
}

// A verdict is what verify --json prints.
type verdict struct {
	Verified           bool            `json:"verified"`
	Empty              bool            `json:"empty"`
	Pairs              *big.Int        `json:"pairs"`
	SteppedPairs       int64           `json:"stepped_pairs"`
	Trajectories       int64           `json:"trajectories"`
	Overshoot          float64         `json:"overshoot"`
	Unresolved         int64           `json:"unresolved"`
	UnprovedPairs      int64           `json:"unproved_pairs"`
	FilterPairs        *big.Int        `json:"filter_pairs,omitempty"`
	SteppedFilterPairs *int64          `json:"stepped_filter_pairs,omitempty"`
	Counterexample     *counterexample `json:"counterexample,omitempty"`
}

type counterexample struct {
	Check       verify.Check       `json:"check"`
	Reason      string             `json:"reason"`
	Layer       int                `json:"layer"`
	Target      int                `json:"target,omitempty"`
	Cell        [][2]float64       `json:"cell"`
	Input       []float64          `json:"input,omitempty"`
	Outside     []*float64         `json:"outside,omitempty"`
	Start       []float64          `json:"start,omitempty"`
	Disturbance []float64          `json:"disturbance,omitempty"`
	End         []*float64         `json:"end,omitempty"`
	Time        float64            `json:"time,omitempty"`
	Switches    []switchReport     `json:"switches,omitempty"`
	Box         [][2]float64       `json:"box,omitempty"`
	Unknowns    map[string]float64 `json:"unknowns,omitempty"`
	Filter      bool               `json:"filter,omitempty"`
	Span        [][2]float64       `json:"span,omitempty"`
}

type switchReport struct {
	Time        float64            `json:"time"`
	Disturbance []float64          `json:"disturbance"`
	Unknowns    map[string]float64 `json:"unknowns,omitempty"`
}

func newVerdict(r verify.Report, ctrl *controller.Controller) verdict {
	fault := r.Counterexample
	ifChecked := func(reported int64, all *big.Int) *big.Int {
		if reported == 0 {
			return new(big.Int)
		}
		return all
	}
	v := verdict{
		Verified: fault == nil && !ctrl.Empty(), Empty: ctrl.Empty(), Pairs: ifChecked(r.Pairs, allPairs(ctrl)), SteppedPairs: r.SteppedPairs,
		Trajectories: r.Trajectories, Overshoot: r.Overshoot, Unresolved: r.Unresolved, UnprovedPairs: r.UnprovedPairs,
	}
	if ctrl.Problem().Filter != nil {
		v.FilterPairs, v.SteppedFilterPairs = ifChecked(r.FilterPairs, tablePairs(ctrl)), &r.SteppedFilterPairs
	}
	if fault == nil {
		return v
	}
	c := &counterexample{Check: fault.Check, Reason: fault.Reason, Layer: fault.Layer, Target: fault.Target, Input: fault.Input, Outside: orNull(fault.Outside...)}
	c.Cell, c.Box, c.Filter, c.Span = boxReport(fault.Cell), boxReport(fault.Box), fault.Filter, boxReport(fault.Span)
	if t := fault.Trajectory; t != nil {
		c.Start, c.Disturbance, c.Unknowns, c.End, c.Time = t.Start, t.Disturbance, t.Unknowns, orNull(t.End...), t.Time
		for _, s := range t.Switches {
			c.Switches = append(c.Switches, switchReport(s))
		}
	}
	v.Counterexample = c
	return v
}

func boxReport(box []abstraction.Interval) (sides [][2]float64) {
	for _, side := range box {
		sides = append(sides, [2]float64{side.Lo, side.Hi})
	}
	return sides
}

// orNull prepares numbers for JSON, which has null for those that are not finite.
func orNull(values ...float64) []*float64 {
	out := make([]*float64, len(values))
	for i, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			out[i] = &v
		}
	}
	return out
}

// all returns a claim about n things. The claim is given in the plural, and changed if n is 1.
func all(n *big.Int, claim string) string {
	if n.Cmp(big.NewInt(1)) != 0 {
		return "all " + count(n) + " " + claim
	}
	return "the one " + strings.NewReplacer("cells ", "cell ", "pairs ", "pair ", "are ", "is ", "stay ", "stays ", "leave ", "leaves ", "they pass", "it passes").Replace(claim)
}
