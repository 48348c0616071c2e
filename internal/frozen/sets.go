package frozen

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
)

// AtMost returns the set in which the number written in vars, most significant bit first, is at
// most n.
func (t *Table) AtMost(vars []bdd.Var, n int) bdd.Ref {
	if n < 0 {
		return bdd.Empty
	}
	set := bdd.Full
	for _, v := range slices.Backward(vars) {
		if n%2 == 0 {
			set = t.And(set, t.Branch(v, bdd.Full, bdd.Empty))
		} else {
			set = t.Or(set, t.Branch(v, bdd.Full, bdd.Empty))
		}
		n /= 2
	}
	return set
}

// Equal returns the set in which the number written in vars, most significant bit first, is n.
func (t *Table) Equal(vars []bdd.Var, n int) bdd.Ref {
	set := bdd.Full
	for _, v := range slices.Backward(vars) {
		if n%2 == 0 {
			set = t.And(set, t.Branch(v, bdd.Full, bdd.Empty))
		} else {
			set = t.And(set, t.Branch(v, bdd.Empty, bdd.Full))
		}
		n /= 2
	}
	return set
}

// Existing returns the cells of a layer that exist, and their pairs with the inputs that exist.
func (t *Table) Existing(e encoding.Encoding) (cells, pairs bdd.Ref) {
	cells = bdd.Full
	for a, axis := range e.Grid.Axes {
		cells = t.And(cells, t.AtMost(e.AxisVars(a), axis.Cells-1))
	}
	pairs = cells
	for _, field := range e.Fields {
		pairs = t.And(pairs, t.AtMost(field.Vars, field.Count()-1))
	}
	return cells, pairs
}

// RankedBelow returns the cells whose ranks are below a limit.
func (t *Table) RankedBelow(ranks *rank.Map, limit int) bdd.Ref {
	d := ranks.Diagram()
	made := make([]bdd.Ref, max(d.Root(), bdd.Full)+1)
	for ref, b := range d.All() {
		made[ref] = ranks.Below(ref, limit)
		if made[ref] == ref {
			made[ref] = t.Branch(b.Var, made[b.Low], made[b.High])
		}
	}
	return made[d.Root()]
}
