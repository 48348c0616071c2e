package plot

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A role is what a [projection] does with one bit of a cell.
type role uint8

const (
	keep   role = iota
	either      // the cell counts if it does with either value
	zero
	one
)

// A projection reduces sets of cells to some of their bits. It fixes or quantifies the others.
// It keeps the inputs of a set of pairs, below those bits.
type projection struct {
	// bits are the bits that are kept, by descending weight. Each has its index as its variable.
	bits []encoding.Bit
	// encoding has the inputs, in the variables of m.
	encoding encoding.Encoding
	roles    map[bdd.Var]role
	moved    map[bdd.Var]bdd.Var
	m        *bdd.Manager

	source bdd.Diagram
	memo   map[bdd.Ref]bdd.Node
}

// newProjection returns a projection of d. The bits of the states in varying get their role from
// roleOf, and the other states are fixed at the frame's slice.
func (f *frame) newProjection(d bdd.Diagram, varying []int, roleOf func(encoding.Bit) role) *projection {
	p := &projection{roles: map[bdd.Var]role{}, moved: map[bdd.Var]bdd.Var{}, source: d}
	p.memo = map[bdd.Ref]bdd.Node{bdd.Empty: bdd.False, bdd.Full: bdd.True}
	for _, b := range f.Encoding.Bits {
		r := zero
		if slices.Contains(varying, b.Axis) {
			r = roleOf(b)
		} else if _, cell, _ := f.cells(b.Axis, f.at[b.Axis]); cell&b.Weight != 0 {
			r = one
		}
		p.roles[b.Var] = r
		if r == keep {
			p.bits = append(p.bits, b)
		}
	}
	p.bits = coarsestFirst(p.bits)
	for i := range p.bits {
		p.moved[p.bits[i].Var], p.bits[i].Var = bdd.Var(i), bdd.Var(i)
	}
	for i, v := range f.Encoding.Inputs {
		p.roles[v], p.moved[v] = keep, bdd.Var(len(p.bits)+i)
	}
	p.encoding = encoding.Encoding{Inputs: f.Encoding.Inputs, Fields: f.Encoding.Fields}.Relabel(func(v bdd.Var) bdd.Var { return p.moved[v] })
	p.m = bdd.New(len(p.moved), 1<<12)
	return p
}

// apply returns the projection of a node of the source diagram.
func (p *projection) apply(ref bdd.Ref) bdd.Node {
	n, ok := p.memo[ref]
	if ok {
		return n
	}
	switch b := p.source.At(ref); p.roles[b.Var] {
	case keep:
		n = p.m.Branch(p.moved[b.Var], p.apply(b.Low), p.apply(b.High))
	case either:
		n = p.m.Or(p.apply(b.Low), p.apply(b.High))
	case zero:
		n = p.apply(b.Low)
	case one:
		n = p.apply(b.High)
	}
	p.memo[ref] = n
	return n
}
