package encoding

import (
	"math/big"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
)

// A RowCounter counts the cells of a set that have some index along an axis. A count does arithmetic only
// on the nodes between the first and the last variable of that axis, so many counts cost little more than one.
type RowCounter struct {
	encoding Encoding
	set      bdd.Diagram
	// By node, inSet is the share of all assignments that lead from it to Full, and reach the share that
	// lead from the root to it. Both are scaled by 2^len(Bits), which makes them whole.
	inSet, reach []big.Int
}

// NewRowCounter returns the counter of a set of cells.
func (e Encoding) NewRowCounter(set bdd.Diagram) *RowCounter {
	set = set.Trim()
	nodes := max(set.Root(), bdd.Full) + 1
	c := &RowCounter{encoding: e, set: set, inSet: make([]big.Int, nodes), reach: make([]big.Int, nodes)}
	whole := new(big.Int).Lsh(big.NewInt(1), uint(len(e.Bits)))
	c.inSet[bdd.Full].Set(whole)
	for ref, b := range set.All() {
		c.inSet[ref].Rsh(c.inSet[ref].Add(&c.inSet[b.Low], &c.inSet[b.High]), 1)
	}
	c.reach[set.Root()].Set(whole)
	var half big.Int
	for ref := set.Root(); ref > bdd.Full; ref-- {
		b := set.At(ref)
		half.Rsh(&c.reach[ref], 1)
		c.reach[b.Low].Add(&c.reach[b.Low], &half)
		c.reach[b.High].Add(&c.reach[b.High], &half)
	}
	return c
}

// Count returns how many cells of the set have some index along an axis.
func (c *RowCounter) Count(axis, index int) *big.Int {
	vars, root := c.encoding.AxisVars(axis), c.set.Root()
	if len(vars) == 0 {
		return new(big.Int).Set(&c.inSet[root])
	}
	known := map[bdd.Ref]*big.Int{}
	var inRow func(ref bdd.Ref) *big.Int // inSet, given the index
	inRow = func(ref bdd.Ref) *big.Int {
		b := c.set.At(ref)
		if b.Var > vars[len(vars)-1] {
			return &c.inSet[ref]
		}
		if place := slices.Index(vars, b.Var); place >= 0 {
			return inRow(Half(&c.set, ref, b.Var, index>>(len(vars)-1-place)&1 != 0))
		}
		if known[ref] == nil {
			sum := new(big.Int).Add(inRow(b.Low), inRow(b.High))
			known[ref] = sum.Rsh(sum, 1)
		}
		return known[ref]
	}
	if c.set.At(root).Var >= vars[0] {
		return new(big.Int).Rsh(inRow(root), uint(len(vars)))
	}
	// Every path takes one edge from a node before the axis to one that is not.
	var sum, term big.Int
	for ref := bdd.Full + 1; ref <= root; ref++ {
		b := c.set.At(ref)
		for _, child := range [...]bdd.Ref{b.Low, b.High} {
			if b.Var < vars[0] && c.set.At(child).Var >= vars[0] {
				sum.Add(&sum, term.Mul(&c.reach[ref], inRow(child)))
			}
		}
	}
	return sum.Rsh(&sum, uint(1+len(c.encoding.Bits)+len(vars)))
}
