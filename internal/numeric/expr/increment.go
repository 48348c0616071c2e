package expr

// Increment returns root minus a state, in a form in which the state cancels if it
// is a term of root. Intervals then see that x + u does not move x if u is zero.
func (g *Graph) Increment(root Ref, state int) Ref {
	x, known := g.State(state), map[Ref]Ref{}
	var cancel func(Ref) Ref // absent unless x cancels
	orPlain := func(ref Ref) Ref {
		if less := cancel(ref); less != absent {
			return less
		}
		return g.Apply(Sub, ref, x)
	}
	cancel = func(ref Ref) Ref {
		if result, ok := known[ref]; ok {
			return result
		}
		n, result := g.nodes[ref], absent
		a, b, c := n.Args[0], n.Args[1], n.Args[2]
		switch one := g.Const(1); {
		case ref == x:
			result = g.Const(0)
		case n.States>>state&1 == 0:
		case (n.Op == Add || n.Op == Sub) && cancel(a) != absent:
			result = g.Apply(n.Op, g.dependentOn(cancel(a), x), b)
		case n.Op == Add && cancel(b) != absent:
			result = g.Apply(Add, a, g.dependentOn(cancel(b), x))
		case n.Op == Mul && a == one:
			result = cancel(b)
		case n.Op == Mul && b == one:
			result = cancel(a)
		case n.Op == Min, n.Op == Max:
			result = g.Apply(n.Op, orPlain(a), orPlain(b))
		case n.Op == IfElse:
			result = g.Apply(IfElse, a, orPlain(b), orPlain(c))
		}
		known[ref] = result
		return result
	}
	return orPlain(root)
}

// dependentOn returns ref as a node that counts as depending on the state x. Sums with
// it are then rounded outward, as they were before x was taken out.
func (g *Graph) dependentOn(ref, x Ref) Ref {
	if g.nodes[ref].States != 0 {
		return ref
	}
	return g.Apply(Add, ref, g.Apply(Mul, g.Const(0), x))
}
