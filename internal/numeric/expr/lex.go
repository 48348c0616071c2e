package expr

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	signToken   // an operator, a bracket, a comma or any other character
	raisedToken // an exponent in superscript
)

// A token is a word of an expression, in its plain spelling.
type token struct {
	kind       tokenKind
	text       string
	start, end int // in the text as it was written
}

// spellings maps each other way to write an operator to the parser's own.
var spellings = map[string]string{
	"**": "^", "&&": "and", "||": "or", "!": "not",
	"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=",
	"∧": "and", "∨": "or", "¬": "not",
	"<=": "<=", ">=": ">=", "==": "==", "!=": "!=",
	"and": "and", "or": "or", "not": "not",
}

var superscripts = map[rune]rune{
	'⁰': '0', '¹': '1', '²': '2', '³': '3', '⁴': '4', '⁵': '5',
	'⁶': '6', '⁷': '7', '⁸': '8', '⁹': '9', '⁻': '-', '⁺': '+',
}

const endOfText rune = -1

// A lexer reads tokens. It never fails: the parser refuses what makes no sense.
type lexer struct {
	text string
	at   int
}

// peek returns the plain form of the next visible character, and where it ends.
func (l *lexer) peek() (rune, int) {
	for at := l.at; at < len(l.text); {
		r, size := utf8.DecodeRuneInString(l.text[at:])
		at += size
		if r = textin.PlainRune(r); r >= 0 {
			return r, at
		}
	}
	return endOfText, len(l.text)
}

// take reads the next character if it matches.
func (l *lexer) take(matches func(rune) bool) bool {
	r, end := l.peek()
	if r == endOfText || !matches(r) {
		return false
	}
	l.at = end
	return true
}

// takeAll reads characters while they match, and reports whether any did.
func (l *lexer) takeAll(matches func(rune) bool) bool {
	start := l.at
	for l.take(matches) {
	}
	return l.at > start
}

func oneOf(set string) func(rune) bool {
	return func(r rune) bool { return strings.ContainsRune(set, r) }
}

func isDigit(r rune) bool       { return '0' <= r && r <= '9' }
func isSuperscript(r rune) bool { return superscripts[r] != 0 }
func startsName(r rune) bool    { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool {
	return startsName(r) || isDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉'
}

func (l *lexer) next() token {
	l.takeAll(unicode.IsSpace)
	t := token{start: l.at}
	switch r, _ := l.peek(); {
	case r == endOfText:
	case l.number():
		t.kind, t.text = numberToken, textin.Plain(l.text[t.start:l.at])
	case l.take(startsName):
		l.takeAll(continuesName)
		t.kind, t.text = nameToken, Canonical(l.text[t.start:l.at])
	case l.takeAll(isSuperscript):
		t.kind, t.text = raisedToken, strings.Map(lowered, l.text[t.start:l.at])
	default:
		t.kind, t.text = signToken, l.sign()
	}
	if operator, ok := spellings[t.text]; ok {
		t.kind, t.text = signToken, operator
	}
	t.end = l.at
	return t
}

// atCall reports whether a bracket comes next, which makes a name a function's.
func (l lexer) atCall() bool { return l.next().is("(") }

func lowered(r rune) rune {
	if plain, ok := superscripts[r]; ok {
		return plain
	}
	return -1
}

func (l *lexer) sign() string {
	first, end := l.peek()
	l.at = end
	if strings.ContainsRune("*&|<>=!", first) {
		second, end := l.peek()
		if pair := string(first) + string(second); spellings[pair] != "" {
			l.at = end
			return pair
		}
	}
	return string(first)
}

// number reads a decimal number, if one comes next.
func (l *lexer) number() bool {
	start := l.at
	whole := l.digits()
	if fraction := l.take(oneOf(".")) && l.digits(); !whole && !fraction {
		l.at = start
		return false
	}
	end := l.at
	if l.take(oneOf("eE")) {
		l.take(oneOf("+-"))
		if !l.digits() {
			l.at = end
		}
	}
	return true
}

// digits reads digits, which underscores may group as in TOML.
func (l *lexer) digits() bool {
	end, start := l.at, l.at
	for l.takeAll(isDigit) {
		end = l.at
		l.take(oneOf("_"))
	}
	l.at = end
	return end > start
}

// number returns the value of a number or a superscript.
func (t token) number() (float64, bool) {
	v, err := strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64)
	return v, err == nil && !math.IsInf(v, 0)
}

// whole reports whether the token is digits alone.
func (t token) whole() bool { return t.kind == numberToken && !strings.ContainsAny(t.text, ".eE") }

func (t token) is(sign string) bool { return t.kind == signToken && t.text == sign }
