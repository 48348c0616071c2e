package encoding

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
)

// A Block is the cells whose indices agree in their leading bits. Halving it by one bit after
// another walks the grid in the order of the variables, and so in step with a diagram:
//
//	halves := block.Split(set, ref)
//	for side := range block.Halves {
//		visit(halves[side]) // block is now that half
//	}
type Block struct {
	// Box is those of the block's cells that exist.
	grid.Box
	// bits are all that the walk splits by, and the first depth of them are fixed.
	bits  []Bit
	depth int
}

// Walk returns the block of the whole grid.
func (e Encoding) Walk() *Block { return &Block{Box: e.Whole(), bits: e.Bits} }

// WalkAlong is [Encoding.Walk] for a block that is halved only along the axes in a bit mask.
func (e Encoding) WalkAlong(axes uint64) *Block {
	bits := slices.DeleteFunc(slices.Clone(e.Bits), func(b Bit) bool { return axes>>b.Axis&1 == 0 })
	return &Block{Box: e.Whole(), bits: bits}
}

// Clone returns a block that can be walked independently.
func (b *Block) Clone() *Block { return &Block{Box: grid.Clone(b.Box), bits: b.bits, depth: b.depth} }

// Depth returns how often the whole grid was halved to give the block.
func (b *Block) Depth() int { return b.depth }

// Height returns how often the block can still be halved.
func (b *Block) Height() int { return len(b.bits) - b.depth }

// Bit returns the bit in which the halves of the block differ.
func (b *Block) Bit() Bit { return b.bits[b.depth] }

// Split takes the node of a diagram that is its set within the block, and returns the nodes
// for the lower and the upper half.
func (b *Block) Split(d bdd.Diagram, ref bdd.Ref) [2]bdd.Ref {
	low, high := d.Split(ref, b.bits[b.depth].Var)
	return [2]bdd.Ref{low, high}
}

// Halves narrows the block to its lower half and yields 0, and then to its upper half and
// yields 1. It skips an upper half that lies beyond the grid, and leaves the block as it was.
func (b *Block) Halves(yield func(side int) bool) {
	bit := &b.bits[b.depth]
	lo, hi := &b.Lo[bit.Axis], &b.Hi[bit.Axis]
	first, last := *lo, *hi
	b.depth++
	*hi = min(last, first+bit.Weight-1)
	if yield(0) && last-first >= bit.Weight {
		*lo, *hi = first+bit.Weight, last
		yield(1)
	}
	*lo, *hi = first, last
	b.depth--
}

// EachCell yields the cells of the block that are in the set at the node ref of d, until yield
// reports false. It reports whether yield never did, and reuses the cell.
func (b *Block) EachCell(d bdd.Diagram, ref bdd.Ref, yield func(grid.Cell) bool) bool {
	return ref == bdd.Empty || b.eachCell(&d, ref, b.bits[b.depth:], yield)
}

// eachCell does without Halves and moves only the first cell, since this loop is the hottest of
// every proof.
func (b *Block) eachCell(d *bdd.Diagram, ref bdd.Ref, bits []Bit, yield func(grid.Cell) bool) bool {
	if len(bits) == 0 {
		return yield(b.Lo)
	}
	bit := &bits[0]
	low, high := d.Split(ref, bit.Var)
	more := low == bdd.Empty || b.eachCell(d, low, bits[1:], yield)
	if more && high != bdd.Empty {
		b.Lo[bit.Axis] += bit.Weight
		more = b.eachCell(d, high, bits[1:], yield)
		b.Lo[bit.Axis] -= bit.Weight
	}
	return more
}
