package symbolic

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// A search looks for inputs that keep cells in a layer's target. It cuts the
// cells into surveys for the crew, and builds on their results wave by wave.
type search struct {
	*layer
	exhaustive bool
	// build is given the sketches of each wave.
	build func([]relation.Sketch)

	// Surveys hold 2^height cells, or a little more.
	height  int
	goal    bdd.Diagram
	filling *survey
	waves   []*wave // under way, oldest first
	err     error

	// The set being added, and the first cell of the block being visited in it.
	set   bdd.Diagram
	first abstraction.Cell
}

// minSurveyHeight keeps the batches of a survey worth it when there are many inputs.
const minSurveyHeight = 6

func (l *layer) newSearch(exhaustive bool, build func([]relation.Sketch)) *search {
	return &search{
		layer: l, exhaustive: exhaustive, build: build,
		height: max(l.tuning.surveyHeight-len(l.space.Inputs), min(minSurveyHeight, l.tuning.surveyHeight)),
		first:  make(abstraction.Cell, len(l.space.Grid.Axes)),
	}
}

// A strand is the cells of a block whose search starts at one input.
type strand struct {
	cells bdd.Ref
	from  int32
}

// addCells starts to search cells from their first input on.
func (s *search) addCells(cells bdd.Node) {
	s.add(cells, func() []strand { return []strand{{s.set.Root(), 0}} })
}

// addPairs starts to search cells that each come with one input, from skip
// inputs after that one.
func (s *search) addPairs(pairs bdd.Node, skip int) {
	s.add(pairs, func() (strands []strand) {
		for input := range s.order {
			if cells := s.space.WithInput(s.set, input); cells != bdd.Empty {
				strands = append(strands, strand{cells, int32(input + skip)})
			}
		}
		return strands
	})
}

func (s *search) add(set bdd.Node, strands func() []strand) {
	if set == bdd.False {
		return
	}
	defer s.meter.abstracting()()
	s.set, s.goal = s.m.Freeze(set), s.m.Freeze(s.target)
	s.visitAll(strands(), 0)
	s.handOut()
}

// visitAll adds the cells of several strands in one block to the surveys.
func (s *search) visitAll(strands []strand, depth int) {
	if len(strands) <= 1 {
		for _, one := range strands {
			s.visit(one, depth)
		}
		return
	}
	b := &s.space.Bits[depth]
	for side := range 2 {
		var store [8]strand
		half := store[:0]
		for _, one := range strands {
			low, high := s.set.Split(one.cells, b.Var)
			if cells := [...]bdd.Ref{low, high}[side]; cells != bdd.Empty {
				half = append(half, strand{cells, one.from})
			}
		}
		s.first[b.Axis] += side * b.Weight
		s.visitAll(half, depth+1)
		s.first[b.Axis] -= side * b.Weight
	}
}

func (s *search) visit(one strand, depth int) {
	height := s.space.Depth() - depth
	switch {
	case one.cells == bdd.Empty || s.err != nil:
	case one.cells == bdd.Full && height <= s.height:
		if s.filling == nil {
			s.filling = s.crew.newSurvey(s.layer, s.goal, s.exhaustive)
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
		s.visit(strand{low, one.from}, depth+1)
		s.first[b.Axis] += b.Weight
		s.visit(strand{high, one.from}, depth+1)
		s.first[b.Axis] -= b.Weight
	}
}

// handOut gives the survey being filled to the crew.
func (s *search) handOut() {
	if s.filling == nil || s.err != nil {
		return
	}
	if n := len(s.waves); n == 0 || len(s.waves[n-1].surveys) == s.crew.waveSize() {
		if n > wavesAhead {
			if s.collect(); s.err != nil {
				return
			}
		}
		s.waves = append(s.waves, s.crew.newWave())
	}
	s.crew.start(s.waves[len(s.waves)-1], s.filling, s.filling.size < 1<<s.height)
	s.filling = nil
}

// collect builds on the oldest wave.
func (s *search) collect() {
	w := s.waves[0]
	s.waves = s.waves[1:]
	if s.err = s.crew.await(w); s.err != nil {
		return
	}
	sketches := make([]relation.Sketch, len(w.surveys))
	for i, done := range w.surveys {
		sketches[i] = done.sketch
		s.unbounded += done.unbounded
		s.meter.explored += uint64(done.fresh)
	}
	s.crew.recycle(w)
	s.build(sketches)
	s.report()
}

// finish returns when every result has been built on.
func (s *search) finish() error {
	defer s.meter.abstracting()()
	for len(s.waves) > 0 && s.err == nil {
		s.collect()
	}
	return s.err
}
