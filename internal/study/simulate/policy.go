package simulate

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// SetPolicy makes the run a filtered one. The text is "random" or "worst", unless p has
// such a name, or else an expression for each input: in their order, or as NAME = EXPR.
//
// Expressions may use the states, the defines, time, nan and inf. Where p has one of
// these three words as a name, an underscore is added to the word. The warnings tell of
// constant parts that have no finite value.
func (o *Options) SetPolicy(p *abstraction.Problem, text string) (warnings []string, err error) {
	parser := newPolicyParser(p, text)
	o.Filtered = true
	// AddInput fails if the problem already has this name.
	if word := Policy(strings.TrimSpace(text)); (word == Random || word == Worst) && parser.scope.AddInput(string(word), 0) == nil {
		o.Input = word
		return nil, nil
	}
	roots, err := parser.parse()
	if err != nil {
		return nil, err
	}
	scalar, dim := parser.graph.Scalar(roots), len(p.States)
	values := append(make([]float64, dim), 0, math.NaN(), math.Inf(1))
	o.Nominal = func(wanted []float64, time float64, measured []float64) {
		copy(values, measured)
		values[dim] = time
		scalar.Eval(wanted, values, nil)
	}
	return parser.warnings, nil
}

// ownWords are the names that a policy can use besides those of the problem. Their values follow the
// states.
var ownWords = [...]string{"time", "nan", "inf"}

// A policyParser reads the expressions of a policy.
type policyParser struct {
	text   string
	inputs []string
	graph  *expr.Graph
	scope  *expr.Scope
	// known counts the values that a policy may use. The unknowns follow them.
	known    int
	warnings []string
}

func newPolicyParser(p *abstraction.Problem, text string) *policyParser {
	parser := &policyParser{text: text, graph: &expr.Graph{}, known: len(p.States) + len(ownWords)}
	parser.scope = expr.NewScope(parser.graph)
	// The problem is valid, so its names are too.
	for i, s := range p.States {
		_ = parser.scope.AddState(s.Name, i)
	}
	for i, input := range p.Inputs {
		_ = parser.scope.AddInput(input.Name, i)
		parser.inputs = append(parser.inputs, input.Name)
	}
	for i, d := range p.Disturbances {
		if parser.known < limits.States {
			_ = parser.scope.AddUnknown(d.Name, parser.known+i)
		} else { // an expression has no bit left to tell it from a state by
			_ = parser.scope.AddInput(d.Name, len(p.Inputs)+i)
		}
	}
	for _, d := range p.Defines {
		_ = parser.scope.AddDefine(d.Name, d.Expr)
	}
	for i, word := range ownWords {
		for parser.scope.AddState(word, len(p.States)+i) != nil {
			word += "_"
		}
	}
	return parser
}

var assignment = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*([^\s=<>!()]+)\s*=([^=]|$)`) })

// parse returns the expression of each input.
func (parser *policyParser) parse() ([]expr.Ref, error) {
	var parts []string
	if strings.TrimSpace(parser.text) != "" {
		parts = expr.Split(parser.text)
	}
	if len(parts) != len(parser.inputs) {
		return nil, parser.miscount(parts)
	}
	roots, given, end := make([]expr.Ref, len(parts)), make([]bool, len(parts)), -1
	for axis, part := range parts {
		end += len(part) + 1
		if at := assignment().FindStringSubmatchIndex(part); at != nil {
			name := part[at[2]:at[3]]
			if axis = slices.IndexFunc(parser.inputs, func(input string) bool { return expr.Canonical(input) == expr.Canonical(name) }); axis < 0 {
				return nil, fmt.Errorf("%s is none of the inputs %s%s", textin.Quote(name), strings.Join(parser.inputs, ", "), suggest.Hint(name, parser.inputs))
			}
			part = part[at[4]:]
		}
		if given[axis] {
			return nil, fmt.Errorf("%s is given twice", parser.inputs[axis])
		}
		var err error
		if roots[axis], err = parser.expression(part, end-len(part)); err != nil {
			return nil, err
		}
		given[axis] = true
	}
	return roots, nil
}

func (parser *policyParser) miscount(parts []string) error {
	if len(parser.inputs) == 0 {
		return errors.New("the problem has no input, so a policy must be empty")
	}
	advice := parser.wordHint()
	if len(parts) > len(parser.inputs) {
		advice = "; write decimals with a point"
	} else if strings.Count(parser.text, "(") > strings.Count(parser.text, ")") {
		advice = "; a bracket is not closed"
	}
	return fmt.Errorf("expected one expression for each of %s, separated by commas, but got %d%s", strings.Join(parser.inputs, ", "), len(parts), advice)
}

// wordHint suggests "random" or "worst" if the whole text may be a misspelling of one.
func (parser *policyParser) wordHint() string {
	return suggest.Hint(strings.TrimSpace(parser.text), []string{string(Random), string(Worst)})
}

// expression reads the part of the text that starts at an offset.
func (parser *policyParser) expression(part string, start int) (expr.Ref, error) {
	locate := func(offset int, message string) string {
		return fmt.Sprintf("at character %d: %s", 1+utf8.RuneCountInString(parser.text[:start+offset]), message)
	}
	root, warning, err := parser.scope.Float(part)
	if mistake, ok := errors.AsType[*expr.Error](err); ok {
		message := mistake.Message
		if hint := parser.wordHint(); hint != "" && !strings.HasSuffix(message, "?") {
			message, _, _ = strings.Cut(message, ";")
			message += hint
		}
		return 0, errors.New(locate(mistake.Offset, strings.Replace(message, "a state, an input or a define", "a state, a define or time", 1)))
	} else if err != nil {
		return 0, err
	}
	if hidden := func(n expr.Node) bool { return n.Inputs || n.States>>parser.known != 0 }; hidden(parser.graph.At(root)) {
		offset, phrase := parser.scope.Uses(part, hidden)
		return 0, errors.New(locate(offset, "a policy knows only the states and the time, but this uses "+phrase))
	}
	if warning != nil {
		parser.warnings = append(parser.warnings, locate(warning.Offset, warning.Message))
	}
	return root, nil
}
