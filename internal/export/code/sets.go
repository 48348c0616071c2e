package code

import (
	"fmt"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// The numbers of the empty and the whole set, both in [inputSets] and in the generated code.
const (
	emptySet = 0
	wholeSet = 1
)

// inputSets numbers sets of inputs, each as the pair of its lower and its upper half. A number does
// not depend on how many inputs the set spans, so equal halves share a number.
type inputSets struct {
	halves  [][2]int32
	numbers map[[2]int32]int32
}

func newInputSets() *inputSets {
	s := &inputSets{numbers: map[[2]int32]int32{}}
	s.join(emptySet, emptySet)
	s.join(wholeSet, wholeSet)
	return s
}

func (s *inputSets) join(lower, upper int32) int32 {
	halves := [2]int32{lower, upper}
	set, ok := s.numbers[halves]
	if !ok {
		set = int32(len(s.halves))
		s.halves, s.numbers[halves] = append(s.halves, halves), set
	}
	return set
}

// add returns the set of the members among the inputs from first to first+span-1.
func (s *inputSets) add(member func(input int) bool, first, span int) int32 {
	switch {
	case span > 1:
		return s.join(s.add(member, first, span/2), s.add(member, first+span/2, span/2))
	case member(first):
		return wholeSet
	}
	return emptySet
}

// mark sets the bit in mask of each member of a set that spans the inputs from first to first+span-1.
// Only the given number of inputs exist.
func (s *inputSets) mark(mask []byte, set int32, first, span, inputs int) {
	switch set {
	case emptySet:
	case wholeSet:
		for input := first; input < min(first+span, inputs); input++ {
			mask[input/8] |= 1 << (input % 8)
		}
	default:
		s.mark(mask, s.halves[set][0], first, span/2, inputs)
		s.mark(mask, s.halves[set][1], first+span/2, span/2, inputs)
	}
}

// masks returns the sets that some leaves use, with a bit for each input, and
// renumbers the leaves to match. Each set spans 2^depth inputs.
func (s *inputSets) masks(leaves []leaf, depth, inputs int) ([][]byte, error) {
	used, places := []int32{emptySet, wholeSet}, map[int32]int32{emptySet: emptySet, wholeSet: wholeSet}
	for i, l := range leaves {
		if _, ok := places[l.Item]; !ok {
			places[l.Item], used = int32(len(used)), append(used, l.Item)
		}
		leaves[i].Item = places[l.Item]
	}
	size := (inputs + 7) / 8
	if len(used) > limits.ExportSetBytes/size {
		return nil, fmt.Errorf("the filter has %d different sets of its %d inputs, which take more than %d MiB in code; use fewer inputs", len(used), inputs, limits.ExportSetBytes>>20)
	}
	masks := make([][]byte, len(used))
	for i, set := range used {
		masks[i] = make([]byte, size)
		s.mark(masks[i], set, 0, 1<<depth, inputs)
	}
	return masks, nil
}
