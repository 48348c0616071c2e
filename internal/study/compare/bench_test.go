package compare

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// disc returns a disc in a square of 12,800 cells a side that starts at first,
// with its variables sorted by an order.
func disc(first float64, order func(a, b gridset.Bit) int) Operand {
	const n, radius = 12800, 6000
	axes := slices.Repeat([]gridset.Axis{{First: first, Eta: 1, Count: n}}, 2)
	rows := gridset.Numbered(axes, axisByAxis(axes))
	m := bdd.New(len(gridset.Vars(rows)), 1<<20)
	centre := n/2 - int(first)
	var columns func(vars []bdd.Var, x int) bdd.Node
	columns = func(vars []bdd.Var, x int) bdd.Node {
		if len(vars) > 0 {
			return m.Branch(vars[0], columns(vars[1:], 2*x), columns(vars[1:], 2*x+1))
		}
		square := radius*radius - (x-centre)*(x-centre)
		if square < 0 {
			return bdd.False
		}
		half := int(math.Sqrt(float64(square)))
		return m.Range(rows[1].Vars, centre-half, centre+half)
	}
	set := columns(rows[0].Vars, 0)
	axes = gridset.Numbered(axes, slices.SortedStableFunc(slices.Values(axisByAxis(axes)), order))
	set = m.Thaw(m.Freeze(set), func(v bdd.Var) bdd.Var { return slices.Concat(axes[0].Vars, axes[1].Vars)[v] })
	return Operand{"disc", &gridset.Set{States: 2, Layers: []gridset.Layer{{Axes: axes, Tuples: m.Freeze(set).Trim()}}}}
}

// BenchmarkDisc compares 113 million cells in our order with the same cells in
// the orders of SCOTS, on a grid that is offset by some cells.
func BenchmarkDisc(b *testing.B) {
	interleaved := func(a, b gridset.Bit) int { return b.Place - a.Place }
	ours := disc(0, interleaved)
	for _, c := range []struct {
		name  string
		order func(a, b gridset.Bit) int
	}{
		{"lazysafe", interleaved},
		{"v0.2", func(a, b gridset.Bit) int { return a.Axis - b.Axis }},
		{"v0.1", func(a, b gridset.Bit) int { return cmp.Or(a.Axis-b.Axis, a.Place-b.Place) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			theirs := disc(37, c.order)
			for b.Loop() {
				if r, err := Compare(b.Context(), ours, theirs, Options{}); err != nil || !r.Equal() {
					b.Fatal("the discs differ: ", err)
				}
			}
			b.ReportMetric(float64(size(ours)+size(theirs)), "nodes")
		})
	}
}
