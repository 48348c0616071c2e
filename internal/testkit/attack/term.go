package attack

import (
	"fmt"
	"math"
	"strconv"
)

// A term is an expression twice: as the text that the solver reads, and as the Go
// function that the adversary runs.
type term struct {
	text string
	at   func(*point) float64
}

// A point is the states, the inputs and the unknowns.
type point struct{ x, u, d []float64 }

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func number(v float64) term {
	text := decimal(v)
	if v < 0 {
		text = "(" + text + ")"
	}
	return term{text, func(*point) float64 { return v }}
}

func (a term) plus(b term) term {
	return term{"(" + a.text + " + " + b.text + ")", func(p *point) float64 { return a.at(p) + b.at(p) }}
}

func (a term) minus(b term) term {
	return term{"(" + a.text + " - " + b.text + ")", func(p *point) float64 { return a.at(p) - b.at(p) }}
}

func (a term) times(b term) term {
	return term{"(" + a.text + "*" + b.text + ")", func(p *point) float64 { return a.at(p) * b.at(p) }}
}

func (a term) over(b term) term {
	return term{"(" + a.text + "/" + b.text + ")", func(p *point) float64 { return a.at(p) / b.at(p) }}
}

func (a term) scaled(k float64) term { return number(k).times(a) }

func (a term) shifted(k float64) term { return a.plus(number(k)) }

func (a term) power(n int) term {
	return term{fmt.Sprintf("(%s^%d)", a.text, n), func(p *point) float64 {
		base, product := a.at(p), 1.0
		for range n {
			product *= base
		}
		return product
	}}
}

func unary(name string, f func(float64) float64) func(term) term {
	return func(a term) term {
		return term{name + "(" + a.text + ")", func(p *point) float64 { return f(a.at(p)) }}
	}
}

func binary(name string, f func(a, b float64) float64) func(a, b term) term {
	return func(a, b term) term {
		return term{name + "(" + a.text + ", " + b.text + ")", func(p *point) float64 { return f(a.at(p), b.at(p)) }}
	}
}

var (
	sin, cos, tanh = unary("sin", math.Sin), unary("cos", math.Cos), unary("tanh", math.Tanh)
	abs, sqrt, exp = unary("abs", math.Abs), unary("sqrt", math.Sqrt), unary("exp", math.Exp)
	log            = unary("log", math.Log)
	floor, ceil    = unary("floor", math.Floor), unary("ceil", math.Ceil)
	asinh, hypot   = unary("asinh", math.Asinh), binary("hypot", math.Hypot)
	least, most    = binary("min", math.Min), binary("max", math.Max)
	mod            = binary("mod", func(a, b float64) float64 { return a - b*math.Floor(a/b) })
	sign           = unary("sign", func(x float64) float64 {
		if x == 0 {
			return 0
		}
		return math.Copysign(1, x)
	})
)

func positive(a term) term { return most(a, number(0)) }

func clamp(a term, lo, hi float64) term {
	return term{fmt.Sprintf("clamp(%s, %s, %s)", a.text, decimal(lo), decimal(hi)), func(p *point) float64 { return min(max(a.at(p), lo), hi) }}
}

// raised is a to a power that need not be whole.
func (a term) raised(power float64) term {
	return term{"(" + a.text + "^" + decimal(power) + ")", func(p *point) float64 { return math.Pow(a.at(p), power) }}
}

// ifBelow is yes where a < limit, and no elsewhere.
func ifBelow(a term, limit float64, yes, no term) term {
	return term{fmt.Sprintf("ifelse(%s < %s, %s, %s)", a.text, decimal(limit), yes.text, no.text), func(p *point) float64 {
		if a.at(p) < limit {
			return yes.at(p)
		}
		return no.at(p)
	}}
}
