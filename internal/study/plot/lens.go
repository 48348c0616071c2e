package plot

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A role is what a [lens] does with one bit of a cell.
type role uint8

const (
	keep   role = iota
	either      // the cell counts if it does with either value
	zero
	one
)

// A lens cuts sets of cells down to some of their bits.
type lens struct {
	// bits are those that it keeps, the weightiest first. Each has its place in
	// this list as its variable.
	bits  []encoding.Bit
	roles map[bdd.Var]role
	moved map[bdd.Var]bdd.Var
	m     *bdd.Manager

	source bdd.Diagram
	memo   map[bdd.Ref]bdd.Node
}

// newLens returns a lens on d that fixes the states of the frame's slice. The
// bits of the states in varying get their role from roleOf.
func (f *frame) newLens(d bdd.Diagram, varying []int, roleOf func(encoding.Bit) role) *lens {
	l := &lens{roles: map[bdd.Var]role{}, moved: map[bdd.Var]bdd.Var{}, source: d, memo: map[bdd.Ref]bdd.Node{}}
	for _, b := range f.Encoding.Bits {
		r := zero
		if slices.Contains(varying, b.Axis) {
			r = roleOf(b)
		} else if _, cell, _ := f.cells(b.Axis, f.at[b.Axis]); cell&b.Weight != 0 {
			r = one
		}
		if l.roles[b.Var] = r; r == keep {
			l.bits = append(l.bits, b)
		}
	}
	slices.SortStableFunc(l.bits, func(a, b encoding.Bit) int { return cmp.Compare(b.Weight, a.Weight) })
	for i := range l.bits {
		l.moved[l.bits[i].Var], l.bits[i].Var = bdd.Var(i), bdd.Var(i)
	}
	l.m = bdd.New(len(l.bits), 1<<12)
	return l
}

// view returns what the lens makes of a node of its diagram.
func (l *lens) view(ref bdd.Ref) bdd.Node {
	switch ref {
	case bdd.Empty:
		return bdd.False
	case bdd.Full:
		return bdd.True
	}
	n, ok := l.memo[ref]
	if ok {
		return n
	}
	switch b := l.source.At(ref); l.roles[b.Var] {
	case keep:
		n = l.m.Branch(l.moved[b.Var], l.view(b.Low), l.view(b.High))
	case either:
		n = l.m.Or(l.view(b.Low), l.view(b.High))
	case zero:
		n = l.view(b.Low)
	case one:
		n = l.view(b.High)
	}
	l.memo[ref] = n
	return n
}

// nearMiddle returns indices for the open states with which the slice meets a
// set. They are the middle ones if those do, or if none does.
func (f *frame) nearMiddle(set bdd.Diagram, open []int) abstraction.Cell {
	l := f.newLens(set, slices.Concat(open, f.drawn[:]), func(b encoding.Bit) role {
		if slices.Contains(open, b.Axis) {
			return keep
		}
		return either
	})
	d := l.m.Freeze(l.view(set.Root()))
	ref, cell := d.Root(), make(abstraction.Cell, len(f.Names))
	for _, b := range l.bits {
		low, high := d.Split(ref, b.Var)
		up := cell[b.Axis]+b.Weight <= f.axis(b.Axis).Cells/2
		if (low == bdd.Empty) != (high == bdd.Empty) {
			up = low == bdd.Empty
		}
		if ref = low; up {
			ref, cell[b.Axis] = high, cell[b.Axis]+b.Weight
		}
	}
	return cell
}
