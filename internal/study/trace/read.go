package trace

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// A Path is the states of a trace, of which there is at least one.
type Path struct {
	// Times never decrease. They count the rows if the trace has none.
	Times  []float64
	States [][]float64
}

// Span returns an interval of some length that holds the times.
func (p *Path) Span() abstraction.Interval {
	span := abstraction.Interval{Lo: p.Times[0], Hi: p.Times[len(p.Times)-1]}
	if size := max(-span.Lo, span.Hi); span.Hi-span.Lo <= max(1e-12*size, 1e-100) {
		span.Hi += max(size, 1)
	}
	return span
}

const (
	// headerLines is how far down the header is looked for.
	headerLines = 20
	// largest keeps the arithmetic of drawing finite.
	largest = 1e100
)

// Read reads the times and the states of p from a trace, also one that a
// spreadsheet has saved. Columns go by name, and others are ignored. Errors
// start with the file's name.
func Read(name string, r io.Reader, p *abstraction.Problem) (*Path, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.TraceBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > limits.TraceBytes {
		return nil, fmt.Errorf("%s: a trace may have at most %d MiB; simulate fewer steps", name, limits.TraceBytes>>20)
	}
	text, err := textin.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t, err := findTable(name, text, p)
	if err != nil {
		return nil, err
	}
	return t.read()
}

// A table is a trace whose header has been read.
type table struct {
	name   string
	csv    *csv.Reader
	header []string
	// skipped counts the lines that csv does not see.
	skipped int
	// unended is the length of the rows if the last has no line end, else -1.
	unended int64
	// time and states are columns, or -1.
	time   int
	states []int

	// These tell of the first number with a point, with a comma that is a decimal
	// one, and with a comma that may also part thousands.
	point, comma, doubt string
}

// findTable looks for the header, under any title and with any separator.
func findTable(name, text string, p *abstraction.Problem) (*table, error) {
	var best *table
	missing := func(t *table) int {
		return len(slices.DeleteFunc(slices.Clone(t.states), func(c int) bool { return c >= 0 }))
	}
	for skipped := 0; skipped < headerLines && text != ""; skipped++ {
		line, rest, _ := strings.Cut(text, "\n")
		for _, separator := range ",;\t|" {
			header, err := newCSV(line, separator).Read()
			if err != nil {
				continue
			}
			t := &table{name: name, csv: newCSV(rest, separator), header: header, skipped: skipped + 1, unended: -1}
			if !strings.HasSuffix(rest, "\n") {
				t.unended = int64(len(rest))
			}
			t.findColumns(p)
			if best == nil || missing(t) < missing(best) {
				best = t
			}
		}
		if text = rest; best != nil && missing(best) == 0 {
			return best, best.checkHeader()
		}
	}
	if best == nil {
		return nil, fmt.Errorf("%s: the trace is empty", name)
	}
	state := p.States[slices.Index(best.states, -1)].Name
	hint := ""
	if utf8.RuneCountInString(state) < len(state) {
		hint = "; if a spreadsheet has garbled the name, save the file as UTF-8"
	} else if near, ok := suggest.Nearest(state, best.header); ok {
		hint = fmt.Sprintf("; is it %s?", textin.Quote(near))
	}
	return nil, fmt.Errorf("%s:%d: the header has no column %q, and a trace needs one for each state of the controller%s", name, best.skipped, state, hint)
}

func newCSV(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

func clean(field string) string { return strings.TrimSpace(textin.Plain(field)) }

func (t *table) findColumns(p *abstraction.Problem) {
	for i, field := range t.header {
		t.header[i] = expr.Canonical(clean(field))
	}
	taken := names(p)
	for i, name := range taken {
		taken[i] = expr.Canonical(name)
	}
	find := func(name string) int {
		if i := slices.Index(t.header, name); i >= 0 {
			return i
		}
		// A spreadsheet may capitalise, but x and X can be two states.
		return slices.IndexFunc(t.header, func(field string) bool { return strings.EqualFold(field, name) && !slices.Contains(taken, field) })
	}
	t.time = find(ownColumn(p, "time"))
	for i := range p.States {
		t.states = append(t.states, find(taken[i]))
	}
}

func (t *table) checkHeader() error {
	for _, column := range append([]int{t.time}, t.states...) {
		if column >= 0 && slices.Contains(t.header[column+1:], t.header[column]) {
			return fmt.Errorf("%s:%d: two columns are called %s; remove one", t.name, t.skipped, textin.Quote(t.header[column]))
		}
	}
	return nil
}

func (t *table) read() (*Path, error) {
	path := &Path{}
	for {
		record, err := t.csv.Read()
		if err == io.EOF {
			break
		}
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("%s:%d: %w", t.name, t.skipped+syntax.StartLine, syntax.Err)
		}
		if err := t.addRow(path, record); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", t.name, t.line(), err)
		}
	}
	switch comma := t.comma; {
	case t.point != "" && comma+t.doubt != "":
		if comma == "" {
			comma = t.doubt
		}
		return nil, fmt.Errorf("%s: %s has a comma and %s a point; write all decimals one way, without thousands separators", t.name, comma, t.point)
	case t.doubt != "" && comma == "":
		return nil, fmt.Errorf("%s: the comma of %s may be a decimal comma or a thousands separator; write decimals with a point", t.name, t.doubt)
	case len(path.States) == 0:
		return nil, fmt.Errorf("%s: the trace has a header but no rows", t.name)
	}
	return path, nil
}

func (t *table) line() int {
	line, _ := t.csv.FieldPos(0)
	return t.skipped + line
}

func (t *table) addRow(path *Path, record []string) (err error) {
	used := len(record)
	for used > 0 && clean(record[used-1]) == "" {
		used--
	}
	switch {
	case used == 0:
		return nil
	case len(record) < len(t.header) && t.csv.InputOffset() == t.unended:
		return fmt.Errorf("the last row has %d fields and the header %d; the file seems cut off", len(record), len(t.header))
	case len(path.States) == limits.TraceRows:
		return fmt.Errorf("a trace may have at most %d rows; simulate fewer steps", limits.TraceRows)
	case used > len(t.header):
		return fmt.Errorf("the row has %d fields and the header %d; if decimals have commas, part the fields with semicolons", used, len(t.header))
	}
	state := make([]float64, len(t.states))
	for i, column := range t.states {
		if state[i], err = t.number(record, column); err != nil {
			return err
		}
	}
	time := float64(len(path.Times))
	if t.time >= 0 {
		if time, err = t.number(record, t.time); err != nil {
			return err
		}
		if n := len(path.Times); n > 0 && time < path.Times[n-1] {
			return fmt.Errorf("the time goes back from %v to %v; a trace is one run, sorted by time", path.Times[n-1], time)
		}
	}
	path.Times, path.States = append(path.Times, time), append(path.States, state)
	return nil
}

var thousands = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`) })

func (t *table) number(record []string, column int) (float64, error) {
	if column >= len(record) || clean(record[column]) == "" {
		return 0, fmt.Errorf("%s has no value", textin.QuoteOdd(t.header[column]))
	}
	field := clean(record[column])
	x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	if err != nil || !(math.Abs(x) < largest) || strings.ContainsAny(field, "_xX") {
		return 0, fmt.Errorf("%s is %s, which is not a number that can be drawn", textin.QuoteOdd(t.header[column]), textin.Quote(field))
	}
	var first *string
	switch {
	case strings.Contains(field, "."):
		first = &t.point
	case !strings.Contains(field, ","):
		return x, nil
	case thousands().MatchString(field):
		first = &t.doubt
	default:
		first = &t.comma
	}
	if *first == "" {
		*first = fmt.Sprintf("%s on line %d", textin.Quote(field), t.line())
	}
	return x, nil
}
