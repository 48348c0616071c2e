package crossing

import (
	"context"
	"errors"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic"
)

// Possible reports whether a system may have a wall that is thinner than the longest travel of a step. If it has
// none, no controller passes through an obstacle.
func Possible(ctx context.Context, s *abstraction.System) (bool, error) {
	if !hasObstacles(s) {
		return false, nil
	}
	system := model.Of(s).InOwnOrder()
	safe, err := system.SafeCells(ctx)
	if err != nil || safe.Root() == bdd.Empty {
		return false, err
	}
	every, err := bdd.NewDiagram(nil, bdd.Full)
	if err != nil {
		return false, err
	}
	var all []layerPairs
	if tick := system.Tick; tick != nil {
		all = append(all, layerPairs{tick, 1, every})
	}
	for layer := 1; layer <= s.Problem().Layers; layer++ {
		all = append(all, layerPairs{system, layer, every})
	}
	search := newSearch(ctx, system, system.Problem, safe, all)
	for range search.wallsInReach {
		return true, context.Cause(ctx)
	}
	return errors.Is(search.budget.err(), ErrUndecided), context.Cause(ctx)
}

// Taken reports whether [Find] finds a step of a system's controller. It solves the system only if that is
// [Possible], and takes a growth matrix on trust. The error is [ErrUndecided] only if no step was found.
func Taken(ctx context.Context, s *abstraction.System) (bool, error) {
	if possible, err := Possible(ctx, s); !possible || err != nil {
		return false, err
	}
	c, err := symbolic.Synthesize(ctx, s, symbolic.Options{TrustGrowth: true})
	if err != nil {
		return false, err
	}
	steps, err := Find(ctx, s, c)
	if len(steps) > 0 && errors.Is(err, ErrUndecided) {
		return true, nil
	}
	return len(steps) > 0, err
}
