package gridset

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// FromController returns the pairs of c, in the automaton's state that c is in. The variables keep
// their order, and all layers share them. Each input axis gets bits of its own, which number its values
// in ascending order. As in SCOTS, an axis with one point has one bit. If the strategy has ranks, every
// layer is on the finest grid and has only the cells that it answers for.
func FromController(c *controller.Controller) *Set {
	c = c.AsStored()
	p := c.Problem()
	finest := encoding.New(p, 1)
	axes, top, indices := axesOf(p, finest)
	convert := func(d bdd.Diagram) bdd.Diagram {
		if finest.Standard {
			return splitInputs(d, finest, axes, top, indices)
		}
		return sortInputs(d, finest, len(top), indices[len(p.States):])
	}

	set := &Set{Problem: p.Name, Guarantee: string(c.Guarantee()), Assumptions: c.Assumptions(), States: len(p.States)}
	for i, pairs := range strategy.Pairs(c) {
		e := encoding.New(p, i+1)
		l := Layer{Tau: e.Grid.Tau, Axes: slices.Clone(axes)}
		if spec.Of(p).Ranked() {
			e = finest
		}
		for j, a := range e.Grid.Axes {
			vars := axes[j].Vars
			l.Axes[j] = Axis{Name: axes[j].Name, Count: a.Cells, First: a.Centre(0), Eta: a.Eta, Periodic: a.Periodic, Vars: vars[:len(vars)-a.Shift]}
		}
		l.Tuples = convert(pairs)
		set.Layers = append(set.Layers, l)
	}
	set.Preferred = func() (sets []bdd.Diagram) {
		for _, cells := range strategy.Preferred(c) {
			sets = append(sets, convert(cells))
		}
		return sets
	}
	return set
}

// axesOf returns the axes of a problem's finest layer, and the bits that come before those which its
// encoding has already. For each point of an input axis, indices has the index of its value.
func axesOf(p *abstraction.Problem, finest encoding.Encoding) (axes []Axis, top []Bit, indices [][]int) {
	for i, a := range finest.Grid.Axes {
		axes, indices = append(axes, Axis{Name: p.States[i].Name, Count: a.Cells}), append(indices, nil)
		if a.Cells == 1 {
			top = append(top, Bit{Axis: i})
		}
	}
	var kept []Bit
	for _, b := range finest.Bits {
		kept = append(kept, Bit{b.Var, b.Axis, encoding.Width(b.Weight)})
	}
	for i, input := range p.Inputs {
		ascending := make([]int, len(input.Values))
		for k := range ascending {
			ascending[k] = k
		}
		slices.SortStableFunc(ascending, func(a, b int) int { return cmp.Compare(input.Values[a], input.Values[b]) })
		width := IndexBits(len(ascending))
		for k := range width {
			bit := Bit{Axis: len(axes), Place: width - 1 - k}
			if finest.Standard || len(ascending) == 1 {
				top = append(top, bit)
			} else {
				bit.Var = finest.Fields[i].Vars[k]
				kept = append(kept, bit)
			}
		}
		axes = append(axes, Axis{Name: input.Name, Count: len(ascending), Values: slices.Sorted(slices.Values(input.Values))})
		indices = append(indices, ascending)
	}
	slices.SortFunc(kept, func(a, b Bit) int { return cmp.Compare(a.Var, b.Var) })
	return Numbered(axes, slices.Concat(top, kept)), top, indices
}

// sortInputs converts a diagram in an order of its own. It renumbers the values of each input axis that
// does not ascend, and puts some variables on top, which must be false.
func sortInputs(d bdd.Diagram, e encoding.Encoding, top int, indices [][]int) bdd.Diagram {
	// Each variable gets a second one after it, for the bit of the new number.
	first := func(v bdd.Var) bdd.Var { return 2 * (v + bdd.Var(top)) }
	t := frozen.NewTable()
	set := t.Add(d.Relabel(first))
	for axis, field := range e.Relabel(first).Fields {
		if slices.IsSorted(indices[axis]) {
			continue
		}
		var second []bdd.Var
		for _, v := range field.Vars {
			second = append(second, v+1)
		}
		renumbering := bdd.Empty
		for point, index := range indices[axis] {
			renumbering = t.Or(renumbering, t.And(t.Equal(field.Vars, index), t.Equal(second, point)))
		}
		set = t.Exists(t.And(set, renumbering), field.Vars)
	}
	for v := top - 1; v >= 0; v-- {
		set = t.Branch(bdd.Var(2*v), set, bdd.Empty)
	}
	return t.Diagram(set).Relabel(func(v bdd.Var) bdd.Var { return v / 2 })
}

// splitInputs converts a diagram in the standard order. It replaces the bits of the input's number in pairs by those of top.
func splitInputs(pairs bdd.Diagram, e encoding.Encoding, axes []Axis, top []Bit, indices [][]int) bdd.Diagram {
	pairs = pairs.Trim()
	moved := bdd.Var(len(top) - len(e.Inputs))
	m := bdd.New(e.Vars+int(moved), 2*pairs.Size())
	cells := make([]bdd.Node, pairs.Size()+2)
	cells[bdd.Full] = bdd.True
	for ref, b := range pairs.All() {
		if int(b.Var) >= len(e.Inputs) {
			cells[ref] = m.Branch(b.Var+moved, cells[b.Low], cells[b.High])
		}
	}

	strides := []int{1}
	for _, values := range indices {
		strides = append(strides, strides[len(strides)-1]*max(len(values), 1))
	}
	// index holds the bits read so far of the current axis, and number the axes before it.
	var build func(v, index, number int) bdd.Node
	build = func(v, index, number int) bdd.Node {
		if v == len(top) {
			return cells[e.WithInput(pairs, number)]
		}
		b := top[v]
		side := func(index int) bdd.Node {
			switch {
			case index >= axes[b.Axis].Count:
				return bdd.False
			case b.Place > 0:
				return build(v+1, index, number)
			case indices[b.Axis] == nil: // a state with one cell
				return build(v+1, 0, number)
			}
			return build(v+1, 0, number+strides[b.Axis]*indices[b.Axis][index])
		}
		return m.Branch(bdd.Var(v), side(index), side(index+1<<b.Place))
	}
	return m.Freeze(build(0, 0, 0)).Trim()
}
