package domain_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	. "github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// drawSet returns a grid of unit cells less a few boxes, and a plain test of
// whether a cell, which may lie anywhere, is in it.
func drawSet(t *rapid.T) (*Set, func(grid.Cell) bool) {
	p := &abstraction.Problem{Tau: 1}
	for range rapid.IntRange(1, 3).Draw(t, "states") {
		n := rapid.IntRange(1, 9).Draw(t, "cells")
		p.States = append(p.States, abstraction.State{Range: abstraction.Interval{Hi: float64(n)}, Cells: n, Periodic: rapid.Bool().Draw(t, "periodic")})
	}
	if rapid.Bool().Draw(t, "reordered") {
		p = encoding.InOrder(p, rapid.Permutation(axisByAxis(p)).Draw(t, "order"))
	}
	e := encoding.New(p, 1)
	m := bdd.New(e.Vars, 256)
	set := e.Box(m, e.Whole())
	for range rapid.IntRange(0, 3).Draw(t, "holes") {
		set = m.Minus(set, e.Box(m, drawBox(t, e.Grid.Axes, 0, 2)))
	}
	d := m.Freeze(set)
	s := New(p, d)
	s.SetPatience(rapid.SampledFrom([]int{0, 3, 1000}).Draw(t, "patience"))
	return s, func(cell grid.Cell) bool {
		cell = slices.Clone(cell)
		for i, axis := range e.Grid.Axes {
			if axis.Periodic {
				cell[i] = (cell[i]%axis.Cells + axis.Cells) % axis.Cells
			} else if cell[i] < 0 || cell[i] >= axis.Cells {
				return false
			}
		}
		return e.Has(d, d.Root(), cell)
	}
}

// axisByAxis returns the order that has the bits of one state after another.
func axisByAxis(p *abstraction.Problem) (slots order.Order) {
	for axis, state := range p.States {
		slots = append(slots, slices.Repeat(order.Order{{Axis: axis}}, encoding.Width(state.Cells))...)
	}
	return slots
}

func drawBox(t *rapid.T, axes []abstraction.Axis, beyond, size int) (box grid.Box) {
	for _, axis := range axes {
		reach := min(beyond, 1)
		if axis.Periodic {
			reach = beyond
		}
		lo := (rapid.IntRange(0, axis.Cells-1+2*reach).Draw(t, "lo")+reach)%(axis.Cells+2*reach) - reach
		box.Lo, box.Hi = append(box.Lo, lo), append(box.Hi, lo+rapid.IntRange(0, size).Draw(t, "size"))
	}
	return box
}

func eachCell(box grid.Box, visit func(grid.Cell)) {
	cell := slices.Clone(box.Lo)
	for {
		visit(cell)
		i := 0
		for ; i < len(cell) && cell[i] == box.Hi[i]; i++ {
			cell[i] = box.Lo[i]
		}
		if i == len(cell) {
			return
		}
		cell[i]++
	}
}

func TestGapAgreesWithLookingAtEveryCell(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		set, has := drawSet(t)
		for range 20 {
			box := drawBox(t, set.Axes(), 20, 4)
			gap := set.Gap(box)
			whole, inBox := true, false
			eachCell(box, func(cell grid.Cell) {
				whole = whole && has(cell)
				same := gap != nil
				for i, axis := range set.Axes() {
					same = same && (cell[i] == gap[i] || axis.Periodic && (cell[i]-gap[i])%axis.Cells == 0)
				}
				inBox = inBox || same
			})
			if whole != (gap == nil) || gap != nil && (has(gap) || !inBox) {
				t.Fatalf("the gap of %v is %v", box, gap)
			}
		}
	})
}

func TestMarginAgreesWithLookingAtEveryCell(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		set, has := drawSet(t)
		var x []float64
		var around grid.Box
		for _, axis := range set.Axes() {
			at := float64(rapid.IntRange(-3, 4*axis.Cells+3).Draw(t, "x")) / 4
			x = append(x, at)
			around.Lo, around.Hi = append(around.Lo, int(at)-10), append(around.Hi, int(at)+10)
		}
		want := math.Inf(1)
		eachCell(around, func(cell grid.Cell) {
			square := 0.0
			for i, at := range x {
				d := max(float64(cell[i])-at, at-float64(cell[i]+1), 0)
				square += d * d
			}
			if math.Sqrt(square) < want && !has(cell) {
				want = math.Sqrt(square)
			}
		})
		if got := set.Margin(x); got != want {
			t.Fatalf("the margin of %v is %v, want %v", x, got, want)
		}
	})
}

// The face has 2^60 cells, so a search that went through them would not end.
func TestGapOfALargeBoxAlongAFace(t *testing.T) {
	const cells = 1 << 20
	p := &abstraction.Problem{Tau: 1, States: slices.Repeat([]abstraction.State{{Range: abstraction.Interval{Hi: 1}, Cells: cells}}, 4)}
	e := encoding.New(p, 1)
	m, box := bdd.New(e.Vars, 256), e.Whole()
	box.Lo[2] = 1
	set := New(p, m.Freeze(e.Box(m, box)))
	box = grid.Box{Lo: grid.Cell{3, 0, 1, 77}, Hi: grid.Cell{cells - 1, cells - 6, 9, cells - 2}}
	if gap := set.Gap(box); gap != nil {
		t.Errorf("got the gap %v", gap)
	}
	box.Lo[2] = 0
	if set.Gap(box) == nil {
		t.Error("found no gap beyond the face")
	}
}

// The set has no two neighbouring axes at cell 5, so no search can stop before the last axis.
func TestSearchesAmongSixtyFourAxes(t *testing.T) {
	const dim, cells = 64, 12
	p := &abstraction.Problem{Tau: 1, States: slices.Repeat([]abstraction.State{{Range: abstraction.Interval{Hi: cells}, Cells: cells, Periodic: true}}, dim)}
	slots := axisByAxis(p)
	for i := 3; i+1 < len(slots); i += 4 { // each axis overlaps the next
		slots[i], slots[i+1] = slots[i+1], slots[i]
	}
	p = encoding.InOrder(p, slots)
	e := encoding.New(p, 1)
	m := bdd.New(e.Vars, 1<<12)
	members := e.Box(m, e.Whole())
	for a := range dim - 1 {
		members = m.Minus(members, m.And(m.Range(e.AxisVars(a), 5, 5), m.Range(e.AxisVars(a+1), 5, 5)))
	}
	set := New(p, m.Freeze(members))

	box := grid.NewBox(dim)
	for a := range dim {
		box.Lo[a], box.Hi[a] = 7, cells+4+a%2
	}
	if gap := set.Gap(box); gap != nil {
		t.Errorf("got the gap %v", gap)
	}
	box.Hi[0]++
	if gap := set.Gap(box); gap == nil || gap[0] != 5 || gap[1] != 5 {
		t.Errorf("got the gap %v, want one at 5, 5", gap)
	}
	box.Lo[dim-1], box.Hi[dim-1], box.Lo[dim-2], box.Hi[dim-2] = 5, 5, 5, 5
	if set.Meets(box) {
		t.Error("a box without members meets the set")
	}

	x := slices.Repeat([]float64{10.5}, dim)
	x[40], x[41] = 9, 10
	if got := set.Margin(x); got != 5 {
		t.Errorf("the margin is %v, want 5", got)
	}
}
