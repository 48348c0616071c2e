// Package symbolic synthesises controllers on binary decision diagrams: for safety, and for
// the goals to reach, to stay and to patrol.
//
// It implements the lazy multi-layered algorithm of Hsu, Majumdar, Mallik and
// Schmuck, "Lazy Abstraction-Based Control for Safety Specifications" (2018),
// and the algorithms that the paper compares it with.
package symbolic

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/region"
)

// Synthesize returns a controller that keeps the system safe, and meets its goal, from every
// state that the abstraction allows. If there is no such state, the controller is
// empty, which is not an error.
//
// The controller says whether its guarantee is proved. With a given growth matrix,
// its problem may have more substeps than the system's, and a matrix that is shown
// to be wrong is an [*abstraction.FieldError].
//
// If ctx ends first, the error is its cause, and there is no controller: an
// unfinished fixed point is not safe. [Options.Stage] gets those that [Refine] has
// finished on its way.
func Synthesize(ctx context.Context, system *abstraction.System, options Options) (*controller.Controller, error) {
	return synthesize(ctx, system, options, arena.Usual)
}

func synthesize(ctx context.Context, system *abstraction.System, options Options, tuning arena.Tuning) (*controller.Controller, error) {
	algorithm := cmp.Or(options.Algorithm, Lazy)
	if solvers[algorithm] == nil {
		return nil, fmt.Errorf("unknown algorithm %q; use %s, %s, %s or %s", algorithm, Lazy, Refine, Eager, MLSafe)
	}
	if err := checkGoal(system.Problem().Goal(), algorithm); err != nil {
		return nil, err
	}
	if options.Workers < 0 {
		return nil, fmt.Errorf("the number of workers is %d; use 1 or more, or 0 for all cores", options.Workers)
	}
	options.Algorithm, options.Workers = algorithm, min(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), limits.Workers)
	start := time.Now()
	return guaranteed(ctx, system, options, func(system *abstraction.System) (controller.Solution, error) {
		return play(ctx, system, options, tuning, start)
	})
}

// regions returns the safe cells, and those of the start.
func regions(ctx context.Context, system *abstraction.System) (safe, start bdd.Diagram, err error) {
	if safe, err = region.Safe(ctx, system); err == nil {
		start, err = region.Start(ctx, system)
	}
	return safe, start, err
}

// play solves the game on the boxes of a system as they are.
func play(ctx context.Context, system *abstraction.System, options Options, tuning arena.Tuning, start time.Time) (controller.Solution, error) {
	ctx, cancel := context.WithCancel(ctx)
	progress := &reporter{tell: options.Progress, cellVars: encoding.New(system.Problem(), 1).CellVars(), start: start}
	a := arena.New(ctx, system, options.Workers, tuning, progress.reportIfDue)
	defer a.Close()
	defer cancel()

	safe, needed, err := regions(ctx, system)
	if err != nil {
		return controller.Solution{}, err
	}
	g := newGame(a, len(system.Problem().States), a.Import(safe))
	g.watch = inside.Of(&options.optionsDoor).Round
	g.needed = a.Import(needed)
	solution := func(layers []controller.Layer, stage int) controller.Solution {
		progress.report()
		return controller.Solution{
			Problem: system.Problem(), Algorithm: string(options.Algorithm), Iterations: g.iterations, Stage: stage,
			Safe: safe, Start: needed, Layers: layers, Effort: a.Effort(),
		}
	}
	if g.bands = *cmp.Or(options.bands, &usualBands); options.Stage != nil {
		g.staged = func(layers []controller.Layer) {
			stage := &Stage{system, options, tuning, solution(layers, g.stage), a.Export(g.won)}
			stage.solution.Effort.Total = time.Since(start)
			defer a.Abstracting()() // as the inputs and the proof of the result count
			options.Stage(stage)
		}
	}
	progress.game = g
	progress.report()
	if solve := goalSolvers[system.Problem().Goal()]; solve != nil {
		q, err := newQuest(ctx, g, system)
		if err != nil {
			return controller.Solution{}, err
		}
		q.eager, q.pairs = options.Algorithm == Eager, g.newSets()
		legs, err := solve(q)
		if err != nil {
			return controller.Solution{}, err
		}
		s := solution(legs[0].Layers, 0)
		s.Target, s.Steps, s.Later = legs[0].Target, legs[0].Steps, append(s.Later, legs[1:]...)
		return s, nil
	}
	layers, err := solvers[options.Algorithm](g)
	if err != nil {
		return controller.Solution{}, err
	}
	return solution(layers, 0), nil
}
