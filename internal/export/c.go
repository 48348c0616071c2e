package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// DefaultPrefix starts the file's names unless the user chooses another.
const DefaultPrefix = "lazysafe"

// longestPrefix keeps the file's names apart within the 63 characters that C99
// promises to look at.
const longestPrefix = 40

// CheckPrefix reports whether prefix can start a name in C.
func CheckPrefix(prefix string) error {
	valid := prefix != "" && len(prefix) <= longestPrefix
	for i, r := range prefix {
		letter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		valid = valid && (letter || i > 0 && (r == '_' || '0' <= r && r <= '9'))
	}
	if !valid {
		return fmt.Errorf("the prefix %q cannot start a name in C; use an ASCII letter and then letters, digits or _, at most %d in all", prefix, longestPrefix)
	}
	return nil
}

// writeC writes a controller as one C99 file that needs no heap, no header and
// no library. Its function PREFIX_control answers as a lookup does. A prefix
// that already ends in an underscore does not get another.
func writeC(w io.Writer, c *controller.Controller, prefix string) error {
	if err := CheckPrefix(prefix); err != nil {
		return err
	}
	prefix = strings.TrimRight(prefix, "_") + "_"
	s := &cFile{
		out:     bufio.NewWriter(w),
		names:   strings.NewReplacer("pre_", prefix, "PRE_", strings.ToUpper(prefix)),
		problem: c.Problem(),
		table:   newTable(c),
	}
	s.header(c.Guarantee(), c.Assumptions())
	s.grid()
	s.actions()
	s.branches()
	s.functions()
	return s.out.Flush()
}

// A cFile is a C file being written.
type cFile struct {
	out     *bufio.Writer
	names   *strings.Replacer
	problem *abstraction.Problem
	table   table
}

// printf writes C. In format, and only there, pre_ and PRE_ become the prefix.
func (s *cFile) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(s.out, s.names.Replace(format), args...)
}

func (s *cFile) header(guarantee controller.Guarantee, assumptions []string) {
	p := s.problem
	s.printf(introduction, quote(p.Name))
	for i, state := range p.States {
		edges := ""
		switch {
		case state.Periodic:
			edges = ", periodic"
		case state.Open == abstraction.Both:
			edges = ", open below and above"
		case state.Open != "":
			edges = ", open " + string(state.Open)
		}
		s.printf(" *   x[%d]  %s, from %v to %v%s\n", i, s.quantity(state.Name), state.Range.Lo, state.Range.Hi, edges)
	}
	for i, input := range p.Inputs {
		s.printf(" *   u[%d]  %s\n", i, s.quantity(input.Name))
	}
	if len(p.Disturbances) > 0 {
		s.printf(" *\n * It allows for these disturbances, which it is not told:\n")
	}
	for _, d := range p.Disturbances {
		s.printf(" *   %s, from %v to %v\n", s.quantity(d.Name), d.Range.Lo, d.Range.Hi)
	}
	if p.Discrete() {
		s.printf(discreteTime)
	}
	if slices.ContainsFunc(p.States, func(s abstraction.State) bool { return s.Open != "" }) {
		s.printf(openEdges)
	}
	s.printf(" *\n * Guarantee: %s.\n", guarantee)
	for _, assumption := range assumptions {
		for _, line := range fold(assumption) {
			s.printf(" *   %s\n", quote(line))
		}
	}
	s.printf(declarations, len(p.States), len(p.Inputs), guarantee)
}

// quantity returns a name for a comment, with its unit if it has one.
func (s *cFile) quantity(name string) string {
	if unit := s.problem.Units[name]; unit != "" {
		return quote(name) + " in " + quote(unit)
	}
	return quote(name)
}

func (s *cFile) grid() {
	s.printf(axisType)
	for i, axis := range s.problem.Grid(1).Axes {
		periodic := 0
		if axis.Periodic {
			periodic = 1
		}
		hi := s.problem.States[i].Range.Hi
		s.printf("    {%s, %s, %s, %dL, %d},\n", literal(axis.Lo), literal(hi), literal(axis.Eta), axis.Cells, periodic)
	}
	s.printf("};\n\n/* The sampling time of each layer, from layer 1. */\nstatic const double pre_taus[] = {\n")
	for layer := range s.problem.Layers {
		s.printf("    %s,\n", literal(s.problem.Grid(layer+1).Tau))
	}
	s.printf("};\n")
}

// actions writes the leaves, and one row for each input that they use.
func (s *cFile) actions() {
	rows := map[int]int{}
	u := make([]float64, max(len(s.problem.Inputs), 1)) // C has no empty arrays
	s.printf("\n/* The inputs in use. */\nstatic const double pre_inputs[][%d] = {\n", len(u))
	for i, a := range s.table.actions {
		// Only an empty controller needs a row for no action.
		if _, ok := rows[a.input]; ok || i == int(none) && len(s.table.actions) > 1 {
			continue
		}
		rows[a.input] = len(rows)
		s.problem.InputAt(a.input, u)
		values := make([]string, len(u))
		for i, value := range u {
			values[i] = literal(value)
		}
		s.printf("    {%s},\n", strings.Join(values, ", "))
	}
	s.printf("};\n")

	s.printf(actionType, len(s.table.actions))
	s.list(len(s.table.actions), 8, func(i int) string {
		a := s.table.actions[i]
		return fmt.Sprintf("{%d, %d}", a.layer, rows[a.input])
	})
}

func (s *cFile) branches() {
	t := s.table
	nodes := len(t.actions) + len(t.branches)
	refType, size := "unsigned short", 2
	if nodes > math.MaxUint16 {
		refType, size = "unsigned int", 4
	}
	s.printf(branchType, refType, size, t.root)
	s.list(max(len(t.branches), 1), 4, func(i int) string {
		if i == len(t.branches) {
			return "{0, 0, 0, 0} /* unused: C has no empty arrays */"
		}
		b := t.branches[i]
		return fmt.Sprintf("{%d, %d, %d, %d}", b.bit.Axis, bits.TrailingZeros(uint(b.bit.Weight)), b.low, b.high)
	})
}

// list writes the n elements of an array, and its end.
func (s *cFile) list(n, perLine int, element func(i int) string) {
	for first := 0; first < n; first += perLine {
		var line []string
		for i := first; i < min(first+perLine, n); i++ {
			line = append(line, element(i))
		}
		s.printf("    %s,\n", strings.Join(line, ", "))
	}
	s.printf("};\n")
}

func (s *cFile) functions() {
	wrap, periodic := "", ""
	for _, state := range s.problem.States {
		if state.Periodic {
			wrap, periodic = wrapFunction, locatePeriodic
		}
	}
	s.printf(wrap + locateStart + periodic + locateEnd + controlFunction)
}

// literal returns the shortest C constant of type double that is exactly x.
func literal(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// longestName keeps a line within the 4095 characters that C99 promises to read.
const longestName = 200

// quote returns a user's text in quotes for a comment. No line break is left in
// it, and a backslash parts the pairs that would open or close a comment or
// start a trigraph.
func quote(text string) string {
	if runes := []rune(text); len(runes) > longestName {
		text = string(runes[:longestName]) + "..."
	}
	var b strings.Builder
	var last rune
	for _, r := range strconv.Quote(text) {
		if last == '*' && r == '/' || last == '/' && r == '*' || last == '?' && r == '?' {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
		last = r
	}
	return b.String()
}
