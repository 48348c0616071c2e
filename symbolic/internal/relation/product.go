package relation

import (
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A factor is the part of a relation that gives one state its span, or the conjunction of several such parts.
type factor struct {
	// next is the variables of the next indices, in order, and cube is their set.
	next []bdd.Var
	cube bdd.Node
	clauses[bdd.Node]
	// revisions counts how often clauses were added.
	revisions int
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

// A product relates pairs to boxes of cells, along the states of some factors.
type product struct {
	engine *Engine
	m      *bdd.Manager
	// factors are in the order in which they are applied, from the last variables up. All that lies
	// above a factor is then still as small as the set that the product started from.
	factors []*factor
	// moves is the pairs whose box lies on the grid, and exits those whose box lies beyond an open edge.
	// They are of a time when the factors had so many revisions.
	moves, exits bdd.Node
	revisions    int
	// last is the result of within for the set lastZ, if known is set.
	last, lastZ bdd.Node
	known       bool
}

// newFactor returns a factor without clauses, for the next values of some variables of a cell.
func (e *Engine) newFactor(vars []bdd.Var) *factor {
	f := &factor{}
	for _, v := range vars {
		f.next = append(f.next, arena.Next(v))
	}
	f.cube = e.arena.Manager.Cube(f.next)
	sets := f.sets()
	e.arena.AddRoots(append(sets[:], &f.cube)...)
	return f
}

// newFactors returns one for each axis of a grid.
func (e *Engine) newFactors(g *arena.Grid) (factors []*factor) {
	for axis := range g.Grid.Axes {
		factors = append(factors, e.newFactor(g.AxisVars(axis)))
	}
	return factors
}

// add adds clauses to a factor.
func (f *factor) add(m *bdd.Manager, found clauses[bdd.Node]) {
	f.revisions++
	for i, set := range f.sets() {
		*set = m.Or(*set, *found.sets()[i])
	}
}

func (e *Engine) newProduct(factors []*factor) *product {
	p := &product{engine: e, m: e.arena.Manager, factors: slices.Clone(factors)}
	e.arena.AddRoots(&p.moves, &p.exits, &p.last, &p.lastZ)
	slices.SortStableFunc(p.factors, func(f, g *factor) int { return slices.Compare(g.next, f.next) })
	return p
}

// update brings moves and exits in line with the factors, and reports whether those have changed.
func (p *product) update() bool {
	revisions := 0
	for _, f := range p.factors {
		revisions += f.revisions
	}
	if revisions == p.revisions {
		return false
	}
	p.moves, p.exits, p.revisions, p.known = bdd.True, bdd.False, revisions, false
	for _, f := range p.factors {
		p.moves, p.exits = p.m.And(p.moves, f.moves), p.m.Or(p.exits, f.exits)
	}
	for _, f := range p.factors {
		p.exits = p.m.And(p.exits, f.open)
	}
	return true
}

// within returns the pairs whose box lies in z: those that move, and have no successor outside it.
func (p *product) within(z bdd.Node) (bdd.Node, error) {
	p.update()
	if p.known && z == p.lastZ {
		return p.last, nil
	}
	candidates, outside := p.moves, p.m.Not(z)
	if lost, ok := p.slightLoss(z); ok {
		candidates, outside = p.last, lost
	}
	failing, err := p.meeting(outside)
	if err != nil {
		return bdd.False, err
	}
	p.last, p.lastZ, p.known = p.m.Minus(candidates, failing), z, true
	return p.last, nil
}

// forget lets go of the last result.
func (p *product) forget() { p.last, p.lastZ, p.known = bdd.False, bdd.False, false }

// slightLoss returns the cells that z lacks of the last set, if it has gained none and those make
// the simpler diagram. A thin shell around a set is often far more intricate than the set.
func (p *product) slightLoss(z bdd.Node) (lost bdd.Node, ok bool) {
	if !p.known || p.m.Minus(z, p.lastZ) != bdd.False {
		return bdd.False, false
	}
	lost = p.m.Xor(z, p.lastZ)
	diagrams := p.m.FreezeAll(lost, z)
	return lost, diagrams[0].Size() < diagrams[1].Size()
}

// meeting returns the pairs with a successor in a set. One relational product for each state puts
// what that state depends on in the place of its next index.
func (p *product) meeting(set bdd.Node) (bdd.Node, error) {
	set = p.engine.arena.ToNext(set)
	for _, f := range p.factors {
		if err := context.Cause(p.engine.ctx); err != nil {
			return bdd.False, err
		}
		set = p.m.AndExists(f.successors, set, f.cube)
	}
	return set, nil
}
