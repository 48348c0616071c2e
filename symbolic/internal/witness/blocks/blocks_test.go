package blocks_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	. "github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

func spaceOf(cells []int, periodic bool) (*Space, *bdd.Manager) {
	p := &abstraction.Problem{}
	for _, n := range cells {
		p.States = append(p.States, abstraction.State{Cells: n, Periodic: periodic})
	}
	s := NewSpace(arena.New(context.Background(), p, 1, arena.Memory{}, nil).Grids[0].Encoding)
	return s, bdd.New(2*s.Vars, 1<<12)
}

func randomSpace(t *rapid.T) (*Space, *bdd.Manager) {
	return spaceOf(rapid.SliceOfN(rapid.IntRange(1, 50), 1, 3).Draw(t, "cells"), rapid.Bool().Draw(t, "periodic"))
}

// randomBox returns a box, which may wrap, and its set.
func randomBox(t *rapid.T, s *Space, m *bdd.Manager) (box grid.Box, set bdd.Node) {
	set = bdd.True
	for a, axis := range s.Grid.Axes {
		lo := rapid.IntRange(0, axis.Cells-1).Draw(t, "lo")
		hi := lo + rapid.IntRange(0, axis.Cells-1).Draw(t, "width")
		if !axis.Periodic {
			hi = min(hi, axis.Cells-1)
		}
		box.Lo, box.Hi = append(box.Lo, lo), append(box.Hi, hi)
		vars := s.AxisVars(a)
		set = m.And(set, m.Or(m.Range(vars, lo, min(hi, axis.Cells-1)), m.Range(vars, 0, hi-axis.Cells)))
	}
	return box, set
}

func TestCoverAgreesWithSetDifference(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, m := randomSpace(t)
		cover, set := NewCover(s), s.Box(m, s.Whole())
		for range 3 {
			_, hole := randomBox(t, s, m)
			set = m.Minus(set, hole)
			cover.Reset(m.Freeze(set))
			for range 30 {
				box, cells := randomBox(t, s, m)
				if want := m.Minus(cells, set) == bdd.False; cover.Holds(box) != want {
					t.Fatalf("box %v: want %t", box, want)
				}
			}
		}
	})
}

func TestBulkEqualsOneBlockAtATime(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, m := spaceOf(rapid.SliceOfN(rapid.IntRange(1, 20), 1, 3).Draw(t, "cells"), false)
		height := rapid.IntRange(max(s.Depth()-7, 0), min(s.Depth(), MaskHeight)).Draw(t, "height")
		builder, toNext, within := NewBuilder(m, s, height), m.NewRenaming(arena.Next), m.Cube(s.CellVars()[s.Depth()-height:])
		_, some := randomBox(t, s, m)
		_, hole := randomBox(t, s, m)
		some = m.Minus(some, hole)

		var parts []Part
		var moves []Move
		want, count, first := bdd.False, 0, make(grid.Cell, len(s.Grid.Axes))
		cells := m.Freeze(some)
		var visit func(ref bdd.Ref, depth int)
		visit = func(ref bdd.Ref, depth int) {
			if ref != bdd.Empty && depth == s.Depth()-height {
				mask := s.Mask(cells, ref, height)
				box, successors := randomBox(t, s, m)
				parts, count = append(parts, Part{slices.Clone(first), builder.Cells(&mask, height)}), count+mask.Count()
				moves = append(moves, Move{slices.Clone(first), box})
				want = m.Or(want, m.And(m.Exists(s.Box(m, grid.Box{Lo: first, Hi: first}), within), m.Rename(m.Exists(successors, within), toNext)))
			} else if ref != bdd.Empty {
				b := s.Bits[depth]
				low, high := cells.Split(ref, b.Var)
				visit(low, depth+1)
				first[b.Axis] += b.Weight
				visit(high, depth+1)
				first[b.Axis] -= b.Weight
			}
		}
		visit(cells.Root(), 0)
		if builder.Transitions(moves) != want {
			t.Error("wrong relation")
		}
		if builder.Union(parts) != some || int64(count) != cells.Count(s.CellVars()).Int64() {
			t.Error("wrong cells")
		}
	})
}

func TestMaskHasWhatWasAdded(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var mask Mask
		var plain [1 << MaskHeight]bool
		block := func() (position, height int) {
			height = rapid.IntRange(0, MaskHeight).Draw(t, "height")
			return rapid.IntRange(0, len(plain)-1).Draw(t, "position") >> height << height, height
		}
		for range 4 {
			position, height := block()
			mask.Add(position, height)
			copy(plain[position:], slices.Repeat([]bool{true}, 1<<height))
			position, height = block()
			cells := plain[position:][:1<<height]
			if some, all := mask.Has(position, height); some != slices.Contains(cells, true) || all == slices.Contains(cells, false) {
				t.Fatalf("at %d, height %d: some %t, all %t", position, height, some, all)
			}
		}
	})
}

// BenchmarkCover tests the boxes around the cells at the edge of a ball in four states.
func BenchmarkCover(b *testing.B) {
	s, m := spaceOf([]int{24, 24, 24, 24}, false)
	ball := bdd.False
	var boxes []grid.Box
	for n := range 24 * 24 * 24 {
		x, y, z := n/576, n/24%24, n%24
		if r := int(math.Sqrt(max(float64(100-(x-12)*(x-12)-(y-12)*(y-12)-(z-12)*(z-12)), 0))); r > 0 {
			ball = m.Or(ball, s.Box(m, grid.Box{Lo: grid.Cell{x, y, z, 12 - r}, Hi: grid.Cell{x, y, z, 12 + r}}))
			boxes = append(boxes, grid.Box{Lo: grid.Cell{x - 1, y - 1, z - 1, 14 - r}, Hi: grid.Cell{x + 1, y + 1, z + 1, 16 - r}})
		}
	}
	cover := NewCover(s)
	for b.Loop() {
		cover.Reset(m.Freeze(ball))
		for _, box := range boxes {
			cover.Holds(box)
		}
	}
}
