package relation

import "github.com/lazysafe/lazysafe/internal/post"

// A factorSource is the [source] of one state of a factored system.
type factorSource struct {
	stepper *post.FactorStepper
	path    *post.FactorPath // nil if steps need be safe only at their ends
	dim     int
	cells   []int
	input   int
}

func newFactorSource(f *post.Factor) *factorSource {
	s := &factorSource{stepper: f.NewStepper(), dim: len(f.States)}
	if f.Pieces > 0 {
		s.path = f.NewPath()
	}
	return s
}

func (s *factorSource) load(cells []int) {
	s.cells = cells
	s.stepper.Load(cells)
}

func (s *factorSource) step(input int) {
	s.input = input
	s.stepper.Step(input)
}

func (s *factorSource) spans(i int, row []post.Span) {
	row[0] = s.stepper.Span(i)
	switch {
	case s.path == nil:
	case row[0].Fit >= post.OffGrid: // the pair is blocked whatever its path does
		for k := range row {
			row[k] = row[0]
		}
	default:
		copy(row[1:], s.path.Spans(s.cells[i*s.dim:][:s.dim], s.input))
	}
}

// A jointSource is the [source] of all states of a system that is stepped as a whole. Its explorer
// has dealt with the open edges and the paths.
type jointSource struct{ explorer *post.Explorer }

func (s jointSource) load(cells []int) { s.explorer.Load(cells) }

func (s jointSource) step(input int) { s.explorer.Step(input, nil) }

func (s jointSource) spans(i int, row []post.Span) {
	box, outcome := s.explorer.Successors(i)
	for axis := range row {
		switch outcome {
		case post.Moves:
			row[axis] = post.Span{Lo: box.Lo[axis], Hi: box.Hi[axis]}
		case post.Unbounded:
			row[axis] = post.Span{Fit: post.NoBound}
		default:
			row[axis] = post.Span{Fit: post.OffGrid}
		}
	}
}
