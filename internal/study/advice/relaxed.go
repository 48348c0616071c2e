package advice

import (
	"context"
	"fmt"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic"
)

// A goal can fail although each step looks fine. No sample shows that, but solving an easier
// problem on the same grid does.

// halfTheTime returns a context that ends when half of the remaining time is used. The rest is for checking tips.
func halfTheTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}

// solveRelaxed returns what the problem wins after an edit. It reports false if the trial did not finish.
func (v *sampler) solveRelaxed(ctx context.Context, edit func(*abstraction.Problem)) (inside.Tally, bool) {
	p := *v.problem
	p.Start = nil
	edit(&p)
	system, err := abstraction.New(p)
	if err != nil {
		return inside.Tally{}, false
	}
	tally, err := inside.Of(&symbolic.Options{}).Trial(ctx, system, nil)
	return tally, err == nil
}

// neverSafe reports whether the problem is a patrol that would be empty without its targets too.
func (v *sampler) neverSafe(ctx context.Context) bool {
	if !spec.Of(v.problem).Recurs() {
		return false
	}
	tally, ok := v.solveRelaxed(ctx, func(p *abstraction.Problem) { p.Patrol = nil })
	return ok && tally.Range == 0
}

// blockingObstacles reports the obstacles if removing them wins more than the space that they take up, which is at
// most the share unsafe of the range.
func (v *sampler) blockingObstacles(ctx context.Context, unsafe float64) []finding {
	if len(v.problem.Avoid) == 0 {
		return nil
	}
	tally, ok := v.solveRelaxed(ctx, func(p *abstraction.Problem) { p.Avoid = nil })
	if !ok || tally.Range <= v.won+unsafe {
		return nil
	}
	return []finding{{text: "the obstacles leave no way, or only gaps that are too narrow for this grid: without them it wins " + roughly(tally.Range) + " of the range"}}
}

// unreachableTarget reports a target of a patrol that cannot be reached from the one before.
func (v *sampler) unreachableTarget(ctx context.Context) []finding {
	targets := v.problem.Patrol
	for from := range targets {
		to := (from + 1) % len(targets)
		if from == to {
			break
		}
		tally, ok := v.solveRelaxed(ctx, func(p *abstraction.Problem) { p.Patrol, p.Start, p.Reach = nil, &targets[from], &targets[to] })
		if ok && tally.Start == 0 {
			return []finding{{text: fmt.Sprintf("no way leads from target %d to target %d on this grid", from+1, to+1)}}
		}
	}
	return nil
}
