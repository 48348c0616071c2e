package expr

import (
	"cmp"
	"math"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A value is a parsed expression.
type value struct {
	ref       Ref
	condition bool
	start     int
	// flaw says why a constant part is not finite. That is an error only if the value is used, so ifelse(k == 0,
	// 0, 1/k) is valid for k = 0.
	flaw *Error
}

// A parser descends this grammar, loosest binding first:
//
//	or         = and {"or" and}
//	and        = not {"and" not}
//	not        = "not" not | comparison
//	comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
//	sum        = product {("+" | "-") product}
//	product    = signed {("*" | "/") signed}
//	signed     = ("+" | "-") signed | power
//	power      = operand [superscript | "^" signed]
//	operand    = number | name | name "(" or {"," or} ")" | "(" or ")"
//
// After the first error it sees only the end of the text, and so unwinds.
type parser struct {
	scope       *Scope
	lexer       lexer
	last, token token
	depth       int
	err         error
}

func (s *Scope) parse(text string) (value, error) {
	p := parser{scope: s, lexer: lexer{text: text}}
	p.advance()
	if p.token.kind == endToken {
		return value{}, errorAt(0, "the expression is empty")
	}
	v := p.or()
	if p.token.kind != endToken {
		p.fail(p.afterOperand())
	}
	return v, p.err
}

func (p *parser) fail(err error) value {
	if p.err == nil {
		p.err = err
	}
	p.token = token{}
	return value{}
}

func (p *parser) advance() token {
	if p.err == nil {
		p.last, p.token = p.token, p.lexer.next()
	}
	return p.last
}

func (p *parser) accept(sign string) bool {
	if !p.token.is(sign) {
		return false
	}
	p.advance()
	return true
}

// nested parses a part that lies within another.
func (p *parser) nested(part func() value) value {
	if p.depth == limits.Nesting {
		return p.fail(errorAt(p.last.start, "nested more than %d deep, which is the limit; move a part into a define", limits.Nesting))
	}
	p.depth++
	v := part()
	p.depth--
	return v
}

var (
	orOps      = map[string]Op{"or": Or}
	andOps     = map[string]Op{"and": And}
	sumOps     = map[string]Op{"+": Add, "-": Sub}
	productOps = map[string]Op{"*": Mul, "/": Div}
)

func (p *parser) or() value      { return p.chain(orOps, p.and) }
func (p *parser) and() value     { return p.chain(andOps, p.not) }
func (p *parser) sum() value     { return p.chain(sumOps, p.product) }
func (p *parser) product() value { return p.chain(productOps, p.signed) }

// chain parses operands joined by operators that group to the left.
func (p *parser) chain(ops map[string]Op, operand func() value) value {
	v := operand()
	for p.token.kind == signToken {
		op, ok := ops[p.token.text]
		if !ok {
			break
		}
		if err := p.raisedPoint(); err != nil {
			return p.fail(err)
		}
		sign := p.advance()
		v = p.apply(sign, op, v, operand())
	}
	return v
}

func (p *parser) not() value {
	if !p.accept("not") {
		return p.comparison()
	}
	sign := p.last
	return p.apply(sign, Not, p.nested(p.not))
}

// A relation is a comparison. Its direction is -1 for less, 1 for greater.
type relation struct {
	op        Op
	direction int
}

var relations = map[string]relation{
	"<": {Less, -1}, "<=": {LessEq, -1}, ">": {Less, 1}, ">=": {LessEq, 1},
	"==": {Equal, 0}, "!=": {NotEqual, 0},
}

// comparison reads a < b <= c as in mathematics: a < b and b <= c.
func (p *parser) comparison() value {
	left := p.sum()
	all, direction := left, 0
	for first := true; ; first = false {
		r, ok := relations[p.token.text]
		if !ok {
			return all
		}
		sign := p.advance()
		if !first && r.direction*direction != 1 {
			return p.fail(errorAt(sign.start, `a chain of comparisons must run one way, as in 0 < x <= 1; join others with "and"`))
		}
		right := p.sum()
		a, b := left, right
		if r.direction > 0 {
			a, b = b, a
		}
		link := p.apply(sign, r.op, a, b)
		if first {
			all = link
		} else {
			all = p.apply(sign, And, all, link)
		}
		left, direction = right, r.direction
	}
}

func (p *parser) signed() value {
	if !p.accept("-") && !p.accept("+") {
		return p.power()
	}
	sign := p.last
	v := p.nested(p.signed)
	if sign.is("+") {
		p.expect(v, false)
		return v
	}
	return p.apply(sign, Neg, v)
}

func (p *parser) power() value {
	base := p.operand()
	switch sign := p.token; {
	case sign.kind == raisedToken:
		return p.apply(sign, Pow, base, p.literal())
	case p.accept("^"):
		return p.apply(sign, Pow, base, p.nested(p.signed))
	}
	return base
}

func (p *parser) operand() value {
	switch t := p.token; {
	case t.kind == numberToken:
		return p.literal()
	case t.kind == nameToken:
		p.advance()
		if p.accept("(") {
			return p.call(t)
		}
		v, err := p.scope.lookUp(t)
		if err != nil {
			return p.fail(err)
		}
		return v
	case p.accept("("):
		v := p.nested(p.or)
		p.close(t)
		v.start = t.start
		return v
	}
	return p.fail(p.missingOperand())
}

func (p *parser) literal() value {
	t := p.advance()
	v, ok := t.number()
	if !ok {
		return p.fail(errorAt(t.start, "%s is not a number that 64-bit floating point can hold", textin.Quote(t.text)))
	}
	return p.added(value{ref: p.scope.graph.Const(v), start: t.start})
}

// close reads the bracket that matches open.
func (p *parser) close(open token) {
	if p.token.kind == endToken {
		p.fail(errorAt(open.start, `this "(" is never closed`))
	} else if !p.accept(")") {
		p.fail(p.afterOperand())
	}
}

// call parses what follows the opening bracket after a function's name.
func (p *parser) call(name token) value {
	function, ok := functions[name.text]
	if !ok {
		return p.fail(p.scope.unknownFunction(name))
	}
	var args []value
	var suspect error // a comma that may be a decimal one
	open := p.last
	for more := !p.token.is(")"); more; more = p.accept(",") {
		args = append(args, p.nested(p.or))
		if suspect == nil {
			suspect = p.decimalComma()
		}
	}
	p.close(open)
	op, arity := function.op, function.arity()
	switch {
	case len(args) > arity && suspect != nil:
		return p.fail(suspect)
	case len(args) < arity, len(args) > arity && op != Min && op != Max:
		return p.fail(errorAt(name.start, "%s takes %s, not %d", name.text, function.operands(), len(args)))
	case function.formula != nil:
		return p.build(name, function, args)
	case op == IfElse:
		return p.choose(name, args[0], args[1], args[2])
	}
	v := p.apply(name, op, args[:op.Arity()]...)
	for _, arg := range args[op.Arity():] {
		v = p.apply(name, op, v, arg)
	}
	return v
}

// build adds the formula of a function.
func (p *parser) build(name token, f function, args []value) value {
	v, refs := value{start: name.start}, make([]Ref, len(args))
	for i, arg := range args {
		p.expect(arg, false)
		refs[i], v.flaw = arg.ref, cmp.Or(v.flaw, arg.flaw)
	}
	if p.err != nil {
		return value{}
	}
	g := p.scope.graph
	constant := func(i int) float64 {
		if n := g.At(refs[i]); n.Op == Const {
			return n.Value
		}
		return math.NaN()
	}
	v.ref = f.formula(g, refs)
	switch {
	case v.flaw != nil:
	case name.text == "mod" && constant(1) == 0:
		v.flaw = errorAt(args[1].start, "division by zero")
	case name.text == "clamp" && constant(1) > constant(2):
		v.flaw = errorAt(args[1].start, "clamp(x, lo, hi) has lo = %v above hi = %v; swap them", constant(1), constant(2))
	default:
		v.flaw = p.notFinite(v)
	}
	return p.added(v)
}

// notFinite returns the flaw of a value that has just been read, if it is a
// constant without a finite value.
func (p *parser) notFinite(v value) *Error {
	if n := p.scope.graph.At(v.ref); !math.IsNaN(n.Value) && !math.IsInf(n.Value, 0) {
		return nil
	}
	return errorAt(v.start, "%s has no finite value", textin.Quote(strings.TrimSpace(p.lexer.text[v.start:p.last.end])))
}

func (p *parser) choose(name token, test, yes, no value) value {
	p.expect(test, true)
	p.expect(no, yes.condition)
	if p.err != nil {
		return value{}
	}
	if n := p.scope.graph.At(test.ref); n.Op == Const && test.flaw == nil {
		if n.Value == 0 {
			yes = no
		}
		yes.start = name.start
		return yes
	}
	if yes.condition {
		otherwise := p.apply(name, And, p.apply(name, Not, test), no)
		return p.apply(name, Or, p.apply(name, And, test, yes), otherwise)
	}
	return p.apply(name, IfElse, test, yes, no)
}

func (p *parser) expect(v value, condition bool) {
	if err := v.mismatch(condition); err != nil {
		p.fail(err)
	}
}

// mismatch returns an error unless v is of the wanted type.
func (v value) mismatch(condition bool) error {
	switch {
	case v.condition == condition:
		return nil
	case condition:
		return errorAt(v.start, "a condition is needed here, not a number; compare it with something, as in x <= 1")
	}
	return errorAt(v.start, "a number is needed here, not a condition; write ifelse(condition, 1, 0)")
}

// apply checks the types of the operands and adds op, which sign stands for.
func (p *parser) apply(sign token, op Op, args ...value) value {
	v := value{condition: op.IsCondition(), start: sign.start}
	var refs [3]Ref
	for i, arg := range args {
		p.expect(arg, op == Not || op == And || op == Or || op == IfElse && i == 0)
		refs[i], v.start, v.flaw = arg.ref, min(v.start, arg.start), cmp.Or(v.flaw, arg.flaw)
	}
	if p.err != nil {
		return value{}
	}
	g := p.scope.graph
	v.ref = g.Apply(op, refs[:len(args)]...)
	switch last := g.At(refs[len(args)-1]); {
	case v.flaw != nil:
	case op == Div && last.Op == Const && last.Value == 0:
		v.flaw = errorAt(sign.start, "division by zero")
	default:
		v.flaw = p.notFinite(v)
	}
	return p.added(v)
}

// added checks the size of the graph, which has just gained v, and records the text of v.
func (p *parser) added(v value) value {
	if p.err == nil && v.start < p.last.end {
		p.scope.graph.name(v.ref, p.lexer.text[v.start:p.last.end])
	}
	if p.scope.graph.Len() <= limits.Operations {
		return v
	}
	if p.scope.full {
		return p.fail(ErrEarlier)
	}
	p.scope.full = true
	return p.fail(errorAt(v.start, "the expressions hold more than %d numbers and operations, which is the limit", limits.Operations))
}
