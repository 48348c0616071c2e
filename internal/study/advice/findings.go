package advice

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/spec/region"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// notable is the share of the sampled pairs from which a cause is named.
	notable = 0.25
	// A step is tiny if it moves no sampled cell as far as tinyMove cells. The advice is then to make it move
	// goodMove cells.
	tinyMove = 1
	goodMove = 3
	// negligibleMove is the move or growth, in cells, that is taken for rounding error.
	negligibleMove = 1e-6
)

// A finding is a possible cause of an empty answer.
type finding struct {
	text string
	// remedy says what has to change in the plant, if no grid can remove the cause.
	remedy string
	// sensor says that the cause is measurement error, which also makes steps look too long.
	sensor bool
	// changes are those that may remove the cause, the smallest first.
	changes []change
}

// findings returns what the samples show, the likeliest cause first.
func (v *sampler) findings(inner [][]step, edges []edge, solution controller.Solution) []finding {
	found := v.blocked(inner)
	if anyBounded(inner) {
		found = slices.Concat(found, v.longStep(inner), v.edgesWithoutReturn(edges), v.excessGrowth(inner), v.tinyStep(inner))
	}
	if i := slices.IndexFunc(found, func(f finding) bool { return f.sensor }); i > 0 {
		found[0], found[i] = found[i], found[0]
	}
	var unbounded uint64
	for _, layer := range solution.Layers {
		unbounded += layer.Unbounded
	}
	if unbounded > 0 && share(inner, isUnbounded) < notable {
		found = append(found, v.noEnclosure("some steps have"))
	}
	return found
}

func isUnbounded(s step) bool { return s.outcome == post.Unbounded }

func anyBounded(steps [][]step) bool { return share(steps, isUnbounded) < 1 }

func (v *sampler) noEnclosure(some string) finding {
	dynamics := "a rate"
	if v.problem.Discrete() {
		dynamics = "a next value"
	}
	return finding{
		text:    some + " no enclosure, because " + dynamics + " blows up or leaves its domain (a root, a logarithm, a division)",
		changes: v.shorter(),
	}
}

// blocked reports the causes that block many pairs, wherever their successors lie.
func (v *sampler) blocked(steps [][]step) (found []finding) {
	between := "between samples"
	if v.problem.Discrete() {
		between = "while an input is held"
	} else if !v.problem.BetweenSamples {
		between = "at a tick of the filter's clock, while an input is held"
	}
	if part := share(steps, isUnbounded); part >= notable {
		f := v.noEnclosure(percent(part) + " of the sampled pairs have")
		if part == 1 {
			f.remedy = "a range that keeps clear of that"
		}
		found = append(found, f)
	}
	if part := share(steps, func(s step) bool { return s.outcome == post.Crosses }); part >= notable {
		found = append(found, finding{text: percent(part) + " of the sampled pairs may leave the safe set " + between, changes: v.shorter()})
	}
	return found
}

// longStep reports if few cells have an input that is safe for even one step.
func (v *sampler) longStep(steps [][]step) []finding {
	kept := 0
	for _, cell := range steps {
		if slices.ContainsFunc(cell, func(s step) bool { return s.safe }) {
			kept++
		}
	}
	lost := 1 - float64(kept)/float64(len(steps))
	if lost < 2*notable || share(steps, func(s step) bool { return s.move != nil && !s.safe }) < 2*notable {
		return nil
	}
	text := percent(lost) + " of the sampled cells have no input that stays safe for even one step"
	if !v.problem.Discrete() || v.problem.Tau > 1 {
		text = "one step is too long for the safe set: " + text
	}
	return []finding{{text: text, changes: v.shorter()}}
}

// unconfined reports whether no edge and no region bounds an axis.
func (v *sampler) unconfined(axis int) bool {
	state := v.problem.States[axis]
	return state.Open == abstraction.Both && !slices.ContainsFunc(v.system.Safe.Hazards(), func(h region.Hazard) bool {
		return h.Axes>>axis&1 != 0 || h.Box.Hi[axis]-h.Box.Lo[axis]+1 < state.Cells
	})
}

// inCells returns a distance in words.
func inCells(cells float64) string {
	if cells = rounded(cells, 2); cells == 1 {
		return "1 cell"
	}
	return fmt.Sprintf("%v cells", cells)
}

// excessGrowth reports the axes on which boxes grow faster than any input moves them. If there is none, it reports
// the case that on every axis they grow by more than the choice of input shifts them.
func (v *sampler) excessGrowth(steps [][]step) (found []finding) {
	var weak func() finding // a function, since finding the cause of the growth may sample again
	strongest := -1.0
	for i := range v.problem.States {
		if v.unconfined(i) {
			continue
		}
		growth := -typical(steps, func(s step) float64 { return -s.growth[i] })
		if move := typical(steps, func(s step) float64 { return math.Abs(s.move[i]) }); growth > max(move, negligibleMove) {
			found = append(found, v.growthFinding(i, growth, "the strongest input moves it", move))
		}
		authorities := best(steps, func(s step) float64 { return s.move[i] })
		for k, back := range best(steps, func(s step) float64 { return -s.move[i] }) {
			authorities[k] = (authorities[k] + back) / 2
		}
		authority := median(authorities)
		if strength := authority / max(growth, negligibleMove); (authority > negligibleMove || growth > negligibleMove) && strength > strongest {
			strongest, weak = strength, func() finding { return v.growthFinding(i, growth, "the choice of input shifts it", authority) }
		}
	}
	if len(found) == 0 && weak != nil && strongest < 1 {
		return []finding{weak()}
	}
	return found
}

// growthFinding returns the finding that an axis grows by more than it moves, and names the main cause of the
// growth.
func (v *sampler) growthFinding(axis int, growth float64, mover string, move float64) finding {
	state, eta := v.problem.States[axis], v.encoding.Grid.Axes[axis].Eta
	f := finding{text: fmt.Sprintf("the growth outruns the input along %s: in a typical step the box grows by %s each way, and %s by %.2g",
		state.Name, inCells(growth), mover, move)}
	added := state.Additive()
	disturbed, mismeasured := (added.Hi-added.Lo)/2*v.problem.Tau/eta, 2*state.MeasurementError/eta
	switch who := v.disturbanceInGrowth(axis, growth); {
	case who != "":
		f.remedy = "stronger inputs or less of " + who + " most of the growth"
	case disturbed > max(growth/2, mismeasured):
		f.remedy = "stronger inputs or less disturbance, which causes most of the growth"
	case mismeasured > max(growth/2, 0):
		factor := growth / max(move, negligibleMove)
		f.text, f.changes, f.sensor = f.text+"; measurement error causes most of that", v.longer(factor, factor), true
	case v.problem.Growth != nil && v.problem.RateFunc == nil:
		c := v.unchanged()
		c.problem.Growth, c.edit = nil, "remove [growth] to have a local bound derived"
		f.changes = []change{c}
	}
	return f
}

// tinyStep reports the axes along which a step cannot move a cell clear of itself, even on the layer whose steps
// cover the most cells.
func (v *sampler) tinyStep(steps [][]step) []finding {
	p, finest := v.problem, v.encoding.Grid
	coarsest := p.Grid(p.Layers)
	var axes []int
	factors, farthest := slices.Repeat([]float64{1}, len(p.States)), 0.0
	for i := range p.States {
		move := slices.Max(best(steps, func(s step) float64 { return math.Abs(s.move[i]) }))
		move *= max(1, coarsest.Tau/finest.Tau*finest.Axes[i].Eta/coarsest.Axes[i].Eta)
		if negligibleMove < move && move < tinyMove && !v.unconfined(i) {
			axes, factors[i], farthest = append(axes, i), math.Ceil(goodMove/move), max(farthest, move)
		}
	}
	if axes == nil {
		return nil
	}
	text, changes := "a step is tiny against a cell of "+v.named(axes), append(v.longer(goodMove/farthest, 2*slices.Max(factors)), v.finer(factors, 1))
	if v.system.Post.Factored() { // much finer cells may be out of reach
		changes = append(changes, v.finer(v.everywhere(2), 1))
	}
	if p.Discrete() { // the length of a step is the plant's
		text = "the cells of " + v.named(axes) + " are too wide for one step"
		slices.Reverse(changes)
	}
	return []finding{{text: fmt.Sprintf("%s: it moves at most %s, so a cell stays among its own successors", text, inCells(farthest)), changes: changes}}
}
