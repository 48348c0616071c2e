package advice

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A BlockingTerm is a part of a rate, or of a next value, that blocks steps because it may have no value.
type BlockingTerm struct {
	// Term is as it was written, and State is the one in whose rate it stands.
	Term, State string
	// Unbounded says that the term has a value, but no bound that floating point can hold.
	Unbounded bool
	// Where bounds the places at which the term was found to fail, by each state and named disturbance that it
	// uses.
	Where []Bounds
	// example names one step that is blocked.
	example  string
	discrete bool
}

// Bounds are those of a state or a named disturbance.
type Bounds struct {
	Name  string
	Range interval.Interval
}

// String describes the term in a sentence, without a full stop.
func (t BlockingTerm) String() string {
	field, lack := "rate", "may have no value"
	if t.discrete {
		field = "next value"
	}
	if t.Unbounded {
		lack = "may be too large for floating point"
	}
	text := fmt.Sprintf("%s in the %s of %s %s", shortened(t.Term), field, t.State, lack)
	var sides []string
	for _, b := range t.Where {
		lo, hi := fmt.Sprintf("%.4g", b.Range.Lo), fmt.Sprintf("%.4g", b.Range.Hi)
		if lo == hi {
			sides = append(sides, fmt.Sprintf("%s near %s", b.Name, lo))
		} else {
			sides = append(sides, fmt.Sprintf("%s in [%s, %s]", b.Name, lo, hi))
		}
	}
	if sides != nil {
		text += " for " + strings.Join(sides, ", ")
	}
	return text + "; one step that it blocks is " + t.example
}

// shortened quotes a term on one line, without the middle of a long one.
func shortened(term string) string {
	const half = 60
	runes := []rune(strings.Join(strings.Fields(term), " "))
	if len(runes) > 2*half {
		runes = slices.Concat(runes[:half], []rune(" ... "), runes[len(runes)-half:])
	}
	return `"` + string(runes) + `"`
}

// BlockingTerms returns the terms that it finds to block explored steps of a solution. It
// does no work unless the solution counts some steps without an enclosure.
func BlockingTerms(ctx context.Context, s *abstraction.System, solution controller.Solution) (terms []BlockingTerm) {
	p := s.Problem()
	for i, layer := range solution.Layers {
		if layer.Unbounded == 0 {
			continue
		}
		finder := model.Of(s).Post.NewFaultFinder(i + 1)
		if finder == nil {
			return nil
		}
		e := encoding.New(p, i+1)
		for _, pair := range suspectPairs(ctx, finder, e, layer.Explored, p.InputCount()) {
			if ctx.Err() != nil {
				return terms
			}
			if fault := finder.Fault(pair.cells.Lo, pair.input); fault != nil {
				terms = addFault(terms, p, fault, origin(p, centre(e.Grid, pair.cells.Lo), inputAt(p, pair.input)))
			}
		}
	}
	return terms
}

// addFault adds a term to a list, or widens the bounds of the one that is there.
func addFault(terms []BlockingTerm, p *abstraction.Problem, fault *enclosure.Fault, example string) []BlockingTerm {
	term := BlockingTerm{Term: fault.Term, State: p.States[fault.Rate].Name, Unbounded: fault.Unbounded, example: example, discrete: p.Discrete()}
	for i, state := range p.States {
		if fault.States>>i&1 != 0 {
			term.Where = append(term.Where, Bounds{state.Name, roundEnds(fault.Where[i], (state.Range.Hi-state.Range.Lo)/float64(state.Cells))})
		}
	}
	for i, d := range p.Disturbances {
		if at := len(p.States) + i; fault.States>>at&1 != 0 {
			term.Where = append(term.Where, Bounds{d.Name, roundEnds(fault.Where[at], d.Range.Hi-d.Range.Lo)})
		}
	}
	n := slices.IndexFunc(terms, func(t BlockingTerm) bool {
		return t.Term == term.Term && t.State == term.State && t.Unbounded == term.Unbounded && len(t.Where) == len(term.Where)
	})
	if n < 0 {
		return append(terms, term)
	}
	for i, b := range term.Where {
		terms[n].Where[i].Range = terms[n].Where[i].Range.Hull(b.Range)
	}
	return terms
}

// roundEnds rounds the ends of x to a power of ten that is about a hundredth of a length.
func roundEnds(x interval.Interval, length float64) interval.Interval {
	if length == 0 {
		return x
	}
	scale := math.Pow10(2 - int(math.Floor(math.Log10(length))))
	round := func(v float64) float64 { return math.Round(v*scale)/scale + 0 } // the sum makes 0 of -0
	return interval.Interval{Lo: round(x.Lo), Hi: round(x.Hi)}
}

// A suspect is a block of cells that may have no enclosure under an input. explored is its
// part of the diagram of explored cells.
type suspect struct {
	cells    *encoding.Block
	input    int
	explored bdd.Ref
}

const (
	// The search starts with up to searchedInputs inputs, and keeps about mostSuspects
	// blocks after each halving.
	searchedInputs = 1024
	mostSuspects   = 128
)

// suspectPairs halves the blocks of explored cells that have no enclosure, down to single
// cells. Unlike sampling, that finds a pole on a grid of any size.
func suspectPairs(ctx context.Context, finder *post.FaultFinder, e encoding.Encoding, explored bdd.Diagram, inputs int) []suspect {
	var suspects []suspect
	for _, input := range spaced(inputs, searchedInputs) {
		suspects = append(suspects, suspect{e.Walk(), input, explored.Root()})
	}
	for range e.Bits {
		var halves []suspect
		for _, s := range suspects {
			parts := s.cells.Split(explored, s.explored)
			for side := range s.cells.Halves {
				if ctx.Err() == nil && parts[side] != bdd.Empty && finder.Suspects(s.cells.Box, s.input) {
					halves = append(halves, suspect{s.cells.Clone(), s.input, parts[side]})
				}
			}
		}
		suspects = thinned(halves)
	}
	return suspects
}

// thinned returns evenly spaced suspects, and the outermost along each axis.
func thinned(all []suspect) (kept []suspect) {
	if len(all) <= mostSuspects {
		return all
	}
	for _, i := range spaced(len(all), mostSuspects) {
		kept = append(kept, all[i])
	}
	for axis := range all[0].cells.Lo {
		order := func(a, b suspect) int { return cmp.Compare(a.cells.Lo[axis], b.cells.Lo[axis]) }
		kept = append(kept, slices.MinFunc(all, order), slices.MaxFunc(all, order))
	}
	return kept
}

// spaced returns evenly spaced numbers below n, no more than most of them, with the first and the last.
func spaced(n, most int) (numbers []int) {
	count := min(n, most)
	for k := range count {
		numbers = append(numbers, int(int64(k)*int64(n-1)/int64(max(count-1, 1))))
	}
	return numbers
}
