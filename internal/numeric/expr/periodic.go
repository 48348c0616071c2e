package expr

import "math"

// periodRounding is the share by which a period in floating point may differ
// from the true one, as 2 * pi does from 2π.
const periodRounding = 0x1p-49

// Gains returns how much each root grows, under the input u, when a state grows by period. A gain is NaN unless
// the form of the root shows it to be the same everywhere. It is zero if the state occurs only in angles that grow
// by whole turns.
func (g *Graph) Gains(roots []Ref, state int, period float64, u []float64) []float64 {
	// gain is how much each node grows in a period, or NaN if that varies.
	gain, values := make([]float64, len(g.nodes)), make([]float64, len(g.nodes))
	for _, ref := range g.Needed(roots) {
		n := &g.nodes[ref]
		switch {
		case n.Op == Const:
			values[ref] = n.Value
		case n.Op == Input:
			values[ref] = u[n.Index]
		case n.States == 0:
			values[ref] = n.Op.Eval(values[n.Args[0]], values[n.Args[1]], values[n.Args[2]])
		case n.Op == State && n.Index == state:
			gain[ref], values[ref] = period, math.NaN()
		default:
			gain[ref], values[ref] = gainOf(n, gain, values), math.NaN()
		}
	}
	gains := make([]float64, len(roots))
	for i, root := range roots {
		gains[i] = gain[root]
	}
	return gains
}

// gainOf returns the gain of a node from those of its operands. Values are NaN
// unless they depend on no state.
func gainOf(n *Node, gain, values []float64) float64 {
	var of [3]float64
	for i, arg := range n.Args[:n.Op.Arity()] {
		of[i] = gain[arg]
	}
	a, b := values[n.Args[0]], values[n.Args[1]]
	switch {
	case of == [3]float64{}:
		return 0
	case n.Op == Neg, n.Op == Add, n.Op == Sub:
		return n.Op.Eval(of[0], of[1], 0)
	case n.Op == Mul && of[0] == 0:
		return a * of[1]
	case (n.Op == Mul || n.Op == Div) && of[1] == 0:
		return n.Op.Eval(of[0], b, 0)
	case n.Op == Sin, n.Op == Cos:
		return 0 * Whole(of[0]/(2*math.Pi))
	case n.Op == Tan:
		return 0 * Whole(of[0]/math.Pi)
	case n.Op == Floor:
		return Whole(of[0])
	case n.Op == IfElse && of[0] == 0 && of[1] == of[2]:
		return of[1]
	}
	return math.NaN()
}

// Whole rounds a number of turns that is whole but for the rounding of a period. For any other number it returns
// NaN.
func Whole(turns float64) float64 {
	if whole := math.Round(turns); math.Abs(turns-whole) <= periodRounding*math.Abs(turns) {
		return whole
	}
	return math.NaN()
}
