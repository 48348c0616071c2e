// Package blocks builds sets and transition relations as BDDs, in bulk, and tests
// boxes against them.
//
// Cells are the leaves of a binary tree that splits on their bits in the order of the
// variables. Its nodes are blocks, and a [Mask] is a set within a small one. For a
// relation, a [Builder] labels blocks with their box of successors relative to the
// block, and merges equal subtrees. Since the labels are relative, blocks that move
// alike are the same subtree wherever they lie, and are turned into BDD nodes once.
package blocks

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A Space is the tree of one layer's cells. A node at depth k is a block: the
// cells that agree in their first k bits. A Space is immutable.
type Space struct {
	encoding.Encoding
	dim int
	// widths has, by depth and axis, how many cells wide a block is.
	widths [][]int32
	// depths has, by axis and the length in bits of a difference between two
	// indices, the depth at which their cells part.
	depths [][32]uint16
}

// NewSpace returns the space of a layer's encoding.
func NewSpace(e encoding.Encoding) *Space {
	s := &Space{Encoding: e, dim: len(e.Grid.Axes), widths: make([][]int32, len(e.Bits)+1)}
	s.depths = make([][32]uint16, s.dim)
	s.widths[s.Depth()] = slices.Repeat([]int32{1}, s.dim)
	for a := range s.depths {
		s.depths[a][0] = uint16(s.Depth())
	}
	for depth, b := range slices.Backward(e.Bits) {
		s.widths[depth] = slices.Clone(s.widths[depth+1])
		s.widths[depth][b.Axis] *= 2
		s.depths[b.Axis][bits.Len(uint(b.Weight))] = uint16(depth)
	}
	return s
}

// Depth returns the depth of single cells.
func (s *Space) Depth() int { return len(s.Bits) }

// blocks returns the space whose cells are the blocks of some height.
func (s *Space) blocks(height int) *Space {
	e, widths := s.Encoding, s.Widths(height)
	e.Bits = slices.Clone(e.Bits[:s.Depth()-height])
	for i, b := range e.Bits {
		e.Bits[i].Weight /= int(widths[b.Axis])
	}
	return NewSpace(e)
}

// Widths returns how many cells wide a block of some height is, along each axis. The
// caller must not change it.
func (s *Space) Widths(height int) []int32 { return s.widths[s.Depth()-height] }

// Offsets returns how far each cell of a block of some height is from the first, one
// cell after another.
func (s *Space) Offsets(height int) []int {
	offsets := make([]int, s.dim<<height)
	for position := range 1 << height {
		for i, b := range s.Bits[s.Depth()-height:] {
			offsets[position*s.dim+b.Axis] += position >> (height - 1 - i) & 1 * b.Weight
		}
	}
	return offsets
}

// fork returns the depth of the smallest block that holds both cells.
func (s *Space) fork(a, b grid.Cell) int {
	depth := uint16(s.Depth())
	for axis := range s.depths {
		depth = min(depth, s.depths[axis][bits.Len32(uint32(a[axis]^b[axis]))&31])
	}
	return int(depth)
}

// pieces calls f with the boxes of the grid that a box consists of, when it may
// wrap around periodic axes, until f reports false. It reports whether f never
// did. The box is changed meanwhile, and restored.
func (s *Space) pieces(box grid.Box, f func(grid.Box) bool) bool {
	for a, hi := range box.Hi {
		if n := s.Grid.Axes[a].Cells; hi >= n {
			lo := box.Lo[a]
			box.Hi[a] = n - 1
			more := s.pieces(box, f)
			box.Lo[a], box.Hi[a] = 0, hi-n
			more = more && s.pieces(box, f)
			box.Lo[a], box.Hi[a] = lo, hi
			return more
		}
	}
	return f(box)
}

func (s *Space) wraps(box grid.Box) bool {
	for a, hi := range box.Hi {
		if hi >= s.Grid.Axes[a].Cells {
			return true
		}
	}
	return false
}
