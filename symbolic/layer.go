package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/encoding"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// A layer is the abstraction on one grid, with CPre of a target that shrinks.
// It works on differences, so a step costs what changed and not what is there.
type layer struct {
	*arena
	number  int // 1 is the finest
	space   *relation.Space
	builder *relation.Builder

	// Sets of variables: the input, the next cell, and the bits of a finest
	// cell that this layer ignores.
	inputBits, nextBits, fineBits bdd.Node

	// target is what the successors must lie in, and left the cells that it has
	// lost since the last cpre.
	target, left bdd.Node
	// asked is the cells that cpre has been asked about, and explored those
	// whose successors were computed, which may be more.
	asked, explored bdd.Node
	// live is the explored pairs that are not blocked and have every successor
	// in target or left. transitions has their successors.
	live, transitions bdd.Node
	unbounded         uint64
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
	l.inputBits, l.nextBits, l.fineBits = a.m.Cube(l.space.Inputs), a.m.Cube(next), a.m.Cube(fine)
	return l
}

// roots returns the nodes that must survive a compaction.
func (l *layer) roots() []*bdd.Node {
	return []*bdd.Node{
		&l.inputBits, &l.nextBits, &l.fineBits,
		&l.target, &l.left, &l.asked, &l.explored, &l.live, &l.transitions,
	}
}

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

// cpre is asked about further cells, and explores those that need it. Of all
// cells that it has been asked about, it returns the ones that are not in
// CPre(target) and that it has not returned before.
func (l *layer) cpre(cells bdd.Node) (bdd.Node, error) {
	m := l.m
	ahead := l.asked != l.explored
	exploration := l.explore(m.Minus(cells, l.explored))

	// While the crew integrates, drop the pairs that reach a lost cell.
	dead := m.AndExists(l.transitions, m.Rename(l.left, l.toNext), l.nextBits)
	l.left, l.live, l.transitions = bdd.False, m.Minus(l.live, dead), m.Minus(l.transitions, dead)
	weakened := m.Exists(dead, l.inputBits)
	if ahead {
		weakened, l.asked = m.And(weakened, l.asked), m.Or(l.asked, cells)
	} else {
		l.asked = l.explored
	}

	if err := exploration.finish(); err != nil {
		return bdd.False, err
	}
	suspects := m.Or(weakened, cells)
	return m.Minus(suspects, m.AndExists(l.live, suspects, l.inputBits)), nil
}

// choices returns the cells that cpre was asked about, each with the inputs
// that keep it in the target.
func (l *layer) choices() bdd.Node { return l.m.And(l.live, l.asked) }
