package crossing

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic"
)

// Possible reports whether a system has a wall that is thinner than the longest travel of a step. If it has none,
// no controller passes through an obstacle.
func Possible(ctx context.Context, s *abstraction.System) (bool, error) {
	if !hasObstacles(s) {
		return false, nil
	}
	system := model.Of(s)
	safe, err := system.SafeCells(ctx)
	if err != nil {
		return false, err
	}
	all, err := bdd.NewDiagram(nil, bdd.Full)
	if err != nil {
		return false, err
	}
	slabs := newSlabGrid(s, safe)
	var sets []*stepSet
	if tick := system.Tick; tick != nil {
		sets = append(sets, newStepSet(system, tick, 1, all, slabs))
	}
	for layer := 1; layer <= s.Problem().Layers; layer++ {
		sets = append(sets, newStepSet(system, system, layer, all, slabs))
	}
	return len(wallsInReach(ctx, slabs, sets)) > 0, context.Cause(ctx)
}

// Taken reports whether [Find] finds a step of a system's controller. It solves the system only if that is
// [Possible], and takes a growth matrix on trust.
func Taken(ctx context.Context, s *abstraction.System) (bool, error) {
	if possible, err := Possible(ctx, s); !possible || err != nil {
		return false, err
	}
	c, err := symbolic.Synthesize(ctx, s, symbolic.Options{TrustGrowth: true})
	if err != nil {
		return false, err
	}
	steps, err := Find(ctx, s, c)
	return len(steps) > 0, err
}
