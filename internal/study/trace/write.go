// Package trace writes the runs of a closed loop as CSV, and reads them back.
package trace

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
)

// A Row is one sampling instant: the state, and what acts on it until the next.
type Row struct {
	Time float64
	// State is the true state, and Measured what the controller is told.
	State, Measured []float64
	// Layer is 0 if the controller has no answer. The rest is then unset.
	Layer              int
	Tau                float64
	Input, Disturbance []float64
	// Switches change the disturbance within the step. A trace has its mean.
	Switches []plant.Switch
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
}

// NewWriter returns a writer of the traces of p, and writes the header.
func NewWriter(w io.Writer, p *abstraction.Problem) *Writer {
	header := slices.Concat([]string{ownColumn(p, "time")}, names(p), []string{ownColumn(p, "layer"), ownColumn(p, "tau")})
	for _, s := range p.States {
		if s.MeasurementError > 0 {
			header = append(header, ownColumn(p, s.Name+"_measured"))
		}
		if s.Disturbance > 0 {
			header = append(header, ownColumn(p, s.Name+"_disturbance"))
		}
	}
	t := &Writer{problem: p, csv: csv.NewWriter(w)}
	_ = t.csv.Write(header) // an error stays for Flush
	return t
}

// names returns those of the states and the inputs.
func names(p *abstraction.Problem) (all []string) {
	for _, s := range p.States {
		all = append(all, s.Name)
	}
	for _, input := range p.Inputs {
		all = append(all, input.Name)
	}
	return all
}

// ownColumn returns the name of a column that is not a state or an input, which
// gives way to theirs.
func ownColumn(p *abstraction.Problem, name string) string {
	for taken := names(p); slices.Contains(taken, name); {
		name += "_"
	}
	return name
}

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
	own := []float64{r.Time, float64(r.Layer), r.Tau}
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
		if s.Disturbance > 0 {
			add(disturbance, i)
		}
	}
	return t.csv.Write(t.fields)
}

// Flush ends the trace.
func (t *Writer) Flush() error {
	t.csv.Flush()
	return t.csv.Error()
}
