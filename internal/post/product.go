package post

import (
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
)

// A productRule is the [Rule] of a factored system. It puts the spans of the factors together,
// for those who take a whole cell and the number of an input at a time.
type productRule struct {
	system *System
	layer  int
}

// project appends the indices of a whole cell along the states of a factor.
func (f *Factor) project(to, cell []int) []int {
	for _, axis := range f.States {
		to = append(to, cell[axis])
	}
	return to
}

// inputFor returns the number that a factor has for the whole input with some number.
func (d *Dynamics) inputFor(f *Factor, input int) (number int) {
	for i := len(f.Inputs) - 1; i >= 0; i-- {
		rest, size := input, len(d.InputValues[f.Inputs[i]])
		for _, values := range d.InputValues[:f.Inputs[i]] {
			rest /= len(values)
		}
		number = number*size + rest%size
	}
	return number
}

// NewBlockPost is part of [Rule]. The system must have a joint one, whose blocks follow the same
// true trajectories.
func (r *productRule) NewBlockPost() *BlockPost { return r.system.Proved(r.layer).NewBlockPost() }

type productStepper struct {
	system   *System
	steppers []*FactorStepper
	cells    [][]int // by factor
	batch    *Batch
	// block is that of one factor, and shift the result of Shift.
	block, shift grid.Box
}

// NewStepper is part of [Rule].
func (r *productRule) NewStepper() Stepper {
	s := &productStepper{system: r.system, shift: grid.NewBox(len(r.system.Factors(r.layer)))}
	for _, f := range r.system.Factors(r.layer) {
		s.steppers, s.cells = append(s.steppers, f.NewStepper()), append(s.cells, nil)
	}
	return s
}

func (s *productStepper) Load(b *Batch) {
	s.batch = b
	for a, stepper := range s.steppers {
		s.cells[a] = s.cells[a][:0]
		for i := range b.Outcomes {
			s.cells[a] = stepper.factor.project(s.cells[a], b.Cell(i))
		}
		stepper.Load(s.cells[a])
	}
}

func (s *productStepper) Step(input int) {
	for _, stepper := range s.steppers {
		stepper.Step(s.system.inputFor(stepper.factor, input))
	}
	for i := range s.batch.Outcomes {
		box, worst := s.batch.Box(i), OnGrid
		for a, stepper := range s.steppers {
			span := stepper.Span(i)
			box.Lo[a], box.Hi[a], worst = span.Lo, span.Hi, max(worst, span.Fit)
		}
		s.batch.Outcomes[i] = worst.outcome()
	}
}

func (s *productStepper) Shifts() bool { return s.system.Rates.affine() }

func (s *productStepper) Shift(block grid.Box, input int) (grid.Box, bool) {
	for a, stepper := range s.steppers {
		f := stepper.factor
		s.block.Lo, s.block.Hi = f.project(s.block.Lo[:0], block.Lo), f.project(s.block.Hi[:0], block.Hi)
		offsets, ok := stepper.stepper.Shift(s.block, s.system.inputFor(f, input))
		if !ok {
			return grid.Box{}, false
		}
		s.shift.Lo[a], s.shift.Hi[a] = offsets.Lo[0], offsets.Hi[0]
	}
	return s.shift, true
}

type productImager struct {
	system  *System
	imagers []*FactorImager
	cell    []int
	image   Image
}

// NewImager is part of [Rule].
func (r *productRule) NewImager() Imager {
	m := &productImager{system: r.system, image: newImage(len(r.system.Factors(r.layer)))}
	for _, f := range r.system.Factors(r.layer) {
		m.imagers = append(m.imagers, f.NewImager())
	}
	return m
}

func (m *productImager) Image(cell []int, input int) *Image {
	worst := OnGrid
	for a, imager := range m.imagers {
		m.cell = imager.factor.project(m.cell[:0], cell)
		span, end := imager.Image(m.cell, m.system.inputFor(imager.factor, input))
		m.image.Successors.Lo[a], m.image.Successors.Hi[a], m.image.Ends[a] = span.Lo, span.Hi, end
		worst = max(worst, span.Fit)
	}
	m.image.Outcome = worst.outcome()
	return &m.image
}

// A productPathCheck is the [PathCheck] of a factored system.
type productPathCheck struct {
	system *System
	paths  []*FactorPath
	inside func(grid.Box) bool
	spans  [][]Span // by factor
	cell   []int
	box    grid.Box
}

// NewCellPathCheck is [System.NewPathCheck] for a factored system and a set of finest cells. The
// boxes that the test of that set gets may wrap.
func (s *System) NewCellPathCheck(layer int, newInside func() func(grid.Box) bool) PathCheck {
	factors := s.Factors(layer)
	if factors[0].Pieces == 0 {
		return nil
	}
	c := &productPathCheck{system: s, inside: newInside(), spans: make([][]Span, len(factors)), box: grid.NewBox(len(factors))}
	for _, f := range factors {
		c.paths = append(c.paths, f.NewPath())
	}
	return c
}

// cellTest turns a test of boxes of states into one of the boxes that [Quantizer.cover] gives.
func (s *System) cellTest(inside func(enclosure.Box) bool) func(grid.Box) bool {
	axes := s.Layer(1).Axes
	states := make(enclosure.Box, len(axes))
	return func(box grid.Box) bool {
		for a := range axes {
			states[a] = axes[a].Starts(box.Lo[a], box.Hi[a]).Widen(coverSlack * axes[a].slack())
		}
		return inside(states)
	}
}

func (c *productPathCheck) Sift(b *Batch, input int) {
	for i, outcome := range b.Outcomes {
		if outcome == Moves && !c.ClearCell(b.Cell(i), input) {
			b.Outcomes[i] = Crosses
		}
	}
}

func (c *productPathCheck) ClearBlock(grid.Box, int) bool { return false }

func (c *productPathCheck) ClearCell(cell []int, input int) bool {
	for a, path := range c.paths {
		c.cell = path.factor.project(c.cell[:0], cell)
		c.spans[a] = path.Spans(c.cell, c.system.inputFor(path.factor, input))
	}
	for k := range c.spans[0] {
		worst := OnGrid
		for a, spans := range c.spans {
			c.box.Lo[a], c.box.Hi[a], worst = spans[k].Lo, spans[k].Hi, max(worst, spans[k].Fit)
		}
		if worst != PastOpenEdge && (worst != OnGrid || !c.inside(c.box)) {
			return false
		}
	}
	return true
}
