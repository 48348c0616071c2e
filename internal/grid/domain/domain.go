// Package domain answers geometric questions about a set of finest cells, by
// walking its diagram a block of cells at a time.
//
// The variables may have any order. A search takes time in proportion to the diagram, times a factor
// that grows only with the number of axes whose bits are interleaved.
package domain

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
)

// A Set is a set of finest cells, with scratch space for one goroutine.
type Set struct {
	// Limit applies to a set that is made from ranks: the set has the cells whose ranks are below
	// it.
	Limit int
	ranks *rank.Map

	diagram bdd.Diagram
	bits    []encoding.Bit
	axes    []abstraction.Axis
	states  []abstraction.State

	// block is the lowest cell of the block that a walk is in.
	block  grid.Cell
	lo, hi grid.Cell
	// sought is the terminal that a walk looks for: Empty for a gap, and Full for a member.
	sought bdd.Ref
	// wrapping has a bit for each axis on which the box goes on from cell 0 to wrappedHi, until the
	// walk has chosen a side of the seam. wrapped has those where it chose that second piece.
	wrapping, wrapped uint64
	wrappedHi         grid.Cell

	// A walk starts to remember where it has been after patience steps, and has stepsLeft of them.
	patience, stepsLeft int
	memo                *memo // made on demand
}

// Up to fewStates, blocks of the standard order hardly ever share a node, so a memo would only cost time.
const fewStates = 6

// New returns the set of the finest cells of p that are in d. The diagram must
// be reduced, as those from a manager are.
func New(p *abstraction.Problem, d bdd.Diagram) *Set {
	e := encoding.New(p, 1)
	cell := func() grid.Cell { return make(grid.Cell, len(p.States)) }
	s := &Set{
		diagram: d, bits: e.Bits, axes: e.Grid.Axes, states: p.States,
		block: cell(), lo: cell(), hi: cell(), wrappedHi: cell(), patience: 16 * len(e.Bits),
	}
	if e.Standard && len(p.States) <= fewStates {
		s.patience = math.MaxInt
	}
	return s
}

// NewBelow returns the set of the cells of a map, which its Limit can narrow. It has no Margin.
func NewBelow(p *abstraction.Problem, m *rank.Map) *Set {
	s := New(p, m.Diagram())
	s.Limit, s.ranks = rank.Never, m
	return s
}

// Gap returns a cell of box that is not in the set, or nil if there is none.
// The box may run over the ends of the axes: a periodic one wraps, nothing beyond an
// open edge is a gap, and the cell just beyond any other is. The next call reuses
// the cell.
func (s *Set) Gap(box grid.Box) grid.Cell {
	gone := false
	for i, axis := range s.axes {
		below, above := box.Lo[i] < 0 && !s.states[i].Open.Below(), box.Hi[i] >= axis.Cells && !s.states[i].Open.Above()
		if !axis.Periodic && (below || above) {
			copy(s.block, box.Lo)
			s.block[i] = min(box.Hi[i], -1)
			if !below {
				s.block[i] = max(box.Lo[i], axis.Cells)
			}
			return s.block
		}
		gone = gone || !axis.Periodic && (box.Hi[i] < 0 || box.Lo[i] >= axis.Cells)
	}
	if gone {
		return nil
	}
	s.sought = bdd.Empty
	if s.find(box) {
		return s.block
	}
	return nil
}

// Meets reports whether some cell of a box is no gap.
func (s *Set) Meets(box grid.Box) bool {
	beyond := false
	for i, axis := range s.axes {
		below, above := s.states[i].Open.Below(), s.states[i].Open.Above()
		if !axis.Periodic && (box.Hi[i] < 0 && !below || box.Lo[i] >= axis.Cells && !above) {
			return false
		}
		beyond = beyond || box.Lo[i] < 0 && below || box.Hi[i] >= axis.Cells && above
	}
	s.sought = bdd.Full
	return beyond || s.find(box)
}

// Holds reports whether a box has no gap.
func (s *Set) Holds(box grid.Box) bool { return s.Gap(box) == nil }

// find searches the cells of a box that exist.
func (s *Set) find(box grid.Box) bool {
	s.wrapping, s.wrapped = 0, 0
	for i := range s.axes {
		n, lo, hi := s.axes[i].Cells, box.Lo[i], box.Hi[i]
		if !s.axes[i].Periodic {
			lo, hi = max(lo, 0), min(hi, n-1)
		} else if hi-lo+1 >= n {
			lo, hi = 0, n-1
		} else if lo < 0 || lo >= n {
			first := (lo%n + n) % n
			lo, hi = first, first+hi-lo
		}
		s.block[i], s.lo[i], s.hi[i] = 0, lo, min(hi, n-1)
		if hi >= n {
			s.wrapping |= 1 << i
			s.wrappedHi[i] = hi - n
		}
	}
	if s.stepsLeft < 0 {
		clear(s.memo.searched)
	}
	s.stepsLeft = s.patience
	return s.findInBlock(s.diagram.Root(), s.bits)
}

// findAcrossSeam is findInBlock for the first bit of an axis along which the box wraps.
func (s *Set) findAcrossSeam(ref bdd.Ref, bits []encoding.Bit) bool {
	a := bits[0].Axis
	s.wrapping &^= 1 << a
	if s.findInBlock(ref, bits) {
		return true
	}
	lo, hi := s.lo[a], s.hi[a]
	s.lo[a], s.hi[a] = 0, s.wrappedHi[a]
	s.wrapped |= 1 << a
	found := s.findInBlock(ref, bits)
	s.lo[a], s.hi[a] = lo, hi
	s.wrapped &^= 1 << a
	s.wrapping |= 1 << a
	return found
}

// findInBlock searches the current block, which meets the box from s.lo to s.hi
// and is split by bits. It leaves the cell that it finds in s.block.
func (s *Set) findInBlock(ref bdd.Ref, bits []encoding.Bit) bool {
	if s.ranks != nil {
		ref = s.ranks.Below(ref, s.Limit)
	}
	switch ref {
	case s.sought:
		for i, lo := range s.lo {
			s.block[i] = max(s.block[i], lo)
		}
		return true
	case bdd.Empty, bdd.Full:
		return false
	}
	b := bits[0]
	if s.wrapping != 0 && s.wrapping>>b.Axis&1 != 0 {
		return s.findAcrossSeam(ref, bits)
	}
	s.stepsLeft--
	if s.stepsLeft < 0 && s.searchedBefore(ref, len(s.bits)-len(bits)) {
		return false
	}
	low, high := s.diagram.Split(ref, b.Var)
	middle := s.block[b.Axis] + b.Weight
	below, above := s.lo[b.Axis] < middle, s.hi[b.Axis] >= middle
	if low == high && below && above {
		// If the set is the same in both halves, a half that the box spans stands for both.
		// Otherwise a large box along a face of the set would take time in proportion to its area.
		above = s.lo[b.Axis] > s.block[b.Axis]
		below = !above || s.hi[b.Axis] < middle+b.Weight-1
	}
	if below && s.findInBlock(low, bits[1:]) {
		return true
	}
	if above {
		s.block[b.Axis] = middle
		if s.findInBlock(high, bits[1:]) {
			return true
		}
		s.block[b.Axis] = middle - b.Weight
	}
	return false
}
