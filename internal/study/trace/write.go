// Package trace writes the runs of a closed loop as CSV, and reads them back.
package trace

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/columns"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Row is one sampling instant: the state, and what acts on it until the next.
type Row struct {
	Time float64
	// State is the true state, and Measured what the controller is told.
	State, Measured []float64
	// Layer is 0 if the controller has no answer. The rest is then unset.
	Layer int
	Tau   float64
	Input []float64
	// Disturbance has the elements of [plant.Disturbances].
	Disturbance []float64
	// Switches change the disturbance within the step. A trace has the mean disturbance.
	Switches []plant.Switch
	// Wanted is the input that a policy asked of the filter, and Status is the filter's decision.
	// Wanted is nil in a run without a policy.
	Wanted []float64
	Status controller.Status
	// Target is the number of the automaton's state, and ToGo bounds the steps to that state's region.
	// Target is 0 without a goal, and outside the domain.
	Target, ToGo int
}

// Hold returns what acts on the plant during the row's step.
func (r Row) Hold() plant.Hold {
	return plant.Hold{Input: r.Input, Disturbance: r.Disturbance, Switches: r.Switches, Tau: r.Tau}
}

// A Writer writes rows with numbers that read back exactly.
type Writer struct {
	problem *abstraction.Problem
	csv     *csv.Writer
	fields  []string
	// filtered, ranked and hasMemory add the columns of the filter, the steps to go and the target.
	filtered, ranked, hasMemory bool
}

// NewWriter returns a writer of the traces of p, and writes the header. A filtered
// trace also has the wanted inputs and the status.
func NewWriter(w io.Writer, p *abstraction.Problem, filtered bool) *Writer {
	automaton := spec.Of(p)
	t := &Writer{problem: p, csv: csv.NewWriter(w), filtered: filtered, ranked: automaton.Ranked(), hasMemory: automaton.HasMemory()}
	header := slices.Concat([]string{ownColumn(p, "time")}, Names(p)[:len(p.States)+len(p.Inputs)], []string{ownColumn(p, "layer"), ownColumn(p, "tau")})
	for _, s := range p.States {
		if s.MeasurementError > 0 {
			header = append(header, ownColumn(p, s.Name+"_measured"))
		}
		if s.Additive() != (abstraction.Interval{}) {
			header = append(header, ownColumn(p, s.Name+"_disturbance"))
		}
	}
	for _, unknown := range p.Disturbances {
		header = append(header, unknown.Name)
	}
	if filtered {
		header = append(header, filterColumns(p)...)
	}
	if t.ranked {
		header = append(header, ownColumn(p, "steps"))
	}
	if t.hasMemory {
		header = append(header, ownColumn(p, "target"))
	}
	_ = t.csv.Write(header) // Flush reports any error
	return t
}

// filterColumns returns the names of the wanted inputs and of the status.
func filterColumns(p *abstraction.Problem) (all []string) {
	for _, input := range p.Inputs {
		all = append(all, ownColumn(p, input.Name+"_wanted"))
	}
	return append(all, ownColumn(p, "status"))
}

// Names returns the names of the states, the inputs and the unknowns.
func Names(p *abstraction.Problem) (all []string) {
	for _, s := range p.States {
		all = append(all, s.Name)
	}
	for _, input := range p.Inputs {
		all = append(all, input.Name)
	}
	for _, unknown := range p.Disturbances {
		all = append(all, unknown.Name)
	}
	return all
}

// ownColumn returns name, with underscores added until it differs from the problem's names.
func ownColumn(p *abstraction.Problem, name string) string { return columns.FreeName(name, Names(p)) }

// Write writes a row. What is unset in it stays empty.
func (t *Writer) Write(r Row) error {
	t.fields = t.fields[:0]
	add := func(values []float64, i int) {
		field := ""
		if values != nil {
			field = strconv.FormatFloat(values[i], 'g', -1, 64)
		}
		t.fields = append(t.fields, field)
	}
	own := []float64{r.Time, float64(r.Layer), r.Tau, float64(r.Status)}
	add(own, 0)
	for i := range t.problem.States {
		add(r.State, i)
	}
	for i := range t.problem.Inputs {
		add(r.Input, i)
	}
	add(own, 1)
	add(own, 2)
	disturbance := r.Hold().MeanDisturbance()
	for i, s := range t.problem.States {
		if s.MeasurementError > 0 {
			add(r.Measured, i)
		}
		if s.Additive() != (abstraction.Interval{}) {
			add(disturbance, i)
		}
	}
	for i := range t.problem.Disturbances {
		add(disturbance, len(t.problem.States)+i)
	}
	if t.filtered {
		for i := range t.problem.Inputs {
			add(r.Wanted, i)
		}
		add(own, 3)
	}
	var progress []float64
	if r.Target > 0 {
		progress = []float64{float64(r.ToGo), float64(r.Target)}
	}
	if t.ranked {
		add(progress, 0)
	}
	if t.hasMemory {
		add(progress, 1)
	}
	return t.csv.Write(t.fields)
}

// Flush ends the trace.
func (t *Writer) Flush() error {
	t.csv.Flush()
	return t.csv.Error()
}
