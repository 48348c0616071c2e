package blocks

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

const (
	// A word has a bit for each cell of a block of wordHeight.
	wordHeight = 6
	// MaskHeight is the height of the largest block that a [Mask] can hold.
	MaskHeight = 10
)

// A Mask is a set of the cells of one block, by their positions in the order of the variables.
type Mask [1 << (MaskHeight - wordHeight)]uint64

// ones returns the word of all cells of a block.
func ones(height int) uint64 { return ^uint64(0) >> (64 - 1<<height) }

// Add adds the block of some height that starts at a position.
func (m *Mask) Add(position, height int) {
	if height <= wordHeight {
		m[position>>wordHeight] |= ones(height) << (position & 63)
		return
	}
	for i := range 1 << (height - wordHeight) {
		m[position>>wordHeight+i] = ones(wordHeight)
	}
}

// Has reports whether the mask has some, and whether it has all, of the cells of a block.
func (m *Mask) Has(position, height int) (some, all bool) {
	if height <= wordHeight {
		word := m[position>>wordHeight] >> (position & 63) & ones(height)
		return word != 0, word == ones(height)
	}
	some, all = m.Has(position, height-1)
	someMore, allMore := m.Has(position+1<<(height-1), height-1)
	return some || someMore, all && allMore
}

// Holds reports whether the mask has a cell.
func (m *Mask) Holds(position uint16) bool { return m[position>>wordHeight]>>(position&63)&1 != 0 }

// Count returns the number of cells.
func (m *Mask) Count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// Mask returns the cells of the node ref of a set, within a block of some height.
func (s *Space) Mask(set bdd.Diagram, ref bdd.Ref, height int) (m Mask) {
	s.fill(m[:], set, ref, height)
	return m
}

// MaskAt is [Space.Mask] for the block that starts at a cell.
func (s *Space) MaskAt(set bdd.Diagram, first grid.Cell, height int) Mask {
	ref := set.Root()
	for _, b := range s.Bits[:s.Depth()-height] {
		ref = encoding.Half(&set, ref, b.Var, first[b.Axis]&b.Weight != 0)
	}
	return s.Mask(set, ref, height)
}

func (s *Space) fill(words []uint64, set bdd.Diagram, ref bdd.Ref, height int) {
	if height <= wordHeight {
		words[0] = s.word(set, ref, height)
		return
	}
	low, high := set.Split(ref, s.Bits[s.Depth()-height].Var)
	s.fill(words, set, low, height-1)
	s.fill(words[1<<(height-1-wordHeight):], set, high, height-1)
}

func (s *Space) word(set bdd.Diagram, ref bdd.Ref, height int) uint64 {
	if ref <= bdd.Full {
		return ones(height) * uint64(ref)
	}
	low, high := set.Split(ref, s.Bits[s.Depth()-height].Var)
	word := s.word(set, low, height-1)
	if low == high {
		return word | word<<(1<<(height-1))
	}
	return word | s.word(set, high, height-1)<<(1<<(height-1))
}

// A madeWord is a word of some height, and its set.
type madeWord struct {
	word   uint64
	height int32
	node   bdd.Node
}

const madeWordBits = 12

// Cells returns the set of a mask's cells, over the variables within a block of some height.
func (b *Builder) Cells(m *Mask, height int) bdd.Node {
	if b.words == nil {
		b.words = make([]madeWord, 1<<madeWordBits)
	}
	return b.ofWords(m[:], height)
}

func (b *Builder) ofWords(words []uint64, height int) bdd.Node {
	if height <= wordHeight {
		return b.ofWord(words[0], height)
	}
	return b.m.Branch(b.cellSpace.Bits[b.cellSpace.Depth()-height].Var, b.ofWords(words, height-1), b.ofWords(words[1<<(height-1-wordHeight):], height-1))
}

func (b *Builder) ofWord(word uint64, height int) bdd.Node {
	switch word {
	case 0:
		return bdd.False
	case ones(height):
		return bdd.True
	}
	made := &b.words[(word*8+word>>61+uint64(height))*0x9e3779b97f4a7c15>>(64-madeWordBits)]
	if made.word != word || made.height != int32(height) {
		low, high := b.ofWord(word&ones(height-1), height-1), b.ofWord(word>>(1<<(height-1)), height-1)
		*made = madeWord{word, int32(height), b.m.Branch(b.cellSpace.Bits[b.cellSpace.Depth()-height].Var, low, high)}
	}
	return made.node
}
