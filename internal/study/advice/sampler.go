package advice

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	// A sample takes about sampledPairs steps from each set of cells that it looks
	// at, under no more than sampledInputs inputs.
	sampledPairs  = 1024
	sampledInputs = 64
)

// A step is the outcome of one pair. Its numbers are in cells, by axis.
type step struct {
	cell    grid.Cell
	outcome post.Outcome
	// move is the displacement of the middle, and growth is how much farther than
	// the cell's own faces the box reaches around it. They are nil if unbounded.
	move, growth []float64
	// left has bit i set if the box passes the safe box, or an edge of the range that
	// is not open, on axis i.
	left uint64
	// safe reports whether the pair is unblocked and every successor is safe.
	safe bool
}

// A sampler steps sampled safe cells of the finest layer.
type sampler struct {
	system  *model.Model
	problem *abstraction.Problem
	// safe is in the order of the problem ordered, whose encoding that is.
	safe     bdd.Diagram
	ordered  *abstraction.Problem
	encoding encoding.Encoding
	imager   imager
	inputs   []encoding.Choice
	// kinds are the sets of states whose cells a tip changes together.
	kinds [][]int
	// whole is the user's system, to which changes are made. A change has to win more than the share won of the
	// range.
	whole *abstraction.System
	won   float64
}

// newSampler returns a sampler of some safe cells, which are in the order of the problem ordered.
func newSampler(s *model.Model, ordered *abstraction.Problem, safe bdd.Diagram) *sampler {
	p := s.Problem
	v := &sampler{system: s, whole: s.System, problem: p, ordered: ordered, encoding: encoding.New(ordered, 1), safe: safe}
	v.inputs = spacedInputs(p, upTo(len(p.Inputs)), sampledInputs)
	if s.Post.Factored() {
		v.imager, v.kinds = newFactoredImager(s.Post, domain.New(ordered, safe)), Kinds(p)
		return v
	}
	v.kinds = EachAlone(p)
	v.imager = &jointImager{
		encoding: v.encoding, safe: safe, inputs: fieldOf(s.Post, upTo(len(p.Inputs))), stepper: s.NewExplorer(1), imager: s.Post.Rule(1).NewImager(),
	}
	return v
}

// anywhere is the axis of a sample that favours no edge.
const anywhere = -1

// sample returns the steps of sampled safe cells, by cell and input. Along the
// given axis, the cells lie as high or as low as they can, and only that axis is sure to be stepped.
func (v *sampler) sample(axis int, high bool) [][]step {
	steps := make([][]step, affordable(v.problem, sampledPairs/len(v.inputs)))
	for k := range steps {
		cell := v.draw(k, axis, high)
		v.imager.load(cell)
		for _, input := range v.inputs {
			steps[k] = append(steps[k], v.step(cell, input, axis))
		}
		if axis == anywhere && v.system.Post.Factored() && len(v.inputs) < v.problem.InputCount() {
			steps[k] = append(steps[k], v.safestStep(cell))
		}
	}
	return steps
}

// safestStep looks for a safe step from the loaded cell, one input axis at a time. With many axes, a sample of the
// inputs would hardly ever be right for every state at once.
func (v *sampler) safestStep(cell grid.Cell) step {
	const passes = 2
	input := slices.Clone(v.inputs[len(v.inputs)/2])
	safest := v.step(cell, input, anywhere)
	for turn := 0; turn < passes*len(input) && !safest.safe; turn++ {
		axis := turn % len(input)
		for _, index := range spaced(len(v.problem.Inputs[axis].Values), sampledInputs) {
			before := input[axis]
			input[axis] = index
			if s := v.step(cell, input, anywhere); s.safe || s.move != nil && !safest.safe && (safest.move == nil || bits.OnesCount64(s.left) < bits.OnesCount64(safest.left)) {
				safest = s
			} else {
				input[axis] = before
			}
		}
	}
	return safest
}

// draw returns a safe cell near point number k of a sequence that fills the grid.
func (v *sampler) draw(k, axis int, high bool) grid.Cell {
	wanted := cellAt(v.encoding.Grid, SampleState(v.problem, k))
	cell := make(grid.Cell, len(wanted))
	ref := v.safe.Root()
	for _, b := range v.encoding.Bits {
		up := wanted[b.Axis] >= cell[b.Axis]+b.Weight
		if b.Axis == axis {
			up = high
		}
		lower, upper := v.safe.Split(ref, b.Var)
		ref = lower
		if lower == bdd.Empty || up && upper != bdd.Empty {
			ref = upper
			cell[b.Axis] += b.Weight
		}
	}
	return cell
}

// step returns that of the loaded cell, along one axis or anywhere.
func (v *sampler) step(cell grid.Cell, input encoding.Choice, along int) step {
	p, grid, image := v.problem, v.encoding.Grid, v.imager.image(input, along)
	s := step{cell: cell, outcome: image.outcome, safe: image.safe}
	for i, end := range image.ends {
		axis, state, x := grid.Axes[i], &p.States[i], end.Mid()
		reach := end.Radius() + state.MeasurementError
		s.move = append(s.move, (x-axis.Centre(cell[i]))/axis.Eta)
		s.growth = append(s.growth, reach/axis.Eta-0.5)
		// A successor has to be safe with its own measurement error too.
		reach += state.MeasurementError
		if p.Growth == nil && p.GrowthFunc == nil { // a box may end exactly at an edge
			reach -= negligibleMove * axis.Eta
		}
		span := SafeSpan(p, i)
		below := x-reach <= span.Lo && (!state.Open.Below() || span.Lo > state.Range.Lo)
		above := x+reach >= span.Hi && (!state.Open.Above() || span.Hi < state.Range.Hi)
		if !state.Periodic && (below || above) {
			s.left |= 1 << i
		}
	}
	return s
}

// share returns the share of all steps that match.
func share(steps [][]step, matches func(step) bool) float64 {
	all, count := slices.Concat(steps...), 0
	for _, s := range all {
		if matches(s) {
			count++
		}
	}
	return float64(count) / float64(len(all))
}

// best returns, for each cell with a bounded step, the greatest score of one, in
// the order of the cells.
func best(steps [][]step, score func(step) float64) (scores []float64) {
	for _, cell := range steps {
		top := math.Inf(-1)
		for _, s := range cell {
			if s.move != nil {
				top = max(top, score(s))
			}
		}
		if top > math.Inf(-1) {
			scores = append(scores, top)
		}
	}
	return scores
}

// typical returns the median over the cells of the greatest score of a step.
func typical(steps [][]step, score func(step) float64) float64 {
	return median(best(steps, score))
}

// median returns the middle of one or more numbers.
func median(numbers []float64) float64 { return slices.Sorted(slices.Values(numbers))[len(numbers)/2] }
