package problem

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A source is the text of a file, as it was written and normalised to strict TOML.
type source struct {
	written string
	text    string
	origin  []int32 // for each byte of text, and for its end: the offset in written
}

// position returns the line and column, as written, of an offset in the text.
func (s *source) position(at int) (line, column int) {
	before := s.written[:s.origin[min(at, len(s.text))]]
	start := strings.LastIndexByte(before, '\n') + 1
	return 1 + strings.Count(before, "\n"), 1 + utf8.RuneCountInString(before[start:])
}

// normalise makes typeset quotes, signs and spaces plain, puts words that are not
// ASCII in quotes, and drops comments. What is inside a string stays as it is.
func normalise(written string) *source {
	m := normaliser{written: written, origin: make([]int32, 0, len(written)+1)}
	for m.at < len(written) {
		switch r, plain, size := m.peek(); {
		case plain == '#':
			m.at = lineEnd(written, m.at)
		case plain == '"', plain == '\'':
			m.quoted(r, byte(plain))
		case inWord(plain):
			m.word()
		default:
			m.replace(plain, size)
		}
	}
	return &source{written, m.text.String(), append(m.origin, int32(len(written)))}
}

type normaliser struct {
	written string
	at      int
	text    strings.Builder
	origin  []int32
}

func (m *normaliser) peek() (r, plain rune, size int) {
	r, size = utf8.DecodeRuneInString(m.written[m.at:])
	return r, textin.PlainRune(r), size
}

// replace consumes the next size bytes and writes r in their place. A negative r writes nothing.
func (m *normaliser) replace(r rune, size int) {
	if r >= 0 {
		m.text.WriteRune(r)
	}
	for len(m.origin) < m.text.Len() {
		m.origin = append(m.origin, int32(m.at))
	}
	m.at += size
}

func (m *normaliser) keep(size int) {
	for end := m.at + size; m.at < end; {
		r, _, size := m.peek()
		m.replace(r, size)
	}
}

func inWord(r rune) bool {
	return r == '_' || r == '-' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

// word quotes a word such as θ, which TOML does not take as a bare key.
func (m *normaliser) word() {
	end, ascii := m.at, true
	for _, r := range m.written[m.at:] {
		plain := textin.PlainRune(r)
		if plain >= 0 && !inWord(plain) {
			break
		}
		end, ascii = end+utf8.RuneLen(r), ascii && plain < utf8.RuneSelf
	}
	if !ascii {
		m.replace('"', 0)
	}
	for m.at < end {
		_, plain, size := m.peek()
		m.replace(plain, size)
	}
	if !ascii {
		m.replace('"', 0)
	}
}

// quoted copies a string that opens with the character open, a form of quote.
func (m *normaliser) quoted(open rune, quote byte) {
	if triple := strings.Repeat(string(quote), 3); strings.HasPrefix(m.written[m.at:], triple) {
		m.keep(multilineLength(m.written[m.at:], triple))
		return
	}
	m.replace(rune(quote), utf8.RuneLen(open))
	length, closed := stringLength(m.written[m.at:], quote, open != rune(quote))
	m.keep(length)
	if closed {
		_, _, size := m.peek()
		m.replace(rune(quote), size)
	}
}

// stringLength returns the length of a one-line string's contents. A straight quote ends the string. A curly quote
// ends it only if it opened with one, or if the line has no further straight quote, because in valid TOML curly
// quotes are text.
func stringLength(text string, quote byte, curly bool) (length int, closed bool) {
	if !curly {
		next := strings.IndexAny(text, string(quote)+"\n")
		curly = next < 0 || text[next] != quote
	}
	escaped := false
	for at, r := range text {
		if r == '\n' {
			return at, false
		}
		if !escaped && (r == rune(quote) || curly && textin.PlainRune(r) == rune(quote)) {
			return at, true
		}
		escaped = !escaped && r == '\\' && quote == '"'
	}
	return len(text), false
}

// multilineLength returns the length of a string in triple quotes, with them.
func multilineLength(text, triple string) int {
	for at := len(triple); at < len(text); at++ {
		if text[at] == '\\' && triple[0] == '"' {
			at++
		} else if strings.HasPrefix(text[at:], triple) {
			return len(text) - len(strings.TrimLeft(text[at:], triple))
		}
	}
	return len(text)
}
