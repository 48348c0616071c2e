// Package lines reads files of keywords and numbers line by line, whether they
// are as a program wrote them or as a spreadsheet saved them again. Its errors
// name the file and the line.
package lines

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A Line is a line that is not blank.
type Line struct {
	File   string
	Number int
	Fields []string
	text   string
}

// A Scanner yields the lines of a text.
type Scanner struct {
	// Line is the current line. Its Fields are overwritten by Next; see Keep.
	Line
	rest string
	read int
}

// NewScanner returns a scanner of text, as [textin.Decode] returns it.
func NewScanner(file, text string) *Scanner {
	return &Scanner{Line: Line{File: file, Number: 1}, rest: text}
}

// Next moves to the next line that has a field, and reports whether there is
// one. If not, errors point at the last line.
func (s *Scanner) Next() bool {
	for s.rest != "" {
		s.text, s.rest, _ = strings.Cut(s.rest, "\n")
		s.read++
		if s.Fields = split(s.Fields[:0], textin.Plain(s.text)); len(s.Fields) > 0 {
			s.Number = s.read
			return true
		}
	}
	return false
}

// Keep returns a copy of the current line that outlives Next.
func (s *Scanner) Keep() Line {
	l := s.Line
	l.Fields = append([]string(nil), l.Fields...)
	return l
}

// split appends the fields of text. A comma parts fields only in a line that
// nothing else parts, so that "0,5 1" is never taken for three numbers.
func split(fields []string, text string) []string {
	fields = splitAt(fields, text, " \t;")
	if len(fields) == 1 && strings.Contains(fields[0], ",") {
		return splitAt(fields[:0], text, " \t;,")
	}
	return fields
}

func splitAt(fields []string, text, separators string) []string {
	for text != "" {
		field := text
		if at := strings.IndexAny(text, separators); at >= 0 {
			field, text = text[:at], text[at+1:]
		} else {
			text = ""
		}
		if field = strings.Trim(field, `",`); field != "" {
			fields = append(fields, field)
		}
	}
	return fields
}

// Errorf returns an error that starts with the file and the line.
func (l Line) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", l.File, l.Number, fmt.Errorf(format, args...))
}

// Quoted returns the start of the line, fit for a message.
func (l Line) Quoted() string { return textin.Quote(strings.TrimSpace(l.text)) }

// Expect checks that the line has n fields. The error calls them what.
func (l Line) Expect(n int, what string) error {
	if len(l.Fields) == n {
		return nil
	}
	return l.Errorf("%s: expected %s, found %d%s", what, textin.Counted(n, "value"), len(l.Fields), commaHint(l.text))
}

// After returns the line without its first n fields.
func (l Line) After(n int) Line {
	l.Fields = l.Fields[n:]
	return l
}

// Int reads field i as a whole number from lo to hi. An error calls the field what.
func (l Line) Int(i int, what string, lo, hi int) (int, error) {
	if i >= len(l.Fields) {
		return 0, l.Errorf("%s is missing", what)
	}
	n, err := strconv.Atoi(l.Fields[i])
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, l.Errorf("%s is %s, not a whole number", what, textin.Quote(l.Fields[i]))
	}
	if err != nil || n < lo || n > hi {
		return 0, l.Errorf("%s is %s, outside %d to %d", what, textin.Quote(l.Fields[i]), lo, hi)
	}
	return n, nil
}

// Ints reads all fields like [Line.Int].
func (l Line) Ints(what string, lo, hi int) ([]int, error) {
	return all(l, func(i int) (int, error) { return l.Int(i, what, lo, hi) })
}

// Float reads field i as a finite number. An error calls the field what.
func (l Line) Float(i int, what string) (float64, error) {
	if i >= len(l.Fields) {
		return 0, l.Errorf("%s is missing", what)
	}
	x, err := strconv.ParseFloat(l.Fields[i], 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, l.Errorf("%s is %s, not a finite number%s", what, textin.Quote(l.Fields[i]), commaHint(l.Fields[i]))
	}
	return x, nil
}

// Floats reads all fields like [Line.Float].
func (l Line) Floats(what string) ([]float64, error) {
	return all(l, func(i int) (float64, error) { return l.Float(i, what) })
}

func all[T int | float64](l Line, read func(i int) (T, error)) ([]T, error) {
	values := make([]T, len(l.Fields))
	for i := range values {
		var err error
		if values[i], err = read(i); err != nil {
			return nil, err
		}
	}
	return values, nil
}

var commaInNumber = regexp.MustCompile(`\d,\d`)

func commaHint(text string) string {
	if commaInNumber.MatchString(text) {
		return "; if that is a decimal comma, write a point"
	}
	return ""
}
