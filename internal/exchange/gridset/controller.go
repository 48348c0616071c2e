package gridset

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// FromController returns the pairs of c, in the automaton's state that c is in. The bits of the states
// keep their order, and all layers share them. Above them each input axis gets bits of its own, which
// number its values in ascending order. As in SCOTS, an axis with one point has one bit. If the
// strategy has ranks, every layer is on the finest grid and has only the cells that it answers for.
func FromController(c *controller.Controller) *Set {
	p := c.Problem()
	finest := encoding.New(p, 1)
	axes := make([]Axis, len(p.States), len(p.States)+len(p.Inputs))
	var top []Bit // the bits that the controller's own encoding does not have
	for i, a := range finest.Grid.Axes {
		axes[i].Name = p.States[i].Name
		if a.Cells == 1 {
			top = append(top, Bit{Axis: i})
		}
	}
	// addends[i][k] is what point k of axis i adds to the number of an input.
	addends := make([][]int, len(axes), cap(axes))
	stride := 1
	for _, input := range p.Inputs {
		numbers := make([]int, len(input.Values))
		for k := range numbers {
			numbers[k] = k * stride
		}
		slices.SortStableFunc(numbers, func(a, b int) int { return cmp.Compare(input.Values[a/stride], input.Values[b/stride]) })
		for place := IndexBits(len(numbers)) - 1; place >= 0; place-- {
			top = append(top, Bit{Axis: len(axes), Place: place})
		}
		axes = append(axes, Axis{Name: input.Name, Count: len(numbers), Values: slices.Sorted(slices.Values(input.Values))})
		addends, stride = append(addends, numbers), stride*len(numbers)
	}
	order := slices.Clone(top)
	for _, b := range finest.Bits {
		order = append(order, Bit{Axis: b.Axis, Place: encoding.Width(b.Weight)})
	}
	axes = Numbered(axes, order)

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
		l.Tuples = splitInputs(pairs, e, l.Axes, top, addends)
		set.Layers = append(set.Layers, l)
	}
	set.Preferred = func() (sets []bdd.Diagram) {
		for _, cells := range strategy.Preferred(c) {
			sets = append(sets, splitInputs(cells, finest, axes, top, addends))
		}
		return sets
	}
	return set
}

// splitInputs replaces the bits of the input's number in pairs by those of top.
func splitInputs(pairs bdd.Diagram, e encoding.Encoding, axes []Axis, top []Bit, addends [][]int) bdd.Diagram {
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
			case addends[b.Axis] == nil: // a state with one cell
				return build(v+1, 0, number)
			}
			return build(v+1, 0, number+addends[b.Axis][index])
		}
		return m.Branch(bdd.Var(v), side(index), side(index+1<<b.Place))
	}
	return m.Freeze(build(0, 0, 0)).Trim()
}
