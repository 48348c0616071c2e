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
	"runtime"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/region"
)

// Synthesize returns a controller that keeps the system safe from every state
// that the abstraction allows. If there is no such state, the controller is
// empty, which is not an error.
//
// If ctx ends first, the error is its cause, and there is no controller: an
// unfinished fixed point is not safe.
func Synthesize(ctx context.Context, system *abstraction.System, options Options) (*controller.Controller, error) {
	return synthesize(ctx, system, options, arena.Usual)
}

func synthesize(ctx context.Context, system *abstraction.System, options Options, tuning arena.Tuning) (*controller.Controller, error) {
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
	progress := &reporter{tell: options.Progress, cellVars: encoding.New(system.Problem(), 1).CellVars(), start: time.Now()}
	a := arena.New(ctx, system, min(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), limits.Workers), tuning, progress.reportIfDue)
	defer a.Close()
	defer cancel()

	safe, err := region.Safe(ctx, system)
	if err != nil {
		return nil, err
	}
	g := newGame(a, a.Import(safe))
	progress.game = g
	progress.report()
	assigned, err := solve(g)
	if err != nil {
		return nil, err
	}
	solution := controller.Solution{
		Problem: system.Problem(), Algorithm: string(algorithm), Iterations: g.iterations, Safe: safe,
	}
	if solution.Layers, err = g.strategy(assigned); err != nil {
		return nil, err
	}
	progress.report()
	solution.Effort = a.Effort()
	return controller.New(solution)
}
