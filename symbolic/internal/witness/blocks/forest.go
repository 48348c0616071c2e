package blocks

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// A tree names a labelled subtree, by its position in the nodes of its forest.
type tree = int32

// none is the subtree without any cell.
const none tree = 0

// A forest holds each distinct subtree once. Every leaf is a single cell, labelled with
// the offsets of its first successor and of its last.
type forest struct {
	space         *Space
	leaves, forks *intern.Table
	ofLeaf        []tree // by number in leaves
	ofFork        []tree // by number in forks

	nodes []node
	// bounds has four vectors for each node, in cells from its block's first
	// cell: the box that holds every successor of its cells, and the box of the
	// successors that all its cells share, which may be empty.
	bounds []int32
}

type node struct {
	low, high tree // none for a leaf
	// cells is the set of the subtree's cells, or False until that is built.
	cells bdd.Node
}

func newForest(s *Space) *forest {
	return &forest{
		space: s, leaves: intern.New(2 * s.dim), forks: intern.New(3),
		nodes: make([]node, 1), bounds: make([]int32, 4*s.dim),
	}
}

func (f *forest) reset() {
	f.leaves.Reset()
	f.forks.Reset()
	f.ofLeaf, f.ofFork = f.ofLeaf[:0], f.ofFork[:0]
	f.nodes, f.bounds = f.nodes[:1], f.bounds[:4*f.space.dim]
}

func (f *forest) boundsOf(t tree) []int32 {
	n := 4 * f.space.dim
	return f.bounds[int(t)*n:][:n]
}

func (f *forest) leaf(offsets []int32) tree {
	id, isNew := f.leaves.Add(offsets)
	if isNew {
		f.ofLeaf = append(f.ofLeaf, tree(len(f.nodes)))
		f.nodes = append(f.nodes, node{cells: bdd.True})
		f.bounds = append(append(f.bounds, offsets...), offsets...)
	}
	return f.ofLeaf[id]
}

func (f *forest) join(depth int, low, high tree) tree {
	id, isNew := f.forks.Add([]int32{int32(depth), low, high})
	if !isNew {
		return f.ofFork[id]
	}
	t, dim := tree(len(f.nodes)), f.space.dim
	f.ofFork = append(f.ofFork, t)
	f.nodes = append(f.nodes, node{low: low, high: high})
	if high == none {
		f.bounds = append(f.bounds, f.boundsOf(low)...)
		return t
	}
	f.bounds = append(f.bounds, f.boundsOf(high)...)
	bounds := f.boundsOf(t)
	b := f.space.Bits[depth]
	for i := b.Axis; i < len(bounds); i += dim {
		bounds[i] += int32(b.Weight)
	}
	if low != none {
		other := f.boundsOf(low)
		for a := range dim {
			bounds[a] = min(bounds[a], other[a])
			bounds[dim+a] = max(bounds[dim+a], other[dim+a])
			bounds[2*dim+a] = max(bounds[2*dim+a], other[2*dim+a])
			bounds[3*dim+a] = min(bounds[3*dim+a], other[3*dim+a])
		}
	}
	return t
}
