// Package relation is the engine in which each layer's transitions are BDDs, and CPre is a chain of
// relational products.
//
// A box of successors is a product of one span for each state, so the relation of a cell x, an
// input u and a next cell x′ is a conjunction
//
//	T(x, u, x′) = ⋀ᵢ Tᵢ(x, u, x′ᵢ)
//
// In a factored system each Tᵢ is over only the states and inputs that state i depends on. The
// conjunction is then never built, and the cost follows the size of the diagrams rather than the
// number of cells.
//
// One goroutine owns the BDD manager. The others step cells, and return plain diagrams.
package relation

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// MemoryFor returns the sizes for the arena of a system. The deeper the diagrams are, the sooner a cache
// that forgets makes an operation take exponential time. Unless the system is factored, most of the
// table is the relation, of which a product needs only a part.
func MemoryFor(system *model.Model) arena.Memory {
	memory := arena.Memory{TableSize: 1 << 16, CachePercent: 20}
	if system.Post.Factored() {
		memory.CachePercent = max(encoding.New(system.Problem, 1).Vars*2/3, 50)
	}
	return memory
}

// An Engine is an [arena.Engine]. It belongs to the goroutine of its arena.
type Engine struct {
	ctx      context.Context
	arena    *arena.Arena
	workers  int
	builders []*builder // by worker, made on demand
	// relations are shared by all layers with the same transitions, and outlast their resets.
	relations map[relationKey]*relation
	// strategies are those of all layers for least fixed points.
	strategies []*arena.Rounds
}

type relationKey struct {
	layer int
	// system is nil if steps need be safe only at their ends, since its safe set then does not matter.
	system *model.Model
}

// New returns an engine for an arena.
func New(ctx context.Context, a *arena.Arena, workers int) *Engine {
	return &Engine{ctx: ctx, arena: a, workers: workers, builders: make([]*builder, workers), relations: map[relationKey]*relation{}}
}

// Close is part of [arena.Engine].
func (e *Engine) Close() {
	for _, s := range e.strategies {
		s.Wait()
	}
}

// NewSafetyLayer is part of [arena.Engine].
func (e *Engine) NewSafetyLayer(g *arena.Grid, system *model.Model) arena.SafetyLayer {
	return &safetyLayer{e.newLayer(e.relationOf(g, system))}
}

// NewRelaxedLayer is part of [arena.Relaxer]. The system must be factored.
func (e *Engine) NewRelaxedLayer(g *arena.Grid, system *model.Model, states uint64, region bdd.Node) arena.SafetyLayer {
	l := e.newLayer(e.relationOf(g, system).along(states))
	l.region, l.hidden = region, l.m.Cube(append(g.VarsOutside(states), g.Inputs...))
	return &safetyLayer{l}
}

// NewReachLayer is part of [arena.Engine].
func (e *Engine) NewReachLayer(g *arena.Grid, system *model.Model) arena.ReachLayer {
	l := &reachLayer{layer: e.newLayer(e.relationOf(g, system))}
	l.strategy.Background, e.strategies = e.workers > 1, append(e.strategies, &l.strategy)
	e.arena.AddRoots(&l.decided)
	return l
}

func (e *Engine) relationOf(g *arena.Grid, system *model.Model) *relation {
	key := relationKey{layer: g.Number}
	if system.Post.ChecksPaths(g.Number) {
		key.system = system
	}
	if e.relations[key] == nil {
		e.relations[key] = e.newRelation(g, system)
	}
	return e.relations[key]
}

// Conjuncts returns diagrams whose conjunction is the relation of a layer from some cells, in the
// variables of the arena. A pair that is blocked has no successor.
func (e *Engine) Conjuncts(g *arena.Grid, system *model.Model, cells bdd.Node) ([]bdd.Diagram, error) {
	r := e.relationOf(g, system)
	if err := r.explore(cells); err != nil {
		return nil, err
	}
	sets, err := r.conjuncts(cells)
	return e.arena.Manager.FreezeAll(sets...), err
}
