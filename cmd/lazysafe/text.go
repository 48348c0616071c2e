package main

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isControl reports whether r acts on a terminal or on the text around it.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// plain returns a user's text fit for one line of a terminal: control
// characters and bytes that are not UTF-8 become escapes such as \x1b.
func plain(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if isControl(r) || r == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
	return b.String()
}

// wrap breaks a line at the ends of words, to fit a terminal of some width, or not at all if
// that is 0. A flag stays with its value, and further lines are indented as the text of the first.
func wrap(line string, width int) string {
	if width == 0 || utf8.RuneCountInString(line) <= width {
		return line
	}
	text := strings.TrimPrefix(strings.TrimLeft(line, " "), "- ")
	indent := len(line) - len(text)
	var b strings.Builder
	b.WriteString(line[:indent])
	column := indent
	for _, word := range unbreakable.FindAllString(text, -1) {
		if column > indent && column+utf8.RuneCountInString(word) > width {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			word, column = strings.TrimLeft(word, " "), indent
		}
		b.WriteString(word)
		column += utf8.RuneCountInString(word)
	}
	return b.String()
}

// unbreakable matches a word with the spaces before it.
var unbreakable = regexp.MustCompile(` *(--\S+ [^ -]\S*|\S+)`)

// plainJSON escapes the control characters that package json lets through.
func plainJSON(data []byte) string {
	var b strings.Builder
	for _, r := range string(data) {
		if isControl(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// count returns a count with its thousands separated: 640,000.
func count(n *big.Int) string {
	digits := n.String()
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// countOf is [count] for a machine integer.
func countOf[N int | int64 | uint64](n N) string { return count(new(big.Int).SetUint64(uint64(n))) }

// several returns a count of some noun: "1 cell", "640,000 cells".
func several(n *big.Int, noun string) string {
	if n.Cmp(big.NewInt(1)) != 0 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// plural is [several] for a machine integer.
func plural[N int | int64 | uint64](n N, noun string) string {
	return several(new(big.Int).SetUint64(uint64(n)), noun)
}

// percent returns part as a share of whole. Only none is 0% and only all is 100%.
func percent(part, whole *big.Int) string {
	switch {
	case part.Sign() == 0:
		return "0%"
	case part.Cmp(whole) >= 0:
		return "100%"
	}
	switch share, _ := new(big.Rat).SetFrac(part, whole).Float64(); {
	case share < 0.001:
		return "<0.1%"
	case share > 0.999:
		return ">99.9%"
	default:
		return fmt.Sprintf("%.1f%%", 100*share)
	}
}

// number returns x for people to read: without the noise of rounding in its
// last digits, and with an exponent only when it is very large or small.
func number(x float64) string {
	if math.Abs(x) < 1e-300 {
		x = 0 // no "-0"
	}
	return strconv.FormatFloat(x, 'g', 12, 64)
}

// printTable prints rows with each column aligned to the right.
func (c *console) printTable(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = fmt.Sprintf("%*s", widths[i], cell)
		}
		c.printf("%s\n", strings.TrimRight(strings.Join(cells, "  "), " "))
	}
}
