// Package relation is the engine in which each layer's transitions are BDDs, and CPre is a chain of
// relational products.
//
// A box of successors is a product of one span for each state, so the relation of a cell x, an
// input u and a next cell x′ is a conjunction
//
//	T(x, u, x′) = ⋀ᵢ Tᵢ(x, u, x′ᵢ)
//
// which is never built. In a factored system each Tᵢ is over only the states and inputs that state
// i depends on, and the cost follows the size of the diagrams rather than the number of cells.
//
// One goroutine owns the BDD manager. The others step cells, and return plain diagrams.
package relation

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// Memory suits an arena for this engine.
var Memory = arena.Memory{TableSize: 1 << 17, CachePercent: 100}

// An Engine is an [arena.Engine]. It belongs to the goroutine of its arena.
type Engine struct {
	ctx      context.Context
	arena    *arena.Arena
	workers  int
	builders []*builder // by worker, made on demand
	// relations are shared by all layers with the same transitions, and outlast their resets.
	relations map[relationKey]*relation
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

// Close is part of [arena.Engine]. No goroutine outlasts a call of this engine.
func (e *Engine) Close() {}

// NewSafetyLayer is part of [arena.Engine].
func (e *Engine) NewSafetyLayer(g *arena.Grid, system *model.Model) arena.SafetyLayer {
	return &safetyLayer{e.newLayer(g, system)}
}

// NewReachLayer is part of [arena.Engine].
func (e *Engine) NewReachLayer(g *arena.Grid, system *model.Model) arena.ReachLayer {
	l := &reachLayer{layer: e.newLayer(g, system)}
	e.arena.AddRoots(&l.strategy, &l.decided)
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
	return e.arena.Manager.FreezeAll(r.conjuncts(cells)...), nil
}
