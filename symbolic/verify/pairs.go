package verify

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A pair is a controlled cell with one of its inputs.
type pair struct {
	layer, input int
	cell         abstraction.Cell
}

// What a pair's random numbers are for.
const (
	forSample = iota
	forTrials
)

// dice returns the random numbers of a pair, which are the same in every run.
func (p pair) dice(use uint64) *rand.PCG {
	const golden = 0x9e3779b97f4a7c15
	seed := uint64(p.layer)<<32 | uint64(p.input)
	for _, index := range p.cell {
		seed = (seed^seed>>29)*golden + uint64(index)
	}
	return rand.NewPCG(seed*golden, use)
}

// A pairSet is the pairs of one layer. It knows how many lie in any block, and
// where, without going through them. It is immutable.
type pairSet struct {
	encoding.Encoding
	layer, inputs int
	diagram       bdd.Diagram
	// share is, by node, the share of a block's cells that are in the set, and inset
	// how far those keep from the block's lower and upper face along each axis. Neither
	// depends on the size of the block that the node stands for.
	share []float64
	inset []int32
	// last is, by depth, the last cell of the first block.
	last []abstraction.Cell
}

func newPairSet(p *abstraction.Problem, layer int, pairs bdd.Diagram) *pairSet {
	s := &pairSet{Encoding: encoding.New(p, layer), layer: layer, inputs: p.InputCount(), diagram: pairs.Trim()}
	bits := make([]encoding.Bit, s.Vars) // of weight zero for those of the input
	s.last = make([]abstraction.Cell, len(s.Bits)+1)
	s.last[len(s.Bits)] = make(abstraction.Cell, len(p.States))
	for depth, b := range slices.Backward(s.Bits) {
		bits[b.Var], s.last[depth] = b, slices.Clone(s.last[depth+1])
		s.last[depth][b.Axis] += b.Weight
	}

	nodes := max(s.diagram.Root(), bdd.Full) + 1
	s.share, s.inset = make([]float64, nodes), make([]int32, int(nodes)*2*len(p.States))
	s.share[bdd.Full] = 1
	for i := range s.insetOf(bdd.Empty) {
		s.inset[i] = math.MaxInt32 / 2
	}
	for ref := bdd.Full + 1; ref < nodes; ref++ {
		node := s.diagram.At(ref)
		s.share[ref] = (s.share[node.Low] + s.share[node.High]) / 2
		inset, low, high := s.insetOf(ref), s.insetOf(node.Low), s.insetOf(node.High)
		for i := range inset {
			inset[i] = min(low[i], high[i])
		}
		below, above, weight := 2*bits[node.Var].Axis, 2*bits[node.Var].Axis+1, int32(bits[node.Var].Weight)
		inset[below], inset[above] = min(low[below], high[below]+weight), min(low[above]+weight, high[above])
	}
	return s
}

func (s *pairSet) insetOf(ref bdd.Ref) []int32 {
	n := 2 * len(s.Grid.Axes)
	return s.inset[int(ref)*n:][:n]
}

// size returns the number of pairs, which is exact up to 2^53.
func (s *pairSet) size() float64 {
	return math.Ldexp(s.share[s.diagram.Root()], len(s.Inputs)+len(s.Bits))
}

func (s *pairSet) has(input int, cell abstraction.Cell) bool {
	return s.Has(s.diagram, s.WithInput(s.diagram, input), cell)
}

// compare orders two cells as the diagram does.
func (s *pairSet) compare(a, b abstraction.Cell) int {
	for _, bit := range s.Bits {
		if order := cmp.Compare(a[bit.Axis]&bit.Weight, b[bit.Axis]&bit.Weight); order != 0 {
			return order
		}
	}
	return 0
}

// A block is the pairs of one input among the cells that share their first depth
// bits with the cell first. The node ref holds them.
type block struct {
	*pairSet
	input, depth int
	ref          bdd.Ref
	first        abstraction.Cell
}

func (b *block) size() float64 { return math.Ldexp(b.share[b.ref], len(b.Bits)-b.depth) }

// hull sets box to the smallest that holds the cells of the block's pairs.
func (b *block) hull(box post.Box) {
	inset := b.insetOf(b.ref)
	for a, index := range b.first {
		box.Lo[a], box.Hi[a] = index+int(inset[2*a]), index+b.last[b.depth][a]-int(inset[2*a+1])
	}
}

// halves narrows the block to each of its halves that has pairs, and yields whether
// the other has none. It leaves the block as it was.
func (b *block) halves(yield func(alone bool) bool) {
	bit, whole := b.Bits[b.depth], b.ref
	low, high := b.diagram.Split(whole, bit.Var)
	b.depth++
	if b.ref = low; b.share[low] == 0 || yield(b.share[high] == 0) {
		if b.ref = high; b.share[high] > 0 {
			b.first[bit.Axis] += bit.Weight
			yield(b.share[low] == 0)
			b.first[bit.Axis] -= bit.Weight
		}
	}
	b.ref, b.depth = whole, b.depth-1
}

// pairs yields the block's pairs in their order. It reuses their cell.
func (b *block) pairs(yield func(pair) bool) { b.visit(yield) }

func (b *block) visit(yield func(pair) bool) bool {
	if b.depth == len(b.Bits) {
		return yield(pair{b.layer, b.input, b.first})
	}
	for range b.halves {
		if !b.visit(yield) {
			return false
		}
	}
	return true
}

// blocks yields all pairs in their order, in blocks of no more than most. It reuses
// the block.
func (s *pairSet) blocks(most float64) iter.Seq[*block] {
	return func(yield func(*block) bool) {
		for input := range s.inputs {
			b := block{pairSet: s, input: input, ref: s.WithInput(s.diagram, input), first: make(abstraction.Cell, len(s.Grid.Axes))}
			if b.size() > 0 && !b.cut(most, yield) {
				return
			}
		}
	}
}

func (b *block) cut(most float64, yield func(*block) bool) bool {
	if b.size() <= most {
		return yield(b)
	}
	for range b.halves {
		if !b.cut(most, yield) {
			return false
		}
	}
	return true
}

// choose returns the value of v in a random member of the set at ref, and the node
// that it leads to.
func (s *pairSet) choose(ref bdd.Ref, v bdd.Var, random *rand.Rand) (int, bdd.Ref) {
	low, high := s.diagram.Split(ref, v)
	if s.share[high] == 0 || random.Float64()*(s.share[low]+s.share[high]) < s.share[low] {
		return 0, low
	}
	return 1, high
}

// draw returns a pair at random. Each has the same chance.
func (s *pairSet) draw(random *rand.Rand) pair {
	b := block{pairSet: s, ref: s.diagram.Root(), first: s.last[len(s.Bits)]}
	for _, v := range s.Inputs {
		value, next := s.choose(b.ref, v, random)
		b.input, b.ref = 2*b.input+value, next
	}
	return b.draw(random)
}

func (b *block) draw(random *rand.Rand) pair {
	cell, ref := slices.Clone(b.first), b.ref
	for _, bit := range b.Bits[b.depth:] {
		value, next := b.choose(ref, bit.Var, random)
		cell[bit.Axis], ref = cell[bit.Axis]+value*bit.Weight, next
	}
	return pair{b.layer, b.input, cell}
}

// toEdge moves a pair along a random axis to an edge: a cell whose neighbour does not
// allow its input.
func (s *pairSet) toEdge(p pair, random *rand.Rand) {
	// Looking for a place outside the set, before taking an end of the axis for one,
	// finds the edges of holes too.
	const looks = 4
	a := random.IntN(len(p.cell))
	cells, inside := s.Grid.Axes[a].Cells, p.cell[a]
	allows := func(index int) bool {
		p.cell[a] = index
		return s.has(p.input, p.cell)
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
	p.cell[a] = inside
}
