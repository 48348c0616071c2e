// Package columns reads named columns of numbers from a CSV, however a
// spreadsheet, a script or a person saved it. It goes row by row, and reads no
// further than the row that it returns.
package columns

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A Column is one that a reader looks for.
type Column struct {
	Name string
	// Unit may follow the name in the header, in brackets. If it is empty, any may.
	Unit string
	// Optional lets the column, or a value in it, be missing. That reads as NaN.
	Optional bool
	// NonFinite lets a value be NaN or infinite.
	NonFinite bool
	// Range, if set, helps to tell whether the comma of 1,234 is a decimal one.
	Range abstraction.Interval
}

// A Layout is what a reader expects of a file.
type Layout struct {
	Columns []Column
	// Others are names that stand for none of the columns, even if they differ from one only in case.
	Others []string
	// Headless allows a file without a header, which has just the columns, in order.
	Headless bool
}

// FreeName returns name, with underscores added until it is none of the names that are taken.
func FreeName(name string, taken []string) string {
	for slices.Contains(taken, name) {
		name += "_"
	}
	return name
}

// ErrEmpty is wrapped in the error for a file that has neither a header nor a row.
var ErrEmpty = errors.New("the file is empty")

// A Reader yields the rows of a file. Its errors start with the file's name and the line.
type Reader struct {
	name   string
	layout Layout
	text   *textin.Stream
	header
	// held is the first row, if the search for the header has already read it.
	held     string
	line     int // where the latest row starts
	fields   []string
	values   []float64
	decimals decimals
}

// NewReader reads up to the header, or the first row if there is none.
func NewReader(name string, r io.Reader, layout Layout) (*Reader, error) {
	t := &Reader{name: name, layout: layout, text: textin.NewStream(r), values: make([]float64, len(layout.Columns))}
	if err := t.findHeader(); err != nil {
		return nil, err
	}
	return t, nil
}

// Has reports whether the file has a column of the layout.
func (r *Reader) Has(column int) bool { return r.places[column] >= 0 }

// Line returns the number of the line on which the latest row starts.
func (r *Reader) Line() int { return r.line }

// Errorf returns an error about the latest row.
func (r *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.name, r.line, fmt.Errorf(format, args...))
}

// Next returns a value for each column of the layout, in a slice that it
// reuses, or [io.EOF]. Blank rows and comments are skipped.
func (r *Reader) Next() ([]float64, error) {
	if err := r.nextRow(); err != nil {
		return nil, err
	}
	for i, column := range r.layout.Columns {
		var err error
		switch field := r.field(i); {
		case field != "":
			r.values[i], err = r.number(field, column)
		case column.Optional:
			r.values[i] = math.NaN()
		default:
			err = r.Errorf("%s has no value", textin.QuoteOdd(column.Name))
		}
		if err != nil {
			return nil, err
		}
	}
	return r.values, nil
}

// field returns a column's text in the latest row.
func (r *Reader) field(column int) string {
	if place := r.places[column]; 0 <= place && place < len(r.fields) {
		return clean(r.fields[place])
	}
	return ""
}

func (r *Reader) nextLine() (line string, err error) {
	line, r.held = r.held, ""
	if line == "" {
		line, err = r.text.Next()
	}
	r.line = r.text.Number
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("cannot read %s: %w", r.name, e.Err)
	} else if err != nil && err != io.EOF {
		return "", r.Errorf("%w", err)
	}
	return line, err
}

func (r *Reader) nextRow() error {
	for {
		line, err := r.nextLine()
		if err != nil {
			return err
		}
		if isComment(line) {
			continue
		}
		if r.fields, err = split(r.fields[:0], line, r.separator, r.text.Next); err != nil {
			return r.Errorf("%w", err)
		}
		switch used := len(trimmed(r.fields)); {
		case used == 0, r.titles != nil && slices.Equal(r.fields, r.titles): // files that were joined repeat the header
			continue
		case r.titles == nil && used != r.width:
			return r.misfit(used)
		case len(r.fields) < r.width && r.text.Unended:
			return r.Errorf("the last row has %d fields and the header %d; the file seems cut off", len(r.fields), r.width)
		case used > r.width:
			return r.Errorf("the row has %d fields and the header %d; if decimals have commas, part the fields with semicolons", used, r.width)
		}
		return nil
	}
}

// isComment reports whether a line is a comment. A spreadsheet's "#N/A" is not one.
func isComment(line string) bool { return line == "#" || strings.HasPrefix(line, "# ") }

// names lists the columns that a file must have.
func (l Layout) names() string {
	var names []string
	for _, column := range l.Columns {
		if !column.Optional {
			names = append(names, textin.QuoteOdd(column.Name))
		}
	}
	return strings.Join(names, ", ")
}

// misfit is the error for a row of n fields in a file without a header.
func (r *Reader) misfit(n int) error {
	advice := ""
	if n > len(r.layout.Columns) {
		advice = "; add a header that names the columns, or if decimals have commas, part the fields with semicolons"
	}
	return r.Errorf("expected one number for each of %s, but got %d%s", r.layout.names(), n, advice)
}
