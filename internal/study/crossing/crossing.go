// Package crossing proves that no step of a controller passes through an obstacle between its samples,
// or finds a step for which it cannot. docs/internals/guarantee.md says what passing through is.
//
// It first bounds how far a step can travel, and finds the walls that are thinner than that: mostly
// there are none. It then walks the controller's pairs in ever smaller blocks, for as long as the tube
// of a block holds a wall. In a factored system it looks only at the states that an obstacle bears on, and at
// what those depend on.
package crossing

import (
	"cmp"
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Step is a step of a controller that may pass through an obstacle, as far as the bounds show.
type Step struct {
	Layer int
	// From and Input are NaN for the states and inputs that have no bearing on that.
	From, Input []float64
	// Unsafe is a finest cell of the obstacle. Its indices may be whole turns off on periodic axes.
	Unsafe grid.Cell
}

// Find returns one Step for each layer of a controller that has any, starting with the finest. If it returns no
// steps and no error, it has proved that there are none. The system must be the controller's, and its rates must
// be expressions. For a factored system the error may be [ErrUndecided].
func Find(ctx context.Context, s *abstraction.System, c *controller.Controller) ([]Step, error) {
	if c.Empty() || !hasObstacles(s) {
		return nil, nil
	}
	system := model.Of(s)
	if system.Post.Factored() {
		c = c.AsStored()
	}
	p := c.Problem()
	var all []layerPairs
	if tick := system.Tick; tick != nil {
		all = append(all, layerPairs{tick, 1, c.Solution().Passes})
	}
	for layer := 1; layer <= p.Layers; layer++ {
		for target := range max(len(p.Targets()), 1) {
			if pairs := c.Toward(target + 1).Leg().Layers[layer-1].Pairs; pairs.Root() != bdd.Empty {
				all = append(all, layerPairs{system, layer, pairs})
			}
		}
	}
	var steps []Step
	search := newSearch(ctx, system, p, c.Solution().Safe, all)
	for walls, sets := range search.wallsInReach {
		for _, set := range sets {
			if slices.ContainsFunc(steps, func(step Step) bool { return step.Layer == set.layer }) {
				continue
			}
			if step := set.first(walls); step != nil {
				steps = append(steps, *step)
			}
		}
	}
	slices.SortFunc(steps, func(a, b Step) int { return cmp.Compare(a.Layer, b.Layer) })
	return steps, search.budget.err()
}

// A layerPairs is some pairs of a layer, which move by the rates of plant.
type layerPairs struct {
	plant *model.Model
	layer int
	pairs bdd.Diagram
}

// A search is what one question about a system has to look at.
type search struct {
	system *model.Model
	// problem has the order of the diagrams.
	problem *abstraction.Problem
	safe    bdd.Diagram
	pairs   []layerPairs
	budget  *budget
}

func newSearch(ctx context.Context, system *model.Model, p *abstraction.Problem, safe bdd.Diagram, pairs []layerPairs) *search {
	s := &search{system, p, safe, pairs, &budget{ctx: ctx}}
	if system.Post.Factored() {
		s.budget.left, s.budget.price = mostWork, len(p.States)
	}
	return s
}

// wallsInReach yields, for each group of axes that has any, the walls that are thinner than the longest travel of
// a step, and the steps as that group sees them. Unless the system is factored, all axes are one group.
func (s *search) wallsInReach(yield func([]*wall, []*stepSet) bool) {
	groups := []axisSet{allAxes}
	if s.system.Post.Factored() {
		groups = obstacleGroups(s.system.System)
	}
	for _, group := range groups {
		slabs := newSlabGrid(s.problem, s.system.System.Hazards(), s.safe, group)
		reach := make([]int, len(slabs.axes))
		var sets []*stepSet
		for _, pairs := range s.pairs {
			set := s.newStepSet(pairs, slabs)
			set.source.findReach()
			for a, cells := range set.reach {
				reach[a] = max(reach[a], cells)
			}
			sets = append(sets, set)
		}
		if walls := findWalls(s.budget, slabs, reach); len(walls) > 0 && !yield(walls, sets) {
			return
		}
	}
}
