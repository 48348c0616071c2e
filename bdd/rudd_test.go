package bdd_test

import (
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"sync"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
)

// Each test here stands for a defect or a trap of rudd's that this package hides.

// rudd's OPdiff gives x for false \ x.
func TestNothingMinusSomething(t *testing.T) {
	m := bdd.New(vars, 0)
	if got := m.Minus(bdd.False, truth(0xf0).node(m)); got != bdd.False {
		t.Errorf("got node %d", got)
	}
}

// To rudd an empty set of variables is an error, which then sticks.
func TestQuantifyingNothing(t *testing.T) {
	m := bdd.New(vars, 0)
	a, b, nothing := truth(0xf0).node(m), truth(0x3c).node(m), m.Cube(nil)
	if m.Exists(a, nothing) != a || m.ForAll(a, nothing) != a || m.AndExists(a, b, nothing) != m.And(a, b) {
		t.Error("quantifying no variable changed a function")
	}
}

// churn makes garbage in m while it keeps a few functions, and checks those.
func churn(t *testing.T, m *bdd.Manager, rounds int, between func(kept []*bdd.Node)) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	want, nodes, kept := make([]truth, 8), make([]bdd.Node, 8), make([]*bdd.Node, 8)
	for i := range kept {
		kept[i] = &nodes[i]
	}
	for round := range rounds {
		f, i, j := truth(random.Uint64()), random.IntN(8), random.IntN(8)
		v := []bdd.Var{bdd.Var(random.IntN(vars))}
		want[i] = (f&want[j]).exists(v)&^want[i] | f&truth(round)
		product := m.AndExists(f.node(m), nodes[j], m.Cube(v))
		nodes[i] = m.Or(m.Minus(product, nodes[i]), (f & truth(round)).node(m))
		between(kept)
		if got := truthOf(m.Freeze(nodes[j])); got != want[j] {
			t.Fatalf("round %d: got %x, want %x", round, got, want[j])
		}
	}
}

// rudd's finalizers change reference counts from another goroutine. If any ran,
// rudd would free nodes that we still name, and the race detector would tell.
func TestNodesSurviveGarbageCollection(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	churn(t, bdd.New(vars, 0), 200, func([]*bdd.Node) { runtime.GC() })
}

// rudd ignores Maxnodesize, and frees nothing that we were given.
func TestCompactBoundsTheTable(t *testing.T) {
	m, largest := bdd.New(vars, 0), 0
	churn(t, m, 2000, func(kept []*bdd.Node) {
		largest = max(largest, m.Size())
		if m.Crowded() {
			m.Compact(kept...)
		}
	})
	// Eight functions of six variables have at most 8·29 nodes; without
	// compaction the table passes 40,000.
	if largest > 3000 {
		t.Errorf("the table grew to %d nodes", largest)
	}
}

func TestMisusePanics(t *testing.T) {
	for name, misuse := range map[string]func(*bdd.Manager, bdd.Node){
		"a node that rudd does not know": func(m *bdd.Manager, n bdd.Node) { m.And(n, 1<<20) },
		"a node from before Compact":     func(m *bdd.Manager, n bdd.Node) { m.Compact(); m.Not(n) },
		"an unknown variable":            func(m *bdd.Manager, n bdd.Node) { m.Branch(vars, n, bdd.True) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			m := bdd.New(vars, 0)
			misuse(m, truth(0xf0).node(m))
		})
	}
}

// rudd's NewReplacer races between managers, and results are cached by its id.
func TestRenamingsAreIndependent(t *testing.T) {
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			m := bdd.New(vars, 0)
			a := m.Range([]bdd.Var{0, 3}, 1, 2)
			for by := range bdd.Var(3) {
				r := m.NewRenaming(func(v bdd.Var) bdd.Var { return min(v+by, vars-1) })
				if m.Rename(a, r) != m.Range([]bdd.Var{by, 3 + by}, 1, 2) {
					t.Errorf("wrong renaming by %d", by)
				}
			}
		})
	}
	group.Wait()
}

func BenchmarkBranch(b *testing.B) {
	m, random := bdd.New(vars, 1<<17), rand.New(rand.NewPCG(1, 2))
	for b.Loop() {
		truth(random.Uint64()).node(m)
		if m.Crowded() {
			m.Compact()
		}
	}
}
