package relation

import (
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A relation is the transitions of one layer, as far as they are explored.
type relation struct {
	engine *Engine
	m      *bdd.Manager
	grid   *arena.Grid
	system *model.Model
	tables []*table
	// step leads to the ends of the steps. paths has one for each piece of their paths, if those are
	// checked here and not by the tables.
	step  *product
	paths []*product
	// allowed is the pairs whose paths are safe.
	allowed bdd.Node
}

func (e *Engine) newRelation(g *arena.Grid, system *model.Model) *relation {
	r := &relation{engine: e, m: e.arena.Manager, grid: g, system: system, step: e.newProduct(g)}
	e.arena.AddRoots(&r.allowed)
	factors := system.Post.Factors(g.Number)
	if factors == nil {
		r.tables = append(r.tables, r.jointTable())
		return r
	}
	for range factors[0].Pieces {
		r.paths = append(r.paths, e.newProduct(e.arena.Grids[0]))
	}
	for _, f := range factors {
		r.tables = append(r.tables, r.factorTable(f))
	}
	return r
}

// explore adds to each factor the clauses that it lacks for some cells.
func (r *relation) explore(cells bdd.Node) error {
	defer r.engine.arena.Meter.Abstracting()()
	grown, err := r.fill(cells)
	if !grown || err != nil {
		return err
	}
	r.step.combine()
	r.allowed = r.grid.AllInputs(r.m)
	if r.paths == nil {
		return nil
	}
	safe, err := r.system.PathCells(r.engine.ctx)
	if err != nil {
		return err
	}
	inside := r.engine.arena.Import(safe)
	for _, piece := range r.paths {
		piece.combine()
		within, err := piece.within(inside)
		if err != nil {
			return err
		}
		r.allowed = r.m.And(r.allowed, r.m.Or(within, piece.exits))
	}
	return nil
}

// pairsInto returns some explored cells, each with every input that takes it into z. A step that
// ends beyond an open edge counts as staying in its cell.
func (r *relation) pairsInto(z, cells bdd.Node) (bdd.Node, error) {
	if cells == bdd.False {
		return bdd.False, context.Cause(r.engine.ctx)
	}
	pairs, err := r.step.within(z)
	if err != nil {
		return bdd.False, err
	}
	pairs = r.m.Or(pairs, r.m.And(r.step.exits, z))
	if r.paths != nil {
		pairs = r.m.And(pairs, r.allowed)
	}
	return r.m.And(pairs, cells), nil
}

// unbounded counts the pairs of some explored cells whose steps have no bound, as far as that fits.
func (r *relation) unbounded(cells bdd.Node) uint64 {
	pairs := bdd.False
	for _, f := range r.step.factors {
		pairs = r.m.Or(pairs, f.unbounded)
	}
	pairs = r.m.And(r.m.And(pairs, cells), r.grid.AllInputs(r.m))
	if count := r.m.Freeze(pairs).Count(r.grid.PairVars()); count.IsUint64() {
		return count.Uint64()
	}
	return math.MaxUint64
}

// conjuncts returns sets whose conjunction is the relation from some explored cells.
func (r *relation) conjuncts(cells bdd.Node) []bdd.Node {
	m, exits := r.m, r.step.exits
	sets := []bdd.Node{m.And(m.And(cells, r.allowed), m.Or(r.step.moves, exits))}
	for _, f := range r.step.factors {
		stays := bdd.True
		for _, v := range slices.Backward(r.grid.AxisVars(f.axis)) {
			stays = m.Branch(v, m.Branch(arena.Next(v), stays, bdd.False), m.Branch(arena.Next(v), bdd.False, stays))
		}
		sets = append(sets, m.Or(m.Minus(f.successors, exits), m.And(exits, stays)))
	}
	return sets
}
