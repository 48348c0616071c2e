package arena

import "github.com/lazysafe/lazysafe/bdd"

// A Set is a set of cells whose BDD may be built only when it is asked for. A fixed point mostly
// needs to know only how the result of CPre differs from its argument, and to build both in every
// round would cost a fifth of its time. The zero value is the empty set.
type Set struct {
	// The set is the union of these two. deferred may be nil.
	cells    bdd.Node
	deferred *deferred
}

// A deferred is the set that remains of another when some cells are dropped.
type deferred struct {
	from    Set
	dropped bdd.Node
	build   func() bdd.Node
}

// SetOf returns the set of a node.
func SetOf(cells bdd.Node) Set { return Set{cells: cells} }

// Root returns what has to be a root for the set to stay valid across a checkpoint.
func (s *Set) Root() *bdd.Node { return &s.cells }

// Without returns s without some of its cells. The function build has to give the BDD of that set.
func (s Set) Without(dropped bdd.Node, build func() bdd.Node) Set {
	return Set{deferred: &deferred{s, dropped, build}}
}

// Beyond reports whether s is known to be made of another set and further cells, and returns those.
func (s Set) Beyond(other Set) (cells bdd.Node, ok bool) {
	return s.cells, s.deferred != nil && other == Set{deferred: s.deferred}
}

// Union returns a set with some more cells.
func (a *Arena) Union(s Set, cells bdd.Node) Set {
	return Set{a.Manager.Or(s.cells, cells), s.deferred}
}

// Node returns the BDD of a set.
func (a *Arena) Node(s Set) bdd.Node {
	if s.deferred == nil {
		return s.cells
	}
	return a.Manager.Or(s.deferred.build(), s.cells)
}

// Minus returns the cells of s that t lacks.
func (a *Arena) Minus(s, t Set) bdd.Node {
	if t.deferred != nil && t.deferred.from == s && t.cells == bdd.False {
		return t.deferred.dropped
	}
	return a.Manager.Minus(a.Node(s), a.Node(t))
}
