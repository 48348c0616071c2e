package arena_test

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

// A fixture is one layer of a random system in either engine, with its successors as the explicit solver has them.
type fixture struct {
	t      *rapid.T
	system *abstraction.System
	arena  *arena.Arena
	engine arena.Engine
	grid   *arena.Grid
	plain  *explicit.Layer
	// successors is by cell and input.
	successors [][][]int
}

func newFixture(t *rapid.T) *fixture {
	s := testkit.System(t, explicit.RandomProblem(t))
	p := s.Problem()
	f := &fixture{t: t, system: s, arena: arena.New(context.Background(), p, p.Layers, arena.Memory{}, func() {})}
	f.engine = witness.New(context.Background(), f.arena, p, 2, witness.Tuning{BatchHeight: 5, ChunkHeight: rapid.IntRange(0, 10).Draw(t, "chunk")})
	if rapid.Bool().Draw(t, "relation") {
		f.engine.Close()
		f.engine = relation.New(context.Background(), f.arena, 2)
	}
	t.Cleanup(f.engine.Close)
	f.grid = rapid.SampledFrom(f.arena.Grids).Draw(t, "layer")
	f.plain = explicit.NewLayer(s, f.grid.Number)
	f.successors = make([][][]int, f.plain.Size)
	return f
}

func (f *fixture) box() bdd.Node {
	return f.grid.Box(f.arena.Manager, explicit.RandomBox(f.t, f.grid.Grid))
}

// pairs returns, one cell at a time, the pairs of some cells whose successors all lie in z.
func (f *fixture) pairs(z, cells bdd.Node) (pairs bdd.Node) {
	m := f.arena.Manager
	frozen, inZ := m.FreezeAll(z, cells), make([]bool, f.plain.Size)
	for n := range inZ {
		inZ[n] = f.grid.Has(frozen[0], frozen[0].Root(), f.plain.Cell(n))
	}
	for n := range f.plain.Size {
		cell, inputs := f.plain.Cell(n), bdd.False
		if !f.grid.Has(frozen[1], frozen[1].Root(), cell) {
			continue
		}
		for input := len(f.successors[n]); input < f.system.Problem().InputCount(); input++ {
			f.successors[n] = append(f.successors[n], f.plain.Successors(cell, input))
		}
		for input, successors := range f.successors[n] {
			if len(successors) > 0 && !slices.ContainsFunc(successors, func(s int) bool { return !inZ[s] }) {
				inputs = m.Or(inputs, m.Range(f.grid.Inputs, input, input))
			}
		}
		if inputs != bdd.False {
			pairs = m.Or(pairs, m.And(inputs, f.grid.Box(m, grid.Single(cell))))
		}
	}
	return pairs
}

// change returns a set that mostly shrinks or mostly grows, as in a fixed point, and now and then
// does the opposite.
func (f *fixture) change(set bdd.Node, grows bool) bdd.Node {
	if grows != (rapid.IntRange(0, 5).Draw(f.t, "direction") == 5) {
		return f.arena.Manager.Or(set, f.box())
	}
	return f.arena.Manager.Minus(set, f.arena.Manager.And(f.box(), f.box()))
}

// checkCPre returns the pairs that CPre stands for.
func (f *fixture) checkCPre(layer arena.Layer, z, among, explored bdd.Node) bdd.Node {
	want := f.pairs(z, f.arena.Manager.And(among, explored))
	result, err := layer.CPre(z, arena.SetOf(among))
	if got := f.arena.Node(result); err != nil || got != f.grid.Domain(want) {
		f.t.Fatalf("CPre has %v cells, want %v; error %v", f.grid.Count(got), f.grid.Count(f.grid.Domain(want)), err)
	}
	if got, _ := layer.Explored(); got != explored {
		f.t.Fatalf("%v cells are explored, want %v", f.grid.Count(got), f.grid.Count(explored))
	}
	return want
}

func TestCPreOfASafetyLayerIsThePapersWhateverCameBefore(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f := newFixture(t)
		m, layer := f.arena.Manager, f.engine.NewSafetyLayer(f.grid, model.Of(f.system))
		z, explored := f.grid.Box(m, f.grid.Whole()), bdd.False
		for range 4 {
			cells := f.box()
			layer.Explore(arena.SetOf(cells))
			z, explored = f.change(z, false), m.Or(explored, cells)
			f.checkCPre(layer, z, m.Not(f.box()), explored)
			cells = rapid.SampledFrom([]bdd.Node{explored, f.box()}).Draw(t, "cells")
			if pairs, err := layer.Pairs(z, cells); err != nil || pairs != f.pairs(z, cells) {
				t.Fatalf("the pairs differ; error %v", err)
			}
		}
	})
}

// SafeIt hands each result back with more cells, and that is the case in which no BDD is built.
func TestCPreOfItsOwnResultAndMoreCells(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f := newFixture(t)
		m, layer := f.arena.Manager, f.engine.NewSafetyLayer(f.grid, model.Of(f.system))
		z := f.grid.Box(m, f.grid.Whole())
		var result arena.Set
		var want bdd.Node
		for range 5 {
			z = f.change(z, false)
			more := m.Minus(f.box(), want)
			among, cells := f.arena.Union(result, more), m.Or(want, more)
			want = f.grid.Domain(f.pairs(z, cells))
			layer.Explore(among)
			var err error
			if result, err = layer.CPre(z, among); err != nil || f.arena.Node(result) != want {
				t.Fatalf("CPre has %v cells, want %v; error %v", f.grid.Count(f.arena.Node(result)), f.grid.Count(want), err)
			}
			if f.arena.Minus(among, result) != m.Minus(cells, want) {
				t.Fatal("the cells that CPre has dropped differ")
			}
		}
	})
}

func TestCPreOfAReachLayerIsThePapersWhateverCameBefore(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f := newFixture(t)
		m, layer := f.arena.Manager, f.engine.NewReachLayer(f.grid, model.Of(f.system))
		var z, explored, strategy bdd.Node
		among, overlap := f.grid.Box(m, f.grid.Whole()), rapid.Bool().Draw(t, "overlap")
		for range 4 {
			z, among = f.change(z, true), f.change(among, false)
			if !overlap {
				among = m.Minus(among, z)
			}
			cells := m.Or(layer.Frontier(z, among), m.And(f.box(), f.box()))
			layer.Explore(arena.SetOf(cells))
			explored = m.Or(explored, cells)
			if f.pairs(z, m.Minus(among, explored)) != bdd.False {
				t.Fatal("the frontier lacks a cell that has a step into z")
			}
			strategy = m.Or(strategy, m.Minus(f.checkCPre(layer, z, among, explored), f.grid.Domain(strategy)))
		}
		if f.arena.Import(layer.Strategy(bdd.True, bdd.False)) != strategy {
			t.Fatal("the strategy is not the inputs with which each cell was first returned")
		}
	})
}
