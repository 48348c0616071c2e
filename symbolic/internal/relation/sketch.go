package relation

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// A tree names a labelled subtree. A positive number n is fork n-1, and a
// negative one is leaf ^n: a block in which every cell has the same offsets.
type tree = int32

// none is the subtree without any cell.
const none tree = 0

// A fork is stored as these three words. At the depth of single cells it is
// the union of two boxes, for successors that wrap around an axis.
const (
	forkDepth = iota
	forkLow
	forkHigh
	forkWords
)

// A Sketch is a list of trees.
type Sketch struct {
	leaves []int32 // for each: the offsets of the first successor, then of the last
	forks  []int32 // children first
	roots  []tree
}

// A Sketcher makes sketches. It belongs to one goroutine.
type Sketcher struct {
	space         *Space
	leaves, forks *intern.Table
	roots         []tree

	// The tree in the making is open along the path to the last block added.
	// left[k] is the finished lower half of that path's block at depth k.
	left      []tree
	last      abstraction.Cell
	lastDepth int
	lastTree  tree

	offsets  []int32
	lastLeaf tree // the leaf of offsets
}

// NewSketcher returns a sketcher that is at the first tree of a sketch.
func NewSketcher(s *Space) *Sketcher {
	return &Sketcher{
		space: s, leaves: intern.New(2 * s.dim), forks: intern.New(forkWords),
		left: make([]tree, s.Depth()), last: make(abstraction.Cell, s.dim), offsets: make([]int32, 2*s.dim),
	}
}

// Add records that the cell first has the given successors, which may wrap, and
// that the other cells of its block at depth have them too, moved along. Blocks
// come in the order of the variables.
func (k *Sketcher) Add(first abstraction.Cell, depth int, successors abstraction.Box) {
	if k.lastTree != none {
		fork := k.space.fork(first, k.last)
		k.left[fork] = k.close(fork + 1)
	}
	if k.space.wraps(successors) {
		k.lastTree = k.union(first, successors)
	} else {
		k.lastTree = k.leaf(first, successors)
	}
	k.lastDepth = depth
	copy(k.last, first)
}

// AddCells is Add for a tree that only stands for a set of cells.
func (k *Sketcher) AddCells(first abstraction.Cell, depth int) {
	k.Add(first, depth, abstraction.Box{Lo: first, Hi: first})
}

func (k *Sketcher) leaf(cell abstraction.Cell, box abstraction.Box) tree {
	var changed int32
	for a, index := range cell {
		lo, hi := int32(box.Lo[a]-index), int32(box.Hi[a]-index)
		changed |= (k.offsets[a] ^ lo) | (k.offsets[len(cell)+a] ^ hi)
		k.offsets[a], k.offsets[len(cell)+a] = lo, hi
	}
	if changed != 0 || k.lastLeaf == none {
		id, _ := k.leaves.Add(k.offsets)
		k.lastLeaf = ^id
	}
	return k.lastLeaf
}

func (k *Sketcher) union(cell abstraction.Cell, box abstraction.Box) tree {
	all := none
	k.space.pieces(box, func(piece abstraction.Box) bool {
		if leaf := k.leaf(cell, piece); all == none {
			all = leaf
		} else {
			all = k.join(k.space.Depth(), all, leaf)
		}
		return true
	})
	return all
}

func (k *Sketcher) join(depth int, low, high tree) tree {
	if low == high && low <= none {
		return low
	}
	id, _ := k.forks.Add([]int32{int32(depth), low, high})
	return id + 1
}

// close returns the finished tree of the open path's block at depth top.
func (k *Sketcher) close(top int) tree {
	t := k.lastTree
	for depth := k.lastDepth - 1; depth >= top; depth-- {
		if b := &k.space.Bits[depth]; k.last[b.Axis]&b.Weight != 0 {
			t, k.left[depth] = k.join(depth, k.left[depth], t), none
		} else {
			t = k.join(depth, t, none)
		}
	}
	return t
}

// EndTree ends a tree of the sketch, and starts the next.
func (k *Sketcher) EndTree() {
	root := none
	if k.lastTree != none {
		root, k.lastTree = k.close(0), none
	}
	k.roots = append(k.roots, root)
}

// Finish returns the sketch, and starts a new one.
func (k *Sketcher) Finish() Sketch {
	s := Sketch{k.leaves.Words(), k.forks.Words(), slices.Clone(k.roots)}
	k.leaves.Reset()
	k.forks.Reset()
	k.roots, k.lastLeaf = k.roots[:0], none
	return s
}
