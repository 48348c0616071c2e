package expr

import "math"

// periodRounding is the share by which a period in floating point may differ
// from the true one, as 2 * pi does from 2π.
const periodRounding = 0x1p-49

// Periodic reports whether the form of the roots shows that, under the input u,
// they repeat when a state grows by period: the state occurs only in angles
// that then grow by whole turns.
func (g *Graph) Periodic(roots []Ref, state int, period float64, u []float64) bool {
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
	for _, root := range roots {
		if gain[root] != 0 {
			return false
		}
	}
	return true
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
		return wholeTurns(of[0] / (2 * math.Pi))
	case n.Op == Tan:
		return wholeTurns(of[0] / math.Pi)
	}
	return math.NaN()
}

// wholeTurns returns the gain of a function whose angle grows by so many turns.
func wholeTurns(turns float64) float64 {
	if math.Abs(turns-math.Round(turns)) <= periodRounding*math.Abs(turns) {
		return 0
	}
	return math.NaN()
}
