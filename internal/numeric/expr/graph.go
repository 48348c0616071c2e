// Package expr parses, analyses and evaluates arithmetic expressions of states
// and inputs. All expressions of a problem share one [Graph].
package expr

import (
	"maps"
	"math"
	"slices"
)

// A Ref names a node of a [Graph]. Operands have smaller Refs than their users.
type Ref int32

// A Node is one operation.
type Node struct {
	Op    Op
	Args  [3]Ref  // only the first Op.Arity() are used
	Index int     // which State or Input
	Value float64 // of a Const
	// States has bit i set if the value depends on state i.
	States uint64
	// Beyond reports whether it depends on a state numbered 64 or more, as the named disturbances
	// of a large problem are. Those count as state 63 in States.
	Beyond bool
	// Inputs reports whether the value depends on an input.
	Inputs bool
}

// A Graph holds expressions in which equal subexpressions are one node and
// constants are folded, so that its size follows the text rather than the
// expanded formula. The zero value is empty. Many goroutines may read a graph
// while none adds to it.
type Graph struct {
	nodes []Node
	index map[nodeKey]Ref
	// texts has, for the nodes that were parsed, how each was first written.
	texts map[Ref]string
	// originals has, for a node that [Graph.WithoutOverflow] made, the earlier node that has the same exact value.
	originals map[Ref]Ref
}

type nodeKey struct {
	op      Op
	args    [3]Ref
	payload uint64
}

func (g *Graph) intern(n Node) Ref {
	key := nodeKey{n.Op, n.Args, math.Float64bits(n.Value) | uint64(n.Index)}
	ref, ok := g.index[key]
	if !ok {
		if g.index == nil {
			g.index = map[nodeKey]Ref{}
		}
		ref = Ref(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.index[key] = ref
	}
	return ref
}

// Clone returns a copy that can be added to while others read g.
func (g *Graph) Clone() *Graph {
	return &Graph{nodes: slices.Clone(g.nodes), index: maps.Clone(g.index), texts: maps.Clone(g.texts), originals: maps.Clone(g.originals)}
}

// name records how a node was written, unless that is known.
func (g *Graph) name(ref Ref, text string) {
	if g.texts == nil {
		g.texts = map[Ref]string{}
	}
	if _, known := g.texts[ref]; !known {
		g.texts[ref] = text
	}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// At returns a node.
func (g *Graph) At(ref Ref) Node { return g.nodes[ref] }

// Const returns the number v.
func (g *Graph) Const(v float64) Ref { return g.intern(Node{Op: Const, Value: v}) }

// State returns state number i.
func (g *Graph) State(i int) Ref {
	return g.intern(Node{Op: State, Index: i, States: 1 << min(i, 63), Beyond: i > 63})
}

// Input returns input number i.
func (g *Graph) Input(i int) Ref { return g.intern(Node{Op: Input, Index: i, Inputs: true}) }

func (g *Graph) newNode(op Op, args []Ref) Node {
	n := Node{Op: op}
	for i, arg := range args {
		n.Args[i] = arg
		n.States |= g.nodes[arg].States
		n.Beyond = n.Beyond || g.nodes[arg].Beyond
		n.Inputs = n.Inputs || g.nodes[arg].Inputs
	}
	return n
}

// Apply returns op applied to its op.Arity() operands.
func (g *Graph) Apply(op Op, args ...Ref) Ref {
	n := g.newNode(op, args)
	value := func(i int) float64 { return g.nodes[n.Args[i]].Value }
	switch {
	case n.States == 0 && !n.Inputs:
		return g.Const(op.Eval(value(0), value(1), value(2)))
	case op == IfElse && g.nodes[args[0]].Op == Const:
		if value(0) != 0 {
			return args[1]
		}
		return args[2]
	}
	return g.intern(n)
}

// Needed returns the nodes that the roots are computed from, operands first.
func (g *Graph) Needed(roots []Ref) []Ref {
	needed := make([]bool, len(g.nodes))
	for _, root := range roots {
		needed[root] = true
	}
	var refs []Ref
	for ref := len(g.nodes) - 1; ref >= 0; ref-- {
		if needed[ref] {
			refs = append(refs, Ref(ref))
			n := &g.nodes[ref]
			for _, arg := range n.Args[:n.Op.Arity()] {
				needed[arg] = true
			}
		}
	}
	slices.Reverse(refs)
	return refs
}
