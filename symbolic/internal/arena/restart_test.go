package arena_test

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

func TestWidenAddsTheCellsWithinReach(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		a := arena.New(context.Background(), s, 1, arena.Tuning{}, func() {})
		defer a.Close()
		number := rapid.IntRange(1, len(a.Layers)).Draw(t, "layer")
		m, l, plain := a.Manager(), a.Layers[number-1], explicit.NewLayer(s, number)
		single := func(n int) bdd.Node { return l.Space().Box(m, abstraction.Box{Lo: plain.Cell(n), Hi: plain.Cell(n)}) }

		k, set, want := rapid.IntRange(0, 9).Draw(t, "k"), bdd.False, map[int]bool{}
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, plain.Size-1), 0, 3).Draw(t, "cells") {
			box := abstraction.Box{Lo: plain.Cell(n), Hi: plain.Cell(n)}
			for i, axis := range plain.Axes {
				if box.Lo[i], box.Hi[i] = box.Lo[i]-k, box.Hi[i]+k; !axis.Periodic {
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
			if l.Space().Has(got, got.Root(), plain.Cell(n)) != want[n] {
				t.Fatalf("cell %v: want %t", plain.Cell(n), want[n])
			}
		}
		if l.Count(wide) != float64(len(want)) {
			t.Fatalf("%v cells, want %d", l.Count(wide), len(want))
		}
	})
}

// ẋ = -x takes cells 0 to 7 of 64 to about cell 21.
func TestARestartedLayerKeepsWhatFailedOnASmallerTarget(t *testing.T) {
	a := line(t, 64)
	l, cells := a.Layers[0], run(a, 1, 0, 7)
	var failures []bdd.Node
	for _, last := range []int{10, 30, 10} {
		l.Restart(run(a, 1, 0, last))
		_, kept, err := l.Pairs(cells)
		if err != nil {
			t.Fatal(err)
		}
		l.Explore(cells)
		failed, err := l.CPre()
		if err != nil || kept != a.Manager().Minus(cells, failed) {
			t.Fatalf("up to cell %d: Pairs and CPre differ; error %v", last, err)
		}
		failures = append(failures, failed)
	}
	if !slices.Equal(failures, []bdd.Node{cells, bdd.False, cells}) {
		t.Error("the cells must fail on the small target only")
	}
}
