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
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// SetPolicy makes the run a filtered one. The text is "random" or "worst", unless p has
// such a name, or else an expression for each input: in their order, or as NAME = EXPR.
//
// Expressions may use the states, the defines, time, nan and inf. Where p has one of
// these three words as a name, an underscore is added to the word. The doubts tell of
// constant parts that have no finite value.
func (o *Options) SetPolicy(p *abstraction.Problem, text string) (doubts []string, err error) {
	w := newWishParser(p, text)
	o.Filtered = true
	// Only a name that is free can be added.
	if word := Policy(strings.TrimSpace(text)); (word == Random || word == Worst) && w.scope.AddInput(string(word), 0) == nil {
		o.Input = word
		return nil, nil
	}
	roots, err := w.parse()
	if err != nil {
		return nil, err
	}
	scalar, dim := w.graph.Scalar(roots), len(p.States)
	values := append(make([]float64, dim), 0, math.NaN(), math.Inf(1))
	o.Wish = func(wanted []float64, time float64, measured []float64) {
		copy(values, measured)
		values[dim] = time
		scalar.Eval(wanted, values, nil)
	}
	return w.doubts, nil
}

// ownWords follow the states among the values that a policy knows.
var ownWords = [...]string{"time", "nan", "inf"}

// A wishParser reads the expressions of a policy.
type wishParser struct {
	text   string
	inputs []string
	graph  *expr.Graph
	scope  *expr.Scope
	// known counts the values that a policy may use. The unknowns follow them.
	known  int
	doubts []string
}

func newWishParser(p *abstraction.Problem, text string) *wishParser {
	w := &wishParser{text: text, graph: &expr.Graph{}, known: len(p.States) + len(ownWords)}
	w.scope = expr.NewScope(w.graph)
	// The problem is valid, so its names are too.
	for i, s := range p.States {
		_ = w.scope.AddState(s.Name, i)
	}
	for i, input := range p.Inputs {
		_, w.inputs = w.scope.AddInput(input.Name, i), append(w.inputs, input.Name)
	}
	for i, d := range p.Disturbances {
		_ = w.scope.AddUnknown(d.Name, w.known+i)
	}
	for _, d := range p.Defines {
		_ = w.scope.AddDefine(d.Name, d.Expr)
	}
	for i, word := range ownWords {
		for w.scope.AddState(word, len(p.States)+i) != nil {
			word += "_"
		}
	}
	return w
}

var assignment = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*([^\s=<>!()]+)\s*=([^=]|$)`) })

// parse returns the expression of each input.
func (w *wishParser) parse() ([]expr.Ref, error) {
	var parts []string
	if strings.TrimSpace(w.text) != "" {
		parts = expr.Split(w.text)
	}
	if len(parts) != len(w.inputs) {
		return nil, w.miscount(parts)
	}
	roots, given, end := make([]expr.Ref, len(parts)), make([]bool, len(parts)), -1
	for axis, part := range parts {
		end += len(part) + 1
		if at := assignment().FindStringSubmatchIndex(part); at != nil {
			name := part[at[2]:at[3]]
			if axis = slices.IndexFunc(w.inputs, func(input string) bool { return expr.Canonical(input) == expr.Canonical(name) }); axis < 0 {
				return nil, fmt.Errorf("%s is none of the inputs %s%s", textin.Quote(name), strings.Join(w.inputs, ", "), suggest.Hint(name, w.inputs))
			}
			part = part[at[4]:]
		}
		if given[axis] {
			return nil, fmt.Errorf("%s is given twice", w.inputs[axis])
		}
		var err error
		if roots[axis], err = w.expression(part, end-len(part)); err != nil {
			return nil, err
		}
		given[axis] = true
	}
	return roots, nil
}

func (w *wishParser) miscount(parts []string) error {
	if len(w.inputs) == 0 {
		return errors.New("the problem has no input, so a policy must be empty")
	}
	advice := w.wordHint()
	if len(parts) > len(w.inputs) {
		advice = "; write decimals with a point"
	} else if strings.Count(w.text, "(") > strings.Count(w.text, ")") {
		advice = "; a bracket is not closed"
	}
	return fmt.Errorf("expected one expression for each of %s, separated by commas, but got %d%s", strings.Join(w.inputs, ", "), len(parts), advice)
}

// wordHint offers the policy that the whole text may be a misspelling of.
func (w *wishParser) wordHint() string {
	return suggest.Hint(strings.TrimSpace(w.text), []string{string(Random), string(Worst)})
}

// expression reads the part of the text that starts at an offset.
func (w *wishParser) expression(part string, start int) (expr.Ref, error) {
	locate := func(offset int, message string) string {
		return fmt.Sprintf("at character %d: %s", 1+utf8.RuneCountInString(w.text[:start+offset]), message)
	}
	root, doubt, err := w.scope.Float(part)
	if mistake, ok := errors.AsType[*expr.Error](err); ok {
		message := mistake.Message
		if hint := w.wordHint(); hint != "" && !strings.HasSuffix(message, "?") {
			message, _, _ = strings.Cut(message, ";")
			message += hint
		}
		return 0, errors.New(locate(mistake.Offset, strings.Replace(message, "a state, an input or a define", "a state, a define or time", 1)))
	} else if err != nil {
		return 0, err
	}
	if hidden := func(n expr.Node) bool { return n.Inputs || n.States>>w.known != 0 }; hidden(w.graph.At(root)) {
		offset, phrase := w.scope.Uses(part, hidden)
		return 0, errors.New(locate(offset, "a policy knows only the states and the time, but this uses "+phrase))
	}
	if doubt != nil {
		w.doubts = append(w.doubts, locate(doubt.Offset, doubt.Message))
	}
	return root, nil
}
