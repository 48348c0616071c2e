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
	"github.com/lazysafe/lazysafe/internal/grid"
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
		e := encoding.New(solution.Problem, i+1)
		for _, part := range faultParts(model.Of(s).Post, i+1) {
			for _, pair := range part.suspectPairs(ctx, p, e, layer.Explored) {
				if ctx.Err() != nil {
					return terms
				}
				if fault := part.finder.Fault(project(pair.cells.Lo, part.states), part.inputs.Number(pair.input)); fault != nil {
					terms = addFault(terms, p, part, fault, part.describe(p, e.Grid, pair))
				}
			}
		}
	}
	return terms
}

// A faultPart is some states that are stepped together, with their inputs: all of them, or those of a factor.
type faultPart struct {
	finder *post.FaultFinder
	states []int
	inputs encoding.Field
	// whole says that the named disturbances follow the states in a fault, as they do in the problem.
	whole bool
}

// faultParts returns the parts of a layer, of which a Go function has none.
func faultParts(system *post.System, layer int) (parts []faultPart) {
	if joint := system.Joint(); joint != nil {
		if finder := joint.NewFaultFinder(layer); finder != nil {
			parts = append(parts, faultPart{finder, upTo(len(system.Layer(1).Axes)), fieldOf(system, upTo(len(system.InputValues))), true})
		}
		return parts
	}
	for _, factor := range system.Factors(layer) {
		parts = append(parts, faultPart{factor.System().NewFaultFinder(1), factor.States, fieldOf(system, factor.Inputs), false})
	}
	return parts
}

// describe names a pair by the part's own states and inputs.
func (part faultPart) describe(p *abstraction.Problem, grid abstraction.Grid, pair suspect) string {
	x, u := slices.Repeat([]float64{math.NaN()}, len(p.States)), slices.Repeat([]float64{math.NaN()}, len(p.Inputs))
	for _, axis := range part.states {
		x[axis] = grid.Axes[axis].Centre(pair.cells.Lo[axis])
	}
	for _, axis := range part.inputs.Axes {
		u[axis] = p.Inputs[axis].Values[pair.input[axis]]
	}
	return origin(p, x, u)
}

// addFault adds a term to a list, or widens the bounds of the one that is there.
func addFault(terms []BlockingTerm, p *abstraction.Problem, part faultPart, fault *enclosure.Fault, example string) []BlockingTerm {
	term := BlockingTerm{Term: fault.Term, State: p.States[part.states[fault.Rate]].Name, Unbounded: fault.Unbounded, example: example, discrete: p.Discrete()}
	for i, axis := range part.states {
		if state := p.States[axis]; fault.States>>i&1 != 0 {
			term.Where = append(term.Where, Bounds{state.Name, roundEnds(fault.Where[i], (state.Range.Hi-state.Range.Lo)/float64(state.Cells))})
		}
	}
	for i, d := range p.Disturbances {
		if at := len(p.States) + i; part.whole && fault.States>>at&1 != 0 {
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
	input    encoding.Choice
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
func (part faultPart) suspectPairs(ctx context.Context, p *abstraction.Problem, e encoding.Encoding, explored bdd.Diagram) []suspect {
	var axes uint64
	for _, axis := range part.states {
		axes |= 1 << axis
	}
	isSuspect := func(cells *encoding.Block, input encoding.Choice) bool {
		return part.finder.Suspects(grid.Box{Lo: project(cells.Lo, part.states), Hi: project(cells.Hi, part.states)}, part.inputs.Number(input))
	}
	var suspects []suspect
	for _, input := range spacedInputs(p, part.inputs.Axes, searchedInputs) {
		if cells := e.WalkAlong(axes); part.whole || isSuspect(cells, input) {
			suspects = append(suspects, suspect{cells: cells, input: input})
		}
	}
	if len(suspects) > 0 && !part.whole {
		explored = projectSet(e, explored, axes)
	}
	for i := range suspects {
		suspects[i].explored = explored.Root()
	}
	for range e.WalkAlong(axes).Height() {
		var halves []suspect
		for _, s := range suspects {
			parts := s.cells.Split(explored, s.explored)
			for side := range s.cells.Halves {
				if ctx.Err() == nil && parts[side] != bdd.Empty && isSuspect(s.cells, s.input) {
					halves = append(halves, suspect{s.cells.Clone(), s.input, parts[side]})
				}
			}
		}
		suspects = thinned(halves)
	}
	return suspects
}

// projectSet returns the projection of a set of cells on the axes in a bit mask.
func projectSet(e encoding.Encoding, set bdd.Diagram, axes uint64) bdd.Diagram {
	var others []bdd.Var
	for _, b := range e.Bits {
		if axes>>b.Axis&1 == 0 {
			others = append(others, b.Var)
		}
	}
	m := bdd.New(e.Vars, 1<<12)
	return m.Freeze(m.Exists(m.Thaw(set, nil), m.Cube(others)))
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
