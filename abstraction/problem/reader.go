package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// A reader turns a tree into a Problem. It checks how things are written, and leaves what they mean to
// abstraction.New. After a mistake it goes on with a placeholder for the value, and it drops the errors that New
// then finds in placeholders.
type reader struct {
	file     *File
	mistakes []mistake
	failed   map[string]bool // keys that hold a placeholder
	graph    expr.Graph
	scope    *expr.Scope // for constant expressions
}

func (r *reader) hasFailed(key string) bool {
	for key := range enclosing(key) {
		if r.failed[key] {
			return true
		}
	}
	return false
}

func (r *reader) fail(f field, format string, args ...any) {
	r.failAt(f, 0, fmt.Sprintf(format, args...))
}

// failAt reports the first mistake of a field.
func (r *reader) failAt(f field, offset int, message string) {
	if !r.hasFailed(f.key) {
		r.mistakes = append(r.mistakes, f.mistake(offset, message))
	}
	r.failed[f.key] = true
}

// addUnexplained adds the errors of abstraction.New that are not about placeholders.
func (r *reader) addUnexplained(err error) {
	for _, cause := range causes(err) {
		if e, ok := errors.AsType[*abstraction.FieldError](cause); !ok {
			r.mistakes = append(r.mistakes, mistake{nowhere, cause.Error()})
		} else if !r.hasFailed(e.Key) {
			r.mistakes = append(r.mistakes, r.file.place(e))
		}
	}
}

var kindNames = map[unstable.Kind]string{
	unstable.Table: "a table", unstable.ArrayTable: "a list of [[tables]]", unstable.Array: "a list",
	unstable.String: "text in quotes", unstable.Bool: "true or false",
	unstable.Integer: "a number", unstable.Float: "a number",
}

// has reports whether f is given and is of one of the kinds, which wanted describes for the error message. It also
// records f under its key, so that later errors can be located. Every field that is read passes through here.
func (r *reader) has(f field, wanted string, kinds ...unstable.Kind) bool {
	r.file.fields[f.key] = f
	switch {
	case !f.given():
	case slices.Contains(kinds, f.node.kind):
		return true
	case f.is(unstable.Invalid):
		r.failed[f.key] = true
	case kindNames[f.node.kind] == "":
		r.fail(f, "%s must be %s, not a date or a time", f.name, wanted)
	default:
		r.fail(f, "%s must be %s, not %s", f.name, wanted, kindNames[f.node.kind])
	}
	return false
}

// require returns f, and reports it if it is left out.
func (r *reader) require(f field, example string) field {
	if !f.given() {
		r.fail(f, "%s is missing; add a line such as %[1]s = %s", f.name, example)
	}
	return f
}

func (r *reader) text(f field) string {
	if r.has(f, "text in quotes", unstable.String) || f.is(unstable.Invalid) {
		return f.node.text
	}
	return ""
}

// expression returns the text of an expression: a string as it is, and a number or a boolean as a literal.
func (r *reader) expression(f field) string {
	switch {
	case !r.has(f, "a number or an expression in quotes", unstable.String, unstable.Integer, unstable.Float, unstable.Bool):
		return ""
	case f.is(unstable.String), f.is(unstable.Bool):
		return f.node.text
	}
	v := r.number(f)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		r.fail(f, "%s must be finite, not %s", f.name, f.node.text)
	}
	return formatNumber(v)
}

// number returns the value of f: zero if it is left out, NaN if it is wrong.
func (r *reader) number(f field) float64 {
	switch ok := r.has(f, "a number", unstable.String, unstable.Integer, unstable.Float); {
	case !f.given():
		return 0
	case !ok:
		return math.NaN()
	}
	text := strings.TrimSpace(textin.Plain(f.node.text))
	if f.is(unstable.String) && strings.TrimLeft(text, "+-") != "inf" {
		return r.constant(f, r.scope.Number)
	}
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return float64(n)
	}
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil {
		r.fail(f, "%s is not a number that 64-bit floating point can hold", textin.Quote(text))
		return math.NaN()
	}
	return v
}

// constant evaluates the string in f, or returns NaN.
func (r *reader) constant(f field, parse func(string) (expr.Ref, error)) float64 {
	varies := func(n expr.Node) bool { return n.States != 0 || n.Inputs }
	ref, err := parse(f.node.text)
	if e, ok := errors.AsType[*expr.Error](err); ok {
		r.failAt(f, e.Offset, e.Message)
	} else if err != nil {
		r.failed[f.key] = true // the mistake is in a define, which New reports
	} else if n := r.graph.At(ref); !varies(n) {
		return n.Value
	} else {
		offset, phrase := r.scope.Uses(f.node.text, varies)
		r.failAt(f, offset, f.name+" must be constant, but uses "+phrase)
	}
	return math.NaN()
}

// count returns a whole number from 1 to limit, or zero.
func (r *reader) count(f field, limit int) int {
	v := r.number(f)
	switch {
	case !f.given():
	case v > float64(limit)+tolerance:
		r.fail(f, "%s = %.10g is more than the limit of %d", f.name, v, limit)
	case !isWhole(v) || v < 1-tolerance:
		r.fail(f, "%s must be a whole number of at least 1, not %.10g", f.name, v)
	default:
		return int(math.Round(v))
	}
	return 0
}

// boolean returns the value of f, or otherwise if it is left out or wrong.
func (r *reader) boolean(f field, otherwise bool) bool {
	if !r.has(f, "true or false", unstable.Bool, unstable.String) {
		return otherwise
	}
	switch word := strings.ToLower(expr.Canonical(f.node.text)); word {
	case "true", "false":
		return word == "true"
	case "yes", "no", "on", "off", "1", "0":
		r.fail(f, "%s must be true or false, not %q", f.name, word)
	default:
		if v := r.constant(f, r.scope.Condition); !math.IsNaN(v) {
			return v != 0
		}
	}
	return otherwise
}

// list returns the members of a list in brackets; noun is what one is called.
func (r *reader) list(f field, wanted, noun string) []field {
	if !r.has(f, wanted, unstable.Array) {
		return nil
	}
	if at, message, found := decimalCommas(r.file.source.text, f.node.items, noun == "bound"); found {
		f.at = at
		r.fail(f, "%s", message)
	}
	members := make([]field, len(f.node.items))
	for i, n := range f.node.items {
		members[i] = f.element(i, n, noun)
	}
	return members
}

// decimalCommas finds a list such as [0,5, 1,5], which TOML reads as four numbers. A comma directly between digits
// is suspect if other commas have a space after them, or if a pair has too many members.
func decimalCommas(text string, items []*node, pair bool) (at int, message string, found bool) {
	suspect := pair && len(items) > 2
	for i := 1; i < len(items); i++ {
		a, b := items[i-1], items[i]
		if a.raw == "" {
			continue
		}
		between := text[a.at+len(a.raw) : b.at]
		suspect = suspect || between != "," && !strings.Contains(between, "\n")
		numeric := b.kind == unstable.Integer || b.kind == unstable.Float && !strings.Contains(b.raw, ".")
		if !found && between == "," && a.kind == unstable.Integer && numeric && '0' <= b.raw[0] && b.raw[0] <= '9' {
			at, message, found = b.at-1, textin.DecimalComma(a.raw, b.raw), true
		}
	}
	return at, message, found && suspect
}

// interval returns [lo, hi], with NaN for what is wrong or left out.
func (r *reader) interval(f field) abstraction.Interval {
	bounds := r.list(f, "a pair such as [0, 1]", "bound")
	if len(bounds) == 2 {
		v := abstraction.Interval{Lo: r.number(bounds[0]), Hi: r.number(bounds[1])}
		if r.failed[bounds[0].key] || r.failed[bounds[1].key] {
			r.failed[f.key] = true
		}
		return v
	}
	if f.given() {
		r.fail(f, "%s must be a pair such as [0, 1], not a list of %d", f.name, len(bounds))
	}
	return abstraction.Interval{Lo: math.NaN(), Hi: math.NaN()}
}
