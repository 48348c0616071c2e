package advice

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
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
	system   *model.Model
	problem  *abstraction.Problem
	encoding encoding.Encoding
	safe     bdd.Diagram
	stepper  *post.Explorer
	imager   post.Imager
	inputs   []int
	// whole is the user's system, to which changes are made. A change has to win more than the share won of the
	// range.
	whole *abstraction.System
	won   float64
}

func newSampler(s *model.Model, safe bdd.Diagram) *sampler {
	p := s.Problem
	v := &sampler{
		system: s, whole: s.System, problem: p, encoding: encoding.New(p, 1), safe: safe,
		stepper: s.NewExplorer(1), imager: s.Post.Rule(1).NewImager(),
	}
	// The first and the last input are extreme on every axis.
	v.inputs = spaced(p.InputCount(), sampledInputs)
	return v
}

// anywhere is the axis of a sample that favours no edge.
const anywhere = -1

// sample returns the steps of sampled safe cells, by cell and input. Along the
// given axis, the cells lie as high or as low as they can.
func (v *sampler) sample(axis int, high bool) [][]step {
	steps := make([][]step, affordable(v.problem, sampledPairs/len(v.inputs)))
	for k := range steps {
		cell := v.draw(k, axis, high)
		v.stepper.Load(cell)
		for _, input := range v.inputs {
			steps[k] = append(steps[k], v.step(cell, input))
		}
	}
	return steps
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

func (v *sampler) step(cell grid.Cell, input int) (s step) {
	p, grid := v.problem, v.encoding.Grid
	s.cell = cell
	v.stepper.Step(input, nil)
	box, outcome := v.stepper.Successors(0)
	s.outcome = outcome
	if outcome == post.Unbounded {
		return s
	}
	image := v.imager.Image(cell, input)
	s.safe = s.outcome == post.Moves && (image.Outcome == post.Exits || v.allSafe(box))

	for i, end := range image.Ends {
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

// allSafe reports whether the corners and the middle of a box are safe cells.
func (v *sampler) allSafe(box grid.Box) bool {
	cell := make(grid.Cell, len(box.Lo))
	const corners = 16
	for k := range corners + 1 {
		for i, axis := range v.encoding.Grid.Axes {
			halves := 2 * (k >> (i % 4) & 1)
			if k == corners {
				halves = 1
			}
			cell[i] = (box.Lo[i] + (box.Hi[i]-box.Lo[i])*halves/2) % axis.Cells
		}
		if !v.encoding.Has(v.safe, v.safe.Root(), cell) {
			return false
		}
	}
	return true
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
