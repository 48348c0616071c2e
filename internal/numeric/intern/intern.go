// Package intern numbers tuples of integers. Unlike a map, it takes tuples
// whose length is known only at run time without allocating for each.
package intern

import "slices"

// A Table numbers distinct tuples of one length 0, 1, 2, … in the order that
// they are added.
type Table struct {
	width int
	words []int32 // the tuples, one after another
	// slots is an open-addressed index. A slot has the top half of the tuple's
	// hash above its number plus one, and is zero when free.
	slots []uint64
	shift uint // turns a hash into a slot's position
	count int32
}

const minSlotBits = 6

// New returns an empty table of tuples of the given length.
func New(width int) *Table {
	return &Table{width: width, slots: make([]uint64, 1<<minSlotBits), shift: 64 - minSlotBits}
}

// Len returns the number of tuples.
func (t *Table) Len() int { return int(t.count) }

// At returns tuple number id, which the caller must not change.
func (t *Table) At(id int32) []int32 { return t.words[int(id)*t.width:][:t.width] }

// Reset empties the table and keeps its memory.
func (t *Table) Reset() {
	if t.count > 0 {
		clear(t.slots)
		t.words, t.count = t.words[:0], 0
	}
}

// Add returns the number of a tuple, and whether it is new.
func (t *Table) Add(tuple []int32) (id int32, isNew bool) {
	var hash uint64
	for _, word := range tuple {
		hash = (hash>>29 ^ hash + uint64(uint32(word))) * 0x9e3779b97f4a7c15
	}
	i := hash >> t.shift
	for ; t.slots[i] != 0; i = (i + 1) & uint64(len(t.slots)-1) {
		if slot := t.slots[i]; (slot^hash)>>32 == 0 && slices.Equal(t.At(int32(slot)-1), tuple) {
			return int32(slot) - 1, false
		}
	}
	t.words = append(t.words, tuple...)
	t.count++
	t.slots[i] = hash>>32<<32 | uint64(t.count)
	if 2*int(t.count) > len(t.slots) {
		t.grow()
	}
	return t.count - 1, true
}

func (t *Table) grow() {
	old := t.slots
	t.slots, t.shift = make([]uint64, 2*len(old)), t.shift-1
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> t.shift
		for t.slots[i] != 0 {
			i = (i + 1) & uint64(len(t.slots)-1)
		}
		t.slots[i] = slot
	}
}
