package arena_test

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

func TestWidenAddsTheCellsWithinReach(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		a := newArena(s)
		number := rapid.IntRange(1, len(a.Grids)).Draw(t, "layer")
		m, l, plain := a.Manager, a.Grids[number-1], explicit.NewLayer(s, number)
		single := func(n int) bdd.Node { return l.Box(m, grid.Box{Lo: plain.Cell(n), Hi: plain.Cell(n)}) }

		k, set, want := rapid.IntRange(0, 9).Draw(t, "k"), bdd.False, map[int]bool{}
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, plain.Size-1), 0, 3).Draw(t, "cells") {
			box := grid.Box{Lo: plain.Cell(n), Hi: plain.Cell(n)}
			for i, axis := range plain.Axes {
				box.Lo[i], box.Hi[i] = box.Lo[i]-k, box.Hi[i]+k
				if !axis.Periodic {
					box.Lo[i], box.Hi[i] = max(box.Lo[i], 0), min(box.Hi[i], axis.Cells-1)
				}
			}
			for _, near := range plain.Numbers(box) {
				want[near] = true
			}
			set = m.Or(set, single(n))
		}
		wide := l.Widen(set, k)
		got := m.Freeze(wide)
		for n := range plain.Size {
			if l.Has(got, got.Root(), plain.Cell(n)) != want[n] {
				t.Fatalf("cell %v: want %t", plain.Cell(n), want[n])
			}
		}
		if l.Count(wide) != float64(len(want)) {
			t.Fatalf("%v cells, want %d", l.Count(wide), len(want))
		}
	})
}

// Γ works on differences, so it is given sets that shrink, grow and do both.
func TestGammaIsTheCellsInsideASet(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		a := newArena(s)
		number := rapid.IntRange(1, len(a.Grids)).Draw(t, "layer")
		m, g, finest := a.Manager, a.Grids[number-1], a.Grids[0]
		set := finest.Box(m, finest.Whole())
		for range 6 {
			switch box := finest.Box(m, explicit.RandomBox(t, finest.Grid)); rapid.IntRange(0, 2).Draw(t, "change") {
			case 0:
				set = a.Remove(set, m.And(set, box))
			case 1:
				set = m.Or(set, box)
			default:
				set = m.Xor(set, box)
			}
			if rapid.Bool().Draw(t, "ask") && g.Gamma(set) != m.Not(g.Outer(m.Not(set))) {
				t.Fatal("Γ is not the cells that meet nothing outside the set")
			}
		}
	})
}

// A coarse cell that would stick out of the range does not exist.
func TestGammaLeavesOutTheCellsThatAreLeftOver(t *testing.T) {
	a := newArena(testkit.System(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 11, Rate: "-x"}},
		Tau:    1, Layers: 3,
	}))
	run := func(layer, lo, hi int) bdd.Node {
		return a.Grids[layer].Box(a.Manager, grid.Box{Lo: grid.Cell{lo}, Hi: grid.Cell{hi}})
	}
	for l, want := range [][2]int{{1, 10}, {1, 4}, {1, 1}} {
		if a.Grids[l].Gamma(run(0, 1, 10)) != run(l, want[0], want[1]) {
			t.Errorf("layer %d: want cells %v", l+1, want)
		}
	}
}

func newArena(s *abstraction.System) *arena.Arena {
	return arena.New(context.Background(), s.Problem(), s.Problem().Layers, arena.Memory{}, func() {})
}
