package blocks

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/grid"
)

// A Key names one cell of a space whose depth is at most 64, in a way that makes it
// quick to ask a [Cover] about it.
type Key uint64

// Key returns the key of a cell.
func (c *Cover) Key(cell grid.Cell) Key {
	p := piece{0, ^uint64(0)}
	for a := range c.words.axes {
		axis := &c.words.axes[a]
		p.number |= uint64(cell[a]>>(axis.shift&63)) << (axis.offset & 63)
		p.cells &= axis.from[cell[a]&(len(axis.from)-2)]
	}
	return p.first()
}

func (p piece) first() Key {
	return Key(p.number<<wordHeight) | Key(bits.TrailingZeros64(p.cells))
}

// Has reports whether a cell is in the set.
func (c *Cover) Has(cell Key) bool {
	w, number := c.words, uint64(cell>>wordHeight)
	r := w.slot(number)
	if r.number != number || r.epoch != w.epoch {
		w.load(r, number)
	}
	return r.word>>(cell&63)&1 != 0
}

// Gap is the opposite of [Cover.Holds], and also returns a cell of the box that the set
// lacks. The box is changed meanwhile, and restored.
func (c *Cover) Gap(box grid.Box) (cell Key, found bool) {
	if c.space.wraps(box) {
		c.space.pieces(box, func(piece grid.Box) bool {
			cell, found = c.Gap(piece)
			return !found
		})
		return cell, found
	}
	if gap, ok := c.words.gap(box, &c.pieces); ok || c.Holds(box) {
		return gap.first(), gap.cells != 0
	}
	for range grid.Bisect(box) {
		if cell, found = c.Gap(box); found {
			break
		}
	}
	return cell, found
}
