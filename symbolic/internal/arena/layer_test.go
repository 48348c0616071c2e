package arena_test

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/region"
)

// A relation with too many successors would only show as a lost cell now and
// then, and one with too few as an unsafe controller, so look at it directly.
func TestTheRelationIsExactlyTheWitnessesSuccessors(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := testkit.System(t, explicit.RandomProblem(t))
		a := arena.New(context.Background(), s, 2, arena.Tuning{BatchHeight: 5}, func() {})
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
			checkRelation(t, a, l, explicit.NewLayer(s, i+1))
		}
	})
}

func checkRelation(t *rapid.T, a *arena.Arena, l *arena.Layer, plain *explicit.Layer) {
	m, space := a.Manager(), l.Space()
	single := func(cell abstraction.Cell) bdd.Node { return space.Box(m, abstraction.Box{Lo: cell, Hi: cell}) }
	if m.Exists(l.Witnesses(), m.Cube(space.Inputs)) != l.Target() {
		t.Fatal("the cells with a witness are not those of the fixed point")
	}
	witnesses := m.Freeze(l.Witnesses())
	for place, input := range a.Order() {
		seen := 0
		for cell := range space.Cells(witnesses, space.WithInput(witnesses, place)) {
			if seen++; seen%23 != 1 {
				continue
			}
			want := bdd.False
			for _, n := range plain.Successors(cell, input) {
				want = m.Or(want, single(plain.Cell(n)))
			}
			if l.Image(m.And(m.Range(space.Inputs, place, place), single(cell))) != l.Next(want) {
				t.Fatalf("cell %v, input %d: wrong successors", cell, input)
			}
		}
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

func TestOnlyExploredCellsHaveClauses(t *testing.T) {
	a := line(t, 64)
	l, frontier := a.Layers[0], run(a, 1, 5, 20)
	l.SetTarget(run(a, 1, 0, 63))
	l.Explore(frontier)
	if failed, err := l.CPre(); failed != bdd.False || err != nil || l.Witnesses() != frontier {
		t.Errorf("the relation is not that of the frontier; error %v", err)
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
