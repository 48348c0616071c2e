package domain

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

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
	whole := 0.0
	for i, axis := range s.axes {
		n.squares[i] = n.square(i, 0, axis.Cells)
		whole += n.squares[i]
	}
	n.search(s.diagram.Root(), s.bits, whole)
	if n.steps > s.patience {
		n.sweep(whole)
	}
	return math.Sqrt(n.best)
}

// nearest is a branch-and-bound search for the gap that is nearest to a point.
type nearest struct {
	*Set
	at      []float64 // the point, in cells
	squares []float64 // by axis, its squared distance from the current block
	best    float64   // its squared distance from the nearest gap so far
	steps   int
}

// search goes depth first, which soon finds a near gap. It stops when the set's patience is spent.
func (n *nearest) search(ref bdd.Ref, bits []encoding.Bit, square float64) {
	if ref == bdd.Full || square >= n.best || n.steps > n.patience {
		return
	}
	n.steps++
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

// A partial is a block that a sweep has reached: its node, and its first cell along the axes that
// the node depends on, in four bytes for each axis. Nothing else bears on the rest of the way.
type partial struct {
	ref    bdd.Ref
	starts string
}

// sweep goes breadth first, from the squared distance of the whole grid. Of all blocks with the same
// partial it follows only the nearest.
func (n *nearest) sweep(whole float64) {
	support, starts := n.remember().support, make([]byte, 4*len(n.axes))
	level, next := map[partial]float64{{n.diagram.Root(), string(starts)}: whole}, map[partial]float64{}
	reach := func(from partial, ref bdd.Ref, axis, start int, square float64) {
		if ref == bdd.Empty {
			n.best = min(n.best, square)
		}
		if ref == bdd.Full || square >= n.best {
			return
		}
		copy(starts, from.starts)
		binary.LittleEndian.PutUint32(starts[4*axis:], uint32(start))
		for settled := support[from.ref] &^ support[ref]; settled != 0; settled &= settled - 1 {
			clear(starts[4*bits.TrailingZeros64(settled):][:4])
		}
		to := partial{ref, string(starts)}
		if known, ok := next[to]; !ok || square < known {
			next[to] = square
		}
	}
	for _, b := range n.bits {
		for from, square := range level {
			if support[from.ref]>>b.Axis&1 == 0 {
				reach(from, from.ref, b.Axis, 0, square)
				continue
			}
			start := int(binary.LittleEndian.Uint32([]byte(from.starts[4*b.Axis:][:4])))
			before := n.square(b.Axis, start, 2*b.Weight)
			low, high := n.diagram.Split(from.ref, b.Var)
			reach(from, low, b.Axis, start, square+(n.square(b.Axis, start, b.Weight)-before))
			reach(from, high, b.Axis, start+b.Weight, square+(n.square(b.Axis, start+b.Weight, b.Weight)-before))
		}
		level, next = next, level
		clear(next)
	}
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
