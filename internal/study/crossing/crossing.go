// Package crossing proves that no step of a controller passes through an obstacle between its samples,
// or finds a step for which it cannot. docs/internals/guarantee.md says what passing through is.
//
// It first bounds how far a step can travel, and finds the walls that are thinner than that: mostly
// there are none. It then walks the controller's pairs in ever smaller blocks, for as long as the tube
// of a block holds a wall.
package crossing

import (
	"context"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Step is a step of a controller that may pass through an obstacle, as far as the bounds show.
type Step struct {
	Layer, Input int
	From         []float64
	// Unsafe is a finest cell of the obstacle. Its indices may be whole turns off on periodic axes.
	Unsafe grid.Cell
}

// hasObstacles reports whether a system has obstacles that its steps are free to pass through. A side of the safe
// box is an obstacle only if safe states lie behind it.
func hasObstacles(s *abstraction.System) bool {
	p := s.Problem()
	if p.BetweenSamples && !p.Discrete() {
		return false
	}
	return slices.ContainsFunc(s.Hazards(), func(h abstraction.Hazard) bool {
		if h.Judge != nil || strings.HasPrefix(h.Key, "avoid") {
			return true
		}
		for a, state := range p.States {
			below, above := h.Box.Lo[a] > 0, h.Box.Hi[a] != state.Cells-1
			if (below || above) && (state.Periodic || !below && state.Open.Below() || !above && state.Open.Above()) {
				return true
			}
		}
		return false
	})
}

// Find returns one Step for each layer of a controller that has any, starting with the finest. If it returns no
// steps and no error, it has proved that there are none. The system must be the controller's, and its rates must
// be expressions.
func Find(ctx context.Context, s *abstraction.System, c *controller.Controller) ([]Step, error) {
	if c.Empty() || !hasObstacles(s) {
		return nil, nil
	}
	p, system := s.Problem(), model.Of(s)
	slabs := newSlabGrid(s, c.Solution().Safe)
	var sets []*stepSet
	if tick := system.Tick; tick != nil {
		sets = append(sets, newStepSet(system, tick, 1, c.Solution().Passes, slabs))
	}
	for layer := 1; layer <= p.Layers; layer++ {
		for target := range max(len(p.Targets()), 1) {
			if pairs := c.Toward(target + 1).Leg().Layers[layer-1].Pairs; pairs.Root() != bdd.Empty {
				sets = append(sets, newStepSet(system, system, layer, pairs, slabs))
			}
		}
	}
	walls := wallsInReach(ctx, slabs, sets)
	var steps []Step
	for _, set := range sets {
		if len(walls) == 0 || len(steps) > 0 && steps[len(steps)-1].Layer == set.layer {
			continue
		}
		if step := set.first(ctx, walls); step != nil {
			steps = append(steps, *step)
		}
	}
	return steps, context.Cause(ctx)
}

// newStepSet returns some pairs of a layer of s, which move by the rates of plant.
func newStepSet(s, plant *model.Model, layer int, pairs bdd.Diagram, slabs *slabGrid) *stepSet {
	p, dim := s.Problem, len(slabs.axes)
	e := encoding.New(p, layer)
	return &stepSet{
		layer: layer, encoding: e, block: e.Walk(), inputs: p.InputCount(), pairs: pairs,
		sweeper: plant.Post.Proved(layer).NewSweeper(), slabs: slabs, isSafe: s.Safe.NewBoxTest(),
		reach: make([]int, dim), travel: make([]int, dim),
		start: make(enclosure.Box, dim), states: make(enclosure.Box, dim), cells: grid.NewBox(dim), run: grid.NewBox(dim),
	}
}

// wallsInReach returns the walls that are thinner than the longest travel of a step of the sets.
func wallsInReach(ctx context.Context, slabs *slabGrid, sets []*stepSet) []*wall {
	reach := make([]int, len(slabs.axes))
	for _, set := range sets {
		set.eachInput(func(cells bdd.Ref) bool { return set.widenReach(cells) && ctx.Err() == nil })
		for a, cells := range set.reach {
			reach[a] = max(reach[a], cells)
		}
	}
	return findWalls(ctx, slabs, reach)
}
