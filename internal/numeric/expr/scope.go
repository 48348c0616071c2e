package expr

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A Scope gives names their meaning, and parses expressions into its graph.
// All names are added before the first expression is parsed. An error in an
// expression is an [*Error] or [ErrEarlier].
type Scope struct {
	graph    *Graph
	symbols  map[string]*symbol // by canonical name
	names    []string           // as they were added
	defines  []*symbol
	searched int  // names compared for hints so far
	full     bool // the limit on operations has been reported
}

type symbol struct {
	name string
	what string // "a state", "an input", ...
	value

	// Of a define:
	text    string
	pending bool // not parsed yet
	depth   int  // its place on the stack of resolve, from 1; 0 before it gets there
	err     error
	used    bool // by an expression that has been parsed
}

// NewScope returns a scope that adds to g and knows only the built-in names.
func NewScope(g *Graph) *Scope {
	const what = "a built-in constant"
	pi := &symbol{what: what, value: value{ref: g.Const(math.Pi)}}
	return &Scope{graph: g, names: []string{"pi"}, symbols: map[string]*symbol{
		"pi": pi, "π": pi,
		"true":  {what: what, value: value{ref: g.Const(1), condition: true}},
		"false": {what: what, value: value{ref: g.Const(0), condition: true}},
	}}
}

// Canonical returns the spelling by which names are compared, in which those
// that look alike are equal: é in one or two code points, µ and μ, x₁ and x1.
func Canonical(name string) string { return norm.NFKC.String(strings.TrimSpace(textin.Plain(name))) }

// AddState names state number i.
func (s *Scope) AddState(name string, i int) error {
	return s.add(&symbol{name: name, what: "a state", value: value{ref: s.graph.State(i)}})
}

// AddUnknown names a disturbance, which expressions take for state number i.
func (s *Scope) AddUnknown(name string, i int) error {
	return s.add(&symbol{name: name, what: "a disturbance", value: value{ref: s.graph.State(i)}})
}

// AddInput names input number i.
func (s *Scope) AddInput(name string, i int) error {
	return s.add(&symbol{name: name, what: "an input", value: value{ref: s.graph.Input(i)}})
}

// AddDefine names an expression, which may use names that are added later. The
// error is about the name; [Scope.CheckDefine] tells of the text.
func (s *Scope) AddDefine(name, text string) error {
	define := &symbol{name: name, what: "a define", text: text, pending: true}
	err := s.add(define)
	if err == nil {
		s.defines = append(s.defines, define)
	}
	return err
}

func (s *Scope) add(sym *symbol) error {
	if err := checkName(sym.name); err != nil {
		return err
	}
	key := Canonical(sym.name)
	if other := s.symbols[key]; other != nil {
		if other.what == sym.what {
			return fmt.Errorf("%s names %s twice; rename one", textin.Quote(sym.name), sym.what)
		}
		return fmt.Errorf("%s is both %s and %s; choose another name", textin.Quote(sym.name), other.what, sym.what)
	}
	s.symbols[key] = sym
	s.names = append(s.names, sym.name)
	return nil
}

func checkName(name string) error {
	if utf8.RuneCountInString(name) > limits.NameLength {
		return fmt.Errorf("the name is longer than %d characters, which is the limit", limits.NameLength)
	}
	l := lexer{text: name}
	first, key := l.next(), Canonical(name)
	function, isFunction := functions[key]
	switch {
	case key == "":
		return errors.New("name is missing")
	case isFunction && !function.shared, key == "and", key == "or", key == "not":
		return fmt.Errorf("%s is a built-in function or operator; choose another name", textin.Quote(name))
	case first.kind != nameToken || l.next().kind != endToken || name != strings.TrimSpace(textin.Plain(name)):
		return fmt.Errorf("%s cannot be a name: use letters, digits and _, and do not start with a digit", textin.Quote(name))
	}
	return nil
}

// CheckDefine returns the error in the text of a define that was added.
func (s *Scope) CheckDefine(name string) error {
	s.resolve()
	return s.symbols[Canonical(name)].err
}

// Used reports whether an expression parsed so far, or a define, uses a name.
func (s *Scope) Used(name string) bool {
	s.resolve()
	sym := s.symbols[Canonical(name)]
	return sym != nil && sym.used
}

// Number parses an expression whose value is a number.
func (s *Scope) Number(text string) (Ref, error) { return s.typed(text, false) }

// Float is [Scope.Number] for a value that need not be finite. What Number would refuse in a constant part, such
// as a division by zero, is only a warning here.
func (s *Scope) Float(text string) (ref Ref, warning *Error, err error) {
	s.resolve()
	v, err := s.parse(text)
	if err != nil {
		return 0, nil, err
	}
	return v.ref, v.flaw, v.mismatch(false)
}

// Condition parses an expression whose value is true or false.
func (s *Scope) Condition(text string) (Ref, error) { return s.typed(text, true) }

func (s *Scope) typed(text string, condition bool) (Ref, error) {
	s.resolve()
	v, err := s.parse(text)
	switch {
	case err != nil:
		return 0, err
	case v.flaw != nil:
		return 0, v.flaw
	}
	return v.ref, v.mismatch(condition)
}

// Uses finds the first name whose node matches in an expression that parses. It returns the name's offset, and a
// phrase such as `the state "x"` or `the state "x", through "speed"`. The phrase is empty if no name matches.
func (s *Scope) Uses(text string, matches func(Node) bool) (offset int, phrase string) {
	first, offset := s.firstUse(text, matches)
	if first == nil {
		return 0, ""
	}
	// Many expressions may ask about the same defines, so read only so much of them.
	source, budget := first, 500
	for source.text != "" && len(source.text) <= budget {
		budget -= len(source.text)
		source, _ = s.firstUse(source.text, matches)
	}
	_, noun, _ := strings.Cut(source.what, " ")
	phrase = "the " + noun + " " + textin.Quote(source.name)
	if source != first {
		phrase += ", through " + textin.Quote(first.name)
	}
	return offset, phrase
}

func (s *Scope) firstUse(text string, matches func(Node) bool) (*symbol, int) {
	l := lexer{text: text}
	for t := l.next(); t.kind != endToken; t = l.next() {
		if sym := s.symbols[t.text]; sym != nil && !l.atCall() && matches(s.graph.At(sym.ref)) {
			return sym, t.start
		}
	}
	return nil, 0
}

func (s *Scope) lookUp(name token) (value, error) {
	sym := s.symbols[name.text]
	switch {
	case sym == nil:
		return value{}, s.unknownName(name)
	case sym.err != nil:
		return value{}, ErrEarlier
	}
	sym.used = true
	v := sym.value
	v.start = name.start
	if v.flaw != nil {
		v.flaw = &Error{name.start, v.flaw.Message}
	}
	return v, nil
}

// A visit is a define on the stack of resolve, and how far its text is read.
type visit struct {
	define *symbol
	lexer  lexer
	at     int // of the name that it waits for
}

// resolve parses each define once, after those that it uses. It keeps its own
// stack, since a chain of defines may be as long as the file.
func (s *Scope) resolve() {
	var stack []visit
	push := func(define *symbol) {
		stack = append(stack, visit{define: define, lexer: lexer{text: define.text}})
		define.depth = len(stack)
	}
	for _, root := range s.defines {
		if root.pending {
			push(root)
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			t := top.lexer.next()
			top.at = t.start
			switch used := s.symbols[t.text]; {
			case t.kind == endToken:
				s.finish(top.define)
				stack = stack[:len(stack)-1]
			case used == nil || !used.pending || used.err != nil || top.lexer.atCall():
			case used.depth > 0:
				used.err = cycle(stack[used.depth-1:])
			default:
				push(used)
			}
		}
	}
	s.defines = nil
}

func (s *Scope) finish(define *symbol) {
	define.pending = false
	if define.err != nil {
		return
	}
	define.value, define.err = s.parse(define.text)
	if flaw := define.flaw; flaw != nil && !strings.Contains(flaw.Message, inDefine) {
		define.flaw = &Error{Message: flaw.Message + inDefine + textin.Quote(define.name)}
	}
}

const inDefine = ", in the define "

// cycle describes defines of which each uses the next, and the last the first.
func cycle(circle []visit) error {
	const shown = 8
	var names []string
	for _, v := range circle[:min(shown, len(circle))] {
		names = append(names, v.define.name)
	}
	if len(circle) > shown {
		names = append(names, "...")
	}
	return errorAt(circle[0].at, "a cycle of defines: %s -> %s", strings.Join(names, " -> "), names[0])
}
