package columns

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// A header says where the columns are in a row.
type header struct {
	separator byte
	// titles are the fields of the header's line. They are nil in a file without one.
	titles []string
	width  int
	// places has the field of each column of the layout, or -1.
	places []int
	// missing counts the columns that must be there and are not.
	missing   int
	titleLine int
}

// A title is a line above the rows, and its number.
type title struct {
	text string
	line int
}

// findHeader looks for the header, under any title and with any separator.
func (r *Reader) findHeader() error {
	separators := []byte{',', ';', '\t', '|', blanks}
	var best *header
	var above []title
	for {
		if len(above) > limits.TitleLines && (best == nil || best.missing > 0) {
			if best != nil && slices.Max(best.places) >= 0 {
				break
			}
			return r.Errorf("there is no header in the first %d lines; it must name each of %s", len(above), r.layout.names())
		}
		line, err := r.nextLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		bare := strings.Trim(textin.Plain(line), ",;\t| \"")
		if bare == "" {
			continue
		}
		if given, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(line, `"`)), "sep="); ok && given != "" {
			separators = []byte{given[0]} // Excel's way to declare it
			continue
		}
		// Blanks also separate the words of a title, so a line that is split at blanks counts as the
		// header only if a row of numbers follows.
		if best != nil && best.missing == 0 {
			if fields, _ := split(nil, line, blanks, nil); slices.ContainsFunc(fields, isNumber) {
				r.held = line
				break
			}
			best = nil
		}
		if row := r.asRow(line, separators); row != nil && r.layout.Headless {
			r.header, r.held = *row, line
			return r.checkTitles(above)
		}
		above = append(above, title{line, r.line})
		for _, separator := range separators {
			if h := r.asHeader(above[len(above)-1], separator); h != nil && (best == nil || h.missing < best.missing) {
				best = h
				if h.missing == 0 && separator != blanks {
					return r.adopt(h)
				}
			}
		}
	}
	if best == nil {
		return fmt.Errorf("%s: %w", r.name, ErrEmpty)
	}
	return r.adopt(best)
}

// asRow returns the header that a file without one has if line is its first row,
// or nil if line does not start with a number.
func (r *Reader) asRow(line string, separators []byte) (row *header) {
	n, best := len(r.layout.Columns), 0
	for _, separator := range separators {
		fields, err := split(nil, line, separator, nil)
		fields = trimmed(fields)
		text := slices.IndexFunc(fields, func(field string) bool { return !isNumber(field) })
		if text == 0 && len(fields) == n && slices.ContainsFunc(fields, isNumber) && isGap(fields[0]) {
			text = -1
		}
		if err != nil || len(fields) == 0 || text == 0 || text > 0 && separator == blanks {
			continue
		}
		fit := 1
		if text < 0 && (len(fields) > 1 || separator == ',') { // a lone 1,5 may be two numbers
			fit++
		}
		if len(fields) == n && n > 1 {
			fit += 2
		}
		if fit > best {
			best, row = fit, &header{separator: separator, width: n}
		}
	}
	for i := 0; i < n && row != nil; i++ {
		row.places = append(row.places, i)
	}
	return row
}

// checkTitles returns an error if a line above the first row looks like a faulty header or a faulty
// row. Ignoring such a header could put the columns in the wrong order.
func (r *Reader) checkTitles(above []title) error {
	var meant *header
	for _, t := range above {
		h := r.asHeader(t, r.separator)
		if h != nil && (len(trimmed(h.titles)) >= r.width || slices.Max(h.places) >= 0) && (meant == nil || h.missing <= meant.missing) {
			meant = h
		}
	}
	switch {
	case meant == nil:
		return nil
	case len(meant.titles) == r.width && slices.ContainsFunc(meant.titles, isNumber):
		r.line = meant.titleLine
		return r.Errorf("%s is neither a number nor the name of a column", textin.Quote(meant.titles[0]))
	}
	return cmp.Or(r.adopt(meant), r.Errorf("the line below this header is not a row of numbers"))
}

// asHeader returns nil for a line that the separator cannot split.
func (r *Reader) asHeader(t title, separator byte) *header {
	titles, err := split(nil, strings.TrimLeft(t.text, "#%"), separator, nil) // NumPy and MATLAB write it as a comment
	if err != nil {
		return nil
	}
	h := &header{separator: separator, titles: titles, width: len(titles), titleLine: t.line}
	if len(titles) == 1 && separator == ',' {
		h.separator = ';' // in a single column, a comma is a decimal one
	}
	var taken []string
	for _, name := range r.layout.Others {
		taken = append(taken, expr.Canonical(name))
	}
	for _, column := range r.layout.Columns {
		taken = append(taken, expr.Canonical(column.Name))
	}
	names := h.names()
	for i, column := range r.layout.Columns {
		name := taken[len(r.layout.Others)+i]
		place := slices.Index(names, name)
		if place < 0 { // a spreadsheet may capitalise, but x and X can be two states
			place = slices.IndexFunc(names, func(title string) bool { return strings.EqualFold(title, name) && !slices.Contains(taken, title) })
		}
		h.places = append(h.places, place)
		if place < 0 && !column.Optional {
			h.missing++
		}
	}
	return h
}

func (h *header) names() []string {
	names := make([]string, len(h.titles))
	for i, title := range h.titles {
		names[i], _ = cutUnit(title)
	}
	return names
}

// cutUnit parts a title such as "gap (m)" or "gap [m]".
func cutUnit(title string) (name, unit string) {
	title = expr.Canonical(title)
	if open := strings.IndexAny(title, "(["); open > 0 && strings.ContainsAny(title[len(title)-1:], ")]") {
		return strings.TrimSpace(title[:open]), strings.TrimSpace(title[open+1 : len(title)-1])
	}
	return title, ""
}

// adopt makes h the header. It fails if a column is missing, ambiguous or in another unit.
func (r *Reader) adopt(h *header) error {
	r.header, r.line = *h, h.titleLine
	names := h.names()
	for i, column := range r.layout.Columns {
		place := h.places[i]
		if place < 0 {
			if column.Optional {
				continue
			}
			return r.Errorf("the header has no column %q, and the file needs one for each of %s%s", column.Name, r.layout.names(), hint(column.Name, names))
		}
		if slices.Contains(names[place+1:], names[place]) || slices.Contains(h.places[:i], place) {
			return r.Errorf("two columns are called %s; remove one", textin.Quote(names[place]))
		}
		if _, unit := cutUnit(h.titles[place]); unit != "" && unit != cmp.Or(expr.Canonical(column.Unit), unit) {
			return r.Errorf("%s is in %s here, and in %s in the problem; convert it, and write the problem's unit or none",
				textin.QuoteOdd(column.Name), textin.Quote(unit), textin.Quote(column.Unit))
		}
	}
	return nil
}

func hint(name string, titles []string) string {
	if utf8.RuneCountInString(name) < len(name) {
		return "; if a spreadsheet has garbled the name, save the file as UTF-8"
	}
	if near, ok := suggest.Nearest(name, titles); ok {
		return fmt.Sprintf("; is it %s?", textin.Quote(near))
	}
	return ""
}
