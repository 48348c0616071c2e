package columns

import (
	"encoding/csv"
	"io"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// blanks as a separator stands for any run of spaces and tabs.
const blanks = ' '

// split appends the fields of the row that starts with line. A field in quotes
// goes on into the lines of more, which may be nil.
//
// Package csv would not do: it cannot change its separator, knows no runs of
// blanks, and refuses both a space after a closing quote and the inch in 5" pipe.
func split(fields []string, line string, separator byte, more func() (string, error)) ([]string, error) {
	padding := " \t"
	if separator == '\t' {
		padding = " "
	}
	for {
		line = strings.TrimLeft(line, padding)
		var field string
		if strings.HasPrefix(line, `"`) {
			var err error
			if field, line, err = unquote(line[1:], more); err != nil {
				return nil, err
			}
			if separator != blanks {
				line = strings.TrimLeft(line, padding)
			}
			if fieldEnd(line, separator) > 0 {
				return nil, csv.ErrQuote
			}
		} else {
			end := fieldEnd(line, separator)
			field, line = line[:end], line[end:]
		}
		fields = append(fields, field)
		if line == "" || separator == blanks && strings.TrimLeft(line, padding) == "" {
			return fields, nil
		}
		line = line[1:]
	}
}

func fieldEnd(line string, separator byte) int {
	for i := range len(line) {
		if line[i] == separator || separator == blanks && line[i] == '\t' {
			return i
		}
	}
	return len(line)
}

// unquote returns a field up to its closing quote, and the rest of that line.
func unquote(line string, more func() (string, error)) (field, rest string, err error) {
	var text strings.Builder
	for text.Len() <= limits.LineBytes {
		part, rest, closed := strings.Cut(line, `"`)
		switch {
		case closed && strings.HasPrefix(rest, `"`):
			text.WriteString(part + `"`)
			line = rest[1:]
		case closed:
			return text.String() + part, rest, nil
		case more == nil:
			return "", "", csv.ErrQuote
		default:
			text.WriteString(part + "\n")
			if line, err = more(); err == io.EOF {
				return "", "", csv.ErrQuote
			} else if err != nil {
				return "", "", err
			}
		}
	}
	return "", "", csv.ErrQuote
}

func clean(field string) string { return strings.TrimSpace(textin.Plain(field)) }

// trimmed returns fields without the empty ones at their end.
func trimmed(fields []string) []string {
	for len(fields) > 0 && clean(fields[len(fields)-1]) == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}
