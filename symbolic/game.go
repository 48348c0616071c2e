package symbolic

import (
	"context"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A game is one run of a solver on the abstraction of a system. Its sets are of finest cells, and
// its slices have one element for each layer, from the finest.
type game struct {
	ctx     context.Context
	system  *model.Model
	options Options
	// safetySystem is that of the safety layers. A run that persists in a region has to keep to that
	// region between its samples too.
	safetySystem *model.Model

	arena  *arena.Arena
	m      *bdd.Manager
	engine arena.Engine
	layers []arena.SafetyLayer

	// safe is the safe cells, and start those that the problem asks to win, if any.
	safe, start bdd.Node
	// remaining is the cells that a greatest fixed point has not lost yet: the paper's Υ. won is the
	// cells that refine or an attractor has won.
	remaining, won bdd.Node
	iterations     int
	// stage is the stage of refine that is under way, or 0.
	stage int

	// explored and unbounded sum up what the layers have explored, across their resets.
	explored  []bdd.Node
	unbounded []uint64

	// partial is what a run for a goal can deliver if it is cut short, or nil.
	partial *Stage
	// afterRound, if not nil, is called after each round of a safety game, and can end the game.
	afterRound          func(last bool) error
	started, lastReport time.Time
}

// newGame sets up a game with nothing explored. The options must be complete, and the game has
// to be closed.
func newGame(ctx context.Context, system *model.Model, options Options, started time.Time) *game {
	p := system.Problem
	g := &game{ctx: ctx, system: system, options: options, started: started, lastReport: time.Now()}
	g.safetySystem = system
	if first := system.Automaton.State(1); first.Persists() && first.Region != spec.Everywhere {
		g.safetySystem = system.Within(first.Region)
	}
	g.arena, g.engine = newEngine(ctx, system, options, g.reportIfDue)
	g.m = g.arena.Manager
	g.explored, g.unbounded = g.arena.NewRoots(p.Layers), make([]uint64, p.Layers)
	g.arena.AddRoots(&g.safe, &g.start, &g.remaining, &g.won)

	for _, grid := range g.arena.Grids {
		g.layers = append(g.layers, g.engine.NewSafetyLayer(grid, g.safetySystem))
	}
	return g
}

func (g *game) close() { g.engine.Close() }

// findRegions finds the safe cells and the start.
func (g *game) findRegions() error {
	safe, err := g.system.SafeCells(g.ctx)
	if err != nil {
		return err
	}
	start, err := g.system.StartCells(g.ctx)
	g.safe, g.start = g.arena.Import(safe), g.arena.Import(start)
	g.remaining = g.safe
	return err
}

// startIsWon reports whether the problem has a start, and all of it is won.
func (g *game) startIsWon() bool {
	return g.start != bdd.False && g.m.Minus(g.start, g.won) == bdd.False
}

// gammas returns Γ of a set on each layer.
func (g *game) gammas(set bdd.Node) []bdd.Node {
	sets := make([]bdd.Node, len(g.layers))
	for l, layer := range g.layers {
		set = layer.Gamma(set)
		sets[l] = set
	}
	return sets
}

// resetLayers makes the layers forget what they have explored, so that the next fixed point
// spends no time on the cells of the last.
func (g *game) resetLayers() {
	for _, layer := range g.layers {
		layer.Reset()
	}
}

// recordExplored adds what the layers have explored since their reset to the game's record. Two
// fixed points may meet the same unbounded pairs, so the record keeps the greater count.
func (g *game) recordExplored() {
	for l, layer := range g.layers {
		cells, unbounded := layer.Explored()
		g.explored[l], g.unbounded[l] = g.m.Or(g.explored[l], cells), max(g.unbounded[l], unbounded)
	}
}

// controllerLayers returns the layers of a controller with the given pairs.
func (g *game) controllerLayers(pairs []bdd.Node) (layers []controller.Layer) {
	for l := range g.layers {
		layers = append(layers, controller.Layer{Explored: g.arena.Export(g.explored[l]), Pairs: g.arena.Export(pairs[l]), Unbounded: g.unbounded[l]})
	}
	return layers
}

// solution returns the result of the game, given its strategy for each state of the automaton.
func (g *game) solution(legs ...controller.Leg) controller.Solution {
	g.report()
	s := controller.Solution{
		Problem: g.system.Problem, Algorithm: string(g.options.Algorithm), Engine: string(g.options.Engine), Iterations: g.iterations,
		Safe: g.arena.Export(g.safe), Start: g.arena.Export(g.start),
		Layers: legs[0].Layers, Target: legs[0].Target, Steps: legs[0].Steps, Effort: g.arena.Meter.Effort(),
	}
	s.Later = append(s.Later, legs[1:]...)
	return s
}
