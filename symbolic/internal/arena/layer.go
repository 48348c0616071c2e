package arena

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A Layer is the abstraction on one grid, with CPre of a target that shrinks.
// It works on differences, so a step costs what changed and not what is there.
//
// To stay in CPre a cell needs only one input, its witness. An input that fails once
// fails for good. When a witness fails, the search therefore goes on from the next
// input, and no pair is tried twice before the end.
//
// The relation is one of chunks, small blocks of cells, since that of single cells
// costs far more to build than to use. Its product with what the target has lost names
// the suspects, and only their witnesses are checked again.
type Layer struct {
	arena   *Arena
	system  *abstraction.System
	number  int // 1 is the finest
	space   *relation.Space
	builder *relation.Builder
	// A chunk has 2^chunkHeight cells, and offsets has where each is in it.
	chunkHeight int
	offsets     []int

	// Sets of variables: the input, the next chunk, a cell within its chunk, and the
	// bits of a finest cell that this layer ignores.
	inputBits, nextBits, chunkBits, fineBits bdd.Node

	// target is what the successors must lie in, and left the chunks in which it has
	// lost cells since the last CPre.
	target, left bdd.Node
	// frontier is the explored cells that the next CPre has to step.
	explored, frontier bdd.Node
	// chunks has the witness of each explored cell that has one, and transitions relates
	// each chunk to at least those that its witnesses lead into.
	chunks      *index
	transitions bdd.Node
	unbounded   uint64
}

// leastChunkBits leaves a small grid enough chunks to share among the workers.
const leastChunkBits = 4

func newLayer(a *Arena, system *abstraction.System, number, chunkHeight int) *Layer {
	p := system.Problem()
	l := &Layer{arena: a, system: system, number: number, space: relation.NewSpace(encoding.New(p, number))}
	l.chunkHeight = min(chunkHeight, relation.MaskHeight, max(l.space.Depth()-leastChunkBits, 0))
	l.builder, l.offsets = relation.NewBuilder(a.m, l.space, l.chunkHeight), l.space.Offsets(l.chunkHeight)
	var next, fine []bdd.Var
	own, top := l.space.CellVars(), l.space.Depth()-l.chunkHeight
	for _, v := range own[:top] {
		next = append(next, relation.Next(v))
	}
	for _, b := range encoding.New(p, 1).Bits {
		if v := relation.Now(b.Var); !slices.Contains(own, v) {
			fine = append(fine, v)
		}
	}
	l.inputBits, l.nextBits, l.chunkBits, l.fineBits = a.m.Cube(l.space.Inputs), a.m.Cube(next), a.m.Cube(own[top:]), a.m.Cube(fine)
	a.builders = append(a.builders, l.builder)
	a.Hold(&l.inputBits, &l.nextBits, &l.chunkBits, &l.fineBits)
	a.Hold(&l.target, &l.left, &l.explored, &l.frontier, &l.transitions)
	return l
}

// Gamma is Γ from a finer layer: the cells of this layer that lie inside set.
// Layers share their variables, so Γ to a finer layer changes nothing.
func (l *Layer) Gamma(set bdd.Node) bdd.Node { return l.arena.m.ForAll(set, l.fineBits) }

// SetTarget makes Γ of a set the target, before anything is explored.
func (l *Layer) SetTarget(set bdd.Node) { l.target = l.Gamma(set) }

// Target returns the cells that the successors must lie in.
func (l *Layer) Target() bdd.Node { return l.target }

// Shrink keeps the target at Γ of a set that has lost the given finer cells.
// It returns the cells that the target loses in turn.
func (l *Layer) Shrink(lost bdd.Node) bdd.Node {
	m := l.arena.m
	lost = m.AndExists(lost, l.target, l.fineBits)
	l.target, l.left = m.Minus(l.target, lost), m.Or(l.left, m.Exists(lost, l.chunkBits))
	return lost
}

// Explore adds unexplored cells to those that CPre speaks of. Their successors
// are computed by the next CPre, beside its other work.
func (l *Layer) Explore(cells bdd.Node) {
	l.explored, l.frontier = l.arena.m.Or(l.explored, cells), l.arena.m.Or(l.frontier, cells)
}

// Explored returns the cells that Explore was given.
func (l *Layer) Explored() bdd.Node { return l.explored }

// Unbounded counts the pairs that were tried and have no enclosure.
func (l *Layer) Unbounded() uint64 { return l.unbounded }

// CPre brings the controllable predecessors of the target up to date. It
// returns the explored cells that are not among them, but for those that it has
// returned before.
func (l *Layer) CPre() (failed bdd.Node, err error) {
	return l.advance(&search{aim: anyInput})
}

// advance searches the frontier, and the chunks that lead into those in left. It brings
// the chunks and their relation up to date, and returns the cells that the search has decided.
func (l *Layer) advance(s *search) (decided bdd.Node, err error) {
	m := l.arena.m
	suspects, frontier := m.AndExists(l.transitions, m.Rename(l.left, l.arena.toNext), l.nextBits), l.frontier
	l.left, l.frontier = bdd.False, bdd.False

	var parts []relation.Part
	var moves []relation.Move
	err = l.search(s, frontier, suspects, func(b *batch) {
		for i := range b.visits {
			v, first := &b.visits[i], b.first(i)
			if v.decided != (relation.Mask{}) {
				parts = append(parts, relation.Part{First: first, Cells: l.builder.Cells(&v.decided, l.chunkHeight)})
			}
			if v.grown {
				moves = append(moves, relation.Move{First: first, To: v.after.reach})
			}
			if v.after != v.before {
				l.chunks = l.chunks.with(v.after, first, l.space.Bits[:l.space.Depth()-l.chunkHeight])
			}
		}
	})
	l.transitions = m.Or(l.transitions, l.builder.Transitions(moves))
	return l.builder.Union(parts), err
}

// Choices returns those of the cells that are in CPre of the target, each with
// every input that keeps it there.
func (l *Layer) Choices(cells bdd.Node) (pairs bdd.Node, err error) {
	return l.choices(laterInputs, cells)
}

func (l *Layer) choices(aim aim, cells bdd.Node) (pairs bdd.Node, err error) {
	byInput := make([][]relation.Part, len(l.arena.order))
	err = l.search(&search{aim: aim}, cells, bdd.False, func(b *batch) {
		for i := range b.choices {
			c, input := &b.choices[i], l.arena.order[b.choices[i].input]
			byInput[input] = append(byInput[input], relation.Part{First: b.first(int(c.visit)), Cells: l.builder.Cells(&c.cells, l.chunkHeight)})
		}
	})
	return l.pairsOf(byInput), err
}

func (l *Layer) pairsOf(byInput [][]relation.Part) bdd.Node {
	sets := make([]bdd.Node, len(byInput))
	for input := range sets {
		sets[input] = l.builder.Union(byInput[input])
	}
	return l.builder.ByInput(sets)
}
