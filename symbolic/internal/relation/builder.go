package relation

import (
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// A Builder turns sketches into BDDs, and remembers the subtrees that it has
// seen. It holds nodes of its manager, so it must be reset when that is
// compacted.
type Builder struct {
	m *bdd.Manager
	*forest

	// A view is a subtree seen from one block of next states: the subtree, then
	// for each axis how far that block lies from the subtree's own.
	views  *intern.Table
	ofView []bdd.Node
}

// anywhere is the distance along an axis on which the next state no longer
// matters, because the whole block is among the successors of every cell.
const anywhere = math.MinInt32

// NewBuilder returns a builder of nodes of m.
func NewBuilder(m *bdd.Manager, s *Space) *Builder {
	return &Builder{m: m, forest: newForest(s), views: intern.New(1 + s.dim)}
}

// Reset makes the builder forget all that it has seen.
func (b *Builder) Reset() {
	b.reset()
	b.views.Reset()
	b.ofView = b.ofView[:0]
}

// maxMemo bounds how many subtrees and views a builder carries from one call to
// the next. What it forgets, it finds again in the manager.
const maxMemo = 1 << 17

// plantAll returns the trees of sketches that share no cell, place by place.
func (b *Builder) plantAll(sketches []Sketch) []tree {
	if len(b.nodes)+len(b.ofView) > maxMemo {
		b.Reset()
	}
	roots := make([]tree, len(sketches[0].roots))
	for _, s := range sketches {
		b.plant(s, roots)
	}
	return roots
}

// Transitions takes sketches with a tree for each input and one more. It returns
// the former as a relation of input, cell and next cell, and the last as a set.
func (b *Builder) Transitions(sketches []Sketch) (transitions, last bdd.Node) {
	roots, origin := b.plantAll(sketches), make([]int32, b.space.dim)
	inputs := len(roots) - 1
	transitions = b.byInput(b.space.Inputs, roots[:inputs], func(t tree) bdd.Node { return b.transitions(t, 0, origin) })
	return transitions, b.cells(roots[inputs], 0)
}

// Pairs takes sketches with a tree for each of the inputs, in that order, and
// returns their pairs of input and cell.
func (b *Builder) Pairs(sketches []Sketch, inputs []int) bdd.Node {
	roots := make([]tree, len(inputs))
	for i, root := range b.plantAll(sketches)[:len(inputs)] {
		roots[inputs[i]] = root
	}
	return b.byInput(b.space.Inputs, roots, func(t tree) bdd.Node { return b.cells(t, 0) })
}

func (b *Builder) byInput(vars []bdd.Var, roots []tree, build func(tree) bdd.Node) bdd.Node {
	switch {
	case len(roots) == 0:
		return bdd.False
	case len(vars) == 0:
		return build(roots[0])
	}
	half := min(1<<(len(vars)-1), len(roots))
	return b.m.Branch(vars[0], b.byInput(vars[1:], roots[:half], build), b.byInput(vars[1:], roots[half:], build))
}

// cells returns the set of a subtree's cells, over the bits from depth on.
func (b *Builder) cells(t tree, depth int) bdd.Node {
	n := &b.nodes[t]
	if t != none && n.cells == bdd.False {
		n.cells = b.m.Branch(b.space.Bits[depth].Var, b.cells(n.low, depth+1), b.cells(n.high, depth+1))
	}
	return n.cells
}

// transitions returns those from a subtree's cells into the block of the same
// size at the given distance, over the bits from depth on.
func (b *Builder) transitions(t tree, depth int, distance []int32) bdd.Node {
	if t == none {
		return bdd.False
	}
	dim, bounds := len(distance), b.boundsOf(t)
	var store [1 + limits.States]int32
	view, matters := store[:1+dim], false
	view[0] = t
	for a, width := range b.space.widths[depth] {
		switch first := distance[a]; {
		case first == anywhere, bounds[2*dim+a] <= first && first+width-1 <= bounds[3*dim+a]:
			view[1+a] = anywhere
		case first+width-1 < bounds[a] || first > bounds[dim+a]:
			return bdd.False
		default:
			view[1+a], matters = first, true
		}
	}
	if !matters {
		return b.cells(t, depth)
	}
	id, isNew := b.views.Add(view)
	if isNew {
		b.ofView = append(b.ofView, bdd.False)
		result := b.split(b.nodes[t], depth, view[1:])
		b.ofView[id] = result
	}
	return b.ofView[id]
}

// split builds transitions from those of a subtree's two halves.
func (b *Builder) split(n node, depth int, distance []int32) bdd.Node {
	if depth == b.space.Depth() {
		return b.m.Or(b.transitions(n.low, depth, distance), b.transitions(n.high, depth, distance))
	}
	bit := &b.space.Bits[depth]
	stay := distance[bit.Axis]
	low, high := b.transitions(n.low, depth+1, distance), b.transitions(n.high, depth+1, distance)
	if stay != anywhere {
		distance[bit.Axis] = stay + int32(bit.Weight)
		low = b.m.Branch(Next(bit.Var), low, b.transitions(n.low, depth+1, distance))
		distance[bit.Axis] = stay - int32(bit.Weight)
		high = b.m.Branch(Next(bit.Var), b.transitions(n.high, depth+1, distance), high)
	}
	return b.m.Branch(bit.Var, low, high)
}
