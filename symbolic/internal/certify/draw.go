package certify

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A digit is a variable of a pair: a bit of one of its numbers. Those are its cell's indices, and then
// the numbers of its input's fields.
type digit struct {
	v              bdd.Var
	number, weight int
}

func digitsOf(e encoding.Encoding) (digits []digit) {
	for _, b := range e.Bits {
		digits = append(digits, digit{b.Var, b.Axis, b.Weight})
	}
	for i, field := range e.Fields {
		for k, v := range field.Vars {
			digits = append(digits, digit{v, len(e.Grid.Axes) + i, 1 << (len(field.Vars) - 1 - k)})
		}
	}
	slices.SortFunc(digits, func(a, b digit) int { return cmp.Compare(a.v, b.v) })
	return digits
}

func (s *PairSet) newNumbers() []int {
	return make([]int, len(s.encoding.Grid.Axes)+len(s.encoding.Fields))
}

// pairOf returns the pair with some numbers, in memory of its own.
func (s *PairSet) pairOf(numbers []int) Pair {
	dim := len(s.encoding.Grid.Axes)
	p := Pair{Layer: s.layer, Cell: slices.Clone(numbers[:dim])}
	for i, field := range s.encoding.Fields {
		p.Choice = append(p.Choice, make([]int, len(field.Axes))...)
		field.Choose(p.Choice, numbers[dim+i])
	}
	if s.inputs <= limits.Inputs {
		for i, field := range slices.Backward(s.encoding.Fields) {
			p.Input = p.Input*field.Count() + numbers[dim+i]
		}
	}
	return p
}

func (s *PairSet) has(numbers []int) bool {
	ref := s.diagram.Root()
	for _, d := range s.digits {
		ref = encoding.Half(&s.diagram, ref, d.v, numbers[d.number]&d.weight != 0)
	}
	return ref == bdd.Full
}

// All yields the pairs in the order of the diagram, each in memory of its own.
func (s *PairSet) All(yield func(Pair) bool) {
	s.each(s.diagram.Root(), s.digits, s.newNumbers(), yield)
}

func (s *PairSet) each(ref bdd.Ref, digits []digit, numbers []int, yield func(Pair) bool) bool {
	switch {
	case ref == bdd.Empty:
		return true
	case len(digits) == 0:
		return yield(s.pairOf(numbers))
	}
	d := digits[0]
	low, high := s.diagram.Split(ref, d.v)
	if !s.each(low, digits[1:], numbers, yield) {
		return false
	}
	numbers[d.number] += d.weight
	more := s.each(high, digits[1:], numbers, yield)
	numbers[d.number] -= d.weight
	return more
}

// Draw returns a pair of the set at random. Each has the same chance.
func (s *PairSet) Draw(random *rand.Rand) Pair { return s.pairOf(s.draw(random)) }

func (s *PairSet) draw(random *rand.Rand) []int {
	numbers, ref := s.newNumbers(), s.diagram.Root()
	for _, d := range s.digits {
		value, next := s.drawBit(ref, d.v, random)
		numbers[d.number], ref = numbers[d.number]+value*d.weight, next
	}
	return numbers
}

// Draw returns a pair of the block at random. Each has the same chance.
func (b *Block) Draw(random *rand.Rand) Pair {
	cell, ref := slices.Clone(b.cells.Lo), b.ref
	for _, bit := range b.set.encoding.Bits[b.cells.Depth():] {
		value, next := b.set.drawBit(ref, bit.Var, random)
		cell[bit.Axis], ref = cell[bit.Axis]+value*bit.Weight, next
	}
	return Pair{Layer: b.set.layer, Input: b.input, Cell: cell}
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

// DrawOnEdge draws a pair, and moves it to an edge of the set: a cell whose neighbour does not allow
// the pair's input. It moves along a random axis, or with many states along several.
func (s *PairSet) DrawOnEdge(random *rand.Rand) Pair {
	const statesPerMove = 6
	numbers, dim := s.draw(random), len(s.encoding.Grid.Axes)
	for range (dim + statesPerMove - 1) / statesPerMove {
		s.moveToEdge(numbers, random.IntN(dim), random)
	}
	return s.pairOf(numbers)
}

// moveToEdge looks for a cell outside the set before it settles for an end of the axis, and so finds the
// edges of holes too.
func (s *PairSet) moveToEdge(numbers []int, axis int, random *rand.Rand) {
	const looks = 4
	cells, inside := s.encoding.Grid.Axes[axis].Cells, numbers[axis]
	allows := func(index int) bool {
		numbers[axis] = index
		return s.has(numbers)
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
	numbers[axis] = inside
}
