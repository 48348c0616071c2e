package main

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A report is what synth and info print with --json. Scripts rely on its keys.
type report struct {
	Name         string           `json:"name"`
	Algorithm    string           `json:"algorithm"`
	Cells        *big.Int         `json:"cells"`
	SafeCells    *big.Int         `json:"safe_cells"`
	WinningCells *big.Int         `json:"winning_cells"`
	Iterations   int              `json:"iterations"`
	Layers       []layerReport    `json:"layers"`
	StateNames   []string         `json:"state_names"`
	InputNames   []string         `json:"input_names"`
	Engine       string           `json:"engine"`
	Guarantee    string           `json:"guarantee"`
	Assumptions  []string         `json:"assumptions"`
	Goal         abstraction.Goal `json:"goal"`
	// MaxSteps is the largest of the targets' bounds.
	MaxSteps   *int              `json:"max_steps,omitempty"`
	Targets    []targetReport    `json:"targets"`
	OpenEdges  []openEdge        `json:"open_edges"`
	Discrete   bool              `json:"discrete"`
	Units      map[string]string `json:"units"`
	Start      *startReport      `json:"start"`
	Filter     *filterReport     `json:"filter"`
	Unfinished bool              `json:"unfinished"`
	Stage      int               `json:"stage,omitempty"`
	BDDNodes   int               `json:"bdd_nodes"`
	Seconds    timeReport        `json:"seconds"`
	// BlockingTerms are found by synth alone.
	BlockingTerms []termReport `json:"blocking_terms,omitempty"`
}

type layerReport struct {
	Layer           int      `json:"layer"`
	Tau             float64  `json:"tau"`
	Cells           *big.Int `json:"cells"`
	ExploredCells   *big.Int `json:"explored_cells"`
	ControlledCells *big.Int `json:"controlled_cells"`
	Pairs           *big.Int `json:"pairs"`
	UnboundedPairs  uint64   `json:"unbounded_pairs"`
}

type startReport struct {
	Cells        *big.Int `json:"cells"`
	WinningCells *big.Int `json:"winning_cells"`
}

type filterReport struct {
	Clock float64 `json:"clock"`
	// Ticks has the length of each layer's hold.
	Ticks   []int    `json:"ticks"`
	Pairs   *big.Int `json:"pairs"`
	Seconds float64  `json:"seconds"`
}

type timeReport struct {
	Abstraction float64 `json:"abstraction"`
	Synthesis   float64 `json:"synthesis"`
	Total       float64 `json:"total"`
}

func newReport(c *controller.Controller) report {
	solution, counts := c.Solution(), c.Summary()
	effort := solution.Effort
	r := report{
		Name:         c.Problem().Name,
		Algorithm:    solution.Algorithm,
		Engine:       solution.Engine,
		Cells:        counts.Cells,
		SafeCells:    counts.SafeCells,
		WinningCells: counts.WinningCells,
		Iterations:   solution.Iterations,
		StateNames:   stateNames(c.Problem()),
		InputNames:   inputNames(c.Problem()),
		Guarantee:    string(c.Guarantee()),
		Assumptions:  append([]string{}, c.Assumptions()...), // a list even if empty
		Goal:         c.Problem().Goal(),
		Targets:      targetReports(c),
		OpenEdges:    openEdges(c),
		Discrete:     c.Problem().Discrete(),
		Units:        map[string]string{},
		Unfinished:   solution.Stage != 0 || solution.Partial,
		Stage:        solution.Stage,
		BDDNodes:     effort.PeakNodes,
		Seconds:      timeReport{effort.Abstraction.Seconds(), effort.Synthesis.Seconds(), effort.Total.Seconds()},
	}
	maps.Copy(r.Units, c.Problem().Units)
	for i, l := range counts.Layers {
		r.Layers = append(r.Layers, layerReport{i + 1, l.Tau, l.Cells, l.ExploredCells, l.ControlledCells, l.Pairs, solution.Layers[i].Unbounded})
	}
	for _, t := range r.Targets {
		if r.MaxSteps == nil || t.MaxSteps > *r.MaxSteps {
			r.MaxSteps = &t.MaxSteps
		}
	}
	if c.Problem().Start != nil {
		r.Start = &startReport{}
		r.Start.WinningCells, r.Start.Cells = c.StartCells()
	}
	if p := c.Problem(); p.Filter != nil {
		r.Filter = &filterReport{Clock: p.Filter.Clock, Pairs: solution.Passes.Count(encoding.New(p, 1).PairVars()), Seconds: effort.Filter.Seconds()}
		for layer := 1; layer <= p.Layers; layer++ {
			r.Filter.Ticks = append(r.Filter.Ticks, p.Ticks(layer))
		}
	}
	return r
}

// printSummary prints a controller's report for people, with the terms that are known to block steps.
func printSummary(con *console, c *controller.Controller, terms ...advice.BlockingTerm) {
	r := newReport(c)
	if r.Name != "" {
		con.printf("%s\n", plain(r.Name))
	}
	con.printf("%s, %s safe, %s winning (%s of the safe ones)\n\n",
		several(r.Cells, "cell"), count(r.SafeCells), count(r.WinningCells), percent(r.WinningCells, r.SafeCells))

	rows := [][]string{{"layer", "tau", "cells", "explored", "controlled", "pairs"}}
	for _, l := range r.Layers {
		rows = append(rows, []string{strconv.Itoa(l.Layer), fmt.Sprintf("%.6g", l.Tau), briefCount(l.Cells), briefCount(l.ExploredCells), briefCount(l.ControlledCells), briefCount(l.Pairs)})
	}
	con.printTable(rows)
	con.printf("\n")
	for _, l := range r.Layers {
		steps := plural(l.UnboundedPairs, "step")
		if l.UnboundedPairs == math.MaxUint64 { // the count stops there
			steps = "more than 1.8e+19 steps"
		}
		if l.UnboundedPairs > 0 {
			con.printf("layer %d: %s blocked for lack of a finite enclosure\n", l.Layer, steps)
		}
	}
	for _, term := range terms {
		con.printf("  - %s\n", plain(term.String()))
	}
	effort := c.Solution().Effort
	con.printf("engine: %s\n", plain(r.Engine))
	con.printf("%s: %s in %s (abstraction %s, synthesis %s)\n", plain(r.Algorithm), plural(r.Iterations, "iteration"),
		seconds(effort.Total), seconds(effort.Abstraction), seconds(effort.Synthesis))
	if r.Stage != 0 {
		con.printf("unfinished: this is stage %d of %d, which is safe; a whole run may win more\n", r.Stage, len(r.Layers))
	} else if r.Unfinished {
		con.printf("unfinished: the goal is met from the cells that were won; a whole run may win more\n")
	}
	if f := r.Filter; f != nil && !c.Empty() {
		all := new(big.Int).Mul(r.WinningCells, encoding.InputTotal(c.Problem()))
		con.printf("filter: clock %.6g, passes %s of the inputs in winning cells, built in %s\n", f.Clock, percent(f.Pairs, all), seconds(effort.Filter))
	}
	printGoal(con, spec.Of(c.Problem()), r)
	if s := r.Start; s != nil {
		early := ""
		if strategy.State(c).Final() && s.WinningCells.Cmp(s.Cells) == 0 {
			early = "; the search stopped there"
		}
		con.printf("start: %s won (%s of %s)%s\n", percent(s.WinningCells, s.Cells), briefCount(s.WinningCells), briefCount(s.Cells), early)
	}
	con.printf("guarantee: %s\n", r.Guarantee)
	for _, assumption := range r.Assumptions {
		con.printf("  - %s\n", plain(assumption))
	}
	printOpenEdges(con, c.Problem(), r.OpenEdges)
	if r.Discrete {
		con.printf("discrete time: tau is the number of steps that an input is held\n")
	}
}

// briefCount is [count], or the first four digits of a number that is too long for a table: 1.462e+48.
func briefCount(n *big.Int) string {
	const mostBits = 64
	if n.BitLen() > mostBits {
		return fmt.Sprintf("%.3e", new(big.Float).SetInt(n))
	}
	return count(n)
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }
