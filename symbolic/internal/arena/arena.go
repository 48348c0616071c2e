// Package arena is what the games are played on: the layers of one system in
// one BDD manager, each with Explore, CPre and Γ. It knows no game.
//
// One goroutine owns the manager. A search cuts a frontier into batches, which
// a pool of workers steps with no access to the manager, and builds the
// relation from their results.
package arena

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// An Arena is the layers of one system. It belongs to one goroutine.
type Arena struct {
	// Layers start with the finest. If the goal is to stay, a step of theirs that has to be
	// safe on its way keeps to the target too.
	Layers []*Layer

	ctx    context.Context
	system *abstraction.System
	m      *bdd.Manager
	toNext bdd.Renaming
	toNow  bdd.Renaming
	// order is the inputs as they are tried. Witnesses and batches name an input
	// by its place here.
	order    []int
	held     []*bdd.Node
	builders []*relation.Builder
	pool     *pool
	meter    *meter
	tuning   Tuning
	report   func()
}

// Tuning is the sizes that bear on speed and memory, and on no result.
type Tuning struct {
	// TableSize is the number of nodes that the first BDD table has room for.
	TableSize int
	// A batch has about 2^BatchHeight pairs: enough to make handing it out
	// cheap, and few enough to keep its scratch space in the cache.
	BatchHeight int
	// A chunk has 2^ChunkHeight cells. Larger ones make a
	// smaller relation, and more witnesses to check for each lost cell.
	ChunkHeight int
}

// Usual is the tuning for real problems.
var Usual = Tuning{TableSize: 1 << 15, BatchHeight: 13, ChunkHeight: 10}

// New returns an arena with nothing explored, which has to be closed. It calls
// report often during long work, at times when that may use the manager.
func New(ctx context.Context, system *abstraction.System, workers int, tuning Tuning, report func()) *Arena {
	p := system.Problem()
	a := &Arena{
		ctx: ctx, system: system, m: bdd.New(2*(encoding.New(p, 1).Vars+encoding.StepBits), tuning.TableSize), order: boldestFirst(p),
		pool: newPool(ctx, workers), meter: newMeter(), tuning: tuning, report: report,
	}
	a.toNext = a.m.NewRenaming(relation.Next)
	a.toNow = a.m.NewRenaming(func(v bdd.Var) bdd.Var { return relation.Now(relation.Encoded(v)) })
	if p.Goal() == abstraction.Stay {
		system = inside.Of(system).Target(1)
	}
	for number := 1; number <= p.Layers; number++ {
		a.Layers = append(a.Layers, newLayer(a, system, number, tuning.ChunkHeight))
	}
	return a
}

// Close returns when no goroutine of the arena is left.
func (a *Arena) Close() { a.pool.close() }

// Manager returns the manager of all the arena's nodes.
func (a *Arena) Manager() *bdd.Manager { return a.m }

// Hold keeps the nodes in these variables valid across every [Arena.Pause].
func (a *Arena) Hold(nodes ...*bdd.Node) { a.held = append(a.held, nodes...) }

// Pause is a point between steps at which the arena reports, reclaims memory
// when that pays, and tells whether its context has ended. Only the nodes that
// are held and the given ones stay valid.
func (a *Arena) Pause(keep ...*bdd.Node) error {
	if a.meter.noteSize(a.m.Size()); a.m.Crowded() {
		for _, b := range a.builders {
			b.Reset()
		}
		a.m.Compact(append(keep, a.held...)...)
	}
	a.report()
	return context.Cause(a.ctx)
}

// Import returns a set of cells that is in the variables of a controller.
func (a *Arena) Import(set bdd.Diagram) bdd.Node { return a.m.Thaw(set, relation.Now) }

// Export returns a set of cells or pairs in the variables of a controller.
func (a *Arena) Export(set bdd.Node) bdd.Diagram { return a.m.Freeze(set).Relabel(relation.Encoded) }
