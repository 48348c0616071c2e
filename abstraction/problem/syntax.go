package problem

import (
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/unicode/norm"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

var (
	assignment    = regexp.MustCompile(`^[ \t]*([\w-]+|"[^"\n]+")[ \t]*=`)
	header        = regexp.MustCompile(`^[ \t]*\[\[?[ \t]*[a-zA-Z][\w.]*[ \t]*\]\]?[ \t]*(\n|$)`)
	commaInNumber = regexp.MustCompile(`(?:^|[^\w.])(\d+),(\d+)`)
	barePoint     = regexp.MustCompile(`^[-+]?(\.\d+|\d+\.)([eE][-+]?\d+)?$`)
	spaced        = regexp.MustCompile(`^[-+]?[\d.]+([\s;]+[-+]?[\d.]+)+$`)
)

func startsStatement(text string) bool {
	return assignment.MatchString(text) || header.MatchString(text)
}

// recover reports a syntax error and moves to the next statement. If the error is in a value, its key gets an
// Invalid node, so that the key is not also reported missing.
func (b *builder) recover(at int, message string) {
	start := len(b.text) - len(strings.TrimLeft(b.text[b.end:], " \t\n"))
	at = max(at, start)
	next := min(lineEnd(b.text, start)+1, len(b.text))
	for next < len(b.text) && (lineEnd(b.text, next) < at || !startsStatement(b.text[next:])) {
		next = min(lineEnd(b.text, next)+1, len(b.text))
	}
	b.base, b.end = next, next

	key := assignment.FindStringSubmatch(b.text[start:next])
	if key == nil {
		b.fail(at, "%s is neither key = value nor a header such as [[state]]: %s; a comment starts with #",
			textin.Quote(strings.TrimSpace(b.text[start:lineEnd(b.text, start)])), message)
		b.garbled = true
		return
	}
	name, valueAt := norm.NFC.String(strings.Trim(key[1], `"`)), start+len(key[0])
	value := b.text[valueAt:next]
	switch {
	case strings.Contains(message, "nested"):
		b.tooDeep(valueAt)
	case at >= next || strings.Contains(message, "incomplete"):
		b.fail(start, "%s: %s", textin.QuoteOdd(name), unfinished(value))
	default:
		b.fail(at, "%s: %s", textin.QuoteOdd(name), explain(value, max(at-valueAt, 0), message))
	}
	if b.current.byName[name] == nil {
		invalid := b.newNode(unstable.Invalid, valueAt)
		invalid.text = strings.Trim(value, " \t\n\"'")
		b.current.add(name, start, invalid)
	}
}

func unfinished(value string) string {
	if strings.TrimSpace(value) == "" {
		return "the value is missing"
	}
	return "a bracket or a quote in the value is never closed"
}

// explain says in the user's terms why TOML refuses a value at an offset.
func explain(value string, at int, message string) string {
	if whole, fraction, ok := decimalCommaAt(value, at); ok {
		return textin.DecimalComma(whole, fraction)
	}
	from := strings.LastIndexAny(value[:at], "[{,=\n") + 1
	to := at + strings.IndexAny(value[at:]+"\n", "]},\n")
	switch item := strings.TrimSpace(value[from:to]); {
	case strings.TrimSpace(value) == "", strings.Count(value, `"`)%2 == 1:
		return unfinished(value)
	case item == "", item[0] == '"', item[0] == '\'', strings.HasPrefix(message, "expected ','") && strings.TrimSpace(value[from:at]) == "":
		return "this is not TOML: " + message
	case strings.EqualFold(item, "true"), strings.EqualFold(item, "false"):
		return "write " + strings.ToLower(item) + " in lower case"
	case barePoint.MatchString(item):
		return textin.Quote(item) + " needs a digit on both sides of its point"
	case spaced.MatchString(item):
		return textin.Quote(item) + " is not one number; put commas between the values of a list, and no spaces in a number"
	default:
		return textin.Quote(item) + " is not a TOML number; put a name or an expression in quotes"
	}
}

// decimalCommaAt looks for the decimal comma behind an error at an offset, as
// in 0,5 or [0,05] or [0,5; 1,5].
func decimalCommaAt(value string, at int) (whole, fraction string, ok bool) {
	const reach = 40
	from := max(at-reach, 0)
	near := value[from:min(at+reach, len(value))]
	at -= from
	for _, m := range commaInNumber.FindAllStringSubmatchIndex(near, -1) {
		whole, fraction = near[m[2]:m[3]], near[m[4]:m[5]]
		leadingZero := len(fraction) > 1 && fraction[0] == '0' && m[4] <= at && at <= m[5]
		if at == m[3] || leadingZero || at == m[5] && strings.HasPrefix(near[at:], ";") {
			return whole, fraction, true
		}
	}
	return "", "", false
}
