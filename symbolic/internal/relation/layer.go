package relation

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A layer is an [arena.Layer].
type layer struct {
	*arena.Grid
	arena    *arena.Arena
	m        *bdd.Manager
	relation *relation
	// CPre looks for a pair within region, and takes the variables in hidden out of it. Unless the layer
	// is relaxed, the region is everything and only the inputs are hidden.
	region, hidden bdd.Node
	// explored is the cells that were explored since the last reset. The relation may know more.
	explored bdd.Node
	// err is why an exploration was cut short. The next call that can return an error does.
	err error
}

func (e *Engine) newLayer(r *relation) *layer {
	m := e.arena.Manager
	l := &layer{Grid: r.grid, arena: e.arena, m: m, relation: r, region: bdd.True, hidden: m.Cube(r.grid.Inputs)}
	e.arena.AddRoots(&l.explored, &l.region, &l.hidden)
	return l
}

func (l *layer) Explore(cells arena.Set) {
	frontier := l.m.Minus(l.m.And(l.arena.Node(cells), l.region), l.explored)
	if frontier == bdd.False || l.err != nil {
		return
	}
	if l.err = l.relation.explore(frontier); l.err != nil {
		return
	}
	l.explored = l.m.Or(l.explored, frontier)
	if !l.relaxed() {
		l.arena.Meter.AddExplored(l.m.Freeze(frontier).Count(l.CellVars()))
	}
}

// relaxed reports whether the layer leaves out some states.
func (l *layer) relaxed() bool { return len(l.relation.factors) < len(l.Grid.Grid.Axes) }

func (l *layer) Explored() (bdd.Node, uint64) { return l.explored, l.relation.unbounded(l.explored) }

func (l *layer) Reset() { l.explored = bdd.False }

// pre returns CPre(z) ∩ among, and pairs that have, for each of those cells, every input that takes it into z.
func (l *layer) pre(z bdd.Node, among arena.Set) (cells, pairs bdd.Node, err error) {
	cells = l.arena.Node(among)
	if !l.relaxed() { // a relaxed layer explores only the part of its cells that lies in its region
		cells = l.m.And(cells, l.explored)
	}
	if l.err != nil || cells == bdd.False {
		return bdd.False, bdd.False, l.err
	}
	pairs, err = l.relation.pairsInto(z)
	return l.m.And(l.m.AndExists(pairs, l.region, l.hidden), cells), pairs, err
}

// A safetyLayer is an [arena.SafetyLayer].
type safetyLayer struct{ *layer }

func (l *safetyLayer) CPre(z bdd.Node, among arena.Set) (arena.Set, error) {
	cells, _, err := l.pre(z, among)
	return arena.SetOf(cells), err
}

func (l *safetyLayer) Pairs(z, cells bdd.Node) (bdd.Node, error) {
	if cells == bdd.False {
		return bdd.False, l.err
	}
	if l.m.Minus(cells, l.explored) != bdd.False {
		if err := l.relation.explore(cells); err != nil {
			return bdd.False, err
		}
	}
	pairs, err := l.relation.pairsInto(z)
	return l.m.And(pairs, cells), err
}

// A reachLayer is an [arena.ReachLayer].
type reachLayer struct {
	*layer
	// decided is the cells that CPre has returned, and strategy their pairs.
	decided  bdd.Node
	strategy arena.Rounds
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
	cells, pairs, err := l.pre(z, among)
	l.arena.Record(&l.strategy, l.m.Minus(cells, l.decided), pairs)
	l.decided = l.m.Or(l.decided, cells)
	l.relation.step.forget() // z grows, so these pairs are of no use in the next round
	return arena.SetOf(cells), err
}

func (l *reachLayer) Strategy(within, others bdd.Node) bdd.Diagram {
	return l.arena.ExportRounds(&l.strategy, within, others)
}

func (l *reachLayer) Reset() {
	l.layer.Reset()
	l.decided = bdd.False
	l.strategy.Reset()
}
