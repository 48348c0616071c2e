package symbolic

import (
	"context"
	"fmt"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Stage is a partial result that is a valid controller: the cells that [Refine] has won with
// its coarser layers alone, or those that a run for the goal to reach or to stay has won so far.
// It stays valid however the run ends.
type Stage struct {
	system  *model.Model
	options Options
	// For a stage of refine, solution has no pairs yet, and won is the cells that need them.
	solution controller.Solution
	won      bdd.Diagram
}

func (g *game) newStage(s controller.Solution) *Stage {
	s.Effort.Total = time.Since(g.started)
	return &Stage{system: g.system, options: g.options, solution: s, won: g.arena.Export(g.won)}
}

// offerStage hands a partial result to the caller.
func (g *game) offerStage(s controller.Solution) {
	stage := g.newStage(s)
	defer g.arena.Meter.Abstracting()() // the caller may find its inputs and prove it
	g.options.Stage(stage)
}

// Controller finds the inputs of a stage, and returns its controller with its own
// guarantee and filter. That takes a part of the time that the stage took. It fails if
// the stage shows the growth matrix or the integration wrong.
//
// Any goroutine may call it, during the run or after.
func (s *Stage) Controller(ctx context.Context) (*controller.Controller, error) {
	started, solution := time.Now().Add(-s.solution.Effort.Total), s.solution
	if solution.Stage != 0 {
		var err error
		if solution.Layers, err = s.findPairs(ctx); err != nil {
			return nil, err
		}
	}
	c, miss, err := complete(ctx, s.system, solution, s.options, started)
	if miss != nil {
		return nil, fmt.Errorf("the growth matrix or the integration is wrong on a step of layer %d: %s", miss.Layer, miss.Describe(s.system))
	}
	return c, err
}

// findPairs returns the layers of the controller for a stage of refine.
func (s *Stage) findPairs(ctx context.Context) ([]controller.Layer, error) {
	options := s.options
	options.Progress = nil
	g := newGame(ctx, s.system, options, time.Now())
	defer g.close()
	g.stage, g.won = s.solution.Stage, g.arena.Import(s.won)
	for l, layer := range s.solution.Layers {
		g.explored[l], g.unbounded[l] = g.arena.Import(layer.Explored), layer.Unbounded
	}
	return g.stageStrategy()
}
