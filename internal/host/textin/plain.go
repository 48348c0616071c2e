package textin

import (
	"strings"
	"unicode"
)

// Plain replaces typeset signs, spaces and quotes by the ASCII ones that they
// stand for, and drops invisible characters. It is for numbers and syntax, not
// for free text.
func Plain(text string) string { return strings.Map(PlainRune, text) }

// PlainRune is [Plain] for one character. It returns -1 for an invisible one.
func PlainRune(r rune) rune {
	switch r {
	case '−', '–', '—', '‐', '‑', '‒', '﹣':
		return '-'
	case '×', '·', '⋅', '∙', '∗':
		return '*'
	case '÷', '∕', '⁄':
		return '/'
	case 'ˆ':
		return '^'
	case '“', '”', '„', '‟':
		return '"'
	case '‘', '’', '‚', '‛':
		return '\''
	}
	switch {
	case r <= unicode.MaxASCII:
		return r
	case '！' <= r && r <= '～': // the full-width forms of East Asian keyboards
		return r - '！' + '!'
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}
