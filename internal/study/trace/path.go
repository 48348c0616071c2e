package trace

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Path is the rows of one run or several. It has at least one row.
type Path struct {
	// Times never decrease within a run. They count the rows if the trace has none.
	Times  []float64
	States [][]float64
	// Restarts are the rows at which the runs after the first begin.
	Restarts []int
	// Signals are by row too, and nil unless they were asked for.
	Signals []Signals
}

// Signals are what acts from one row to the next. What the trace does not say is NaN.
type Signals struct {
	Applied, Wanted []float64
	// Filtered says that Status is known.
	Filtered bool
	Status   controller.Status
}

// A Run is the rows from First to Last.
type Run struct{ First, Last int }

// Runs returns the runs in their order.
func (p *Path) Runs() (runs []Run) {
	first := 0
	for _, next := range p.Restarts {
		runs, first = append(runs, Run{first, next - 1}), next
	}
	return append(runs, Run{first, len(p.Times) - 1})
}

// Append adds the runs of another path, which was read in the same way.
func (p *Path) Append(other *Path) {
	for _, run := range other.Runs() {
		p.Restarts = append(p.Restarts, len(p.Times)+run.First)
	}
	p.Times, p.States, p.Signals = append(p.Times, other.Times...), append(p.States, other.States...), append(p.Signals, other.Signals...)
}

// Span returns an interval of positive length that holds the times.
func (p *Path) Span() abstraction.Interval {
	span := abstraction.Interval{Lo: slices.Min(p.Times), Hi: slices.Max(p.Times)}
	if size := max(-span.Lo, span.Hi); span.Hi-span.Lo <= max(1e-12*size, 1e-100) {
		span.Hi += max(size, 1)
	}
	return span
}

// addSignals adds a row from the applied inputs, the wanted ones and the status. If a log has wanted
// inputs but no status, a row counts as corrected where the two inputs differ.
func (p *Path) addSignals(values []float64, hasWanted bool) {
	inputs, status := len(values)/2, values[len(values)-1]
	values = slices.Clone(values[:2*inputs])
	s := Signals{Applied: values[:inputs], Wanted: values[inputs:], Filtered: true, Status: controller.Passed}
	switch {
	case status == float64(controller.NoGuarantee), status == float64(controller.Passed), status == float64(controller.Corrected):
		s.Status = controller.Status(status)
	case !hasWanted || slices.ContainsFunc(s.Applied, math.IsNaN):
		s.Filtered = false
	case !slices.Equal(s.Applied, s.Wanted):
		s.Status = controller.Corrected
	}
	p.Signals = append(p.Signals, s)
}
