// Package arena is what the games are played on: the layers of one abstraction, in one BDD
// manager. It defines what a game may ask of a [Layer]. An [Engine] answers, and knows no game.
package arena

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// An Arena has the manager and the grids of one problem. It belongs to one goroutine.
type Arena struct {
	// Manager has all nodes of the arena.
	Manager *bdd.Manager
	// Grids start with the finest.
	Grids []*Grid
	Meter *Meter

	ctx           context.Context
	toNext, toNow bdd.Renaming
	roots         []*bdd.Node
	caches        []Cache
	history       history
	report        func()
}

// A Cache holds nodes that it can do without.
type Cache interface{ Reset() }

// Memory is the sizes of an arena's BDD manager, as for [bdd.NewWithCache]. They bear on no result.
type Memory struct{ TableSize, CachePercent int }

// New returns the arena of a problem with some layers. It calls report often during long work, at
// times when that may use the manager.
func New(ctx context.Context, p *abstraction.Problem, layers int, memory Memory, report func()) *Arena {
	finest := encoding.New(p, 1)
	m := bdd.NewWithCache(2*(finest.Vars+encoding.RankBits), memory.TableSize, memory.CachePercent)
	a := &Arena{Manager: m, Meter: newMeter(m), ctx: ctx, history: history{}, report: report}
	a.AddCache(a.history)
	a.toNext = m.NewRenaming(Next)
	a.toNow = m.NewRenaming(func(v bdd.Var) bdd.Var { return Now(stored(v)) })
	for number := 1; number <= layers; number++ {
		a.Grids = append(a.Grids, newGrid(a, number, encoding.New(p, number), finest))
	}
	return a
}

// Now returns the arena's variable for the variable v of a controller. The odd variables
// between are for the next state.
func Now(v bdd.Var) bdd.Var { return 2 * v }

// Next returns the next-state variable right under a variable from [Now].
func Next(now bdd.Var) bdd.Var { return now | 1 }

// stored is the inverse of [Now].
func stored(now bdd.Var) bdd.Var { return now / 2 }

// RankVars returns the variables of a rank, most significant first.
func (a *Arena) RankVars() []bdd.Var {
	vars := a.Grids[0].RankVars()
	for i, v := range vars {
		vars[i] = Now(v)
	}
	return vars
}

// ToNext returns a set of cells in the next-state variables.
func (a *Arena) ToNext(set bdd.Node) bdd.Node { return a.Manager.Rename(set, a.toNext) }

// Import returns a set of cells that is given in the variables of a controller.
func (a *Arena) Import(set bdd.Diagram) bdd.Node { return a.Manager.Thaw(set, Now) }

// Export returns a set of cells or pairs in the variables of a controller.
func (a *Arena) Export(set bdd.Node) bdd.Diagram { return a.Manager.Freeze(set).Relabel(stored) }

// AddRoots keeps the nodes in these variables valid across every [Arena.Checkpoint].
func (a *Arena) AddRoots(nodes ...*bdd.Node) { a.roots = append(a.roots, nodes...) }

// NewRoots returns n empty sets that stay valid across every [Arena.Checkpoint].
func (a *Arena) NewRoots(n int) []bdd.Node {
	sets := make([]bdd.Node, n)
	for i := range sets {
		a.AddRoots(&sets[i])
	}
	return sets
}

// RootScope returns a function that releases all roots that are added from now on.
func (a *Arena) RootScope() (release func()) {
	n := len(a.roots)
	return func() { a.roots = a.roots[:n] }
}

// AddCache has a cache reset whenever a checkpoint makes its nodes invalid.
func (a *Arena) AddCache(c Cache) { a.caches = append(a.caches, c) }

// Report lets the caller of the synthesis know how far it has come, if that is due.
func (a *Arena) Report() { a.report() }

// Checkpoint is a point between steps at which the arena reports progress, reclaims memory when
// that pays, and returns the cause if its context has ended. Only the roots and the given nodes
// stay valid.
func (a *Arena) Checkpoint(keep ...*bdd.Node) error {
	a.Meter.noteSize()
	if a.Manager.Crowded() {
		for _, c := range a.caches {
			c.Reset()
		}
		a.Manager.Compact(append(keep, a.roots...)...)
	}
	a.report()
	return context.Cause(a.ctx)
}
