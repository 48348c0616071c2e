package relation

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A layer is an [arena.Layer].
type layer struct {
	*arena.Grid
	arena    *arena.Arena
	m        *bdd.Manager
	relation *relation
	// explored is the cells that were explored since the last reset. The relation may know more.
	explored bdd.Node
	// err is why an exploration was cut short. The next call that can return an error does.
	err error
}

func (e *Engine) newLayer(g *arena.Grid, system *model.Model) *layer {
	l := &layer{Grid: g, arena: e.arena, m: e.arena.Manager, relation: e.relationOf(g, system)}
	e.arena.AddRoots(&l.explored)
	return l
}

func (l *layer) Explore(cells arena.Set) {
	frontier := l.m.Minus(l.arena.Node(cells), l.explored)
	if frontier == bdd.False || l.err != nil {
		return
	}
	if l.err = l.relation.explore(frontier); l.err == nil {
		l.explored = l.m.Or(l.explored, frontier)
		l.arena.Meter.AddExplored(l.Count(frontier))
	}
}

func (l *layer) Explored() (bdd.Node, uint64) { return l.explored, l.relation.unbounded(l.explored) }

func (l *layer) Reset() { l.explored = bdd.False }

// pairs returns the explored cells of among, each with every input that takes it into z.
func (l *layer) pairs(z bdd.Node, among arena.Set) (bdd.Node, error) {
	if l.err != nil {
		return bdd.False, l.err
	}
	return l.relation.pairsInto(z, l.m.And(l.arena.Node(among), l.explored))
}

// A safetyLayer is an [arena.SafetyLayer].
type safetyLayer struct{ *layer }

func (l *safetyLayer) CPre(z bdd.Node, among arena.Set) (arena.Set, error) {
	pairs, err := l.pairs(z, among)
	return arena.SetOf(l.Domain(pairs)), err
}

func (l *safetyLayer) Pairs(z, cells bdd.Node) (bdd.Node, error) {
	if l.m.Minus(cells, l.explored) != bdd.False {
		if err := l.relation.explore(cells); err != nil {
			return bdd.False, err
		}
	}
	return l.relation.pairsInto(z, cells)
}

// A reachLayer is an [arena.ReachLayer].
type reachLayer struct {
	*layer
	// decided is the cells that CPre has returned, and strategy their pairs.
	decided, strategy bdd.Node
}

// Frontier returns all that is unexplored. To tell which cells may step into z would take the very
// clauses that exploration adds.
func (l *reachLayer) Frontier(z, among bdd.Node) bdd.Node {
	if z == bdd.False {
		return bdd.False
	}
	return l.m.Minus(among, l.explored)
}

func (l *reachLayer) CPre(z bdd.Node, among arena.Set) (arena.Set, error) {
	pairs, err := l.pairs(z, among)
	cells := l.Domain(pairs)
	l.strategy, l.decided = l.m.Or(l.strategy, l.m.Minus(pairs, l.decided)), l.m.Or(l.decided, cells)
	return arena.SetOf(cells), err
}

func (l *reachLayer) Strategy() bdd.Node { return l.strategy }

func (l *reachLayer) Reset() {
	l.layer.Reset()
	l.decided, l.strategy = bdd.False, bdd.False
}
