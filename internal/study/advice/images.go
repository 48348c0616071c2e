package advice

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// An image is where the step of a pair ends.
type image struct {
	outcome post.Outcome
	// ends has the true states, unless the outcome is Unbounded.
	ends []interval.Interval
	// safe reports whether the pair is unblocked and every successor is safe.
	safe bool
}

// An imager steps one finest cell at a time.
type imager interface {
	load(cell grid.Cell)
	// image returns the step of the loaded cell, which counts until the next call. Given an axis, it may
	// follow that state alone, with all others at rest in the middle of the cell.
	image(input encoding.Choice, axis int) image
}

// A jointImager steps all states together.
type jointImager struct {
	encoding encoding.Encoding
	safe     bdd.Diagram
	inputs   encoding.Field
	stepper  *post.Explorer
	imager   post.Imager
	cell     grid.Cell
}

func (m *jointImager) load(cell grid.Cell) {
	m.cell = cell
	m.stepper.Load(cell)
}

func (m *jointImager) image(input encoding.Choice, _ int) image {
	number := m.inputs.Number(input)
	m.stepper.Step(number, nil)
	box, outcome := m.stepper.Successors(0)
	if outcome == post.Unbounded {
		return image{outcome: outcome}
	}
	exact := m.imager.Image(m.cell, number)
	return image{outcome, exact.Ends, outcome == post.Moves && (exact.Outcome == post.Exits || m.allSafe(box))}
}

// allSafe reports whether the corners and the middle of a box are safe cells.
func (m *jointImager) allSafe(box grid.Box) bool {
	cell := make(grid.Cell, len(box.Lo))
	const corners = 16
	for k := range corners + 1 {
		for i, axis := range m.encoding.Grid.Axes {
			halves := 2 * (k >> (i % 4) & 1)
			if k == corners {
				halves = 1
			}
			cell[i] = (box.Lo[i] + (box.Hi[i]-box.Lo[i])*halves/2) % axis.Cells
		}
		if !m.encoding.Has(m.safe, m.safe.Root(), cell) {
			return false
		}
	}
	return true
}

// A factoredImager steps each state of a factored system alone, and once for each combination of its own inputs.
type factoredImager struct {
	axes   []grid.Axis
	safe   *domain.Set
	states []stateImager
	cell   grid.Cell

	steps []*stateStep
	ends  []interval.Interval
	box   grid.Box
}

// A stateImager steps one state.
type stateImager struct {
	factor *post.Factor
	inputs encoding.Field
	imager *post.FactorImager
	path   *post.FactorPath // nil unless steps have to be safe on their way
	// known has the steps of the loaded cell, by the number of their input.
	known map[int]*stateStep
}

// A stateStep is the step of one state. Its spans are the pieces of its path, and last its successors.
type stateStep struct {
	spans []post.Span
	end   interval.Interval
}

func newFactoredImager(system *post.System, safe *domain.Set) *factoredImager {
	factors := system.Factors(1)
	m := &factoredImager{safe: safe, steps: make([]*stateStep, len(factors)), ends: make([]interval.Interval, len(factors)), box: grid.NewBox(len(factors))}
	for a, factor := range factors {
		state := stateImager{factor: factor, inputs: fieldOf(system, factor.Inputs), imager: factor.NewImager(), known: map[int]*stateStep{}}
		if factor.Pieces > 0 {
			state.path = factor.NewPath()
		}
		m.states, m.axes = append(m.states, state), append(m.axes, system.Layer(1).Axes[a].Axis)
	}
	return m
}

// fieldOf returns the numbering of the combinations of some input axes.
func fieldOf(system *post.System, axes []int) encoding.Field {
	field := encoding.Field{Axes: axes}
	for _, axis := range axes {
		field.Sizes = append(field.Sizes, len(system.InputValues[axis]))
	}
	return field
}

func (m *factoredImager) load(cell grid.Cell) {
	m.cell = cell
	for _, state := range m.states {
		clear(state.known)
	}
}

func (s *stateImager) step(whole grid.Cell, input encoding.Choice) *stateStep {
	number := s.inputs.Number(input)
	if known := s.known[number]; known != nil {
		return known
	}
	cell, step := project(whole, s.factor.States), &stateStep{}
	if s.path != nil {
		step.spans = slices.Clone(s.path.Spans(cell, number))
	}
	span, end := s.imager.Image(cell, number)
	step.spans, step.end, s.known[number] = append(step.spans, span), end, step
	return step
}

// project returns the indices of a cell along some axes.
func project(cell grid.Cell, axes []int) (part grid.Cell) {
	for _, axis := range axes {
		part = append(part, cell[axis])
	}
	return part
}

func (m *factoredImager) image(input encoding.Choice, axis int) image {
	last := m.states[0].factor.Pieces
	for a := range m.states {
		if axis == anywhere || a == axis {
			m.steps[a] = m.states[a].step(m.cell, input)
			m.ends[a] = m.steps[a].end
		} else {
			m.steps[a], m.ends[a] = nil, interval.Point(m.axes[a].Centre(m.cell[a]))
		}
	}
	fit, safe := m.check(last)
	switch fit {
	case post.NoBound:
		return image{outcome: post.Unbounded}
	case post.OnStrip, post.OffGrid:
		return image{post.Leaves, m.ends, false}
	}
	for piece := range last {
		if _, clear := m.check(piece); !clear {
			return image{post.Crosses, m.ends, false}
		}
	}
	return image{post.Moves, m.ends, safe}
}

// check returns how the box of one span of each state lies on the grid, and whether it is safe.
func (m *factoredImager) check(span int) (fit post.Fit, safe bool) {
	for a, step := range m.steps {
		own := post.Span{Lo: m.cell[a], Hi: m.cell[a]}
		if step != nil {
			own = step.spans[span]
		}
		m.box.Lo[a], m.box.Hi[a], fit = own.Lo, own.Hi, max(fit, own.Fit)
	}
	return fit, fit == post.PastOpenEdge || fit == post.OnGrid && m.safe.Holds(m.box)
}
