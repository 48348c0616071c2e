package compare

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

const (
	examples     = 3 // of each kind of difference
	listedInputs = 6 // in an example
)

// part counts a set of cells, and takes up to n examples from it.
func (s *space) part(cells bdd.Node, pairs [2]bdd.Node, n int) Part {
	m, grid := s.m, s.axes[:s.states]
	p := Part{Cells: m.Freeze(cells).Trim()}
	p.Count = p.Cells.Count(gridset.Vars(grid))
	for len(p.Examples) < n && cells != bdd.False {
		e := Example{Cell: pick(m.Freeze(cells), grid, len(p.Examples))}
		cell := bdd.True
		for i, a := range grid {
			cell = m.And(cell, m.Range(a.Vars, e.Cell[i], e.Cell[i]))
		}
		e.A, e.B = s.inputsAt(cell, pairs[0], s.values[0]), s.inputsAt(cell, pairs[1], s.values[1])
		e.OnlyA = s.inputsAt(cell, m.Minus(m.And(cell, pairs[0]), pairs[1]), s.values[0])
		e.OnlyB = s.inputsAt(cell, m.Minus(m.And(cell, pairs[1]), pairs[0]), s.values[1])
		p.Examples, cells = append(p.Examples, e), m.Minus(cells, cell)
	}
	slices.SortFunc(p.Examples, func(a, b Example) int { return slices.Compare(a.Cell, b.Cell) })
	return p
}

// pick returns a cell of a set that is not empty. To spread the examples out, turn 0 prefers low
// indices, turn 1 high ones, and a later turn alternates between the bits.
func pick(d bdd.Diagram, grid []gridset.Axis, turn int) []int {
	cell, ref := make([]int, len(grid)), d.Root()
	for _, b := range gridset.Bits(grid) {
		leanHigh := turn == 1 || turn > 1 && b.Place%2 == 0
		low, high := d.Split(ref, b.Var)
		ref = low
		if low == bdd.Empty || leanHigh && high != bdd.Empty {
			ref = high
			cell[b.Axis] += 1 << b.Place
		}
	}
	return cell
}

// inputsAt returns the inputs of a cell, with the values of one operand.
func (s *space) inputsAt(cell, pairs bdd.Node, values [][]float64) Inputs {
	m := s.m
	l := gridset.Layer{Axes: s.axes[s.states:]}
	l.Tuples = m.Freeze(m.AndExists(cell, pairs, m.Cube(gridset.Vars(s.axes[:s.states]))))
	inputs := Inputs{Count: l.Elements()}
	for tuple := range l.All() {
		if len(inputs.Values) == listedInputs {
			break
		}
		u := make([]float64, len(tuple))
		for i, index := range tuple {
			u[i] = values[i][index]
		}
		inputs.Values = append(inputs.Values, u)
	}
	slices.SortFunc(inputs.Values, slices.Compare)
	return inputs
}
