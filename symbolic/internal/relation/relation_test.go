package relation_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	. "github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

func spaceOf(cells []int, periodic bool) (*Space, *bdd.Manager) {
	p := &abstraction.Problem{}
	for _, n := range cells {
		p.States = append(p.States, abstraction.State{Cells: n, Periodic: periodic})
	}
	s := NewSpace(encoding.New(p, 1))
	return s, bdd.New(s.Vars, 1<<12)
}

func randomSpace(t *rapid.T) (*Space, *bdd.Manager) {
	return spaceOf(rapid.SliceOfN(rapid.IntRange(1, 11), 1, 3).Draw(t, "cells"), rapid.Bool().Draw(t, "periodic"))
}

// randomBox returns a box, which may wrap, and its set.
func randomBox(t *rapid.T, s *Space, m *bdd.Manager) (box abstraction.Box, set bdd.Node) {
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

func TestBulkEqualsOneTransitionAtATime(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, m := randomSpace(t)
		sketcher, builder, toNext := NewSketcher(s), NewBuilder(m, s), m.NewRenaming(Next)
		var sketches []Sketch
		finish := func() {
			sketcher.EndTree()
			sketcher.EndTree()
			sketches = append(sketches, sketcher.Finish())
		}
		_, some := randomBox(t, s, m)
		cells, want := m.Freeze(some), bdd.False
		for cell := range s.Cells(cells, cells.Root()) {
			box, successors := randomBox(t, s, m)
			sketcher.Add(cell, s.Depth(), box)
			want = m.Or(want, m.And(s.Box(m, abstraction.Box{Lo: cell, Hi: cell}), m.Rename(successors, toNext)))
			if rapid.IntRange(0, 9).Draw(t, "cut") == 9 {
				finish()
			}
		}
		finish()
		if got, last := builder.Transitions(sketches); got != want || last != bdd.False {
			t.Error("wrong relation")
		}
		if builder.Pairs(sketches, []int{0}) != some {
			t.Error("wrong cells")
		}
	})
}

// BenchmarkBuild sketches and builds a diagonal band whose cells move unevenly.
func BenchmarkBuild(b *testing.B) {
	s, m := spaceOf([]int{1024, 1024}, false)
	band := bdd.False
	for i := range 1000 {
		band = m.Or(band, s.Box(m, abstraction.Box{Lo: abstraction.Cell{i, i * 7 / 10}, Hi: abstraction.Cell{i, i*7/10 + 20}}))
	}
	cells, sketcher := m.Freeze(band), NewSketcher(s)
	box := abstraction.Box{Lo: make(abstraction.Cell, 2), Hi: make(abstraction.Cell, 2)}
	for b.Loop() {
		for cell := range s.Cells(cells, cells.Root()) {
			for a, index := range cell {
				box.Lo[a], box.Hi[a] = index+cell[1-a]/64, index+cell[1-a]/64+2
			}
			sketcher.Add(cell, s.Depth(), box)
		}
		sketcher.EndTree()
		sketcher.EndTree()
		NewBuilder(bdd.New(s.Vars, 1<<14), s).Transitions([]Sketch{sketcher.Finish()})
	}
}
