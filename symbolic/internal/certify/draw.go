package certify

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
)

// draw returns a pair of the set at random. Each has the same chance.
func (s *PairSet) draw(random *rand.Rand) Pair {
	b := Block{set: s, cells: s.encoding.Walk(), ref: s.diagram.Root()}
	for _, v := range s.encoding.Inputs {
		value, next := s.drawBit(b.ref, v, random)
		b.input, b.ref = 2*b.input+value, next
	}
	return b.Draw(random)
}

// Draw returns a pair of the block at random. Each has the same chance.
func (b *Block) Draw(random *rand.Rand) Pair {
	cell, ref := slices.Clone(b.cells.Lo), b.ref
	for _, bit := range b.set.encoding.Bits[b.cells.Depth():] {
		value, next := b.set.drawBit(ref, bit.Var, random)
		cell[bit.Axis], ref = cell[bit.Axis]+value*bit.Weight, next
	}
	return Pair{b.set.layer, b.input, cell}
}

// drawBit returns the value of v in a random member of the set at ref, and the node
// that this value leads to.
func (s *PairSet) drawBit(ref bdd.Ref, v bdd.Var, random *rand.Rand) (int, bdd.Ref) {
	low, high := s.diagram.Split(ref, v)
	if s.share[high] == 0 || random.Float64()*(s.share[low]+s.share[high]) < s.share[low] {
		return 0, low
	}
	return 1, high
}

// DrawOnEdge draws a pair, and moves it along a random axis to an edge of the set: a cell whose
// neighbour does not allow the pair's input.
func (s *PairSet) DrawOnEdge(random *rand.Rand) Pair {
	// It looks for a cell outside the set before it settles for an end of the axis, and so finds the
	// edges of holes too.
	const looks = 4
	p := s.draw(random)
	a := random.IntN(len(p.Cell))
	cells, inside := s.encoding.Grid.Axes[a].Cells, p.Cell[a]
	allows := func(index int) bool {
		p.Cell[a] = index
		return s.Has(p)
	}
	outside := [...]int{-1, cells}[random.IntN(2)]
	for range looks {
		if index := random.IntN(cells); !allows(index) {
			outside = index
			break
		}
	}
	for max(inside-outside, outside-inside) > 1 {
		if middle := (inside + outside) / 2; allows(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	p.Cell[a] = inside
	return p
}
