package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// In a factored system, the box of a pair is a product of one span for each state. Package post
// bounds each on an axis that goes on for ever. What such a bound means on the grid is decided here.

// A span is the finest cells from first to last of an axis. It may run over the ends, by a little or by
// up to one turn.
type span struct{ first, last int }

// unboundedSpan stands for a step without a bound.
var unboundedSpan = span{math.MinInt32, math.MinInt32}

// finestSpan returns the span of the cells lo to hi of a layer's axis, which may lie anywhere.
func finestSpan(axis abstraction.Axis, lo, hi int) span {
	n := axis.Cells
	switch {
	case !axis.Periodic:
		// Cell n may hold finest cells, but the one after it lies beyond the range.
		lo, hi = min(max(lo, -1), n+1), min(max(hi, -1), n+1)
	case hi-lo >= n-1:
		lo, hi = 0, n-1
	default:
		first := (lo%n + n) % n
		lo, hi = first, first+hi-lo
	}
	return span{lo << axis.Shift, (hi+1)<<axis.Shift - 1}
}

// A factorBox bounds the steps of one state on one layer. It belongs to one goroutine.
type factorBox struct {
	state        *abstraction.State
	axis, finest abstraction.Axis
	imager       post.Imager
	// paths is nil if steps need be safe only at their ends.
	paths  *post.FactorPath
	pieces []span
	sides  *sides
}

// end returns the successors of a cell of the factor's states under a combination of its inputs, and
// where the true state ends.
func (f *factorBox) end(cell grid.Cell, input int) (span, interval.Interval) {
	image := f.imager.Image(cell, input)
	if image.Outcome == post.Unbounded {
		return unboundedSpan, interval.Interval{}
	}
	return finestSpan(f.axis, image.Successors.Lo[0], image.Successors.Hi[0]), image.Ends[0]
}

// path returns a span for each piece of the path, until the next call.
func (f *factorBox) path(cell grid.Cell, input int) []span {
	if f.paths == nil {
		return nil
	}
	states := f.paths.States(cell, input)
	for k := range f.pieces {
		f.pieces[k] = unboundedSpan
		if k < len(states) {
			f.pieces[k] = f.cover(f.sides.choose(states[k], f.paths.StandIn(states[k])))
		}
	}
	return f.pieces
}

// cover returns cells that show some true states to be safe if they are. A safe cell is safe as far as
// the sensor errs, and regions hold to the share contact of a cell.
func (f *factorBox) cover(x interval.Interval) span {
	axis, whole := f.finest, f.state.Range
	spare := f.state.MeasurementError + contact*axis.Eta + plant.Rounding(axis, 0) + post.Rounding(interval.Interval(whole), axis.Periodic)
	lo, okLo := index(axis, x.Lo+spare)
	hi, okHi := index(axis, x.Hi-spare)
	if !okLo || !okHi {
		return unboundedSpan
	}
	if lo > hi { // any cell from hi to lo would do
		middle, _ := index(axis, x.Mid())
		lo = min(max(min(max(middle, 0), axis.Cells-1), hi), lo)
		hi = lo
	}
	if !axis.Periodic && x.Lo <= whole.Hi && x.Hi >= whole.Lo { // some of x is not beyond an edge
		lo, hi = min(lo, axis.Cells-1), max(hi, 0)
	}
	return finestSpan(axis, lo, hi)
}

// factorBoxes gives the boxes of whole pairs. It belongs to one goroutine.
type factorBoxes struct {
	steps *model.Model
	// boxes is by layer and state, and filled on demand.
	boxes [][]*factorBox
	// safe and region are those of the subject.
	safe, region *domain.Set
	sides        []sides // by state

	cell   grid.Cell
	choice encoding.Choice
	pieces [][]span // by state
	box    grid.Box
}

func newFactorBoxes(s *subject) *factorBoxes {
	p := s.steps.Problem
	b := &factorBoxes{
		steps: s.steps, safe: domain.New(p, s.safe), region: domain.New(p, s.region), sides: newSides(s.system),
		choice: make(encoding.Choice, len(p.Inputs)), pieces: make([][]span, len(p.States)), box: grid.NewBox(len(p.States)),
	}
	for range s.sets {
		b.boxes = append(b.boxes, make([]*factorBox, len(p.States)))
	}
	return b
}

// of returns the bound on a state.
func (b *factorBoxes) of(layer, state int) *factorBox {
	if known := b.boxes[layer-1][state]; known != nil {
		return known
	}
	p, factor := b.steps.Problem, b.steps.Post.Factors(layer)[state]
	f := &factorBox{
		state: &p.States[state], axis: p.Grid(layer).Axes[state], finest: p.Grid(1).Axes[state],
		imager: factor.System().Proved(1).NewImager(), pieces: make([]span, factor.Pieces), sides: &b.sides[state],
	}
	if factor.Pieces > 0 {
		f.paths = factor.NewPath()
	}
	b.boxes[layer-1][state] = f
	return f
}

// project returns what the factor of a state sees of a pair. The next call reuses the cell.
func (b *factorBoxes) project(p certify.Pair, state int) (cell grid.Cell, input int) {
	factor := b.steps.Post.Factors(p.Layer)[state]
	b.cell = b.cell[:0]
	for _, axis := range factor.States {
		b.cell = append(b.cell, p.Cell[axis])
	}
	p.Choose(b.steps.Problem, b.choice)
	return b.cell, combination(b.steps.Problem, factor, b.choice)
}

// combination returns the number that a factor has for an input.
func combination(p *abstraction.Problem, factor *post.Factor, choice encoding.Choice) (number int) {
	for _, axis := range slices.Backward(factor.Inputs) {
		number = number*len(p.Inputs[axis].Values) + choice[axis]
	}
	return number
}

// pathWithin reports whether each piece of a pair's path lies in a set.
func (b *factorBoxes) pathWithin(p certify.Pair, set *domain.Set) bool {
	for state := range b.pieces {
		b.pieces[state] = b.of(p.Layer, state).path(b.project(p, state))
	}
	for k := range b.pieces[0] {
		for state, pieces := range b.pieces {
			if pieces[k] == unboundedSpan {
				return false
			}
			b.box.Lo[state], b.box.Hi[state] = pieces[k].first, pieces[k].last
		}
		if !set.Holds(b.box) {
			return false
		}
	}
	return true
}

// findPathCells sets the subject's safe and region, if the factors bound paths.
func (s *scanner) findPathCells(ctx context.Context) (err error) {
	hasPaths := false
	for layer := 1; layer <= len(s.sets) && s.steps.Post.Factored(); layer++ {
		hasPaths = hasPaths || s.steps.Post.Factors(layer)[0].Pieces > 0
	}
	if !hasPaths {
		return nil
	}
	s.safe, err = safeCells(ctx, s.system)
	if _, region := s.ranking.Persistent(); region != nil && err == nil {
		s.region, err = safeCells(ctx, region)
	}
	return err
}

// safeCells returns the safe cells of a system, after they have passed the check of a domain.
func safeCells(ctx context.Context, system *model.Model) (bdd.Diagram, error) {
	cells, err := system.SafeCells(ctx)
	if err != nil {
		return cells, err
	}
	if cell, _ := unsafeCell(ctx, system, cells); cell != nil && ctx.Err() == nil {
		return cells, fmt.Errorf("the cell %v counts as safe and is not, which is a fault in lazysafe; please report it", cell)
	}
	return cells, ctx.Err()
}
