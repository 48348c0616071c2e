package witness

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A chunkRelation is what both kinds of layer know of their transitions: the data of each chunk,
// and a BDD of the chunks that it leads into.
type chunkRelation struct {
	engine  *Engine
	m       *bdd.Manager
	system  *model.Model
	grid    *arena.Grid
	space   *blocks.Space
	builder *blocks.Builder
	// A chunk has 2^chunkHeight cells, and offsets tells where each of them lies in it.
	chunkHeight int
	offsets     []int
	// Sets of variables: those of the next chunk, and those of a cell within its chunk.
	nextBits, chunkBits bdd.Node

	// unstepped is the explored cells whose successors the next CPre has yet to compute.
	explored, unstepped bdd.Node
	unbounded           uint64
	chunks              *index
	// transitions relates each chunk to at least those that its data leads into.
	transitions bdd.Node
}

// leastChunkBits leaves a small grid enough chunks to share among the workers.
const leastChunkBits = 4

func (e *Engine) newRelation(g *arena.Grid, system *model.Model, chunkHeight int) *chunkRelation {
	r := &chunkRelation{engine: e, m: e.arena.Manager, system: system, grid: g, space: blocks.NewSpace(g.Encoding)}
	r.chunkHeight = min(chunkHeight, blocks.MaskHeight, max(r.space.Depth()-leastChunkBits, 0))
	r.builder, r.offsets = blocks.NewBuilder(r.m, r.space, r.chunkHeight), r.space.Offsets(r.chunkHeight)
	own, top := g.CellVars(), r.space.Depth()-r.chunkHeight
	var next []bdd.Var
	for _, v := range own[:top] {
		next = append(next, arena.Next(v))
	}
	r.nextBits, r.chunkBits = r.m.Cube(next), r.m.Cube(own[top:])
	e.arena.AddCache(r.builder)
	e.arena.AddRoots(&r.nextBits, &r.chunkBits, &r.explored, &r.unstepped, &r.transitions)
	return r
}

// Gamma is part of [arena.Layer].
func (r *chunkRelation) Gamma(set bdd.Node) bdd.Node { return r.grid.Gamma(set) }

// Explored is part of [arena.Layer].
func (r *chunkRelation) Explored() (bdd.Node, uint64) { return r.explored, r.unbounded }

// add explores cells that were not explored. The next update steps them, beside its other work.
func (r *chunkRelation) add(cells bdd.Node) {
	r.explored, r.unstepped = r.m.Or(r.explored, cells), r.m.Or(r.unstepped, cells)
}

// restart drops all chunks, and leaves these cells explored and yet to be stepped.
func (r *chunkRelation) restart(explored bdd.Node) {
	r.explored, r.unstepped = explored, explored
	r.chunks, r.transitions, r.unbounded = nil, bdd.False, 0
}

// update runs a search on the unstepped cells, and on the chunks that lead to a cell in which z
// has changed. It stores the chunks that result, and returns the cells that the search has decided.
func (r *chunkRelation) update(s *search, z, changed bdd.Node) (decided bdd.Node, err error) {
	suspects := r.m.AndExists(r.transitions, r.engine.arena.ToNext(r.m.Exists(changed, r.chunkBits)), r.nextBits)
	var parts []blocks.Part
	var moves []blocks.Move
	s.collect = func(b *batch) {
		for i := range b.visits {
			v, first := &b.visits[i], b.first(i)
			if v.decided != (blocks.Mask{}) {
				parts = append(parts, r.part(first, &v.decided))
			}
			if v.grown {
				moves = append(moves, blocks.Move{First: first, To: v.after.reach})
			}
			if v.after != v.before {
				r.chunks = r.chunks.with(v.after, first, r.space.Bits[:r.space.Depth()-r.chunkHeight])
			}
		}
	}
	err = s.run(r, z, r.unstepped, suspects)
	r.unstepped = bdd.False
	r.transitions = r.m.Or(r.transitions, r.builder.Transitions(moves))
	return r.builder.Union(parts), err
}

// part returns some cells of the chunk that starts at first.
func (r *chunkRelation) part(first grid.Cell, cells *blocks.Mask) blocks.Part {
	return blocks.Part{First: first, Cells: r.builder.Cells(cells, r.chunkHeight)}
}

// pairsOf returns the set of pairs that has, for each input, the cells of some parts.
func (r *chunkRelation) pairsOf(byInput [][]blocks.Part) bdd.Node {
	sets := make([]bdd.Node, len(byInput))
	for input := range sets {
		sets[input] = r.builder.Union(byInput[input])
	}
	return r.builder.ByInput(sets)
}
