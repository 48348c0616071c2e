package expr

import "math"

// A function is what a call stands for: an operation, or a formula of others.
type function struct {
	op Op
	// arguments and formula are set if there is no op.
	arguments int
	formula   func(g *Graph, x []Ref) Ref
	// shared lets a state, an input or a define have the function's name too.
	shared bool
}

var functions = map[string]function{
	"sin": {op: Sin}, "cos": {op: Cos}, "tan": {op: Tan}, "asin": {op: Asin}, "acos": {op: Acos}, "atan": {op: Atan},
	"atan2": {op: Atan2}, "sinh": {op: Sinh}, "cosh": {op: Cosh}, "tanh": {op: Tanh}, "exp": {op: Exp}, "log": {op: Log},
	"sqrt": {op: Sqrt}, "abs": {op: Abs}, "min": {op: Min}, "max": {op: Max}, "ifelse": {op: IfElse},

	"asinh": {op: Asinh, shared: true}, "acosh": {op: Acosh, shared: true}, "atanh": {op: Atanh, shared: true},
	"log10": {op: Log10, shared: true}, "floor": {op: Floor, shared: true},
	"ceil": formula(1, func(g *Graph, x []Ref) Ref { return g.Apply(Sub, g.Const(0), g.Apply(Floor, g.Apply(Neg, x[0]))) }),
	"sign": formula(1, func(g *Graph, x []Ref) Ref {
		zero := g.Const(0)
		return g.Apply(IfElse, g.Apply(Less, zero, x[0]), g.Const(1), g.Apply(IfElse, g.Apply(Less, x[0], zero), g.Const(-1), zero))
	}),
	"mod":   formula(2, func(g *Graph, x []Ref) Ref { return g.mod(x[0], x[1]) }),
	"clamp": formula(3, func(g *Graph, x []Ref) Ref { return g.clamp(x[0], x[1], x[2]) }),
	"hypot": formula(2, func(g *Graph, x []Ref) Ref {
		return g.Apply(Sqrt, g.Apply(Add, g.Apply(Mul, x[0], x[0]), g.Apply(Mul, x[1], x[1])))
	}),
}

func formula(arguments int, build func(*Graph, []Ref) Ref) function {
	return function{arguments: arguments, formula: build, shared: true}
}

func (f function) arity() int {
	if f.formula != nil {
		return f.arguments
	}
	return f.op.Arity()
}

func (g *Graph) clamp(x, lo, hi Ref) Ref { return g.Apply(Min, g.Apply(Max, x, lo), hi) }

// mod returns a modulo b, with the sign of b. The clamp changes no exact value, but keeps the intervals narrow
// across a jump.
func (g *Graph) mod(a, b Ref) Ref {
	rest, zero := g.Apply(Sub, a, g.Apply(Mul, b, g.Apply(Floor, g.Apply(Div, a, b)))), g.Const(0)
	return g.clamp(rest, g.Apply(Min, zero, b), g.Apply(Max, zero, b))
}

// Unwrapped returns a if root is mod(a, period), and else root.
func (g *Graph) Unwrapped(root Ref, period float64) Ref {
	a := root
	for _, op := range [...]Op{Min, Max, Sub} {
		if g.nodes[a].Op != op {
			return root
		}
		a = g.nodes[a].Args[0]
	}
	if g.mod(a, g.Const(period)) != root {
		return root
	}
	return a
}

// log10 is exact at the powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) < 300 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}
