package expr

// Leaves returns the states and the inputs that a root depends on, each in the order in which
// the expression first names them. That order does not depend on how they are numbered.
func (g *Graph) Leaves(root Ref) (states, inputs []int) {
	seen := map[Ref]bool{}
	for stack := []Ref{root}; len(stack) > 0; {
		ref := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen[ref] {
			continue
		}
		seen[ref] = true
		n := &g.nodes[ref]
		switch n.Op {
		case State:
			states = append(states, n.Index)
		case Input:
			inputs = append(inputs, n.Index)
		}
		for i := n.Op.Arity() - 1; i >= 0; i-- {
			stack = append(stack, n.Args[i])
		}
	}
	return states, inputs
}

// Extract returns a new graph with only some roots, and their nodes in it. The two functions give
// the new number of each state and input that the roots depend on.
func (g *Graph) Extract(roots []Ref, state, input func(int) int) (*Graph, []Ref) {
	out, moved := &Graph{originals: map[Ref]Ref{}}, map[Ref]Ref{}
	needed := g.Needed(roots)
	for _, ref := range needed {
		if original, ok := g.originals[ref]; ok {
			needed = append(needed, original)
		}
	}
	for _, ref := range g.Needed(needed) {
		switch n := g.nodes[ref]; n.Op {
		case Const:
			moved[ref] = out.Const(n.Value)
		case State:
			moved[ref] = out.State(state(n.Index))
		case Input:
			moved[ref] = out.Input(input(n.Index))
		default:
			args := n.Args[:n.Op.Arity()]
			for i, arg := range args {
				args[i] = moved[arg]
			}
			moved[ref] = out.intern(out.newNode(n.Op, args))
		}
		if text, ok := g.texts[ref]; ok {
			out.name(moved[ref], text)
		}
		if original, ok := g.originals[ref]; ok {
			if copied, ok := moved[original]; ok {
				out.originals[moved[ref]] = copied
			}
		}
	}
	extracted := make([]Ref, len(roots))
	for i, root := range roots {
		extracted[i] = moved[root]
	}
	return out, extracted
}
