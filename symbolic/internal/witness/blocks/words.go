package blocks

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// words tests small boxes against a set, 64 cells at a time. It reads each block of the height
// wordHeight from the set's diagram into one machine word, and caches the recent words.
type words struct {
	space  *Space
	height int
	axes   []wordAxis
	recent []recentWord
	// epoch marks the recent words that are of the present set.
	epoch uint32
	set   bdd.Diagram
}

// A wordAxis says where one axis is in a block's number, and in its word.
type wordAxis struct {
	// shift turns the index of a cell into the index of its block. offset is where the bits of that
	// index start in the block's number.
	shift, offset uint8
	// from[i] is the cells that are at least i along the axis from the block's start.
	from []uint64
}

type recentWord struct {
	number, word uint64
	epoch        uint32
}

const (
	recentBits = 12
	// A box that meets more than mostWords blocks is quicker to walk.
	mostWords = 48
)

// newWords returns nil if the space has too many blocks to number.
func newWords(s *Space) *words {
	w := &words{space: s, height: min(wordHeight, s.Depth())}
	top := s.Depth() - w.height
	if top >= 64 {
		return nil
	}
	offsets, offset := s.Offsets(w.height), 0
	for a, width := range s.widths[top] {
		axis := wordAxis{shift: uint8(bits.Len32(uint32(width - 1))), offset: uint8(offset), from: make([]uint64, width+1)}
		for position := range 1 << w.height {
			for i := range offsets[position*s.dim+a] + 1 {
				axis.from[i] |= 1 << position
			}
		}
		w.axes, offset = append(w.axes, axis), offset+bits.Len32(uint32(s.widths[0][a]/width-1))
	}
	w.recent = make([]recentWord, 1<<min(recentBits, top))
	return w
}

func (w *words) reset(set bdd.Diagram) {
	w.set, w.epoch = set, w.epoch+1
	if w.epoch == 0 {
		clear(w.recent)
		w.epoch++
	}
}

// A piece is the part of a box within one block.
type piece struct{ number, cells uint64 }

// gap takes a box that does not wrap, and returns some of its cells that the set lacks, or none. It
// reports false if the box is too large for this method.
func (w *words) gap(box grid.Box, pieces *[mostWords]piece) (gap piece, ok bool) {
	pieces[0] = piece{0, ^uint64(0)}
	n := 1
	for a := range w.axes {
		axis := &w.axes[a]
		lo, hi, within := box.Lo[a], box.Hi[a], len(axis.from)-2
		first, last := lo>>(axis.shift&63), hi>>(axis.shift&63)
		if n*(last-first+1) > mostWords {
			return piece{}, false
		}
		total, cells := n, ^axis.from[hi&within+1]
		for block := last; block > first; block-- {
			number := uint64(block) << (axis.offset & 63)
			for _, p := range pieces[:n] {
				pieces[total] = piece{p.number | number, p.cells & cells}
				total++
			}
			cells = ^uint64(0)
		}
		number, cells := uint64(first)<<(axis.offset&63), cells&axis.from[lo&within]
		for i := range pieces[:n] {
			pieces[i] = piece{pieces[i].number | number, pieces[i].cells & cells}
		}
		n = total
	}
	for _, p := range pieces[:n] {
		r := w.slot(p.number)
		if r.number != p.number || r.epoch != w.epoch {
			w.load(r, p.number)
		}
		p.cells &^= r.word
		if p.cells != 0 {
			return p, true
		}
	}
	return piece{}, true
}

// slot returns where the word of a block is kept, if it is recent.
func (w *words) slot(number uint64) *recentWord {
	return &w.recent[number*0x9e3779b97f4a7c15>>(64-recentBits)&uint64(len(w.recent)-1)]
}

func (w *words) load(r *recentWord, number uint64) { *r = recentWord{number, w.read(number), w.epoch} }

// read returns the word of the block with some number.
func (w *words) read(number uint64) uint64 {
	ref := w.set.Root()
	for i := range w.space.Bits[:w.space.Depth()-w.height] {
		if ref <= bdd.Full {
			break
		}
		b := &w.space.Bits[i]
		axis := &w.axes[b.Axis]
		ref = encoding.Half(&w.set, ref, b.Var, number>>axis.offset<<axis.shift&uint64(b.Weight) != 0)
	}
	return w.space.word(w.set, ref, w.height)
}
