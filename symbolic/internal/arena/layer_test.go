package arena_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/region"
)

// A witness with too many successors would only show as a lost cell now and then,
// and a relation with too few as an unsafe controller, so look at them directly.
func TestTheRelationHoldsTheWitnessesSuccessors(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		a := arena.New(context.Background(), s, 2, arena.Tuning{BatchHeight: 5, ChunkHeight: rapid.IntRange(0, 10).Draw(t, "chunk")}, func() {})
		defer a.Close()
		safe, err := region.Safe(context.Background(), s)
		if err != nil {
			t.Fatal(err)
		}
		for i, l := range a.Layers {
			l.SetTarget(a.Import(safe))
			l.Explore(l.Target())
			for lost := bdd.True; lost != bdd.False; l.Shrink(lost) {
				if lost, err = l.CPre(); err != nil || a.Pause(&lost) != nil {
					t.Fatal("a round failed")
				}
			}
			checkWitnesses(t, a, l, explicit.NewLayer(s, i+1))
		}
	})
}

func checkWitnesses(t *rapid.T, a *arena.Arena, l *arena.Layer, plain *explicit.Layer) {
	m, space, target := a.Manager(), l.Space(), a.Manager().Freeze(l.Target())
	single := func(cell abstraction.Cell) bdd.Node { return space.Box(m, abstraction.Box{Lo: cell, Hi: cell}) }
	seen := map[string]bool{}
	for i, w := range l.Witnesses() {
		if seen[fmt.Sprint(w.Cell)] = true; !space.Has(target, target.Root(), w.Cell) || len(seen) != i+1 {
			t.Fatalf("cell %v is lost, or has two witnesses", w.Cell)
		}
		if i%23 != 0 {
			continue
		}
		want := plain.Successors(w.Cell, w.Input)
		if got := plain.Numbers(w.Successors); !slices.Equal(got, want) {
			t.Fatalf("cell %v, input %d: the successors are %v, want %v", w.Cell, w.Input, got, want)
		}
		image := l.Image(single(w.Cell))
		for _, n := range want {
			if m.Minus(l.Next(single(plain.Cell(n))), image) != bdd.False {
				t.Fatalf("the relation lacks the step from %v to %v", w.Cell, plain.Cell(n))
			}
		}
	}
	if l.Count(l.Target()) != float64(len(seen)) {
		t.Fatalf("%d cells have a witness, and the fixed point has %v", len(seen), l.Count(l.Target()))
	}
}

func line(t *testing.T, cells int) *arena.Arena {
	a := arena.New(t.Context(), testkit.System(t, abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: cells, Rate: "-x"}},
		Tau:    1, Layers: 3,
	}), 1, arena.Usual, func() {})
	t.Cleanup(a.Close)
	return a
}

func run(a *arena.Arena, layer, lo, hi int) bdd.Node {
	return a.Layers[layer-1].Space().Box(a.Manager(), abstraction.Box{Lo: abstraction.Cell{lo}, Hi: abstraction.Cell{hi}})
}

func TestOnlyExploredCellsHaveWitnesses(t *testing.T) {
	a := line(t, 64)
	l, frontier := a.Layers[0], run(a, 1, 5, 20)
	l.SetTarget(run(a, 1, 0, 63))
	l.Explore(frontier)
	failed, err := l.CPre()
	cells := bdd.False
	for _, w := range l.Witnesses() {
		cells = a.Manager().Or(cells, run(a, 1, w.Cell[0], w.Cell[0]))
	}
	if failed != bdd.False || err != nil || cells != frontier {
		t.Errorf("the witnesses are not those of the frontier; error %v", err)
	}
}

// Γ of a set that misses one finest cell misses its ancestor on every layer,
// and so does a grid that leaves cells over.
func TestGamma(t *testing.T) {
	a := line(t, 11)
	for i, want := range [][2]int{{1, 10}, {1, 4}, {1, 1}} {
		if a.Layers[i].Gamma(run(a, 1, 1, 10)) != run(a, i+1, want[0], want[1]) {
			t.Errorf("layer %d: want cells %v", i+1, want)
		}
	}
}
