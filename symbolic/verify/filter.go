package verify

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// A filter's table is proved as a controller of one layer would be, on the system of
// one tick. Its trajectories are those of the system itself under real input values,
// so they test how a tick stands for a span too.

// sameFilter needs the same inputs in the system's problem p and the controller's q.
func sameFilter(p, q *abstraction.Problem) error {
	switch {
	case p.Filter == nil && q.Filter == nil:
		return nil
	case p.Filter == nil:
		return fmt.Errorf("the controller has a filter with the clock %v, and the system has none", q.Filter.Clock)
	case q.Filter == nil:
		return errors.New("the system has a filter, and the controller has none")
	case p.Filter.Clock != q.Filter.Clock:
		return fmt.Errorf("the system and the controller have different clocks, %v and %v", p.Filter.Clock, q.Filter.Clock)
	}
	for axis, in := range p.Inputs {
		for i := range in.Values {
			if p.Span(axis, i) != q.Span(axis, i) {
				return fmt.Errorf("the system and the controller have different ranges for the input %q, within which the filter may apply any value", in.Name)
			}
		}
	}
	return nil
}

// checkTableCells returns a pair of the table whose cell is outside the domain, if
// there is one.
func checkTableCells(c *controller.Controller) *Counterexample {
	p := c.Problem()
	e := encoding.New(p, 1)
	m := bdd.New(e.Vars, 1<<12)
	outside := certify.NewPairSet(p, 1, m.Freeze(m.Minus(m.Thaw(c.Solution().Passes, nil), m.Thaw(c.Winning(), nil))))
	for first := range outside.All {
		fault := &Counterexample{
			Check: Domain, Reason: inTable + "a cell is outside the domain", Filter: true,
			Layer: 1, Cell: bounds(e.Grid, first.Cell), Input: make([]float64, len(p.Inputs)), Span: appendSpans(nil, p, first.Choice),
		}
		encoding.Values(p, first.Choice, fault.Input)
		return fault
	}
	return nil
}

// inTable starts the reason of a fault in the table.
const inTable = "in the filter's table, "

// appendSpans appends, by axis, the values that an input stands for in the table.
func appendSpans(spans []abstraction.Interval, p *abstraction.Problem, input encoding.Choice) []abstraction.Interval {
	for axis, value := range input {
		spans = append(spans, p.Span(axis, value))
	}
	return spans
}

// Up to cornerAxes continuous inputs, each trial is made at every corner of a span.
const cornerAxes = 2

// spanTrials are the input values under which the trials of a pair of the table are
// made: the corners of its span, and last some values within it.
type spanTrials struct {
	problem    *abstraction.Problem
	continuous int
	spans      []abstraction.Interval
	values     []float64
}

func newSpanTrials(p *abstraction.Problem) *spanTrials {
	t := &spanTrials{problem: p, values: make([]float64, len(p.Inputs))}
	for axis := range p.Inputs {
		if p.Continuous(axis) {
			t.continuous++
		}
	}
	return t
}

func (t *spanTrials) corners() int { return 1 << min(t.continuous, cornerAxes) }

func (t *spanTrials) count() int { return t.corners() + min(t.continuous, 1) }

// pick returns the values of trial number n of an input, until the next call.
func (t *spanTrials) pick(n int, input encoding.Choice, random *rand.Rand) []float64 {
	signs := uint64(n)
	if t.continuous > cornerAxes {
		signs = random.Uint64()
	}
	t.spans = appendSpans(t.spans[:0], t.problem, input)
	for axis, span := range t.spans {
		switch {
		case !plant.Varies(span):
			t.values[axis] = span.Lo
		case n == t.corners():
			t.values[axis] = plant.Between(span, random.Float64())
		default:
			t.values[axis], signs = [...]float64{span.Lo, span.Hi}[signs&1], signs>>1
		}
	}
	return t.values
}
