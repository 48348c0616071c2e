// Package symbolic synthesises safety controllers on binary decision diagrams.
//
// It implements the lazy multi-layered algorithm of Hsu, Majumdar, Mallik and
// Schmuck, "Lazy Abstraction-Based Control for Safety Specifications" (2018),
// and the algorithms that the paper compares it with.
package symbolic

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"runtime"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/encoding"
	"github.com/lazysafe/lazysafe/internal/limits"
	"github.com/lazysafe/lazysafe/internal/relation"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Synthesize returns a controller that keeps the system safe from every state
// that the abstraction allows. If there is no such state, the controller is
// empty, which is not an error.
//
// If ctx ends first, the error is its cause, and there is no controller: an
// unfinished fixed point is not safe.
func Synthesize(ctx context.Context, system *abstraction.System, options Options) (*controller.Controller, error) {
	return synthesize(ctx, system, options, usual)
}

func synthesize(ctx context.Context, system *abstraction.System, options Options, tune tuning) (*controller.Controller, error) {
	algorithm := cmp.Or(options.Algorithm, Lazy)
	solve, ok := solvers[algorithm]
	if !ok {
		return nil, fmt.Errorf("unknown algorithm %q; use %s, %s or %s", algorithm, Lazy, Eager, MLSafe)
	}
	if options.Workers < 0 {
		return nil, fmt.Errorf("the number of workers is %d; use 1 or more, or 0 for all cores", options.Workers)
	}
	if !options.TrustGrowth {
		if err := system.CheckGrowth(); err != nil {
			return nil, err
		}
	}

	ctx, cancel := context.WithCancel(ctx)
	a := newArena(ctx, system, min(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), limits.Workers), tune)
	defer a.crew.dismiss()
	defer cancel()

	safe, err := safeDiagram(ctx, system)
	if err != nil {
		return nil, err
	}
	g := newGame(ctx, a, a.m.Thaw(safe, relation.Now))
	report := func() {}
	if options.Progress != nil {
		report = func() {
			options.Progress(g.progress())
			a.meter.lastReport = time.Now()
		}
		a.report = func() {
			if a.meter.reportDue() {
				report()
			}
		}
	}
	report()
	if err := solve(g); err != nil {
		return nil, err
	}
	solution := controller.Solution{
		Problem: system.Problem(), Algorithm: string(algorithm), Iterations: g.iterations, Safe: safe,
	}
	if solution.Layers, err = g.strategy(); err != nil {
		return nil, err
	}
	report()
	a.meter.noteSize(a.m.Size())
	solution.Effort = a.meter.effort()
	return controller.New(solution)
}

var solvers = map[Algorithm]func(*game) error{
	Lazy: (*game).lazySafe, Eager: (*game).eagerSafe, MLSafe: (*game).mlSafe,
}

// safeDiagram returns the safe finest cells, in the variables of a controller.
func safeDiagram(ctx context.Context, system *abstraction.System) (bdd.Diagram, error) {
	m := bdd.New(encoding.New(system.Problem(), 1).Vars, 1<<12)
	safe, err := safeCells(ctx, m, system)
	if err != nil {
		return bdd.Diagram{}, err
	}
	return m.Freeze(safe).Trim(), nil
}

func (g *game) progress() Progress {
	finest := g.players[0]
	return Progress{
		Iteration:     g.iterations,
		SafeCells:     g.m.Freeze(g.m.Minus(finest.target, finest.lost)).Count(finest.space.CellVars()),
		ExploredCells: new(big.Int).SetUint64(g.meter.explored),
		Elapsed:       time.Since(g.meter.start),
	}
}
