package symbolic

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/explicit"
	"github.com/lazysafe/lazysafe/internal/relation"
	"github.com/lazysafe/lazysafe/internal/testseed"
)

// playLazily runs the lazy game, and calls inspect after every round.
func playLazily(t rapid.TB, s *abstraction.System, tune tuning, inspect func(*game)) {
	ctx := context.Background()
	a := newArena(ctx, s, 2, tune)
	defer a.crew.dismiss()
	safe, err := safeDiagram(ctx, s)
	if err != nil {
		t.Fatal(err)
	}
	g := newGame(ctx, a, a.m.Thaw(safe, relation.Now))
	for due := len(g.players); due > 0; due = g.due() {
		if g.iterations++; g.sweep(g.players[:due]) != nil {
			t.Fatal("a round failed")
		}
		inspect(g)
	}
}

// sources returns the cells that have any clause in the layer's relation.
func (l *layer) sources() bdd.Node {
	return l.m.Exists(l.m.Exists(l.transitions(), l.nextBits), l.inputBits)
}

func TestOnlyFrontierCellsHaveClauses(t *testing.T) {
	clauses := 0
	playLazily(t, builtIn(t, "dcdc", 4, map[string]string{"n": "200"}), usual, func(g *game) {
		kept := bdd.False // by coarser layers
		for _, l := range slices.Backward(g.layers) {
			sources := l.sources()
			if g.m.Minus(sources, l.explored) != bdd.False {
				t.Fatalf("round %d: layer %d has clauses for unexplored cells", g.iterations, l.number)
			}
			if g.m.And(l.explored, kept) != bdd.False {
				t.Fatalf("round %d: layer %d explored cells that a coarser layer keeps", g.iterations, l.number)
			}
			if kept = g.m.Or(kept, sources); l.number == 1 && sources != bdd.False {
				clauses++
			}
		}
	})
	if clauses == 0 {
		t.Error("the finest layer never had a clause")
	}
}

// A relation with too many successors would only show as a lost cell now and
// then, and one with too few as an unsafe controller, so look at it directly.
func TestTheRelationIsExactlyTheWitnessesSuccessors(t *testing.T) {
	testseed.Check(t, func(t *rapid.T) {
		s := mustCompile(t, explicit.RandomProblem(t))
		playLazily(t, s, tiny, func(g *game) {
			if g.due() > 0 {
				return
			}
			for _, l := range g.layers {
				checkRelation(t, l)
			}
		})
	})
}

func checkRelation(t *rapid.T, l *layer) {
	m, plain := l.m, explicit.NewLayer(l.system, l.number)
	single := func(cell abstraction.Cell) bdd.Node { return l.space.Box(m, abstraction.Box{Lo: cell, Hi: cell}) }
	witnesses, pairBits := m.Freeze(m.Exists(l.transitions(), l.nextBits)), m.Cube(l.space.PairVars())
	for place, input := range l.order {
		seen := 0
		for cell := range l.space.Cells(witnesses, l.space.WithInput(witnesses, place)) {
			if seen++; seen%23 != 1 {
				continue
			}
			want := bdd.False
			for _, n := range plain.Successors(cell, input) {
				want = m.Or(want, single(plain.Cell(n)))
			}
			pair := m.And(m.Range(l.space.Inputs, place, place), single(cell))
			if m.AndExists(l.transitions(), pair, pairBits) != m.Rename(want, l.toNext) {
				t.Fatalf("layer %d, cell %v, input %d: wrong successors", l.number, cell, input)
			}
		}
	}
}
