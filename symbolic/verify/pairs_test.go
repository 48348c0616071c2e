package verify

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// drawPairs returns a scanner of a few boxes of pairs, and those pairs in their order.
func drawPairs(t *rapid.T) (*scanner, []certify.Pair) {
	p := &abstraction.Problem{Tau: 1, Layers: 2, Inputs: []abstraction.Input{{Values: make([]float64, rapid.IntRange(1, 3).Draw(t, "inputs"))}}}
	for range rapid.IntRange(1, 3).Draw(t, "states") {
		p.States = append(p.States, abstraction.State{Range: abstraction.Interval{Hi: 1}, Cells: rapid.IntRange(2, 13).Draw(t, "cells")})
	}
	layer := rapid.IntRange(1, 2).Draw(t, "layer")
	e := encoding.New(p, layer)
	m, set := bdd.New(e.Vars, 256), bdd.False
	for range rapid.IntRange(1, 5).Draw(t, "boxes") {
		box, input := e.Whole(), rapid.IntRange(0, p.InputCount()-1).Draw(t, "input")
		for a, last := range box.Hi {
			box.Lo[a] = rapid.IntRange(0, last).Draw(t, "lo")
			box.Hi[a] = last - rapid.IntRange(0, last-box.Lo[a]).Draw(t, "inset")
		}
		set = m.Or(set, m.And(m.Range(e.Inputs, input, input), e.Box(m, box)))
	}
	d := m.Freeze(set)
	var all []certify.Pair
	for input := range p.InputCount() {
		for cell := range e.Cells(d, e.WithInput(d, input)) {
			all = append(all, certify.Pair{Layer: layer, Input: input, Cell: slices.Clone(cell)})
		}
	}
	pairs := certify.NewPairSet(p, layer, d)
	return &scanner{subject: &subject{sets: []*certify.PairSet{pairs}}, size: pairs.Size()}, all
}

func samePair(p, q certify.Pair) bool { return comparePairs(p, q) == 0 }

func TestBlocksHoldEachPairOnceInTightHulls(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, want := drawPairs(t)
		most := float64(rapid.IntRange(1, 100).Draw(t, "most"))
		var got []certify.Pair
		for b := range s.blocks(most) {
			before, hull := len(got), grid.NewBox(len(want[0].Cell))
			for p := range b.Pairs {
				got = append(got, certify.Pair{Layer: p.Layer, Input: p.Input, Cell: slices.Clone(p.Cell)})
			}
			own := got[before:]
			if b.Size() != float64(len(own)) || b.Size() > most {
				t.Fatalf("a block of size %v has %v", b.Size(), own)
			}
			b.Hull(hull)
			for a := range hull.Lo {
				along := func(p, q certify.Pair) int { return p.Cell[a] - q.Cell[a] }
				if hull.Lo[a] != slices.MinFunc(own, along).Cell[a] || hull.Hi[a] != slices.MaxFunc(own, along).Cell[a] {
					t.Fatalf("%v is not the hull of %v", hull, own)
				}
			}
		}
		if !slices.EqualFunc(got, want, samePair) || s.size != float64(len(want)) {
			t.Fatalf("got %v pairs %v, want %v", s.size, got, want)
		}
	})
}

func TestSampleHasItsSizeInDifferentPairs(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		s, all := drawPairs(rt)
		size := rapid.IntRange(1, len(all)).Draw(rt, "size")
		sample := slices.Collect(s.sample(t.Context(), size, nil))
		if n := len(sample); len(distinct(sample)) != n || n < size/2 || n > size*3/2+1 {
			rt.Fatalf("for %d of %d pairs, got %v", size, len(all), sample)
		}
		for _, p := range sample {
			if !slices.ContainsFunc(all, func(q certify.Pair) bool { return samePair(p, q) }) {
				rt.Fatalf("%v is no pair", p)
			}
		}
	})
}

func TestEdgesHaveANeighbourOutside(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, all := drawPairs(t)
		has := func(p certify.Pair) bool {
			return slices.ContainsFunc(all, func(q certify.Pair) bool { return samePair(p, q) })
		}
		edges := s.drawEdges(5, rand.New(rand.NewPCG(1, 2)))
		for _, p := range edges {
			onEdge := false
			for n := range 2 * len(p.Cell) {
				next := certify.Pair{Layer: p.Layer, Input: p.Input, Cell: slices.Clone(p.Cell)}
				next.Cell[n/2] += n%2*2 - 1
				onEdge = onEdge || !has(next)
			}
			if !has(p) || !onEdge {
				t.Fatalf("%v is on no edge of %v", p, all)
			}
		}
		if len(edges) == 0 {
			t.Fatal("found no edge")
		}
	})
}

func TestSuspectsDoNotDependOnWhoMetThem(t *testing.T) {
	var one, other, alone suspects
	for i := range 3 * mostSuspects {
		p := certify.Pair{Layer: 1, Cell: grid.Cell{i}}
		alone.offer(p)
		if i%5 == 0 {
			one.offer(p)
		} else {
			other.offer(p)
		}
	}
	both := slices.Concat(one, other)
	if got, want := both.lowest(mostSuspects), alone.lowest(mostSuspects); len(want) != mostSuspects || !slices.EqualFunc(got, want, samePair) {
		t.Errorf("two checkers keep other suspects than one, which keeps %d", len(want))
	}
}
