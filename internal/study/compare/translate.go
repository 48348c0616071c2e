package compare

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

func size(o Operand) int {
	n := 0
	for _, l := range o.Layers {
		n += l.Tuples.Size()
	}
	return n
}

// order returns the variable order of the space: that of the operand with the
// larger diagrams. SCOTS lists axis after axis where we interleave them, and
// only the smaller operand then has to change its order.
func (s *space) order() []gridset.Bit {
	model := slices.MaxFunc(s.operands[:], func(a, b Operand) int { return cmp.Compare(size(a), size(b)) }).Layers[0]
	var order []gridset.Bit // Var holds the model's variable until the bits are numbered
	for i, a := range s.axes {
		vars := model.Axes[i].Vars
		for place := encoding.Width(a.Count) - 1; place >= 0; place-- {
			b := gridset.Bit{Axis: i, Place: place}
			if len(vars) > 0 { // bits that the model lacks go beside its highest
				b.Var = vars[max(len(vars)-1-place, 0)]
			}
			order = append(order, b)
		}
	}
	slices.SortStableFunc(order, func(a, b gridset.Bit) int { return cmp.Compare(a.Var, b.Var) })
	return order
}

// flatten returns the pairs and the cells of an operand in the space. Where several layers hold a
// cell, the one that takes precedence gives the inputs.
func (s *space) flatten(ctx context.Context, side int) (pairs, cells bdd.Node, err error) {
	m := s.m
	for i, l := range s.operands[side].ByPrecedence() {
		own, err := s.translate(ctx, l, s.maps[side][i])
		if err != nil {
			return bdd.False, bdd.False, err
		}
		pairs = m.Or(pairs, m.Minus(own, cells))
		cells = m.Or(cells, m.Exists(own, s.inputCube()))
	}
	return pairs, cells, nil
}

// translate returns a layer in the variables of the space. Each bit of the layer is a function of the
// space's bits. That function is substituted node by node, so no work is done per cell. Inputs that
// the space does not have are quantified out.
func (s *space) translate(ctx context.Context, l gridset.Layer, maps []indexMap) (bdd.Node, error) {
	l, err := s.inOrder(ctx, l, maps)
	if err != nil {
		return bdd.False, err
	}
	m := s.m
	branch := map[bdd.Var]func(low, high bdd.Node) bdd.Node{}
	for _, b := range gridset.Bits(l.Axes) {
		branch[b.Var] = m.Or
		if b.Axis < len(s.axes) {
			vars := s.axes[b.Axis].Vars
			branch[b.Var] = s.brancher(maps[b.Axis].bit(m, vars, b.Place), vars)
		}
	}
	d := l.Tuples.Trim()
	nodes := make([]bdd.Node, d.Size()+2)
	nodes[bdd.Full] = bdd.True
	for ref, b := range d.All() {
		nodes[ref] = branch[b.Var](nodes[b.Low], nodes[b.High])
		if err := gridset.Check(ctx, m); err != nil {
			return bdd.False, err
		}
	}
	extent := bdd.True
	for i, a := range s.axes {
		extent = m.And(extent, maps[i].extent(m, a.Vars, l.Axes[i].Count))
		if err := gridset.Check(ctx, m); err != nil {
			return bdd.False, err
		}
	}
	return m.And(nodes[d.Root()], extent), gridset.Check(ctx, m)
}

// inOrder returns a layer with its bits in the order of those of the space that they weigh as much as. The bits of
// inputs that the space does not have come last.
func (s *space) inOrder(ctx context.Context, l gridset.Layer, maps []indexMap) (gridset.Layer, error) {
	place := func(b gridset.Bit) bdd.Var {
		if b.Axis >= len(s.axes) || len(s.axes[b.Axis].Vars) == 0 {
			return math.MaxInt32
		}
		vars, shift := s.axes[b.Axis].Vars, encoding.Width(max(maps[b.Axis].ratio, 1))
		return vars[max(len(vars)-1-b.Place-shift, 0)]
	}
	bits := gridset.Bits(l.Axes)
	byPlace := func(a, b gridset.Bit) int { return cmp.Compare(place(a), place(b)) }
	if slices.IsSortedFunc(bits, byPlace) {
		return l, nil
	}
	slices.SortStableFunc(bits, byPlace)
	var order []bdd.Var
	for _, b := range bits {
		order = append(order, b.Var)
	}
	tuples, err := reorder(ctx, l.Tuples, order)
	return gridset.Layer{Axes: gridset.Numbered(l.Axes, bits), Tuples: tuples}, err
}

// brancher returns "if test then high else low", where test is a function of vars.
func (s *space) brancher(test bdd.Node, vars []bdd.Var) func(low, high bdd.Node) bdd.Node {
	m := s.m
	for _, v := range vars {
		if test == m.Branch(v, bdd.False, bdd.True) {
			return func(low, high bdd.Node) bdd.Node { return m.Branch(v, low, high) }
		}
	}
	return func(low, high bdd.Node) bdd.Node { return m.Or(m.And(test, high), m.Minus(low, test)) }
}

// extent returns the points that are one of the layer's count points.
func (im indexMap) extent(m *bdd.Manager, vars []bdd.Var, count int) bdd.Node {
	if im.table != nil {
		return tabulate(m, vars, im.table, func(index int) bool { return index >= 0 })
	}
	return m.Range(vars, im.offset, im.offset+count*im.ratio-1)
}

// bit returns the points whose index in the layer has a bit set. Outside the
// layer's extent it is whatever is simplest.
func (im indexMap) bit(m *bdd.Manager, vars []bdd.Var, place int) bdd.Node {
	if im.table != nil {
		return tabulate(m, vars, im.table, func(index int) bool { return index >= 0 && index>>place&1 != 0 })
	}
	if place > len(vars) { // a file may give an axis more bits than it needs
		return bdd.False
	}
	// The bit is a square wave, off for a stripe and on for the next.
	stripe := int64(im.ratio) << place
	memo := map[[2]int64]bdd.Node{}
	var wave func(vars []bdd.Var, phase int64) bdd.Node
	wave = func(vars []bdd.Var, phase int64) bdd.Node {
		phase = (phase%(2*stripe) + 2*stripe) % (2 * stripe)
		if phase%stripe+1<<len(vars) <= stripe {
			return truth(phase >= stripe)
		}
		key := [2]int64{int64(len(vars)), phase}
		if _, ok := memo[key]; !ok {
			memo[key] = m.Branch(vars[0], wave(vars[1:], phase), wave(vars[1:], phase+1<<(len(vars)-1)))
		}
		return memo[key]
	}
	return wave(vars, -int64(im.offset))
}

// tabulate returns the numbers in vars whose entry in table passes a test.
func tabulate(m *bdd.Manager, vars []bdd.Var, table []int, test func(entry int) bool) bdd.Node {
	if len(table) == 0 || len(vars) == 0 {
		return truth(len(table) > 0 && test(table[0]))
	}
	half := min(1<<(len(vars)-1), len(table))
	return m.Branch(vars[0], tabulate(m, vars[1:], table[:half], test), tabulate(m, vars[1:], table[half:], test))
}

func truth(b bool) bdd.Node {
	if b {
		return bdd.True
	}
	return bdd.False
}
