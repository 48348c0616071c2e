package symbolic

import (
	"context"
	"errors"
	"math/big"
	"runtime"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// Trial tells what [Lazy] wins, at less cost than [Synthesize]: it makes no controller, and
// takes a growth matrix on trust. It is for comparing grids.
//
// It calls goOn, if that is not nil, before each of the first rounds and then ever less often,
// and ends early if that reports false. It returns the last tally. A goal is always played to its end.
func (optionsInside) Trial(ctx context.Context, system *abstraction.System, goOn func(inside.Tally) bool) (inside.Tally, error) {
	ctx, cancel := context.WithCancel(ctx)
	a := arena.New(ctx, system, runtime.GOMAXPROCS(0), arena.Usual, func() {})
	defer a.Close()
	defer cancel()
	safe, start, err := regions(ctx, system)
	if err != nil {
		return inside.Tally{}, err
	}
	g := newGame(a, len(system.Problem().States), a.Import(safe))
	g.needed = a.Import(start)
	finest, cells := g.Layers[0], big.NewInt(1)
	for _, state := range system.Problem().States {
		cells.Mul(cells, big.NewInt(int64(state.Cells)))
	}
	all, _ := cells.Float64()
	tally := func(round int, cells bdd.Node) inside.Tally {
		t := inside.Tally{Round: round, Range: finest.Count(cells) / all}
		if g.needed != bdd.False {
			t.Start = finest.Count(g.m.And(g.needed, cells)) / finest.Count(g.needed)
		}
		return t
	}
	if system.Problem().Goal() != abstraction.Safety {
		won, err := tryGoal(ctx, g, system)
		return tally(g.iterations, won), err
	}

	var last inside.Tally
	due := 0
	err = g.safeIt(func(l int, cells bdd.Node) (bdd.Node, error) {
		if done := g.iterations - 1; goOn != nil && done >= due {
			if last, due = tally(done, g.remaining()), done+1+done/8; !goOn(last) {
				return bdd.False, errGivenUp
			}
		}
		g.Layers[l].Explore(cells)
		return g.Layers[l].CPre()
	})
	switch {
	case errors.Is(err, errGivenUp):
		return last, nil
	case err != nil:
		return last, err
	}
	last = tally(g.iterations, g.remaining())
	last.Rest = g.rest(float64(system.Problem().InputCount()))
	return last, nil
}

// SafeCells returns the safe cells of a system's finest layer, without solving anything.
func (optionsInside) SafeCells(ctx context.Context, system *abstraction.System) (bdd.Diagram, error) {
	safe, _, err := regions(ctx, system)
	return safe, err
}

// tryGoal returns the cells that win a goal, or none if those are only the cells of a target to
// reach, which need no controller.
func tryGoal(ctx context.Context, g *game, system *abstraction.System) (bdd.Node, error) {
	q, err := newQuest(ctx, g, system)
	if err != nil {
		return bdd.False, err
	}
	if _, err = goalSolvers[system.Problem().Goal()](q); err != nil || g.iterations == 0 && !g.startIsWon() {
		return bdd.False, err
	}
	return g.won, nil
}

// rest returns the pairs that are left to try, over those that were tried. A cell on which a
// layer has failed has had every input, and any other about two.
func (g *game) rest(inputs float64) float64 {
	var tried, left float64
	failed := g.m.Minus(g.Layers[0].Explored(), g.remaining())
	for _, layer := range g.Layers {
		lost := layer.Count(layer.Gamma(g.m.And(failed, layer.Explored())))
		kept := layer.Count(layer.Explored()) - lost
		tried, left, failed = tried+lost*inputs+kept*min(inputs, 2), left+kept*(inputs-1), layer.Explored()
	}
	return left / max(tried, 1)
}

var errGivenUp = errors.New("the trial was given up")
