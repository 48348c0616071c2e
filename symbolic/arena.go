package symbolic

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/encoding"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// An arena is what a game is played on: the layers of one system, in one BDD
// manager. It does not know which game.
type arena struct {
	system *abstraction.System
	m      *bdd.Manager
	toNext bdd.Renaming
	layers []*layer // finest first
	// order is the inputs as they are tried. Relations and surveys name an input
	// by its place here.
	order  []int
	crew   *crew
	meter  *meter
	tuning tuning
	// report is called often during long work, at times when it may use m.
	report func()
}

// tuning is the sizes that bear on speed and memory, and on no result.
type tuning struct {
	// tableSize is the number of nodes that the first BDD table has room for.
	tableSize int
	// A survey has about 2^surveyHeight pairs: enough to make handing it out
	// cheap, and few enough to keep its scratch space in the cache.
	surveyHeight int
}

var usual = tuning{tableSize: 1 << 15, surveyHeight: 13}

// newArena returns an arena with nothing explored, whose crew has to be dismissed.
func newArena(ctx context.Context, system *abstraction.System, workers int, tune tuning) *arena {
	p := system.Problem()
	a := &arena{system: system, crew: newCrew(ctx, workers), meter: newMeter(), tuning: tune, report: func() {}}
	a.m = bdd.New(2*encoding.New(p, 1).Vars, tune.tableSize)
	a.order = boldestFirst(p)
	a.toNext = a.m.NewRenaming(relation.Next)
	for number := 1; number <= p.Layers; number++ {
		a.layers = append(a.layers, newLayer(a, number))
	}
	return a
}

// tidy reclaims memory when that pays. Only the layers' nodes and the given
// ones stay valid.
func (a *arena) tidy(keep ...*bdd.Node) {
	a.meter.noteSize(a.m.Size())
	if !a.m.Crowded() {
		return
	}
	for _, l := range a.layers {
		keep = append(keep, l.roots()...)
		l.builder.Reset()
	}
	a.m.Compact(keep...)
}

// export returns a set of cells or pairs in the variables of a controller.
func (a *arena) export(set bdd.Node) bdd.Diagram { return a.m.Freeze(set).Relabel(relation.Encoded) }
