package expr

import (
	"math"
	"slices"
)

// WithoutOverflow returns an expression with the same exact value as root, in which no quotient or logarithm has
// to undo an overflow. For a large a, exp(a) / (1 + exp(a)) is NaN in floating point, and its intervals are far
// too wide long before that. 1 / (exp(-a) + 1) has neither fault. Any other expression is returned as it is.
func (g *Graph) WithoutOverflow(root Ref) Ref {
	if g.originals == nil {
		g.originals = map[Ref]Ref{}
	}
	replaced := map[Ref]Ref{}
	for _, ref := range g.Needed([]Ref{root}) {
		n, result := g.nodes[ref], ref
		args := n.Args
		for i, arg := range args[:n.Op.Arity()] {
			args[i] = replaced[arg]
		}
		if args != n.Args {
			result = g.Apply(n.Op, args[:n.Op.Arity()]...)
		}
		better := absent
		switch n.Op {
		case Div:
			better = g.divideThrough(args[0], args[1])
		case Log:
			better = g.logOfSum(args[0])
		}
		if better > result {
			g.originals[better] = result
		}
		if better != absent {
			result = better
		}
		if text, ok := g.texts[ref]; ok {
			g.name(result, text)
		}
		replaced[ref] = result
	}
	return replaced[root]
}

// An exponential is factor · exp(exponent). Either may be absent, which leaves it out.
type exponential struct{ factor, exponent Ref }

// mostParts bounds the operations that are taken apart to find exponentials.
const mostParts = 32

// exponentials returns ref as a sum of terms.
func (g *Graph) exponentials(ref Ref) []exponential {
	budget := mostParts
	var terms func(Ref) []exponential
	scaled := func(ref, by Ref) []exponential {
		sum := terms(ref)
		for i := range sum {
			factor := g.orOne(sum[i].factor)
			if !g.multiplyExactly(factor, by) {
				return nil
			}
			sum[i].factor = g.Apply(Mul, factor, by)
		}
		return sum
	}
	terms = func(ref Ref) []exponential {
		n := g.nodes[ref]
		a, b := n.Args[0], n.Args[1]
		var sum []exponential
		budget--
		switch {
		case budget < 0 || n.States == 0:
		case n.Op == Exp:
			sum = []exponential{{absent, a}}
		case n.Op == Sinh:
			sum = []exponential{{g.Const(0.5), a}, {g.Const(-0.5), g.Apply(Neg, a)}}
		case n.Op == Cosh:
			sum = []exponential{{g.Const(0.5), a}, {g.Const(0.5), g.Apply(Neg, a)}}
		case n.Op == Add:
			sum = append(terms(a), terms(b)...)
		case n.Op == Sub:
			sum = append(terms(a), scaled(b, g.Const(-1))...)
		case n.Op == Neg:
			sum = scaled(a, g.Const(-1))
		case n.Op == Mul && g.hasExponential(b):
			sum = scaled(b, a)
		case n.Op == Mul:
			sum = scaled(a, b)
		}
		if !slices.ContainsFunc(sum, exponential.grows) {
			return []exponential{{ref, absent}}
		}
		return sum
	}
	if !g.hasExponential(ref) {
		return []exponential{{ref, absent}}
	}
	return terms(ref)
}

// multiplyExactly reports whether a product adds no rounding. A product of two coefficients is a new coefficient,
// which is rounded.
func (g *Graph) multiplyExactly(a, b Ref) bool {
	return slices.ContainsFunc([]Node{g.nodes[a], g.nodes[b]}, func(n Node) bool {
		return n.States != 0 || n.Op == Const && math.Abs(n.Value) == 1
	})
}

func (t exponential) grows() bool { return t.exponent != absent }

// hasExponential reports whether an exponential of the states is among the first parts
// of a sum or a product.
func (g *Graph) hasExponential(ref Ref) bool {
	parts := []Ref{ref}
	for i := 0; i < min(len(parts), mostParts); i++ {
		switch n := &g.nodes[parts[i]]; {
		case n.States == 0:
		case n.Op == Exp, n.Op == Sinh, n.Op == Cosh:
			return true
		case n.Op == Neg, n.Op == Add, n.Op == Sub, n.Op == Mul:
			parts = append(parts, n.Args[:n.Op.Arity()]...)
		}
	}
	return false
}

func (g *Graph) orOne(factor Ref) Ref {
	if factor == absent {
		return g.Const(1)
	}
	return factor
}

// sumOver returns the sum of some terms, divided by exp(exponent). exponent may be absent.
func (g *Graph) sumOver(terms []exponential, exponent Ref) Ref {
	sum := absent
	for _, t := range terms {
		value := g.orOne(t.factor)
		switch {
		case t.exponent == exponent:
		case exponent == absent:
			value = g.Apply(Mul, value, g.Apply(Exp, t.exponent))
		case t.exponent == absent:
			value = g.Apply(Mul, value, g.Apply(Exp, g.Apply(Neg, exponent)))
		default:
			value = g.Apply(Mul, value, g.Apply(Exp, g.Apply(Sub, t.exponent, exponent)))
		}
		sum = g.plus(sum, value)
	}
	return sum
}

func (g *Graph) plus(sum, value Ref) Ref {
	if sum == absent {
		return value
	}
	return g.Apply(Add, sum, value)
}

// positiveSum reports whether there are several terms, each with another exponent and a
// positive constant for its factor. Such a sum never vanishes, and overflows without NaN.
func (g *Graph) positiveSum(terms []exponential) bool {
	exponents := map[Ref]bool{}
	for _, t := range terms {
		if n := g.nodes[g.orOne(t.factor)]; n.Op == Const && n.Value > 0 {
			exponents[t.exponent] = true
		}
	}
	return len(terms) > 1 && len(exponents) == len(terms)
}

// divideThrough returns a quotient of two sums of exponentials as one quotient for each
// term of the numerator, in which that term's exponential has cancelled. It is absent for
// any other quotient.
func (g *Graph) divideThrough(numerator, denominator Ref) Ref {
	if !g.hasExponential(numerator) {
		return absent
	}
	if n := g.nodes[denominator]; g.isSquare(&n) || n.Op == Mul && n.Args[0] == n.Args[1] {
		if once := g.divideThrough(numerator, n.Args[0]); once != absent {
			return g.Apply(Div, once, n.Args[0])
		}
	}
	above, below := g.exponentials(numerator), g.exponentials(denominator)
	growsAbove := func(t exponential) bool {
		return t.grows() && slices.ContainsFunc(above, func(u exponential) bool {
			return u.grows() && g.nodes[u.exponent].States == g.nodes[t.exponent].States
		})
	}
	if !g.positiveSum(below) || !slices.ContainsFunc(below, growsAbove) {
		return absent
	}
	sum := absent
	for _, t := range above {
		sum = g.plus(sum, g.Apply(Div, g.orOne(t.factor), g.sumOver(below, t.exponent)))
	}
	return sum
}

// logOfSum returns the logarithm of a sum of exponentials with the excess of the greatest
// exponent over a safe size taken out, or absent for any other operand. Up to that size
// the excess is zero, and the arithmetic is as it was written.
func (g *Graph) logOfSum(operand Ref) Ref {
	const safe = 512
	terms := g.exponentials(operand)
	if !g.positiveSum(terms) {
		return absent
	}
	excess := g.Const(0)
	for _, t := range terms {
		if t.grows() {
			excess = g.Apply(Max, excess, g.Apply(Sub, t.exponent, g.Const(safe)))
		}
	}
	sum := absent
	for _, t := range terms {
		exponent := g.Apply(Neg, excess)
		if t.grows() { // the minimum changes no exact value, but bounds the intervals
			exponent = g.Apply(Min, g.Apply(Sub, t.exponent, excess), g.Const(safe))
		}
		sum = g.plus(sum, g.Apply(Mul, g.orOne(t.factor), g.Apply(Exp, exponent)))
	}
	// This maximum changes no exact value either: if a term is constant, the sum is above half the least factor.
	if slices.ContainsFunc(terms, func(t exponential) bool { return !t.grows() }) {
		least := math.Inf(1)
		for _, t := range terms {
			least = min(least, g.nodes[g.orOne(t.factor)].Value)
		}
		sum = g.Apply(Max, sum, g.Const(least/2))
	}
	return g.Apply(Add, excess, g.Apply(Log, sum))
}
