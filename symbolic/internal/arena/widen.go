package arena

import (
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// Widen returns the cells that are at most k cells along each axis from a set of
// this layer's cells. It goes around periodic axes.
func (l *Layer) Widen(set bdd.Node, k int) bdd.Node {
	m := l.arena.m
	for a, axis := range l.space.Grid.Axes {
		vars, k := l.space.AxisVars(a), min(k, axis.Cells)
		near := apart(m, vars, -k, k)
		if axis.Periodic {
			near = m.Or(near, m.Or(apart(m, vars, axis.Cells-k, axis.Cells), apart(m, vars, -axis.Cells, k-axis.Cells)))
		}
		near = m.And(near, m.Rename(m.Range(vars, 0, axis.Cells-1), l.arena.toNext))
		set = m.Rename(m.AndExists(set, near, m.Cube(vars)), l.arena.toNow)
	}
	return set
}

// apart returns the relation in which the next value of the number written in
// vars exceeds the present one by lo to hi.
func apart(m *bdd.Manager, vars []bdd.Var, lo, hi int) bdd.Node {
	known := map[[2]int]bdd.Node{}
	// The bits above those that are left have made up the difference sum.
	var build func(left, sum int) bdd.Node
	build = func(left, sum int) bdd.Node {
		switch most := 1<<left - 1; {
		case sum+most < lo || sum-most > hi:
			return bdd.False
		case lo <= sum-most && sum+most <= hi:
			return bdd.True
		}
		node, ok := known[[2]int{left, sum}]
		if !ok {
			now, weight, same := vars[len(vars)-left], 1<<(left-1), build(left-1, sum)
			next := relation.Next(now)
			node = m.Branch(now, m.Branch(next, same, build(left-1, sum+weight)), m.Branch(next, build(left-1, sum-weight), same))
			known[[2]int{left, sum}] = node
		}
		return node
	}
	return build(len(vars), 0)
}

// Count returns about how many of this layer's cells are in a set of them.
func (l *Layer) Count(set bdd.Node) float64 {
	d := l.arena.m.Freeze(set)
	shares := map[bdd.Ref]float64{bdd.Empty: 0, bdd.Full: 1}
	for ref, b := range d.All() {
		shares[ref] = (shares[b.Low] + shares[b.High]) / 2
	}
	return math.Ldexp(shares[d.Root()], l.space.Depth())
}

// Meeting returns the cells of this layer that hold some cell of a finer set.
func (l *Layer) Meeting(set bdd.Node) bdd.Node { return l.arena.m.Exists(set, l.fineBits) }
