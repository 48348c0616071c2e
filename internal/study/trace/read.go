package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/study/columns"
)

// largest keeps the arithmetic of drawing finite.
const largest = 1e100

// Read reads the times and the states of p from a trace, also one that a
// spreadsheet has saved. Columns go by name, and others are ignored. Errors
// start with the file's name.
func Read(name string, r io.Reader, p *abstraction.Problem) (*Path, error) {
	return readLimited(name, r, p, nil)
}

// ReadSignals is [Read], and also reads the inputs and what the filter did.
func ReadSignals(name string, r io.Reader, p *abstraction.Problem) (*Path, error) {
	var signals []columns.Column
	for i, title := range slices.Concat(Names(p)[len(p.States):][:len(p.Inputs)], filterColumns(p)) {
		signals = append(signals, columns.Column{Name: title, Optional: true, NonFinite: true})
		if i < 2*len(p.Inputs) {
			signals[i].Unit = p.Units[p.Inputs[i%len(p.Inputs)].Name]
		}
	}
	return readLimited(name, r, p, signals)
}

func readLimited(name string, r io.Reader, p *abstraction.Problem, signals []columns.Column) (*Path, error) {
	limited := &io.LimitedReader{R: r, N: limits.TraceBytes + 1}
	path, err := read(name, limited, p, signals)
	switch {
	case limited.N == 0:
		return nil, fmt.Errorf("%s: a trace may have at most %d MiB; simulate fewer steps", name, limits.TraceBytes>>20)
	case errors.Is(err, columns.ErrEmpty):
		return nil, fmt.Errorf("%s: the trace is empty", name)
	case err == nil && len(path.States) == 0:
		return nil, fmt.Errorf("%s: the trace has a header but no rows", name)
	}
	return path, err
}

// States returns a reader of the states of p from a trace, or from any other
// table that has them, with a header or without.
func States(name string, r io.Reader, p *abstraction.Problem) (*columns.Reader, error) {
	layout := stateLayout(p)
	layout.Headless = true
	return columns.NewReader(name, r, layout)
}

func stateLayout(p *abstraction.Problem) columns.Layout {
	layout := columns.Layout{Others: Names(p)}
	for _, s := range p.States {
		layout.Columns = append(layout.Columns, columns.Column{Name: s.Name, Unit: p.Units[s.Name], Range: s.Range})
	}
	return layout
}

func read(name string, r io.Reader, p *abstraction.Problem, signals []columns.Column) (*Path, error) {
	layout, n := stateLayout(p), len(p.States)
	layout.Columns = append(layout.Columns, columns.Column{Name: ownColumn(p, "time"), Optional: true})
	layout.Columns = append(layout.Columns, signals...)
	rows, err := columns.NewReader(name, r, layout)
	if err != nil {
		return nil, err
	}
	for path := new(Path); ; {
		values, err := rows.Next()
		if err == io.EOF {
			return path, nil
		} else if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(values[:n+1], func(x float64) bool { return math.Abs(x) >= largest }); i >= 0 {
			return nil, rows.Errorf("%s is %v, which is not a number that can be drawn", textin.QuoteOdd(layout.Columns[i].Name), values[i])
		}
		time, before := values[n], len(path.Times)
		switch {
		case before == limits.TraceRows:
			return nil, rows.Errorf("a trace may have at most %d rows; simulate fewer steps", limits.TraceRows)
		case !rows.Has(n):
			time = float64(before)
		case math.IsNaN(time):
			return nil, rows.Errorf("%s has no value", layout.Columns[n].Name)
		case before > 0 && time < path.Times[before-1] && time == path.Times[0]:
			path.Restarts = append(path.Restarts, before)
		case before > 0 && time < path.Times[before-1]:
			return nil, rows.Errorf("the time goes back from %v to %v; sort each run by time, and start them all at %v", path.Times[before-1], time, path.Times[0])
		}
		path.Times, path.States = append(path.Times, time), append(path.States, slices.Clone(values[:n]))
		if signals != nil {
			path.addSignals(values[n+1:], len(p.Inputs) > 0 && rows.Has(n+1+len(p.Inputs)))
		}
	}
}
