package arena

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A Layer is the abstraction on one grid, with CPre of a target that shrinks.
// It works on differences, so a step costs what changed and not what is there.
//
// To stay in CPre a cell needs only one input, its witness, so the relation
// holds no other. An input that fails once fails for good. When a witness
// fails, the search therefore goes on from the next input, and no pair is tried
// twice before the end.
type Layer struct {
	arena   *Arena
	number  int // 1 is the finest
	space   *relation.Space
	builder *relation.Builder

	// Sets of variables: the input, the next cell, and the bits of a finest cell
	// that this layer ignores.
	inputBits, nextBits, fineBits bdd.Node
	lastInput                     bdd.Node

	// target is what the successors must lie in, and left the cells that it has
	// lost since the last CPre.
	target, left bdd.Node
	// frontier is the explored cells that the next CPre has to step.
	explored, frontier bdd.Node
	// The relation of input, cell and next cell has the witness of each explored
	// cell that has one, with successors that lie in target or left. It is in two
	// parts, because most of what the last CPre found dies in the next, and is
	// not worth merging.
	settled, recent bdd.Node
	unbounded       uint64
}

func newLayer(a *Arena, number int) *Layer {
	p := a.system.Problem()
	l := &Layer{arena: a, number: number, space: relation.NewSpace(encoding.New(p, number))}
	l.builder = relation.NewBuilder(a.m, l.space)
	var next, fine []bdd.Var
	own := l.space.CellVars()
	for _, b := range encoding.New(p, 1).Bits {
		if v := relation.Now(b.Var); slices.Contains(own, v) {
			next = append(next, relation.Next(v))
		} else {
			fine = append(fine, v)
		}
	}
	l.lastInput = a.m.Range(l.space.Inputs, len(a.order)-1, len(a.order)-1)
	l.inputBits, l.nextBits, l.fineBits = a.m.Cube(l.space.Inputs), a.m.Cube(next), a.m.Cube(fine)
	a.Hold(&l.inputBits, &l.nextBits, &l.fineBits, &l.lastInput)
	a.Hold(&l.target, &l.left, &l.explored, &l.frontier, &l.settled, &l.recent)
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
	l.target, l.left = m.Minus(l.target, lost), m.Or(l.left, lost)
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
	m, found := l.arena.m, bdd.False
	search := l.newSearch(false, func(sketches []relation.Sketch) {
		transitions, stuck := l.builder.Transitions(sketches)
		found, failed = m.Or(found, transitions), m.Or(failed, stuck)
	})
	search.addCells(l.frontier)
	l.frontier = bdd.False

	dead := l.dropDead()
	search.addPairs(m.Minus(dead, l.lastInput), 1)
	spent := m.AndExists(dead, l.lastInput, l.inputBits)

	err = search.finish()
	l.recent = found
	return m.Or(failed, spent), err
}

// dropDead takes the pairs with a successor that has left the target out of the
// relation, and returns them.
func (l *Layer) dropDead() (dead bdd.Node) {
	m, kept := l.arena.m, bdd.False
	left := m.Rename(l.left, l.arena.toNext)
	for _, part := range [...]bdd.Node{l.settled, l.recent} {
		pairs := m.AndExists(part, left, l.nextBits)
		dead, kept = m.Or(dead, pairs), m.Or(kept, m.Minus(part, pairs))
	}
	l.left, l.settled, l.recent = bdd.False, kept, bdd.False
	return dead
}

func (l *Layer) transitions() bdd.Node { return l.arena.m.Or(l.settled, l.recent) }

// Choices returns those of the cells that are in CPre of the target, each with
// every input that keeps it there.
func (l *Layer) Choices(cells bdd.Node) (pairs bdd.Node, err error) {
	m := l.arena.m
	search := l.newSearch(true, func(sketches []relation.Sketch) {
		pairs = m.Or(pairs, l.builder.Pairs(sketches, l.arena.order))
	})
	search.addPairs(m.AndExists(l.transitions(), cells, l.nextBits), 0)
	err = search.finish()
	return pairs, err
}
