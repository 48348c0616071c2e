package relation

import (
	"math"
	"slices"
	"sync"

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
	// tables is by state, or has one for all. factors is by state.
	tables  []*table
	factors []*factor
	// step leads to the ends of the steps. paths has one for each piece of their paths, if those are
	// checked here and not by the tables.
	step  *product
	paths []*product
	// safePaths is the pairs whose paths are safe, and inside the cells that they have to keep to.
	safePaths bdd.Node
	inside    func() (bdd.Diagram, error)
}

func (e *Engine) newRelation(g *arena.Grid, system *model.Model) *relation {
	r := &relation{engine: e, m: e.arena.Manager, grid: g, system: system, factors: e.newFactors(g)}
	r.safePaths = g.AllInputs(r.m)
	r.inside = sync.OnceValues(func() (bdd.Diagram, error) { return system.PathCells(e.ctx) })
	e.arena.AddRoots(&r.safePaths)
	bounds := system.Post.Factors(g.Number)
	if bounds == nil {
		r.tables = append(r.tables, r.jointTable())
		r.step = e.newProduct([]*factor{r.tables[0].cluster})
		return r
	}
	r.step = e.newProduct(r.factors)
	pieces := make([][]*factor, bounds[0].Pieces)
	for k := range pieces {
		pieces[k] = e.newFactors(e.arena.Grids[0])
		r.paths = append(r.paths, e.newProduct(pieces[k]))
	}
	for _, f := range bounds {
		r.tables = append(r.tables, r.factorTable(f, pieces))
	}
	return r
}

// along returns the relation of only the states in a bit mask, with no check of paths. It shares their
// clauses with r, whose system must be factored.
func (r *relation) along(states uint64) *relation {
	part := &relation{engine: r.engine, m: r.m, grid: r.grid, system: r.system, safePaths: bdd.True}
	for axis, f := range r.factors {
		if states>>axis&1 != 0 {
			part.tables, part.factors = append(part.tables, r.tables[axis]), append(part.factors, f)
		}
	}
	part.step = r.engine.newProduct(part.factors)
	return part
}

// updatePaths brings safePaths in line with the clauses.
func (r *relation) updatePaths() error {
	if r.paths == nil || r.paths[0].known && !r.paths[0].update() {
		return nil
	}
	cells, err := r.inside()
	if err != nil {
		return err
	}
	inside, safe := r.engine.arena.Import(cells), r.grid.AllInputs(r.m)
	for _, piece := range slices.Backward(r.paths) { // the first, which tells that all are done, comes last
		within, err := piece.within(inside)
		if err != nil {
			return err
		}
		safe = r.m.And(safe, r.m.Or(within, piece.exits))
	}
	r.safePaths = safe
	return nil
}

// pairsInto returns the explored pairs that step into z. A step that ends beyond an open edge counts
// as staying in its cell.
func (r *relation) pairsInto(z bdd.Node) (bdd.Node, error) {
	if err := r.updatePaths(); err != nil {
		return bdd.False, err
	}
	pairs, err := r.step.within(z)
	return r.m.And(r.m.Or(pairs, r.m.And(r.step.exits, z)), r.safePaths), err
}

// unbounded counts the pairs of some explored cells whose steps have no bound, as far as that fits.
func (r *relation) unbounded(cells bdd.Node) uint64 {
	pairs := bdd.False
	for _, f := range r.factors {
		pairs = r.m.Or(pairs, f.unbounded)
	}
	pairs = r.m.And(r.m.And(pairs, cells), r.grid.AllInputs(r.m))
	if count := r.m.Freeze(pairs).Count(r.grid.PairVars()); count.IsUint64() {
		return count.Uint64()
	}
	return math.MaxUint64
}

// conjuncts returns sets whose conjunction is the relation from some explored cells.
func (r *relation) conjuncts(cells bdd.Node) ([]bdd.Node, error) {
	if err := r.updatePaths(); err != nil {
		return nil, err
	}
	r.step.update()
	m, exits := r.m, r.step.exits
	sets := []bdd.Node{m.And(m.And(cells, r.safePaths), m.Or(r.step.moves, exits))}
	for axis, f := range r.factors {
		stays := bdd.True
		for _, v := range slices.Backward(r.grid.AxisVars(axis)) {
			stays = m.Branch(v, m.Branch(arena.Next(v), stays, bdd.False), m.Branch(arena.Next(v), bdd.False, stays))
		}
		sets = append(sets, m.Or(m.Minus(f.successors, exits), m.And(exits, stays)))
	}
	return sets, nil
}
