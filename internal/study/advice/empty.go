package advice

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec/region"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An Explanation says why an answer is empty.
type Explanation struct {
	// Cause is the likeliest one, or empty if none stands out.
	Cause string
	// Tip is the one thing to do about it, or empty if that is not known. A tip that changes
	// the grid or the problem was tried, and says what it wins.
	Tip string
	// Facts are what else the samples show, and call for no change.
	Facts []string
}

// Empty explains why a solution for the system controls no state. It tries changes to the
// problem until one wins, or ctx ends.
func Empty(ctx context.Context, s *abstraction.System, solution controller.Solution) Explanation {
	v := newSampler(model.Of(s), solution.Problem, solution.Safe)
	if solution.Safe.Root() == bdd.Empty {
		return v.explain(ctx, []finding{v.noSafeCell()}, nil)
	}
	return v.diagnose(ctx, solution)
}

// diagnose is Empty where some cells are safe.
func (v *sampler) diagnose(ctx context.Context, solution controller.Solution) Explanation {
	inner := v.sample(anywhere, false)
	var edges []edge
	if anyBounded(inner) {
		edges = v.edges()
	}
	return v.explain(ctx, v.findings(inner, edges, solution), v.exits(edges))
}

// explain returns the first cause for which a change wins, or else the likeliest. Other findings
// are left out, since they may call for the opposite change.
func (v *sampler) explain(ctx context.Context, found []finding, facts []string) Explanation {
	plantCause := slices.IndexFunc(found, func(f finding) bool { return f.remedy != "" })
	// If the samples point at the plant, they can be wrong only because the step is too long.
	guesses := []finding{{text: tooLong, changes: v.scaledTaus(1.0/2, 1.0/4, 1.0/16)}}
	if plantCause < 0 {
		guesses = v.guesses()
	}
	t := v.newTipChecker()
	for _, f := range slices.Concat(found, guesses) {
		if tip := t.tip(ctx, f.changes); tip != "" {
			if f.remedy != "" && f.changes[0].edit != "" {
				tip += "; or else try " + f.remedy
			}
			return Explanation{f.text, tip, facts}
		}
	}
	if plantCause >= 0 {
		return Explanation{found[plantCause].text, "try " + found[plantCause].remedy, facts}
	}
	if len(found) == 0 {
		return Explanation{Facts: facts}
	}
	return Explanation{Cause: found[0].text, Facts: facts}
}

func (v *sampler) noSafeCell() finding {
	grid := v.encoding.Grid
	for _, h := range v.system.Safe.Hazards() {
		covers := h.Judge == nil || h.Judge(h.Box) == region.NoneSafe
		for i, axis := range grid.Axes {
			covers = covers && h.Box.Hi[i]-h.Box.Lo[i]+1 == axis.Cells
		}
		if covers {
			return finding{
				text:   fmt.Sprintf("no cell is safe, because of %s alone%s", h.Key, describeIndex(v.problem, h.Key)),
				remedy: "values that leave room within the range", changes: v.finerAxes(),
			}
		}
	}
	return finding{text: "no cell is safe: none lies wholly in the safe set and clear of the obstacles", changes: v.finerAxes()}
}

// describeIndex says what the index in a hazard's key stands for. Keys count from 0, and
// the messages about a problem file from 1.
func describeIndex(p *abstraction.Problem, key string) string {
	list, rest, _ := strings.Cut(key, "[")
	digits, _, _ := strings.Cut(rest, "]")
	switch i, err := strconv.Atoi(digits); {
	case err != nil:
		return ""
	case list == "state":
		return fmt.Sprintf(" (that of %s)", p.States[i].Name)
	case list == "avoid":
		return fmt.Sprintf(" (obstacle %d)", i+1)
	default:
		return fmt.Sprintf(" (condition %d)", i+1)
	}
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
