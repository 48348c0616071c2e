package arena

import (
	"encoding/binary"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A chunk is a block of cells of the layer's fixed height in which some have a witness or,
// in a front, a pair that waits.
type chunk struct {
	witnesses witnesses
	// offsets has the boxes of the pairs that wait: along each axis, how far the first and the
	// last successor are from the cell. chosen has, by input, the cells that it has won.
	waiting []waitingPair
	offsets []int32
	chosen  []chosenMask
	// count is about the work of checking them again, in entries of witnesses.
	count int
	// reach holds their successors, and the layer's relation has the chunks that it meets.
	reach abstraction.Box
}

// witnesses is a list of entries, each for a block within one chunk whose cells move
// alike: two bytes with its height and its place, and a label. A label is the input, and for each axis
// the offset of the first successor and the number of further ones, as varints. An
// entry with the label of the one before has sameLabel set in those bytes instead.
type witnesses []byte

const sameLabel = 1 << 15

// A spot is a block within a chunk: where it starts in the chunk's mask, and its height.
type spot struct{ place, height uint16 }

// halves returns the two halves of a spot.
func (s spot) halves() [2]spot {
	return [...]spot{{s.place, s.height - 1}, {s.place + 1<<(s.height-1), s.height - 1}}
}

// add appends an entry, after one with the label before.
func (w witnesses) add(s spot, label, before []byte) witnesses {
	head := s.height<<relation.MaskHeight | s.place
	if string(label) == string(before) {
		return binary.LittleEndian.AppendUint16(w, head|sameLabel)
	}
	return append(binary.LittleEndian.AppendUint16(w, head), label...)
}

// appendLabel appends the label of a cell that an input takes to a box.
func appendLabel(label []byte, input int32, cell abstraction.Cell, box abstraction.Box) []byte {
	label = binary.AppendUvarint(label, uint64(input))
	for a, index := range cell {
		label = binary.AppendUvarint(binary.AppendVarint(label, int64(box.Lo[a]-index)), uint64(box.Hi[a]-box.Lo[a]))
	}
	return label
}

// A reader goes through a list of witnesses.
type reader struct {
	rest witnesses
	spot
	label []byte
	// input and offsets are what the label says.
	input   int32
	offsets abstraction.Box
}

// next moves on to the next entry, if there is one.
func (r *reader) next() bool {
	if len(r.rest) == 0 {
		return false
	}
	head := binary.LittleEndian.Uint16(r.rest)
	r.spot, r.rest = spot{head % (1 << relation.MaskHeight), head &^ sameLabel >> relation.MaskHeight}, r.rest[2:]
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
func (x *index) with(c *chunk, first abstraction.Cell, bits []encoding.Bit) *index {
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
