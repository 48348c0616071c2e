package symbolic

import (
	"context"
	"errors"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
)

// Trial tells what [Lazy] wins, at less cost than [Synthesize]: it makes no controller, and
// takes a growth matrix on trust. It is for comparing grids.
//
// It calls goOn, if that is not nil, before each of the first rounds and then ever less often,
// and ends early if that reports false. It returns the last tally. A goal is always played to its end.
func (internalOptions) Trial(ctx context.Context, system *abstraction.System, goOn func(inside.Tally) bool) (inside.Tally, error) {
	compiled := model.Of(system)
	options, err := Options{}.completed(compiled)
	if err != nil {
		return inside.Tally{}, err
	}
	g := newGame(ctx, options.Engine.ordered(compiled), options, time.Now())
	defer g.close()
	if err := g.findRegions(); err != nil {
		return inside.Tally{}, err
	}
	if g.system.Automaton.Ranked() {
		won, err := g.tryGoal()
		return g.tally(won), err
	}
	return g.trySafety(goOn)
}

// tally measures a set of finest cells.
func (g *game) tally(cells bdd.Node) inside.Tally {
	finest, all := g.arena.Grids[0], 1.0
	for _, axis := range finest.Grid.Axes {
		all *= float64(axis.Cells)
	}
	t := inside.Tally{Round: g.iterations, Range: finest.Count(cells) / all}
	if g.start != bdd.False {
		t.Start = finest.Count(g.m.And(g.start, cells)) / finest.Count(g.start)
	}
	return t
}

var errGivenUp = errors.New("the trial was given up")

func (g *game) trySafety(goOn func(inside.Tally) bool) (tally inside.Tally, err error) {
	due := 0
	g.afterRound = func(last bool) error {
		if goOn == nil || last || g.iterations < due {
			return nil
		}
		tally, due = g.tally(g.remaining), g.iterations+1+g.iterations/8
		if !goOn(tally) {
			return errGivenUp
		}
		return nil
	}
	if err = g.afterRound(false); err == nil {
		_, err = g.safeIt(0, g.safe, bdd.False)
	}
	switch {
	case errors.Is(err, errGivenUp):
		return tally, nil
	case err != nil:
		return tally, err
	}
	tally = g.tally(g.remaining)
	tally.Rest = g.untriedShare()
	return tally, nil
}

// tryGoal returns the cells that win a goal, or none if those are only the cells of a target to
// reach, which need no controller.
func (g *game) tryGoal() (bdd.Node, error) {
	p, err := newParityGame(g, false)
	if err != nil {
		return bdd.False, err
	}
	if _, err := p.solve(); err != nil || g.iterations == 0 && !g.startIsWon() {
		return bdd.False, err
	}
	return g.won, nil
}

// untriedShare estimates the pairs that a controller would still have to try, divided by those that
// were tried. A cell on which a layer has failed has had every input, and any other cell about two.
func (g *game) untriedShare() float64 {
	var tried, untried float64
	if g.options.Engine == Relation { // its last round has found the pairs
		return 0
	}
	inputs := float64(g.system.Problem.InputCount())
	g.recordExplored()
	failed := g.m.Minus(g.explored[0], g.remaining)
	for l, grid := range g.arena.Grids {
		lost := grid.Count(grid.Gamma(g.m.And(failed, g.explored[l])))
		kept := grid.Count(g.explored[l]) - lost
		tried += lost*inputs + kept*min(inputs, 2)
		untried += kept * (inputs - 1)
		failed = g.explored[l]
	}
	return untried / max(tried, 1)
}
