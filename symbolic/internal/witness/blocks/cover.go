package blocks

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A Cover tells whether boxes lie inside a set of cells. Small boxes are tested by
// words. For the others it keeps its path through the set's diagram, so a box near
// the last one costs only the few levels on which they differ. It belongs to one
// goroutine.
type Cover struct {
	space *Space
	set   bdd.Diagram
	// path[k], for k up to known, is the set within the block at depth k that
	// holds anchor.
	path   []bdd.Ref
	known  int
	anchor grid.Cell
	box    grid.Box

	words  *words // may be nil
	pieces [mostWords]piece
}

// NewCover returns a cover of the empty set.
func NewCover(s *Space) *Cover {
	c := &Cover{space: s, path: make([]bdd.Ref, s.Depth()+1), anchor: make(grid.Cell, s.dim), words: newWords(s)}
	c.Reset(bdd.Diagram{})
	return c
}

// Reset replaces the set.
func (c *Cover) Reset(set bdd.Diagram) {
	c.set, c.path[0], c.known = set, set.Root(), 0
	if c.words != nil {
		c.words.reset(set)
	}
}

// Holds reports whether every cell of box, which may wrap, is in the set.
func (c *Cover) Holds(box grid.Box) bool {
	s := c.space
	if s.wraps(box) {
		return s.pieces(box, c.Holds)
	}
	if c.words != nil {
		if gap, ok := c.words.gap(box, &c.pieces); ok {
			return gap.cells == 0
		}
	}
	fork := s.fork(box.Lo, box.Hi)
	depth := min(fork, c.known, s.fork(box.Lo, c.anchor))
	ref := c.path[depth]
	if depth < fork && ref > bdd.Full {
		for ; depth < fork && ref > bdd.Full; depth++ {
			b := &s.Bits[depth]
			ref = encoding.Half(&c.set, ref, b.Var, box.Lo[b.Axis]&b.Weight != 0)
			c.path[depth+1] = ref
		}
		c.known = depth
		copy(c.anchor, box.Lo)
	}
	if ref <= bdd.Full {
		return ref == bdd.Full
	}
	c.box = box
	all := uint32(1)<<s.dim - 1
	return c.within(ref, depth, all, all)
}

// within reports whether the part of c.box in some block lies in ref, the set
// within that block. The masks have the axes along which the block holds the
// box's lower end, and its upper end.
func (c *Cover) within(ref bdd.Ref, depth int, lower, upper uint32) bool {
	for ; ref > bdd.Full; depth++ {
		if lower|upper == 0 {
			return false
		}
		b := &c.space.Bits[depth]
		axis := uint32(1) << (b.Axis & 31)
		low, high := c.set.Split(ref, b.Var)
		switch {
		case lower&axis != 0 && c.box.Lo[b.Axis]&b.Weight != 0:
			ref = high
		case upper&axis != 0 && c.box.Hi[b.Axis]&b.Weight == 0:
			ref = low
		// From here on the box meets both halves. If the set is the same in
		// them, a half that the box spans speaks for the other.
		case low == high && lower&upper&axis == 0:
			lower, upper = lower&^axis, upper&^axis
		case high == bdd.Empty || !c.within(low, depth+1, lower, upper&^axis):
			return false
		default:
			ref, lower = high, lower&^axis
		}
	}
	return ref == bdd.Full
}
