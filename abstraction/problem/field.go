package problem

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A field is a place in a problem, whether or not the file fills it.
type field struct {
	node *node  // nil if the file leaves it out
	at   int    // the offset of the value, or else of the table that lacks it
	key  string // as in an abstraction.FieldError
	// A message starts with table, then name: `state "x": rate: ...`.
	table, name string
}

func (f field) given() bool { return f.node != nil }

func (f field) is(kind unstable.Kind) bool { return f.given() && f.node.kind == kind }

// label returns how messages call the field.
func (f field) label() string { return join(f.table, ": ", f.name) }

func join(a, between, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + between + b
}

// child returns the field for a key of a table.
func (f field) child(name string) field {
	child := field{at: f.at, key: join(f.key, ".", name), table: f.label(), name: textin.QuoteOdd(name)}
	if f.is(unstable.Table) && f.node.byName[name] != nil {
		child.node = f.node.byName[name]
		child.at = child.node.at
	}
	return child
}

// element returns the field for a member of a list, which users count from 1.
func (f field) element(i int, n *node, noun string) field {
	name := join(f.name, " ", noun) + " " + strconv.Itoa(i+1)
	return field{n, n.at, fmt.Sprintf("%s[%d]", f.key, i), f.table, name}
}

// mistake places a message at an offset in the field's value.
func (f field) mistake(offset int, message string) mistake {
	label, at := f.label(), f.at
	if strings.HasPrefix(message, f.name+" ") {
		label = f.table
	}
	if f.is(unstable.String) && at != nowhere {
		at += rawOffset(f.node.raw, offset)
	}
	return mistake{at, join(label, ": ", message)}
}

// rawOffset converts an offset in a string's value to one in its TOML spelling, with quotes and escapes.
func rawOffset(raw string, offset int) int {
	at := 1
	if strings.HasPrefix(raw, `"""`) || strings.HasPrefix(raw, `'''`) {
		at = len(raw) - len(strings.TrimPrefix(raw[3:], "\n"))
	}
	for at < len(raw)-1 {
		spelt, decoded := 1, 1
		if raw[0] == '"' && raw[at] == '\\' {
			spelt, decoded = escapeLength(raw[at:])
		}
		offset -= decoded
		if offset < 0 {
			break
		}
		at += spelt
	}
	return at
}

// escapeLength returns the length of the escape that text starts with, and of
// what it stands for.
func escapeLength(text string) (spelt, decoded int) {
	if rest := strings.TrimLeft(text[1:], " \t\n"); len(rest) < len(text)-1 {
		return len(text) - len(rest), 0
	}
	if r, _, rest, err := strconv.UnquoteChar(text, '"'); err == nil {
		return len(text) - len(rest), utf8.RuneLen(r)
	}
	return 2, 1
}
