package certify

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Pair is a cell of a layer and an input.
type Pair struct {
	// Input is the number of the input, and 0 if there are too many to number.
	Layer, Input int
	Cell         grid.Cell
	// Choice names the input too. Only the pairs of a [Block] lack it.
	Choice encoding.Choice
}

// Choose sets a choice to the pair's input.
func (pair Pair) Choose(p *abstraction.Problem, choice encoding.Choice) {
	if pair.Choice != nil {
		copy(choice, pair.Choice)
		return
	}
	number := pair.Input
	for axis, in := range p.Inputs {
		choice[axis], number = number%len(in.Values), number/len(in.Values)
	}
}

// A PairSet is the pairs of one layer. It knows how many lie in any block, and
// where, without going through them. It has blocks only if its variables have the standard order.
// It is immutable.
type PairSet struct {
	encoding      encoding.Encoding
	layer, inputs int
	diagram       bdd.Diagram
	// digits are the variables of a pair, in order.
	digits []digit
	// share is, by node, the share of a block's cells that are in the set. inset is how far those
	// cells keep from the block's lower and upper face along each axis. Neither depends on the size
	// of the block that the node stands for.
	share []float64
	inset []int32
	// last is, by depth, the last cell of the first block.
	last []grid.Cell
}

// PairSets returns the pairs of each layer of a controller, from the finest.
func PairSets(c *controller.Controller) (sets []*PairSet) {
	for i, layer := range c.Leg().Layers {
		sets = append(sets, NewPairSet(c.Problem(), i+1, layer.Pairs))
	}
	return sets
}

// NewPairSet returns the set of a diagram of pairs of a layer.
func NewPairSet(p *abstraction.Problem, layer int, pairs bdd.Diagram) *PairSet {
	e := encoding.New(p, layer)
	s := &PairSet{encoding: e, layer: layer, inputs: p.InputCount(), diagram: pairs.Trim(), digits: digitsOf(e)}
	s.share = make([]float64, max(s.diagram.Root(), bdd.Full)+1)
	s.share[bdd.Full] = 1
	for ref := bdd.Full + 1; int(ref) < len(s.share); ref++ {
		node := s.diagram.At(ref)
		s.share[ref] = max((s.share[node.Low]+s.share[node.High])/2, math.SmallestNonzeroFloat64)
	}
	if e.Standard {
		s.measureBlocks()
	}
	return s
}

// measureBlocks sets last and inset.
func (s *PairSet) measureBlocks() {
	e := &s.encoding
	bits := make([]encoding.Bit, e.Vars) // of weight zero for those of the input
	s.last = make([]grid.Cell, len(e.Bits)+1)
	s.last[len(e.Bits)] = make(grid.Cell, len(e.Grid.Axes))
	for depth, b := range slices.Backward(e.Bits) {
		bits[b.Var], s.last[depth] = b, slices.Clone(s.last[depth+1])
		s.last[depth][b.Axis] += b.Weight
	}

	s.inset = make([]int32, len(s.share)*2*len(e.Grid.Axes))
	for i := range s.insetOf(bdd.Empty) {
		s.inset[i] = math.MaxInt32 / 2
	}
	for ref := bdd.Full + 1; int(ref) < len(s.share); ref++ {
		node := s.diagram.At(ref)
		inset, low, high := s.insetOf(ref), s.insetOf(node.Low), s.insetOf(node.High)
		for i := range inset {
			inset[i] = min(low[i], high[i])
		}
		below, above, weight := 2*bits[node.Var].Axis, 2*bits[node.Var].Axis+1, int32(bits[node.Var].Weight)
		inset[below], inset[above] = min(low[below], high[below]+weight), min(low[above]+weight, high[above])
	}
}

func (s *PairSet) insetOf(ref bdd.Ref) []int32 {
	n := 2 * len(s.encoding.Grid.Axes)
	return s.inset[int(ref)*n:][:n]
}

// mostSize leaves room to add sizes up.
const mostSize = 1e300

// Size returns the number of pairs up to 1e300. It is exact up to 2^53.
func (s *PairSet) Size() float64 {
	return min(math.Ldexp(s.share[s.diagram.Root()], len(s.digits)), mostSize)
}

// Diagram returns the set's diagram.
func (s *PairSet) Diagram() bdd.Diagram { return s.diagram }

// compare orders two cells as the diagram does.
func (s *PairSet) compare(a, b grid.Cell) int {
	for _, bit := range s.encoding.Bits {
		if order := cmp.Compare(a[bit.Axis]&bit.Weight, b[bit.Axis]&bit.Weight); order != 0 {
			return order
		}
	}
	return 0
}

// BlocksAround yields each block of the grid that holds a cell, from the whole grid down. It
// reuses the box, and yields none if the set has no blocks.
func (s *PairSet) BlocksAround(cell grid.Cell) iter.Seq[grid.Box] {
	return func(yield func(grid.Box) bool) {
		box := grid.NewBox(len(cell))
		for _, last := range s.last {
			for a, index := range cell {
				box.Lo[a], box.Hi[a] = index&^last[a], min(index|last[a], s.encoding.Grid.Axes[a].Cells-1)
			}
			if !yield(box) {
				return
			}
		}
	}
}

// A Block is the pairs of one input within a block of cells.
type Block struct {
	set   *PairSet
	input int
	cells *encoding.Block
	// ref is the node of the set's diagram for that input and block.
	ref bdd.Ref
}

// Blocks yields all pairs in their order, in blocks of no more than most. It reuses the block.
func (s *PairSet) Blocks(most float64) iter.Seq[*Block] {
	return func(yield func(*Block) bool) {
		for input := range s.inputs {
			b := Block{set: s, input: input, cells: s.encoding.Walk(), ref: s.encoding.WithInput(s.diagram, input)}
			if b.Size() > 0 && !b.cut(most, yield) {
				return
			}
		}
	}
}

func (b *Block) cut(most float64, yield func(*Block) bool) bool {
	if b.Size() <= most {
		return yield(b)
	}
	for range b.halves {
		if !b.cut(most, yield) {
			return false
		}
	}
	return true
}

// Clone returns a block that another goroutine can work on.
func (b *Block) Clone() *Block { return &Block{b.set, b.input, b.cells.Clone(), b.ref} }

// Size returns the number of the block's pairs.
func (b *Block) Size() float64 { return math.Ldexp(b.set.share[b.ref], b.cells.Height()) }

// Hull sets box to the smallest that holds the cells of the block's pairs.
func (b *Block) Hull(box grid.Box) {
	inset, last := b.set.insetOf(b.ref), b.set.last[b.cells.Depth()]
	for a, index := range b.cells.Lo {
		box.Lo[a], box.Hi[a] = index+int(inset[2*a]), index+last[a]-int(inset[2*a+1])
	}
}

// halves narrows the block to each of its halves that has pairs, and yields whether
// the other half has none. It leaves the block as it was.
func (b *Block) halves(yield func(alone bool) bool) {
	whole, halves := b.ref, b.cells.Split(b.set.diagram, b.ref)
	for side := range b.cells.Halves {
		b.ref = halves[side]
		if b.set.share[b.ref] > 0 && !yield(b.set.share[halves[1-side]] == 0) {
			break
		}
	}
	b.ref = whole
}

// Pairs yields the block's pairs in their order. It reuses their cell.
func (b *Block) Pairs(yield func(Pair) bool) {
	b.cells.EachCell(b.set.diagram, b.ref, func(cell grid.Cell) bool { return yield(Pair{Layer: b.set.layer, Input: b.input, Cell: cell}) })
}
