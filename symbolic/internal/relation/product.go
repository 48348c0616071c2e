package relation

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A factor is the part of a relation that gives one state its span.
type factor struct {
	axis int
	// next is the variables of the state's next index, most significant first, and cube is their set.
	next []bdd.Var
	cube bdd.Node
	clauses[bdd.Node]
}

// clauses are what exploration finds out about one state, for some pairs.
type clauses[Set bdd.Node | bdd.Ref] struct {
	// successors is Tᵢ, and moves is the pairs that have any.
	successors, moves Set
	// exits is the pairs whose span lies beyond an open edge. open is all but those whose span reaches
	// a closed edge, or has no bound. unbounded is the latter.
	exits, open, unbounded Set
}

func (c *clauses[Set]) sets() [5]*Set {
	return [...]*Set{&c.successors, &c.moves, &c.exits, &c.open, &c.unbounded}
}

// A product relates pairs to boxes of a grid's cells.
type product struct {
	engine *Engine
	m      *bdd.Manager
	// factors is by state, and sequence has them in the order in which they are applied.
	factors, sequence []*factor
	// moves is the pairs whose box lies on the grid, and exits those whose box lies beyond an open edge.
	moves, exits bdd.Node
	// last is the result of within for the set lastZ, if known is set.
	last, lastZ bdd.Node
	known       bool
}

func (e *Engine) newProduct(g *arena.Grid) *product {
	p := &product{engine: e, m: e.arena.Manager}
	e.arena.AddRoots(&p.moves, &p.exits, &p.last, &p.lastZ)
	for axis := range g.Grid.Axes {
		f := &factor{axis: axis}
		for _, v := range g.AxisVars(axis) {
			f.next = append(f.next, arena.Next(v))
		}
		f.cube = p.m.Cube(f.next)
		sets := f.sets()
		e.arena.AddRoots(append(sets[:], &f.cube)...)
		p.factors = append(p.factors, f)
	}
	p.sequence = slices.Clone(p.factors)
	slices.SortStableFunc(p.sequence, func(f, g *factor) int { return slices.Compare(g.next, f.next) })
	return p
}

// combine brings moves and exits in line with the factors.
func (p *product) combine() {
	p.moves, p.exits, p.known = bdd.True, bdd.False, false
	for _, f := range p.sequence {
		p.moves, p.exits = p.m.And(p.moves, f.moves), p.m.Or(p.exits, f.exits)
	}
	for _, f := range p.sequence {
		p.exits = p.m.And(p.exits, f.open)
	}
}

// within returns the pairs whose box lies in z: those that move, and have no successor outside it.
// One relational product for each state takes that state's next index out of the complement of z.
func (p *product) within(z bdd.Node) (bdd.Node, error) {
	if p.known && z == p.lastZ {
		return p.last, nil
	}
	m := p.m
	base, outside := p.moves, m.Not(z)
	if p.known && m.Minus(z, p.lastZ) == bdd.False {
		base, outside = p.last, m.Xor(z, p.lastZ)
	}
	outside = p.engine.arena.ToNext(outside)
	for _, f := range p.sequence {
		if err := context.Cause(p.engine.ctx); err != nil {
			return bdd.False, err
		}
		outside = m.AndExists(f.successors, outside, f.cube)
	}
	p.last, p.lastZ, p.known = m.Minus(base, outside), z, true
	return p.last, nil
}
