package arena

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A search looks for inputs that keep cells in a layer's target. It cuts the
// cells into batches for the pool, and builds on their results group by group.
type search struct {
	*Layer
	exhaustive bool
	// build is given the sketches of each group.
	build func([]relation.Sketch)

	// Batches hold 2^height cells, or a little more.
	height  int
	goal    bdd.Diagram
	filling *batch
	groups  []*group // under way, oldest first
	err     error

	// The set being added, and the first cell of the block being visited in it.
	set   bdd.Diagram
	first abstraction.Cell
}

// minBatchHeight keeps the batches of a batch worth it when there are many inputs.
const minBatchHeight = 6

func (l *Layer) newSearch(exhaustive bool, build func([]relation.Sketch)) *search {
	return &search{
		Layer: l, exhaustive: exhaustive, build: build,
		height: max(l.arena.tuning.BatchHeight-len(l.space.Inputs), min(minBatchHeight, l.arena.tuning.BatchHeight)),
		first:  make(abstraction.Cell, len(l.space.Grid.Axes)),
	}
}

// A subset is the cells of a block whose search starts at one input.
type subset struct {
	cells bdd.Ref
	from  int32
}

// addCells starts to search cells from their first input on.
func (s *search) addCells(cells bdd.Node) {
	s.add(cells, func() []subset { return []subset{{s.set.Root(), 0}} })
}

// addPairs starts to search cells that each come with one input, from skip
// inputs after that one.
func (s *search) addPairs(pairs bdd.Node, skip int) {
	s.add(pairs, func() (subsets []subset) {
		for input := range s.arena.order {
			if cells := s.space.WithInput(s.set, input); cells != bdd.Empty {
				subsets = append(subsets, subset{cells, int32(input + skip)})
			}
		}
		return subsets
	})
}

func (s *search) add(set bdd.Node, subsets func() []subset) {
	if set == bdd.False {
		return
	}
	defer s.arena.meter.abstracting()()
	s.set, s.goal = s.arena.m.Freeze(set), s.arena.m.Freeze(s.target)
	s.visitAll(subsets(), 0)
	s.handOut()
}

// visitAll adds the cells of several subsets in one block to the batches.
func (s *search) visitAll(subsets []subset, depth int) {
	if len(subsets) <= 1 {
		for _, one := range subsets {
			s.visit(one, depth)
		}
		return
	}
	b := &s.space.Bits[depth]
	for side := range 2 {
		var store [8]subset
		half := store[:0]
		for _, one := range subsets {
			low, high := s.set.Split(one.cells, b.Var)
			if cells := [...]bdd.Ref{low, high}[side]; cells != bdd.Empty {
				half = append(half, subset{cells, one.from})
			}
		}
		s.first[b.Axis] += side * b.Weight
		s.visitAll(half, depth+1)
		s.first[b.Axis] -= side * b.Weight
	}
}

func (s *search) visit(one subset, depth int) {
	height := s.space.Depth() - depth
	switch {
	case one.cells == bdd.Empty || s.err != nil:
	case one.cells == bdd.Full && height <= s.height:
		if s.filling == nil {
			s.filling = s.arena.pool.newBatch(s.Layer, s.goal, s.exhaustive)
		}
		s.filling.cells.add(s.first, note{int32(depth), one.from})
		if one.from == 0 && !s.exhaustive {
			s.filling.fresh += 1 << height
		}
		if s.filling.size += 1 << height; s.filling.size >= 1<<s.height {
			s.handOut()
		}
	default:
		b := &s.space.Bits[depth]
		low, high := s.set.Split(one.cells, b.Var)
		s.visit(subset{low, one.from}, depth+1)
		s.first[b.Axis] += b.Weight
		s.visit(subset{high, one.from}, depth+1)
		s.first[b.Axis] -= b.Weight
	}
}

// handOut gives the batch being filled to the pool.
func (s *search) handOut() {
	if s.filling == nil || s.err != nil {
		return
	}
	if n := len(s.groups); n == 0 || len(s.groups[n-1].batches) == s.arena.pool.groupSize() {
		if n > groupsAhead {
			if s.collect(); s.err != nil {
				return
			}
		}
		s.groups = append(s.groups, s.arena.pool.newGroup())
	}
	s.arena.pool.start(s.groups[len(s.groups)-1], s.filling, s.filling.size < 1<<s.height)
	s.filling = nil
}

// collect builds on the oldest group.
func (s *search) collect() {
	w := s.groups[0]
	s.groups = s.groups[1:]
	if s.err = s.arena.pool.await(w); s.err != nil {
		return
	}
	sketches := make([]relation.Sketch, len(w.batches))
	for i, done := range w.batches {
		sketches[i] = done.sketch
		s.unbounded += done.unbounded
		s.arena.meter.explored += uint64(done.fresh)
	}
	s.arena.pool.recycle(w)
	s.build(sketches)
	s.arena.report()
}

// finish returns when every result has been built on.
func (s *search) finish() error {
	defer s.arena.meter.abstracting()()
	for len(s.groups) > 0 && s.err == nil {
		s.collect()
	}
	return s.err
}
