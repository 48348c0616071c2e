package domain

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
)

// A memo keeps a walk from searching the same part of a diagram twice.
type memo struct {
	// support has, by node, a bit for each axis that the node depends on.
	support []uint64
	// By depth, widths has the width of a block along each axis, and open has a bit for each axis
	// with variables both before that depth and from there on.
	widths []grid.Cell
	open   []uint64

	searched map[visit]struct{}
}

// A visit is all that the result of a search within a block depends on. Its masks have the axes along
// which the box starts or ends within the block, and those on which it matters that it has wrapped.
type visit struct {
	ref                   bdd.Ref
	depth                 int32
	starts, ends, wrapped uint64
}

// remember returns the set's memo.
func (s *Set) remember() *memo {
	if s.memo != nil {
		return s.memo
	}
	m := &memo{
		support: make([]uint64, max(s.diagram.Root(), bdd.Full)+1), searched: map[visit]struct{}{},
		widths: make([]grid.Cell, len(s.bits)), open: make([]uint64, len(s.bits)),
	}
	axisOf, widths, open := map[bdd.Var]uint64{}, make(grid.Cell, len(s.axes)), uint64(0)
	for depth, b := range s.bits {
		m.widths[depth], m.open[depth] = slices.Clone(widths), open
		axisOf[b.Var], widths[b.Axis] = 1<<b.Axis, b.Weight
		open |= 1 << b.Axis
		if b.Weight == 1 {
			open &^= 1 << b.Axis
		}
	}
	for ref, b := range s.diagram.All() {
		m.support[ref] = axisOf[b.Var] | m.support[b.Low] | m.support[b.High]
	}
	s.memo = m
	return m
}

// searchedBefore reports whether the current walk has been in a block like the current one, and notes
// that it now has. A walk ends with its first find, so that earlier search has found nothing.
func (s *Set) searchedBefore(ref bdd.Ref, depth int) bool {
	m := s.remember()
	v := visit{ref: ref, depth: int32(depth)}
	for axes := m.open[depth] & m.support[ref]; axes != 0; axes &= axes - 1 {
		a := bits.TrailingZeros64(axes)
		if s.lo[a] > s.block[a] {
			v.starts |= 1 << a
		}
		if s.hi[a] < s.block[a]+m.widths[depth][a]-1 {
			v.ends |= 1 << a
		}
	}
	v.wrapped = s.wrapped & (v.starts | v.ends | 1<<s.bits[depth].Axis)
	_, searched := m.searched[v]
	m.searched[v] = struct{}{}
	return searched
}
