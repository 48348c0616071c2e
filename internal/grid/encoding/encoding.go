// Package encoding fixes how inputs and cells are written as BDD variables.
//
// In the standard order, the number of an input comes first, most significant bit on top. The
// bits of a finest cell's indices follow from the most significant down, with the axes taking
// turns, in their order, among bits of equal weight.
//
// A problem may instead carry an order of its own: see [InOrder]. Each input axis then has its own
// bits, and those of states and inputs may be mixed in any way. Within an axis the most
// significant bit still comes first.
//
// All layers share these variables: a coarse layer ignores the low bits of each axis that it
// coarsens. After them come the bits of a rank, least significant first, in the one diagram that
// has any.
//
// Controller files hold diagrams in this encoding, so it cannot change.
package encoding

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/order"
)

// A Bit is the variable that holds one bit of a cell's index along an axis.
type Bit struct {
	Var    bdd.Var
	Axis   int
	Weight int // what the bit adds to the index, a power of two
}

// An Encoding is the variables of one layer.
type Encoding struct {
	Grid abstraction.Grid
	// Standard says that the variables have the standard order.
	Standard bool
	// Inputs are the variables of an input, in order, and Fields say what they mean.
	Inputs []bdd.Var
	Fields []Field
	// Bits are the variables of this layer's cells, in order.
	Bits []Bit
	// Vars counts the variables of all layers together.
	Vars int
}

// New returns the encoding of a layer of p.
func New(p *abstraction.Problem, layer int) Encoding {
	slots := OrderOf(p)
	e := Encoding{Grid: p.Grid(layer), Standard: slots == nil}
	for axis, input := range p.Inputs {
		if axis == 0 || !e.Standard {
			e.Fields = append(e.Fields, Field{})
		}
		last := &e.Fields[len(e.Fields)-1]
		last.Axes, last.Sizes = append(last.Axes, axis), append(last.Sizes, len(input.Values))
	}
	if e.Standard {
		slots = append(slices.Repeat(order.Order{{Input: true}}, Width(p.InputCount())), interleavedStates(p)...)
	}

	seen := make([]int, len(p.States))
	for i, slot := range slots {
		v := bdd.Var(i)
		if slot.Input {
			e.Inputs, e.Fields[slot.Axis].Vars = append(e.Inputs, v), append(e.Fields[slot.Axis].Vars, v)
			continue
		}
		seen[slot.Axis]++
		if bit, shift := Width(p.States[slot.Axis].Cells)-seen[slot.Axis], e.Grid.Axes[slot.Axis].Shift; bit >= shift {
			e.Bits = append(e.Bits, Bit{v, slot.Axis, 1 << (bit - shift)})
		}
	}
	e.Vars = len(slots)
	return e
}

// Width returns how many bits it takes to number n things.
func Width(n int) int { return bits.Len(uint(n - 1)) }

// CellVars returns the variables of a cell, in order.
func (e Encoding) CellVars() []bdd.Var {
	vars := make([]bdd.Var, len(e.Bits))
	for i, b := range e.Bits {
		vars[i] = b.Var
	}
	return vars
}

// PairVars returns the variables of an input and a cell, in order.
func (e Encoding) PairVars() []bdd.Var {
	return slices.Sorted(slices.Values(append(e.CellVars(), e.Inputs...)))
}

// AxisVars returns the variables of one axis, most significant first.
func (e Encoding) AxisVars(axis int) []bdd.Var {
	var vars []bdd.Var
	for _, b := range e.Bits {
		if b.Axis == axis {
			vars = append(vars, b.Var)
		}
	}
	return vars
}

// RankBits is the number of variables that hold a rank.
const RankBits = 30

// RankVars returns those variables, most significant first.
func (e Encoding) RankVars() []bdd.Var {
	vars := make([]bdd.Var, RankBits)
	for i := range vars {
		vars[i] = bdd.Var(e.Vars + RankBits - 1 - i)
	}
	return vars
}

// Box returns the set of the cells in box.
func (e Encoding) Box(m *bdd.Manager, box grid.Box) bdd.Node {
	set := bdd.True
	for axis := range e.Grid.Axes {
		set = m.And(set, m.Range(e.AxisVars(axis), box.Lo[axis], box.Hi[axis]))
	}
	return set
}

// Whole returns the box of all cells that exist.
func (e Encoding) Whole() grid.Box {
	box := grid.NewBox(len(e.Grid.Axes))
	for a, axis := range e.Grid.Axes {
		box.Hi[a] = axis.Cells - 1
	}
	return box
}

// Refine sets box to the finest cells within a cell of a grid.
func Refine(g abstraction.Grid, cell grid.Cell, box grid.Box) {
	for a, axis := range g.Axes {
		box.Lo[a], box.Hi[a] = cell[a]<<axis.Shift, (cell[a]+1)<<axis.Shift-1
	}
}

// Half returns the node for the half of a set in which the variable v has some value.
func Half(d *bdd.Diagram, ref bdd.Ref, v bdd.Var, value bool) bdd.Ref {
	low, high := d.Split(ref, v)
	if value {
		return high
	}
	return low
}

// Has reports whether cell is in the set of cells at the node ref of d.
func (e Encoding) Has(d bdd.Diagram, ref bdd.Ref, cell grid.Cell) bool {
	for _, b := range e.Bits {
		if ref <= bdd.Full {
			break
		}
		ref = Half(&d, ref, b.Var, cell[b.Axis]&b.Weight != 0)
	}
	return ref == bdd.Full
}

// Cells yields the set of cells at the node ref of d, in the order of the
// variables. It reuses the cell that it yields.
func (e Encoding) Cells(d bdd.Diagram, ref bdd.Ref) iter.Seq[grid.Cell] {
	return func(yield func(grid.Cell) bool) { e.Walk().EachCell(d, ref, yield) }
}
