package post

import (
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Factor bounds the step of one state on one layer, from only the states and inputs that it
// depends on. The box of a pair is the product of the spans of all factors. A factor is a small
// system of its own under the proved rule, and is safe for use by many goroutines.
//
// Its methods take a cell as its indices along States, and an input as the number of a combination
// of Inputs, with the first of them varying fastest.
type Factor struct {
	// States start with the one that is bounded.
	States, Inputs []int
	// Combinations counts those of Inputs.
	Combinations int
	// Pieces is the number of parts in which the path of a step is bounded. It is the same for all
	// factors of a layer, and 0 if steps need be safe only at their ends.
	Pieces int

	axis   Quantizer
	walls  Walls
	system *System
}

func newFactor(whole *System, s scope, layer Layer, system *System) *Factor {
	f := &Factor{
		States: s.states(), Inputs: s.inputs, Combinations: int(whole.couplingOf(s).Inputs), Pieces: whole.pathPieces(&layer),
		axis: layer.Axes[s.moving[0]], system: system,
	}
	if whole.Walls != nil {
		f.walls = whole.Walls[s.moving[0]]
	}
	return f
}

// System returns the factor as a system of one layer, whose axes are States and go on for ever. Only
// what it says of its first axis is sure to hold for the whole system.
func (f *Factor) System() *System { return f.system }

func (f *Factor) spanOf(outcome Outcome, box grid.Box) Span {
	if outcome == Unbounded {
		return Span{Fit: NoBound}
	}
	return f.axis.fitted(box.Lo[0], box.Hi[0])
}

// A FactorStepper computes the spans of many cells at a time. It may take shortcuts, but its
// results are those of a [FactorImager]. It belongs to one goroutine.
type FactorStepper struct {
	factor  *Factor
	stepper Stepper
	batch   Batch
}

// NewStepper returns a stepper of the factor.
func (f *Factor) NewStepper() *FactorStepper {
	return &FactorStepper{factor: f, stepper: f.System().Proved(1).NewStepper()}
}

// Load takes some cells, one after another, until the next Load.
func (s *FactorStepper) Load(cells []int) {
	s.batch.Reset(cells, len(s.factor.States))
	s.stepper.Load(&s.batch)
}

// Step computes the successors of the loaded cells under an input.
func (s *FactorStepper) Step(input int) { s.stepper.Step(input) }

// Span returns the successors that the last Step found for loaded cell number i.
func (s *FactorStepper) Span(i int) Span { return s.factor.spanOf(s.batch.Outcomes[i], s.batch.Box(i)) }

// A FactorImager computes the step of one pair at a time, with no shortcut. It belongs to one goroutine.
type FactorImager struct {
	factor *Factor
	imager Imager
}

// NewImager returns an imager of the factor.
func (f *Factor) NewImager() *FactorImager { return &FactorImager{f, f.System().Proved(1).NewImager()} }

// Image returns the successors of a pair, and the true states in which its steps end. Those
// count unless the span has no bound, and are not wrapped on a periodic axis.
func (m *FactorImager) Image(cell []int, input int) (Span, interval.Interval) {
	image := m.imager.Image(cell, input)
	return m.factor.spanOf(image.Outcome, image.Successors), image.Ends[0]
}
