package expr

import "math"

// An Op is the operation of a node. Conditions are the numbers 0 and 1.
type Op uint8

// The operations, by number of operands.
const (
	Const Op = iota
	State
	Input

	Neg
	Not
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Exp
	Log
	Log10
	Asinh
	Acosh
	Atanh
	Sqrt
	Floor
	Abs

	Add
	Sub
	Mul
	Div
	Pow
	Atan2
	Min
	Max
	Less
	LessEq
	Equal
	NotEqual
	And
	Or

	IfElse
)

// Arity returns the number of operands.
func (op Op) Arity() int {
	switch {
	case op < Neg:
		return 0
	case op < Add:
		return 1
	case op < IfElse:
		return 2
	}
	return 3
}

// IsCondition reports whether the result is a truth value.
func (op Op) IsCondition() bool { return op == Not || Less <= op && op <= Or }

// jumps reports whether the result is piecewise constant in the operands.
func (op Op) jumps() bool { return op.IsCondition() || op == Floor }

// isSmoothFunction reports whether op is a function, other than those of
// arithmetic, that has every derivative inside its domain.
func (op Op) isSmoothFunction() bool { return Sin <= op && op <= Sqrt || op == Pow || op == Atan2 }

// Eval applies an operation that has operands, ignoring those it does not take.
func (op Op) Eval(a, b, c float64) float64 {
	switch op {
	case Neg:
		return -a
	case Not:
		return truth(a == 0)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		if b == 2 {
			return a * a
		}
		return math.Pow(a, b)
	case Atan2:
		return math.Atan2(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return truth(a < b)
	case LessEq:
		return truth(a <= b)
	case Equal:
		return truth(a == b)
	case NotEqual:
		return truth(a != b)
	case And:
		return truth(a != 0 && b != 0)
	case Or:
		return truth(a != 0 || b != 0)
	case IfElse:
		if a != 0 {
			return b
		}
		return c
	default:
		return elementary[op](a)
	}
}

var elementary = [...]func(float64) float64{
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan,
	Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
	Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh,
	Exp: math.Exp, Log: math.Log, Sqrt: math.Sqrt, Abs: math.Abs,
	Log10: log10, Asinh: math.Asinh, Acosh: math.Acosh, Atanh: math.Atanh, Floor: math.Floor,
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
