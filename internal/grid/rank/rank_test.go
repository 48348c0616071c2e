package rank_test

import (
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
)

// A cell's rank counts its indices that are 1, and is 100 more if the last is 2. The block lacks those
// cells, so the ranks of a node never tell the search that it can stop.
func TestSpanOfABlockOfFortyAxes(t *testing.T) {
	const dim = 40
	p := &abstraction.Problem{Tau: 1, States: slices.Repeat([]abstraction.State{{Range: abstraction.Interval{Hi: 1}, Cells: 4}}, dim)}
	var slots order.Order
	for axis := range dim {
		slots = append(slots, order.Slot{Axis: axis}, order.Slot{Axis: axis})
	}
	e := encoding.New(encoding.InOrder(p, slots), 1)
	m := bdd.New(e.Vars+encoding.RankBits, 1<<12)
	var ranks []bdd.Node // by the count among the axes before
	for count := range dim + 1 {
		ranks = append(ranks, m.Range(e.RankVars(), count, count))
	}
	for axis := dim - 1; axis >= 0; axis-- {
		vars := e.AxisVars(axis)
		for count := range axis + 1 {
			two := ranks[count]
			if axis == dim-1 {
				two = m.Range(e.RankVars(), count+100, count+100)
			}
			ranks[count] = m.Branch(vars[0], m.Branch(vars[1], ranks[count], ranks[count+1]), m.Branch(vars[1], two, ranks[count]))
		}
	}
	ranked, err := rank.New(e, m.Freeze(ranks[0]))
	if err != nil {
		t.Fatal(err)
	}
	block := e.Whole()
	for axis := range dim {
		block.Hi[axis] = 1
	}
	if least, most := ranked.Span(block); least != 0 || most != dim {
		t.Errorf("the ranks go from %d to %d, want 0 to %d", least, most, dim)
	}
}
