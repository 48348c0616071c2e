package witness

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A safetyLayer is an [arena.SafetyLayer].
//
// To be in CPre(z) a cell needs only one input, its witness. While z shrinks, an input that has
// failed once fails for good. When a witness fails, the search therefore goes on from the next
// input, and no pair is tried twice.
type safetyLayer struct {
	*chunkRelation
	// z is the argument of the last CPre, and kept the cells that have a witness for it.
	z, kept bdd.Node
	finders []*finder // by worker, made on demand
}

// NewSafetyLayer is part of [arena.Engine].
func (e *Engine) NewSafetyLayer(g *arena.Grid, system *model.Model) arena.SafetyLayer {
	l := &safetyLayer{chunkRelation: e.newRelation(g, system, e.tuning.ChunkHeight), finders: make([]*finder, e.workers)}
	e.arena.AddRoots(&l.z, &l.kept)
	return l
}

func (l *safetyLayer) Reset() {
	l.restart(bdd.False)
	l.z, l.kept = bdd.False, bdd.False
}

func (l *safetyLayer) Explore(cells bdd.Node) {
	_, unkept := l.engine.arena.Difference(l.kept, cells)
	// These tend to be all new, in which case And makes no node and costs less than Minus.
	l.add(l.m.Xor(unkept, l.m.And(unkept, l.explored)))
}

func (l *safetyLayer) CPre(z, among bdd.Node) (bdd.Node, error) {
	lost, gained := l.engine.arena.Difference(l.z, z)
	if gained != bdd.False { // an input that has failed may now succeed
		l.restart(l.explored)
		l.kept, lost = bdd.False, bdd.False
	}
	candidates := l.m.Or(l.kept, l.unstepped)
	failed, err := l.update(l.newSearch(anyInput), z, lost)
	l.z, l.kept = z, l.engine.arena.Remove(candidates, failed)
	if among == candidates {
		return l.kept, err
	}
	return l.m.And(l.kept, among), err
}

func (l *safetyLayer) Pairs(z, cells bdd.Node) (bdd.Node, error) {
	mode := allInputs
	if z == l.z && l.unstepped == bdd.False && l.m.Minus(cells, l.explored) == bdd.False {
		mode, cells = laterInputs, l.m.And(cells, l.kept)
	}
	byInput := make([][]blocks.Part, len(l.engine.order))
	s := l.newSearch(mode)
	s.collect = func(b *batch) {
		for i := range b.choices {
			c := &b.choices[i]
			input := l.engine.order[c.input]
			byInput[input] = append(byInput[input], l.part(b.first(int(c.visit)), &c.cells))
		}
	}
	err := s.run(l.chunkRelation, z, cells, bdd.False)
	return l.pairsOf(byInput), err
}

func (l *safetyLayer) newSearch(mode searchMode) *search {
	return &search{work: func(worker int, s *search, b *batch) {
		if l.finders[worker] == nil {
			l.finders[worker] = newFinder(l.chunkRelation)
		}
		l.finders[worker].run(s, b, mode)
	}}
}
