package encoding_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestRowCountsAreThoseOfTheListedCells(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		p, patches := testkit.DrawPatches(rt)
		c := testkit.InRandomOrder(testkit.Controller(p, patches...), rapid.IntRange(0, 99).Draw(rt, "order"))
		e, set := encoding.New(c.Problem(), 1), c.Winning()
		want := map[[2]int]int64{}
		for cell := range e.Cells(set, set.Root()) {
			for axis, index := range cell {
				want[[2]int{axis, index}]++
			}
		}
		counter := e.NewRowCounter(set)
		for axis, state := range p.States {
			for index := range state.Cells {
				if got := counter.Count(axis, index).Int64(); got != want[[2]int{axis, index}] {
					rt.Fatalf("row %d of axis %d has %d cells, want %d", index, axis, got, want[[2]int{axis, index}])
				}
			}
		}
	})
}
