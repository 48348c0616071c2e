package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// An Error is a mistake in the text of an expression.
type Error struct {
	Offset  int // in bytes
	Message string
}

func (e *Error) Error() string { return e.Message }

// ErrEarlier is the error of an expression that cannot be judged because of a
// mistake that was reported for another, such as a define that it uses.
var ErrEarlier = errors.New("the expression depends on one that has a mistake")

func errorAt(offset int, format string, args ...any) *Error {
	return &Error{offset, fmt.Sprintf(format, args...)}
}

// foreign says what to write for the words and signs of C++, MATLAB and print.
var foreign = map[string]string{
	"=": `compare with "=="`, "&": `write "and"`, "|": `write "or", or abs(x)`,
	"~": `write "not" or "!="`, "?": "write ifelse(condition, a, b)",
	"[": "use round brackets, and call states and inputs by name", "{": "use round brackets",
	";": "leave it out", "√": "write sqrt(x)", "°": "angles are in radians: multiply by pi / 180",
	".": "a number has one decimal point, with a digit beside it",
	"%": "write mod(a, b); for an angle, set periodic = true",

	"pow": "write a^b", "ln": "write log(x)", "log2": "write log(x) / log(2)",
	"fabs": "write abs(x)", "fmin": "write min(a, b)", "fmax": "write max(a, b)",
	"arcsin": "write asin(x)", "arccos": "write acos(x)", "arctan": "write atan(x)",
	"arcsinh": "write asinh(x)", "arccosh": "write acosh(x)", "arctanh": "write atanh(x)", "arctan2": "write atan2(y, x)",
	"sgn": "write sign(x)", "round": "write floor(x + 0.5)", "fmod": "write mod(a, b), which has the sign of b",
	"sat": "write clamp(x, lo, hi)", "clip": "write clamp(x, lo, hi)", "sqr": "write x^2",
	"if": "write ifelse(condition, a, b)", "std": `leave out "std::"`,
	"M_PI": "write pi", "e": "write exp(1)",
}

func withAdvice(word string) string {
	if advice, ok := foreign[word]; ok {
		return textin.Quote(word) + "; " + advice
	}
	return textin.Quote(word)
}

// missingOperand explains a token that stands where a value should.
func (p *parser) missingOperand() error {
	switch t := p.token; {
	case t.kind == endToken:
		return errorAt(p.last.start, "a value is missing after %q", p.last.text)
	case t.is(")"), t.is(","), t.is("*"), t.is("/"), t.is("^"), t.is("and"), t.is("or"), relations[t.text] != relation{}:
		return errorAt(t.start, "a value is missing before %q", t.text)
	default:
		return errorAt(t.start, "unexpected %s", withAdvice(t.text))
	}
}

// afterOperand explains a token that stands where an operator should.
func (p *parser) afterOperand() error {
	if err := p.decimalComma(); err != nil {
		return err
	}
	switch t, last := p.token, p.last; {
	case t.is(")"):
		return errorAt(t.start, `this ")" closes nothing`)
	case t.kind == numberToken && last.kind == numberToken:
		return errorAt(t.start, "%s is not one number; write digits with no spaces and at most one decimal point",
			textin.Quote(p.lexer.text[last.start:t.end]))
	case t.kind == numberToken, t.kind == nameToken, t.is("("):
		return errorAt(t.start, "an operator is missing between %s and %s; to multiply, write %s",
			textin.Quote(last.text), textin.Quote(t.text), textin.Quote(last.text+" * "+t.text))
	default:
		return errorAt(t.start, "unexpected %s", withAdvice(t.text))
	}
}

// betweenDigits reports whether the current token has a whole number directly before it and digits directly after
// it. It returns those digits, and the token that follows them.
func (p *parser) betweenDigits() (digits, following token, ok bool) {
	if !p.last.whole() || p.last.end != p.token.start {
		return token{}, token{}, false
	}
	ahead := p.lexer
	digits = ahead.next()
	return digits, ahead.next(), digits.kind == numberToken && digits.start == p.token.end && !strings.Contains(digits.text, ".")
}

// decimalComma returns an error if the current token is the comma of 0,5.
func (p *parser) decimalComma() error {
	if !p.token.is(",") {
		return nil
	}
	digits, _, ok := p.betweenDigits()
	if !ok {
		return nil
	}
	return errorAt(p.token.start, "%s", textin.DecimalComma(p.last.text, digits.text))
}

// raisedPoint returns an error if the current token is the dot of 2·5, which some texts use as a decimal point and
// others as a product. 2·10^3 is taken for a product.
func (p *parser) raisedPoint() error {
	if p.lexer.text[p.token.start:p.token.end] != "·" {
		return nil
	}
	digits, following, ok := p.betweenDigits()
	if !ok || following.is("^") || following.kind == raisedToken {
		return nil
	}
	return errorAt(p.token.start, `the dot may be a decimal point or a product; write %s or %s`,
		textin.Quote(p.last.text+"."+digits.text), textin.Quote(p.last.text+" * "+digits.text))
}

func (f function) operands() string {
	switch f.op {
	case IfElse:
		return "a condition and two values"
	case Min, Max:
		return "two or more arguments"
	}
	return [...]string{1: "one argument", 2: "two arguments", 3: "three arguments"}[f.arity()]
}

// misspelt offers the function whose name has the same letters as a word, in
// another case or order or with one doubled. A name that differs by more is often
// that of another function, as sinc and atan3 are.
func misspelt(word string) string {
	letters := func(word string) string {
		runes := slices.CompactFunc([]rune(strings.ToLower(word)), func(a, b rune) bool { return a == b && !isDigit(a) })
		slices.Sort(runes)
		return string(runes)
	}
	names := slices.Sorted(maps.Keys(functions))
	if hint := suggest.Hint(word, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return letters(name) != letters(word) })); hint != "" {
		return hint
	}
	return "; the functions are " + strings.Join(names, ", ")
}

func (s *Scope) unknownFunction(name token) error {
	quoted := textin.Quote(name.text)
	if s.symbols[name.text] != nil {
		return errorAt(name.start, "%s is not a function; to multiply, write %s", quoted, textin.Quote(name.text+" * ("))
	}
	if foreign[name.text] != "" {
		return errorAt(name.start, "unknown function %s", withAdvice(name.text))
	}
	return errorAt(name.start, "unknown function %s%s", quoted, misspelt(name.text))
}

func (s *Scope) unknownName(name token) error {
	if _, ok := functions[name.text]; ok {
		return errorAt(name.start, "%s is a function; write %[1]s(...)", name.text)
	}
	if foreign[name.text] != "" {
		return errorAt(name.start, "unknown name %s", withAdvice(name.text))
	}
	return errorAt(name.start, "unknown name %s%s", textin.Quote(name.text), s.hint(name.text))
}

// hint offers the nearest name. Each search reads all names, so the total number of names that are read is
// bounded.
func (s *Scope) hint(name string) string {
	if s.searched > 100*limits.Mistakes {
		return ""
	}
	s.searched += len(s.names)
	if hint := suggest.Hint(name, s.names); hint != "" {
		return hint
	}
	return "; it is not a state, an input or a define"
}
