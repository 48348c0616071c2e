package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/encoding"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// A layer is the abstraction on one grid, with CPre of a target that shrinks.
// It works on differences, so a step costs what changed and not what is there.
//
// To stay in CPre a cell needs only one input, its witness, so the relation
// holds no other. An input that fails once fails for good. When a witness
// fails, the search therefore goes on from the next input, and no pair is tried
// twice before the end.
type layer struct {
	*arena
	number  int // 1 is the finest
	space   *relation.Space
	builder *relation.Builder

	// Sets of variables: the input, the next cell, and the bits of a finest cell
	// that this layer ignores.
	inputBits, nextBits, fineBits bdd.Node
	lastInput                     bdd.Node

	// target is what the successors must lie in, and left the cells that it has
	// lost since the last cpre.
	target, left bdd.Node
	explored     bdd.Node
	// The relation of input, cell and next cell has the witness of each explored
	// cell that has one, with successors that lie in target or left. It is in two
	// parts, because most of what the last cpre found dies in the next, and is
	// not worth merging.
	settled, recent bdd.Node
	// unbounded counts the pairs that were tried and have no enclosure.
	unbounded uint64
}

func newLayer(a *arena, number int) *layer {
	p := a.system.Problem()
	l := &layer{arena: a, number: number, space: relation.NewSpace(encoding.New(p, number))}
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
	return l
}

// roots returns the nodes that must survive a compaction.
func (l *layer) roots() []*bdd.Node {
	return []*bdd.Node{
		&l.inputBits, &l.nextBits, &l.fineBits, &l.lastInput,
		&l.target, &l.left, &l.explored, &l.settled, &l.recent,
	}
}

func (l *layer) transitions() bdd.Node { return l.m.Or(l.settled, l.recent) }

// inner is Γ from a finer layer: the cells of this layer that lie inside set.
// Layers share their variables, so Γ to a finer layer changes nothing.
func (l *layer) inner(set bdd.Node) bdd.Node { return l.m.ForAll(set, l.fineBits) }

// shrink keeps the target at Γ of a set that has lost the given finer cells.
// It returns the cells that the target loses in turn.
func (l *layer) shrink(lost bdd.Node) bdd.Node {
	lost = l.m.AndExists(lost, l.target, l.fineBits)
	l.target, l.left = l.m.Minus(l.target, lost), l.m.Or(l.left, lost)
	return lost
}

// cpre explores a frontier of unexplored cells. It returns the explored cells
// that are not in CPre(target), but for those that it has returned before.
func (l *layer) cpre(frontier bdd.Node) (failed bdd.Node, err error) {
	m, found := l.m, bdd.False
	search := l.newSearch(false, func(sketches []relation.Sketch) {
		transitions, stuck := l.builder.Transitions(sketches)
		found, failed = m.Or(found, transitions), m.Or(failed, stuck)
	})
	search.addCells(frontier)
	l.explored = m.Or(l.explored, frontier)

	dead := l.dropDead()
	search.addPairs(m.Minus(dead, l.lastInput), 1)
	spent := m.AndExists(dead, l.lastInput, l.inputBits)

	err = search.finish()
	l.recent = found
	return m.Or(failed, spent), err
}

// dropDead takes the pairs with a successor that has left the target out of the
// relation, and returns them.
func (l *layer) dropDead() (dead bdd.Node) {
	m, kept := l.m, bdd.False
	left := m.Rename(l.left, l.toNext)
	for _, part := range [...]bdd.Node{l.settled, l.recent} {
		pairs := m.AndExists(part, left, l.nextBits)
		dead, kept = m.Or(dead, pairs), m.Or(kept, m.Minus(part, pairs))
	}
	l.left, l.settled, l.recent = bdd.False, kept, bdd.False
	return dead
}

// choices returns those of the cells that are in CPre(target), each with every
// input that keeps it in the target.
func (l *layer) choices(cells bdd.Node) (pairs bdd.Node, err error) {
	search := l.newSearch(true, func(sketches []relation.Sketch) {
		pairs = l.m.Or(pairs, l.builder.Pairs(sketches, l.order))
	})
	search.addPairs(l.m.AndExists(l.transitions(), cells, l.nextBits), 0)
	err = search.finish()
	return pairs, err
}
