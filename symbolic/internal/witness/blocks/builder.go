package blocks

import (
	"math"
	"sort"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A Builder turns what is known of the blocks of one height into BDDs, and remembers
// the subtrees that it has seen. It holds nodes of its manager, so it must be reset
// when that is compacted.
type Builder struct {
	m         *bdd.Manager
	cellSpace *Space
	words     []madeWord // made on demand
	widths    []int32    // of a block
	// The cells of the forest are the blocks.
	*forest

	// A view is a subtree together with one block of next states: the subtree's number, and for each
	// axis how far that block lies from the subtree's own.
	views  *intern.Table
	ofView []bdd.Node
}

// anywhere is the distance along an axis on which the next state no longer
// matters, because the whole block is among the successors of every cell.
const anywhere = math.MinInt32

// NewBuilder returns a builder of nodes of m, for the blocks of some height.
func NewBuilder(m *bdd.Manager, s *Space, height int) *Builder {
	return &Builder{m: m, cellSpace: s, widths: s.Widths(height), forest: newForest(s.blocks(height)), views: intern.New(1 + s.dim)}
}

// Reset makes the builder forget all that it has seen.
func (b *Builder) Reset() {
	b.reset()
	b.views.Reset()
	b.ofView = b.ofView[:0]
	clear(b.words)
}

// maxMemo bounds how many subtrees and views a builder carries from one call to
// the next. What it forgets, it finds again in the manager.
const maxMemo = 1 << 17

// A Part is a block, given by its first cell, and a set over the variables within it.
type Part struct {
	First grid.Cell
	Cells bdd.Node
}

// Union returns the set of the cells of some parts, which come in the order of the variables.
func (b *Builder) Union(parts []Part) bdd.Node {
	return fold(b, parts, 0, func(p Part) grid.Cell { return p.First }, func(p Part) bdd.Node { return p.Cells },
		func(depth int, low, high bdd.Node) bdd.Node { return b.m.Branch(b.space.Bits[depth].Var, low, high) })
}

// ByInput returns the pairs that have, for each input, the cells of that position in sets.
func (b *Builder) ByInput(sets []bdd.Node) bdd.Node { return b.byInput(b.space.Inputs, sets) }

func (b *Builder) byInput(vars []bdd.Var, sets []bdd.Node) bdd.Node {
	switch {
	case len(sets) == 0:
		return bdd.False
	case len(vars) == 0:
		return sets[0]
	}
	half := min(1<<(len(vars)-1), len(sets))
	return b.m.Branch(vars[0], b.byInput(vars[1:], sets[:half]), b.byInput(vars[1:], sets[half:]))
}

// A Move is a block, given by its first cell, and a box of cells that does not wrap.
type Move struct {
	First grid.Cell
	To    grid.Box
}

// Transitions returns the relation of each block of some moves, which come in the order
// of the variables, to the blocks that its box meets.
func (b *Builder) Transitions(moves []Move) bdd.Node {
	if len(b.nodes)+len(b.ofView) > maxMemo {
		b.Reset()
	}
	dim := b.space.dim
	offsets := make([]int32, 2*dim)
	root := fold(b, moves, 0, func(m Move) grid.Cell { return m.First }, func(m Move) tree {
		for a, width := range b.widths {
			own := int32(m.First[a]) / width
			offsets[a], offsets[dim+a] = int32(m.To.Lo[a])/width-own, int32(m.To.Hi[a])/width-own
		}
		return b.leaf(offsets)
	}, b.join)
	return b.transitions(root, 0, make([]int32, dim))
}

// fold combines the values of some blocks into the value of the block at depth that holds them all.
// The zero value stands for no block.
func fold[B Part | Move, V tree | bdd.Node](b *Builder, blocks []B, depth int, first func(B) grid.Cell, value func(B) V, join func(depth int, low, high V) V) V {
	switch {
	case len(blocks) == 0:
		return 0
	case depth == b.space.Depth():
		return value(blocks[0])
	}
	bit := &b.cellSpace.Bits[depth]
	half := sort.Search(len(blocks), func(i int) bool { return first(blocks[i])[bit.Axis]&bit.Weight != 0 })
	return join(depth, fold(b, blocks[:half], depth+1, first, value, join), fold(b, blocks[half:], depth+1, first, value, join))
}

// cells returns the set of a subtree's cells, over the bits from depth on.
func (b *Builder) cells(t tree, depth int) bdd.Node {
	n := &b.nodes[t]
	if t != none && n.cells == bdd.False {
		n.cells = b.m.Branch(b.space.Bits[depth].Var, b.cells(n.low, depth+1), b.cells(n.high, depth+1))
	}
	return n.cells
}

// transitions returns the transitions from the cells of a subtree into the block of the same size at
// the given distance, over the bits from depth on.
func (b *Builder) transitions(t tree, depth int, distance []int32) bdd.Node {
	if t == none {
		return bdd.False
	}
	dim, bounds := len(distance), b.boundsOf(t)
	var store [1 + limits.CoupledStates]int32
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
	bit := &b.space.Bits[depth]
	stay := distance[bit.Axis]
	low, high := b.transitions(n.low, depth+1, distance), b.transitions(n.high, depth+1, distance)
	if stay != anywhere {
		distance[bit.Axis] = stay + int32(bit.Weight)
		low = b.m.Branch(arena.Next(bit.Var), low, b.transitions(n.low, depth+1, distance))
		distance[bit.Axis] = stay - int32(bit.Weight)
		high = b.m.Branch(arena.Next(bit.Var), b.transitions(n.high, depth+1, distance), high)
	}
	return b.m.Branch(bit.Var, low, high)
}
