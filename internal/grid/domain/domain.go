// Package domain answers geometric questions about a set of finest cells, by
// walking its diagram a block of cells at a time.
package domain

import (
	"math"
	"slices"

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
}

// New returns the set of the finest cells of p that are in d. The diagram must
// be reduced, as those from a manager are.
func New(p *abstraction.Problem, d bdd.Diagram) *Set {
	e := encoding.New(p, 1)
	cell := func() grid.Cell { return make(grid.Cell, len(p.States)) }
	return &Set{diagram: d, bits: e.Bits, axes: e.Grid.Axes, states: p.States, block: cell(), lo: cell(), hi: cell()}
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
	if s.findInPieces(box, 0) {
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
	return beyond || s.findInPieces(box, 0)
}

// Holds reports whether a box has no gap.
func (s *Set) Holds(box grid.Box) bool { return s.Gap(box) == nil }

// findInPieces cuts box at the seams of the periodic axes from number i on, and
// searches each piece.
func (s *Set) findInPieces(box grid.Box, i int) bool {
	if i == len(s.axes) {
		clear(s.block)
		return s.findInBlock(s.diagram.Root(), s.bits)
	}
	n, lo, hi := s.axes[i].Cells, box.Lo[i], box.Hi[i]
	if !s.axes[i].Periodic {
		lo, hi = max(lo, 0), min(hi, n-1)
	} else if hi-lo+1 >= n {
		lo, hi = 0, n-1
	} else if lo < 0 || lo >= n {
		first := (lo%n + n) % n
		lo, hi = first, first+hi-lo
	}
	s.lo[i], s.hi[i] = lo, min(hi, n-1)
	if s.findInPieces(box, i+1) {
		return true
	}
	s.lo[i], s.hi[i] = 0, hi-n
	return hi >= n && s.findInPieces(box, i+1)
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

// Margin returns the Euclidean distance, in finest cells, from the state x to
// the nearest state that is not in the set. It is 0 outside the set, and
// infinite if the set has no edge. An open edge of the range is none.
func (s *Set) Margin(x []float64) float64 {
	dim := len(s.axes)
	n := nearest{Set: s, at: make([]float64, dim), squares: make([]float64, dim), best: math.Inf(1)}
	for i, axis := range s.axes {
		q, cells := (x[i]-axis.Lo)/axis.Eta, float64(axis.Cells)
		if axis.Periodic {
			q = math.Mod(math.Mod(q, cells)+cells, cells)
		}
		below, above := q, cells-q
		if s.states[i].Open.Below() {
			below = max(below, math.Inf(1))
		}
		if s.states[i].Open.Above() {
			above = max(above, math.Inf(1))
		}
		edge := min(below, above)
		if !(edge >= 0) {
			return 0
		}
		n.at[i] = q
		if !axis.Periodic {
			n.best = min(n.best, edge*edge)
		}
	}
	clear(s.block)
	n.search(s.diagram.Root(), s.bits, 0)
	return math.Sqrt(n.best)
}

// nearest is a branch-and-bound search for the gap that is nearest to a point.
type nearest struct {
	*Set
	at      []float64 // the point, in cells
	squares []float64 // by axis, its squared distance from the current block
	best    float64   // its squared distance from the nearest gap so far
}

func (n *nearest) search(ref bdd.Ref, bits []encoding.Bit, square float64) {
	if ref == bdd.Full || square >= n.best {
		return
	}
	if ref == bdd.Empty {
		n.best = square
		return
	}
	b := bits[0]
	start, before := n.block[b.Axis], n.squares[b.Axis]
	type half struct {
		ref    bdd.Ref
		start  int
		square float64
	}
	low, high := n.diagram.Split(ref, b.Var)
	halves := [2]half{
		{low, start, n.square(b.Axis, start, b.Weight)},
		{high, start + b.Weight, n.square(b.Axis, start+b.Weight, b.Weight)},
	}
	if halves[1].square < halves[0].square {
		slices.Reverse(halves[:])
	}
	for _, h := range halves {
		n.block[b.Axis], n.squares[b.Axis] = h.start, h.square
		n.search(h.ref, bits[1:], square+(h.square-before))
	}
	n.block[b.Axis], n.squares[b.Axis] = start, before
}

// square returns the squared distance along an axis from the point to a run of
// cells, which is infinite if none of them exists.
func (n *nearest) square(axis, start, count int) float64 {
	a, q := n.axes[axis], n.at[axis]
	if start >= a.Cells {
		return math.Inf(1)
	}
	lo, hi := float64(start), float64(min(start+count, a.Cells))
	d := max(lo-q, q-hi, 0)
	if a.Periodic {
		d = min(d, q+float64(a.Cells)-hi, lo+float64(a.Cells)-q)
	}
	return d * d
}
