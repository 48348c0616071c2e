// Package symbolic synthesises controllers on binary decision diagrams: for safety, and for
// the goals to reach, to stay and to patrol.
//
// It implements the lazy multi-layered algorithm of Hsu, Majumdar, Mallik and
// Schmuck, "Lazy Abstraction-Based Control for Safety Specifications" (2018),
// and the algorithms that the paper compares it with.
package symbolic

import (
	"context"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Synthesize returns a controller that keeps the system safe, and meets its goal, from every
// state that the abstraction allows. If there is no such state, the controller is
// empty, which is not an error.
//
// The controller says whether its guarantee is proved. With a given growth matrix,
// its problem may have more substeps than the system's, and a matrix that is shown
// to be wrong is an [*abstraction.FieldError].
//
// If ctx ends first, the error is its cause, and there is no controller: an unfinished
// fixed point is not safe in general. [Options.Stage] gets the partial results that are.
func Synthesize(ctx context.Context, system *abstraction.System, options Options) (*controller.Controller, error) {
	return synthesize(ctx, model.Of(system), options)
}

func synthesize(ctx context.Context, compiled *model.Model, options Options) (*controller.Controller, error) {
	options, err := options.completed(compiled)
	if err != nil {
		return nil, err
	}
	started := time.Now()
	var partial *Stage
	c, err := guaranteed(ctx, options.Engine.ordered(compiled), options, func(system *model.Model) (s controller.Solution, err error) {
		g := newGame(ctx, system, options, started)
		defer g.close()
		s, err = g.play()
		partial = g.partial
		if err == nil {
			err = g.reportRelations(s)
		}
		return s, err
	})
	if err != nil && ctx.Err() != nil && partial != nil {
		options.Stage(partial)
	}
	return c, err
}

// safetySolvers play the safety game to its fixed point, and return the layers of the controller.
var safetySolvers = map[Algorithm]func(*game) ([]controller.Layer, error){Lazy: lazySafe, Eager: eagerSafe, MLSafe: mlSafe, Refine: refine}

// play solves the game, and takes the system's boxes of successors as they are.
func (g *game) play() (controller.Solution, error) {
	if err := g.findRegions(); err != nil {
		return controller.Solution{}, err
	}
	g.report()
	internal := inside.Of(&g.options.optionsHolder)
	if g.system.Automaton.Ranked() {
		return g.playForGoal(internal.Snapshots)
	}
	if internal.Round != nil {
		g.afterRound = func(bool) error {
			internal.Round(g.iterations, func() bdd.Diagram { return g.arena.Export(g.remaining) })
			return nil
		}
	}
	layers, err := safetySolvers[g.options.Algorithm](g)
	if err != nil {
		return controller.Solution{}, err
	}
	return g.solution(controller.Leg{Layers: layers}), nil
}

// firstSnapshot is how long a run lasts before it takes a snapshot.
const firstSnapshot = 100 * time.Millisecond

// playForGoal is play for an automaton whose strategy has ranks. Where the caller wants partial
// results and the automaton allows them, it keeps the last in g.partial.
func (g *game) playForGoal(snapshots bool) (controller.Solution, error) {
	p, err := newParityGame(g, true)
	if err != nil {
		return controller.Solution{}, err
	}
	wantsPartial := g.options.Stage != nil && !g.system.Automaton.Recurs()
	if wantsPartial && snapshots {
		due := firstSnapshot
		p.attractor.afterRound = func() {
			if time.Since(g.started) >= due {
				g.offerStage(p.partialSolution())
				due = 2 * time.Since(g.started)
			}
		}
	}
	legs, err := p.solve()
	if err != nil {
		if wantsPartial && g.ctx.Err() != nil && g.iterations > 0 && g.won != bdd.False {
			g.partial = g.newStage(p.partialSolution())
		}
		return controller.Solution{}, err
	}
	s := g.solution(legs...)
	if wantsPartial && g.won != bdd.False { // the proof may yet be cut short
		g.partial = g.newStage(s)
	}
	return s, nil
}
