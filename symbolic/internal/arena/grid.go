package arena

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A Grid has the operations on sets of one layer's cells that need no dynamics.
type Grid struct {
	// Encoding is in the variables of the arena.
	encoding.Encoding
	// Number is that of the layer, where 1 is the finest.
	Number int

	arena *Arena
	// inputBits and fineBits are sets of variables: those of an input, and those of a finest cell
	// that this layer ignores.
	inputBits, fineBits bdd.Node
	// inner is Γ of lastSet.
	lastSet, inner bdd.Node
}

func newGrid(a *Arena, number int, e, finest encoding.Encoding) *Grid {
	e = e.Relabel(Now)
	var fine []bdd.Var
	for _, b := range finest.Bits {
		if !slices.ContainsFunc(e.Bits, func(own encoding.Bit) bool { return own.Var == Now(b.Var) }) {
			fine = append(fine, Now(b.Var))
		}
	}
	g := &Grid{Encoding: e, Number: number, arena: a, inputBits: a.Manager.Cube(e.Inputs), fineBits: a.Manager.Cube(fine)}
	a.AddRoots(&g.inputBits, &g.fineBits, &g.lastSet, &g.inner)
	return g
}

// Gamma is [Layer.Gamma]. It looks only at the cells in which the set differs from the last one.
func (g *Grid) Gamma(set bdd.Node) bdd.Node {
	if g.fineBits == bdd.True {
		return set
	}
	m := g.arena.Manager
	lost, gained := g.arena.Difference(g.lastSet, set)
	g.inner = g.arena.Remove(g.inner, m.AndExists(lost, g.inner, g.fineBits))
	if gained != bdd.False {
		touched := g.Outer(gained)
		g.inner = m.Or(g.inner, m.Minus(touched, g.Outer(m.Minus(touched, set))))
	}
	g.lastSet = set
	return g.inner
}

// Outer returns the cells of this layer that hold some cell of a finer set.
func (g *Grid) Outer(set bdd.Node) bdd.Node { return g.arena.Manager.Exists(set, g.fineBits) }

// Project returns the cells that agree with some cell of a set along the axes in a bit mask.
func (g *Grid) Project(set bdd.Node, axes uint64) bdd.Node {
	return g.arena.Manager.Exists(set, g.arena.Manager.Cube(g.VarsOutside(axes)))
}

// VarsOutside returns the variables of a cell along the axes that a bit mask lacks.
func (g *Grid) VarsOutside(axes uint64) (vars []bdd.Var) {
	for _, b := range g.Bits {
		if axes>>b.Axis&1 == 0 {
			vars = append(vars, b.Var)
		}
	}
	return vars
}

// Domain returns the cells that have an input in a set of pairs.
func (g *Grid) Domain(pairs bdd.Node) bdd.Node { return g.arena.Manager.Exists(pairs, g.inputBits) }

// Widen returns the cells that are at most k cells along each axis from a set of
// this layer's cells. It goes around periodic axes.
func (g *Grid) Widen(set bdd.Node, k int) bdd.Node {
	m := g.arena.Manager
	for a, axis := range g.Grid.Axes {
		vars, k := g.AxisVars(a), min(k, axis.Cells)
		near := apart(m, vars, -k, k)
		if axis.Periodic {
			near = m.Or(near, m.Or(apart(m, vars, axis.Cells-k, axis.Cells), apart(m, vars, -axis.Cells, k-axis.Cells)))
		}
		near = m.And(near, m.Rename(m.Range(vars, 0, axis.Cells-1), g.arena.toNext))
		set = m.Rename(m.AndExists(set, near, m.Cube(vars)), g.arena.toNow)
	}
	return set
}

// apart returns the relation in which the next value of the number written in
// vars exceeds the present one by lo to hi.
func apart(m *bdd.Manager, vars []bdd.Var, lo, hi int) bdd.Node {
	known := map[[2]int]bdd.Node{}
	// left counts the bits that are still to be compared, and sum is the difference in the others.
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
			next := Next(now)
			node = m.Branch(now, m.Branch(next, same, build(left-1, sum+weight)), m.Branch(next, build(left-1, sum-weight), same))
			known[[2]int{left, sum}] = node
		}
		return node
	}
	return build(len(vars), 0)
}

// Count returns about how many of this layer's cells are in a set of them.
func (g *Grid) Count(set bdd.Node) float64 {
	d := g.arena.Manager.Freeze(set)
	shares := map[bdd.Ref]float64{bdd.Empty: 0, bdd.Full: 1}
	for ref, b := range d.All() {
		shares[ref] = (shares[b.Low] + shares[b.High]) / 2
	}
	return math.Ldexp(shares[d.Root()], len(g.Bits))
}
