package witness

import (
	"encoding/binary"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A chunk is the data of one block of cells of the layer's fixed height.
type chunk struct {
	// witnesses is the data of a safetyLayer.
	witnesses witnesses

	// waiting, offsets and chosen are the data of a reachLayer. offsets has the boxes of the waiting
	// pairs: along each axis, how far the first and the last successor are from the cell. chosen
	// has, by input, the cells that this input took into z.
	waiting []waitingPair
	offsets []int32
	chosen  []chosenMask

	// work is about what it costs to check the data again, in entries of witnesses.
	work int
	// reach is a box around all successors in the data.
	reach grid.Box
}

// witnesses is a list of entries, each for a sub-block whose cells move alike. An entry has two
// bytes with the sub-block's height and position, and then a label. A label is the input, and for
// each axis the offset of the first successor and the number of further ones, as varints. An entry
// whose label is that of the one before has no label, and sameLabel set in its two bytes.
type witnesses []byte

const sameLabel = 1 << 15

// A subBlock is a block within a chunk: its first position in the chunk's mask, and its height.
type subBlock struct{ position, height uint16 }

func (s subBlock) halves() [2]subBlock {
	return [...]subBlock{{s.position, s.height - 1}, {s.position + 1<<(s.height-1), s.height - 1}}
}

// add appends an entry to a list whose last entry has the label previous.
func (w witnesses) add(s subBlock, label, previous []byte) witnesses {
	head := s.height<<blocks.MaskHeight | s.position
	if string(label) == string(previous) {
		return binary.LittleEndian.AppendUint16(w, head|sameLabel)
	}
	return append(binary.LittleEndian.AppendUint16(w, head), label...)
}

// appendLabel appends the label of a cell that an input takes to a box.
func appendLabel(label []byte, input int32, cell grid.Cell, box grid.Box) []byte {
	label = binary.AppendUvarint(label, uint64(input))
	for a, index := range cell {
		label = binary.AppendUvarint(binary.AppendVarint(label, int64(box.Lo[a]-index)), uint64(box.Hi[a]-box.Lo[a]))
	}
	return label
}

// A reader goes through a list of witnesses.
type reader struct {
	rest  witnesses
	block subBlock
	label []byte
	// input and offsets are what the label says.
	input   int32
	offsets grid.Box
}

// next moves on to the next entry, if there is one.
func (r *reader) next() bool {
	if len(r.rest) == 0 {
		return false
	}
	head := binary.LittleEndian.Uint16(r.rest)
	r.block = subBlock{head % (1 << blocks.MaskHeight), head &^ sameLabel >> blocks.MaskHeight}
	r.rest = r.rest[2:]
	if head&sameLabel != 0 {
		return true
	}
	start := r.rest
	r.input = int32(r.number())
	for a := range r.offsets.Lo {
		zigzag := r.number()
		r.offsets.Lo[a] = zigzag>>1 ^ -(zigzag & 1)
		r.offsets.Hi[a] = r.offsets.Lo[a] + r.number()
	}
	r.label = start[:len(start)-len(r.rest)]
	return true
}

func (r *reader) number() int {
	n, size := uint64(r.rest[0]), 1
	if n >= 0x80 {
		n, size = binary.Uvarint(r.rest)
	}
	r.rest = r.rest[size:]
	return int(n)
}

// An index finds the chunks within a block, by the bits of their first cells. It is nil
// if there are none.
type index struct {
	halves [2]*index
	chunk  *chunk // at the depth of chunks
}

func (x *index) half(side int) *index {
	if x == nil {
		return nil
	}
	return x.halves[side]
}

// with returns the index after a chunk is put in or, if that is nil, taken out.
func (x *index) with(c *chunk, first grid.Cell, bits []encoding.Bit) *index {
	if x == nil {
		x = &index{}
	}
	if len(bits) == 0 {
		x.chunk = c
	} else {
		side := min(first[bits[0].Axis]&bits[0].Weight, 1)
		x.halves[side] = x.halves[side].with(c, first, bits[1:])
	}
	if *x == (index{}) {
		return nil
	}
	return x
}

// each calls visit with each chunk within a block, and the chunk's first cell, which it reuses.
func (x *index) each(block *encoding.Block, visit func(c *chunk, first grid.Cell)) {
	switch {
	case x == nil:
	case x.chunk != nil:
		visit(x.chunk, block.Lo)
	default:
		for side := range block.Halves {
			x.halves[side].each(block, visit)
		}
	}
}
