package witness

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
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
	z    bdd.Node
	kept arena.Set
	// result is that of the last CPre, unless that was all of kept.
	result  bdd.Node
	finders []*finder // by worker, made on demand
}

// NewSafetyLayer is part of [arena.Engine].
func (e *Engine) NewSafetyLayer(g *arena.Grid, system *model.Model) arena.SafetyLayer {
	l := &safetyLayer{chunkRelation: e.newRelation(g, system, e.tuning.ChunkHeight), finders: make([]*finder, e.workers)}
	e.arena.AddRoots(&l.z, &l.result, l.kept.Root())
	return l
}

func (l *safetyLayer) Reset() {
	l.restart(bdd.False)
	l.z, l.kept = bdd.False, arena.Set{}
}

func (l *safetyLayer) Explore(cells arena.Set) {
	further, ok := cells.Beyond(l.kept)
	if !ok {
		further = l.engine.arena.Node(cells)
	}
	// These tend to be all new, in which case And makes no node and costs less than Minus.
	l.add(l.m.Xor(further, l.m.And(further, l.explored)))
}

func (l *safetyLayer) CPre(z bdd.Node, among arena.Set) (arena.Set, error) {
	a := l.engine.arena
	lost, gained := a.Difference(l.z, z)
	l.z = z
	// If among is just the cells that may have a witness, neither needs to be built.
	var amongCells, candidates bdd.Node
	if added, ok := among.Beyond(l.kept); !ok || added != l.unstepped || gained != bdd.False {
		amongCells = a.Node(among)
		if gained != bdd.False { // an input that has failed may now succeed
			l.restart(l.explored)
			l.kept, lost = arena.Set{}, bdd.False
		}
		candidates = l.m.Or(a.Node(l.kept), l.unstepped)
	}
	failed, err := l.update(l.newSearch(anyInput), z, lost)
	if amongCells == candidates {
		l.kept = among.Without(failed, l.witnessed)
		return l.kept, err
	}
	kept := l.m.Xor(candidates, failed)
	l.kept, l.result = arena.SetOf(kept), l.m.And(kept, amongCells)
	return among.Without(l.m.Xor(amongCells, l.result), func() bdd.Node { return l.result }), err
}

// witnessed returns the cells that have a witness.
func (l *safetyLayer) witnessed() bdd.Node {
	var parts []blocks.Part
	r := reader{offsets: grid.NewBox(len(l.space.Grid.Axes))}
	l.chunks.each(l.grid.Walk(), func(c *chunk, first grid.Cell) {
		var cells blocks.Mask
		for r.rest = c.witnesses; r.next(); {
			cells.Add(int(r.block.position), int(r.block.height))
		}
		parts = append(parts, l.part(slices.Clone(first), &cells))
	})
	return l.builder.Union(parts)
}

func (l *safetyLayer) Pairs(z, cells bdd.Node) (bdd.Node, error) {
	mode := allInputs
	if z == l.z && l.unstepped == bdd.False && l.m.Minus(cells, l.explored) == bdd.False {
		mode, cells = laterInputs, l.m.And(cells, l.engine.arena.Node(l.kept))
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
