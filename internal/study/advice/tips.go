package advice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/crossing"
	"github.com/lazysafe/lazysafe/symbolic"
)

// A tipChecker solves changed problems, so that no tip leads to another empty answer.
type tipChecker struct {
	// won is the share of the range that a change has to exceed.
	won float64
	// mostPairs bounds the [SteppedPairs] of a changed problem.
	mostPairs float64
	// given is the user's system.
	given *abstraction.System
	// factored says that it is. The time of a trial is then hard to foresee, so none may take all that is left.
	factored bool
	tried    map[string]bool
}

func (v *sampler) newTipChecker() *tipChecker {
	const affordable = 1 << 24
	s := v.whole
	return &tipChecker{won: v.won, mostPairs: max(SteppedPairs(s), affordable), given: s, factored: v.system.Post.Factored(), tried: map[string]bool{"": true}}
}

// tip returns the tip for the first change that wins, or "" if none does. If that change only adds flags, it goes
// on to later such changes for as long as each wins much more.
func (t *tipChecker) tip(ctx context.Context, changes []change) (tip string) {
	const muchMore = 1.25
	most, edit := 0.0, false
	if t.factored {
		changes = cheapestFirst(changes)
	}
	for _, c := range changes {
		if most > 0 && (most*muchMore > 1 || edit || c.edit != "") {
			break
		}
		share := t.wins(ctx, c)
		if share > most*muchMore {
			most, edit, tip = share, c.edit != "", fmt.Sprintf("%s, which wins %s of the range", c, roughly(share))
		} else if most > 0 {
			break
		}
	}
	return tip
}

// cheapestFirst sorts changes by their [SteppedPairs], and leaves out those that are not valid.
func cheapestFirst(changes []change) (sorted []change) {
	pairs := map[*abstraction.Problem]float64{}
	for _, c := range changes {
		if system, err := abstraction.New(*c.problem); err == nil {
			sorted, pairs[c.problem] = append(sorted, c), SteppedPairs(system)
		}
	}
	slices.SortStableFunc(sorted, func(a, b change) int { return cmp.Compare(pairs[a.problem], pairs[b.problem]) })
	return sorted
}

func roughly(share float64) string {
	switch {
	case share < 0.01:
		return "less than 1%"
	case share < 1:
		return percent(min(share, 0.99))
	}
	return "all"
}

// wins returns the share of the range that a change wins. It is 0 if the change is not valid, not better or not
// tried.
func (t *tipChecker) wins(ctx context.Context, c change) float64 {
	if t.tried[c.String()] || ctx.Err() != nil {
		return 0
	}
	t.tried[c.String()] = true
	system, err := abstraction.New(*c.problem)
	if err != nil || SteppedPairs(system) > t.mostPairs {
		return 0
	}
	if t.factored {
		var stop context.CancelFunc
		ctx, stop = halfTheTime(ctx)
		defer stop()
	}
	tally, err := inside.Of(&symbolic.Options{}).Trial(ctx, system, nil)
	if err != nil || tally.Range <= t.won {
		return 0
	}
	if c.problem.Growth != nil { // a trial takes the matrix on trust
		if whole, err := symbolic.Synthesize(ctx, system, symbolic.Options{}); err != nil || whole.Empty() {
			return 0
		}
	}
	if t.crosses(ctx, system) {
		return 0
	}
	return tally.Range
}

// crosses reports whether a changed system may win by passing through an obstacle. That is not held against a
// problem of safety alone if the user's own steps are as long and can pass through one too.
func (t *tipChecker) crosses(ctx context.Context, system *abstraction.System) bool {
	if p := system.Problem(); !spec.Of(p).Ranked() && p.Tau == t.given.Problem().Tau {
		if already, err := crossing.Possible(ctx, t.given); already && err == nil {
			return false
		}
	}
	taken, err := crossing.Taken(ctx, system)
	// Where that cannot be decided, it cannot for the user's own grid either, and synth says so.
	return taken || err != nil && !errors.Is(err, crossing.ErrUndecided)
}
