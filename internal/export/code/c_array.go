package code

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// largestObject is the most bytes that an array may have where ptrdiff_t has 16 bits.
const largestObject = math.MaxInt16

// A cArray is a table of the C that grows with the controller, and so may be larger than
// a small processor allows one object to be.
type cArray struct {
	Name, Element string
	// Parts are joined into one array, unless PRE_SPLIT_TABLES makes each an array of its own.
	Parts []cArrayPart
}

// A cArrayPart is the elements of a [cArray] from the index Start on.
type cArrayPart struct {
	Name  string
	Start int
	Lines string
}

// newCArray returns an array of count elements, each of a C type with a size in bytes.
func newCArray(name, element string, size, count int, spell func(i int) string) cArray {
	length := count
	if count <= largestAVRFlash/size {
		length = largestObject / size
	}
	a := cArray{Name: name, Element: element}
	for start := 0; start < count; start += length {
		lines := rows(min(length, count-start), "    ", ",", func(i int) string { return spell(start + i) })
		a.Parts = append(a.Parts, cArrayPart{fmt.Sprintf("%s_%d", name, len(a.Parts)), start, lines})
	}
	return a
}

// OfStructs reports whether the elements have members.
func (a cArray) OfStructs() bool { return strings.HasPrefix(a.Element, "struct ") }

// Later returns the parts after the first, from the last one back.
func (a cArray) Later() []cArrayPart {
	later := slices.Clone(a.Parts[1:])
	slices.Reverse(later)
	return later
}

func (d diagram) leafBytes() int   { return 2 * d.NodeBytes() }
func (d diagram) branchBytes() int { return 3 * d.NodeBytes() }

// LeafArray returns the leaves, under names that start with stem.
func (d cDiagram) LeafArray(stem string) cArray {
	return newCArray(stem+"_leaves", "struct "+stem+"_leaf", d.leafBytes(), len(d.Leaves), func(i int) string {
		return fmt.Sprintf("{%d, %d}", d.Leaves[i].Layer, d.Leaves[i].Item)
	})
}

// BranchArray returns the branches, under names that start with stem.
func (d cDiagram) BranchArray(stem string) cArray {
	branches := orZero(d.Branches)
	return newCArray(stem+"_branches", "struct "+stem+"_branch", d.branchBytes(), len(branches), func(i int) string {
		b := branches[i]
		return fmt.Sprintf("{%d, %d, %d, %d}", b.Axis, b.Bit, b.Low, b.High)
	})
}

// SetArray returns the filter's sets, given the tag of their struct.
func (f cFile) SetArray(tag string) cArray {
	sets := f.Filter.Sets
	return newCArray(tag+"s", "struct "+tag, f.Filter.SetBytes(), len(sets), func(i int) string {
		return "{{" + rows(len(sets[i]), "", ",", func(k int) string { return strconv.Itoa(int(sets[i][k])) }) + "}}"
	})
}

// Array returns an array of the type.
func (r cReal) Array(name string, numbers []float64) cArray {
	numbers = orZero(numbers)
	return newCArray(name, r.Type, r.size, len(numbers), func(i int) string { return r.Literal(numbers[i]) })
}

// Joined returns the values and the spans of all input axes, one axis after the other.
func (r cReal) Joined() (all inputAxis) {
	for _, a := range r.Inputs {
		all.Values, all.Lows, all.Highs = append(all.Values, a.Values...), append(all.Lows, a.Lows...), append(all.Highs, a.Highs...)
	}
	return all
}

// orZero gives an empty list one unused element, because C has no empty arrays.
func orZero[T any](list []T) []T {
	if len(list) == 0 {
		return make([]T, 1)
	}
	return list
}
