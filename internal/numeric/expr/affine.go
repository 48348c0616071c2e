package expr

// Affine reports whether, for each input, every root is an affine function of
// the states. It reads the form of the expressions, so it may miss one that
// only simplification would show.
func (g *Graph) Affine(roots []Ref) bool { return g.Nonlinear(roots) == 0 }

// Nonlinear has bit i set unless the form of the roots shows that state i occurs only multiplied by a coefficient.
func (g *Graph) Nonlinear(roots []Ref) (states uint64) {
	for _, ref := range g.Needed(roots) {
		n := g.nodes[ref]
		fixed := func(i int) bool { return g.nodes[n.Args[i]].States == 0 }
		switch {
		case n.States == 0, n.Op == State, n.Op == Neg, n.Op == Add, n.Op == Sub:
		case n.Op == Mul && (fixed(0) || fixed(1)):
		case n.Op == Div && fixed(1):
		case n.Op == IfElse && fixed(0):
		default:
			states |= n.States
		}
	}
	return states
}
