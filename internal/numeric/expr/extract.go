package expr

import (
	"fmt"
	"math"
)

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
	e := extraction{from: g, to: &Graph{originals: map[Ref]Ref{}}, moved: map[Ref]Ref{}, state: state, input: input}
	extracted := make([]Ref, len(roots))
	for i, root := range roots {
		extracted[i] = e.copy(root)
	}
	return e.to, extracted
}

type extraction struct {
	from, to     *Graph
	moved        map[Ref]Ref
	state, input func(int) int
}

// copy numbers the nodes in the order of the expression, whatever order they had.
func (e *extraction) copy(ref Ref) Ref {
	if moved, ok := e.moved[ref]; ok {
		return moved
	}
	original, rearranged := e.from.originals[ref]
	if rearranged {
		original = e.copy(original)
	}
	var moved Ref
	switch n := e.from.nodes[ref]; n.Op {
	case Const:
		moved = e.to.Const(n.Value)
	case State:
		moved = e.to.State(e.state(n.Index))
	case Input:
		moved = e.to.Input(e.input(n.Index))
	default:
		args := n.Args[:n.Op.Arity()]
		for i, arg := range args {
			args[i] = e.copy(arg)
		}
		moved = e.to.intern(e.to.newNode(n.Op, args))
	}
	if text, ok := e.from.texts[ref]; ok {
		e.to.name(moved, text)
	}
	if rearranged {
		e.to.originals[moved] = original
	}
	e.moved[ref] = moved
	return moved
}

// Fingerprint returns a text that two graphs share only if they compute the same in the same way.
func (g *Graph) Fingerprint() string {
	text := fmt.Appendln(nil, g.originals)
	for _, n := range g.nodes {
		text = fmt.Appendln(text, int(n.Op), n.Args, n.Index, math.Float64bits(n.Value))
	}
	return string(text)
}
