package advice

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A goal's result is worth a warning if it wins less than the share tiny of the safe cells outside its targets.
const tiny = 0.02

// Tiny returns how many cells outside the targets win, and whether that is hardly any. A result that wins the
// problem's start is never tiny, since no more was asked for.
func Tiny(c *controller.Controller) (won *big.Int, isTiny bool) {
	c = c.AsStored()
	finest := encoding.New(c.Problem(), 1)
	m := bdd.New(finest.Vars, 1<<12)
	outside := m.Thaw(c.Solution().Safe, nil)
	for i := range c.Problem().Targets() {
		outside = m.Minus(outside, m.Thaw(c.Toward(i+1).Leg().Target, nil))
	}
	won = m.Freeze(m.And(outside, m.Thaw(c.Winning(), nil))).Count(finest.CellVars())
	startWon, start := c.StartCells()
	if outside == bdd.False || start.Sign() > 0 && startWon.Cmp(start) == 0 {
		return won, false
	}
	return won, ratio(won, m.Freeze(outside).Count(finest.CellVars())) < tiny
}

func ratio(part, whole *big.Int) float64 {
	share, _ := new(big.Rat).SetFrac(part, whole).Float64()
	return share
}

// Goal explains why a controller for the system's goal is empty or tiny. It tries changes as
// [Empty] does.
func Goal(ctx context.Context, s *abstraction.System, c *controller.Controller) Explanation {
	c = c.AsStored()
	if c.Solution().Safe.Root() == bdd.Empty {
		return Empty(ctx, s, c.Solution())
	}
	v, counts := newSampler(model.Of(s), c.Problem(), c.Solution().Safe), c.Summary()
	safe := ratio(counts.SafeCells, counts.Cells)
	if !c.Empty() {
		v.won = ratio(counts.WinningCells, counts.Cells) + tiny*safe
	}
	for i := range s.Problem().Targets() {
		if c.Toward(i+1).Leg().Target.Root() == bdd.Empty {
			f := v.noTargetCell(i + 1)
			return Explanation{Cause: f.text, Tip: v.tipFor(ctx, f)}
		}
	}
	if a := spec.Of(v.problem); a.Ranked() && a.Initial().Persists() && c.Empty() {
		// The safety game inside the target is lost. Its tips still change the whole problem.
		inner := newSampler(v.system.Within(1), c.Problem(), c.Leg().Target)
		why := inner.diagnose(ctx, c.Solution())
		why.Facts = slices.Insert(why.Facts, 0, "no cell of the target can be kept in it, so that is the safe set meant here")
		return why
	}
	steps := v.sample(anywhere, false)
	found := v.blocked(steps)
	if anyBounded(steps) {
		found = slices.Concat(found, v.tinyStep(steps), v.smallTarget(steps), v.excessGrowth(steps))
	}
	if len(found) == 0 {
		first, stop := halfTheTime(ctx)
		defer stop()
		if v.neverSafe(first) {
			why := v.diagnose(ctx, c.Solution())
			why.Facts = slices.Insert(why.Facts, 0, "no state can be kept safe for ever, even without the targets")
			return why
		}
		if found = v.blockingObstacles(first, 1-safe); found == nil {
			found = v.unreachableTarget(first)
		}
	}
	return v.explain(ctx, found, nil)
}

// tipFor returns the first change of a finding that wins, or else its remedy.
func (v *sampler) tipFor(ctx context.Context, f finding) string {
	if tip := v.newTipChecker().tip(ctx, f.changes); tip != "" {
		return tip
	}
	return "try " + f.remedy
}

func (v *sampler) targetName(n int) string {
	if len(v.problem.Targets()) > 1 {
		return fmt.Sprintf("target %d", n)
	}
	return "the target"
}

// widths returns how many cells wide the box of target number n is along each axis, within the
// range and less the measurement error. It is infinite where the box has no side.
func (v *sampler) widths(n int) (cells []float64) {
	for i, state := range v.problem.States {
		side, bounded := v.problem.Targets()[n-1].Box[state.Name]
		width, period := side.Hi-side.Lo, state.Range.Hi-state.Range.Lo
		switch {
		case !bounded:
			width = math.Inf(1)
		case !state.Periodic:
			width = min(side.Hi, state.Range.Hi) - max(side.Lo, state.Range.Lo)
		case width < 0: // the side wraps around
			width += period * math.Ceil(-width/period)
		}
		cells = append(cells, (width-2*state.MeasurementError)/v.encoding.Grid.Axes[i].Eta)
	}
	return cells
}

// finerForTarget returns the changes that make a target at least some cells wide along every axis.
func (v *sampler) finerForTarget(n int, least float64) (changes []change) {
	for _, more := range []float64{1, 2, 4} {
		factors := v.everywhere(1)
		for i, width := range v.widths(n) {
			factors[i] = math.Ceil(more * least / width)
		}
		if slices.Max(factors) > 1 {
			all := v.everywhere(slices.Max(factors))
			changes = append(changes, v.finer(factors, 1), v.finer(all, 1), v.finer(all, 1/all[0]))
		}
	}
	return changes
}

func (v *sampler) noTargetCell(n int) finding {
	const enough = 6 // cells for a box of successors to fit in
	name, widths := v.targetName(n), v.widths(n)
	axis := slices.Index(widths, slices.Min(widths))
	state, text := v.problem.States[axis], "no whole safe cell lies in "+name
	switch width := widths[axis]; {
	case width <= -2*state.MeasurementError/v.encoding.Grid.Axes[axis].Eta:
		return finding{text: fmt.Sprintf("%s: its box has no width within the range of %s", text, state.Name), remedy: "a target that has some room within the range"}
	case width <= 0:
		return finding{text: fmt.Sprintf("%s: along %s it is no wider than the sensor's error", text, state.Name), remedy: "a wider target or a better sensor"}
	case width < 2:
		return finding{text: fmt.Sprintf("%s: along %s it is only %s wide", text, state.Name, inCells(width)), remedy: "a wider target", changes: v.finerForTarget(n, enough)}
	}
	return finding{text: text, remedy: "a target that is larger, and lies in the safe set clear of the obstacles", changes: v.finerAxes()}
}

// smallTarget reports a target that is narrower than a typical box of successors, which has to
// fit into it.
func (v *sampler) smallTarget(steps [][]step) []finding {
	for n := range v.problem.Targets() {
		for axis, width := range v.widths(n + 1) {
			box := 2 - 2*typical(steps, func(s step) float64 { return -s.growth[axis] })
			if width < box+1 {
				return []finding{{
					text: fmt.Sprintf("%s is too narrow for a step to land in: along %s it is %s wide, and a box of successors about %s",
						v.targetName(n+1), v.problem.States[axis].Name, inCells(width), inCells(box)),
					remedy: "a wider target", changes: append(v.finerForTarget(n+1, 2*box), v.shorter()...),
				}}
			}
		}
	}
	return nil
}
