package symbolic

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A Stage is the cells that [Refine] has won with its coarser layers alone. It takes
// little memory, and stays valid however the run ends.
type Stage struct {
	system  *abstraction.System
	options Options
	tuning  arena.Tuning
	// solution has no pairs yet.
	solution controller.Solution
	won      bdd.Diagram
}

// Controller finds the inputs of a stage, and returns its controller with its own
// guarantee and filter. That takes a part of the time that the stage took. It fails if
// the stage shows the growth matrix or the integration wrong.
//
// Any goroutine may call it, during the run or after.
func (s *Stage) Controller(ctx context.Context) (*controller.Controller, error) {
	start := time.Now().Add(-s.solution.Effort.Total)
	ctx, cancel := context.WithCancel(ctx)
	a := arena.New(ctx, s.system, s.options.Workers, s.tuning, func() {})
	defer a.Close()
	defer cancel()

	solution := s.solution
	solution.Layers = slices.Clone(solution.Layers)
	if err := addPairs(a, a.Import(s.won), solution.Layers, solution.Stage); err != nil {
		return nil, err
	}
	c, miss, err := complete(ctx, s.system, solution, s.options, start)
	if miss != nil {
		return nil, fmt.Errorf("the growth matrix or the integration is wrong on a step of layer %d: %s", miss.Layer, miss.Describe(s.system))
	}
	return c, err
}

// addPairs makes the n coarsest layers the controller of a set that they can keep. Each
// cell belongs to the coarsest layer that keeps it there.
func addPairs(a *arena.Arena, won bdd.Node, layers []controller.Layer, n int) error {
	m, idle, covered := a.Manager(), len(layers)-n, bdd.False
	restart(a.Layers[idle:], won)
	for l, layer := range slices.Backward(a.Layers[idle:]) {
		open, result := m.Minus(layer.Target(), covered), &layers[idle+l]
		pairs, kept, err := layer.Pairs(open)
		if err != nil {
			return err
		}
		covered = m.Or(covered, kept)
		result.Explored, result.Pairs = a.Export(m.Or(a.Import(result.Explored), open)), a.Export(pairs)
		result.Unbounded = max(result.Unbounded, layer.Unbounded())
		if err := a.Pause(&covered); err != nil {
			return err
		}
	}
	return nil
}
