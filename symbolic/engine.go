package symbolic

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

// An Engine is a way to hold the transitions of the layers. All give the same controller.
type Engine string

const (
	// Auto is [Relation] for a large problem in which each state depends on few others, and else
	// [Witness]. The choice follows from the problem alone.
	Auto Engine = "auto"
	// Relation keeps the transitions as one BDD for each state, and takes relational products. Its
	// cost follows the size of the diagrams.
	Relation Engine = "relation"
	// Witness keeps one good input for each cell. Its cost follows the number of cells, and it is
	// the faster one for a few states that all depend on each other.
	Witness Engine = "witness"
)

// engineFor returns the engine that solves a system under these options.
func (o Options) engineFor(system *model.Model) (Engine, error) {
	wantsRelation := inside.Of(&o.optionsHolder).Relation != nil
	switch engine := cmp.Or(o.Engine, Auto); {
	case engine == Relation, engine == Auto && (wantsRelation || system.Post.Factored() || witnessLimit(system) != nil):
		return Relation, nil
	case engine != Auto && engine != Witness:
		return "", fmt.Errorf("unknown engine %q; use %s, %s or %s", engine, Auto, Relation, Witness)
	case wantsRelation:
		return "", errors.New("the witness engine has no relation of cells; use the engine relation")
	}
	return Witness, witnessLimit(system)
}

// witnessLimit returns an error if a system is past a limit of the witness engine.
func witnessLimit(system *model.Model) error {
	if system.Post.Joint() == nil {
		return fmt.Errorf("the witness engine steps all states together, and takes at most %d states and %d combinations of inputs; use the engine %s",
			limits.CoupledStates, limits.Inputs, Relation)
	}
	if bits := len(encoding.New(system.Problem, 1).Bits); system.Automaton.Ranked() && bits > witness.GoalBits {
		return fmt.Errorf("it takes %d bits to number the cells, and with a goal the witness engine's limit is %d; use the engine %s", bits, witness.GoalBits, Relation)
	}
	return nil
}

// ordered returns a system in the order of variables that the engine works in.
func (e Engine) ordered(system *model.Model) *model.Model {
	if e == Relation {
		return system.InOwnOrder()
	}
	return system
}

// newEngine returns an arena for a system, and the engine of the options on it, which has to be closed.
func newEngine(ctx context.Context, system *model.Model, options Options, report func()) (*arena.Arena, arena.Engine) {
	p := system.Problem
	if options.Engine == Relation {
		memory := cmp.Or(options.memory, new(relation.MemoryFor(system)))
		a := arena.New(ctx, p, p.Layers, *memory, report)
		return a, relation.New(ctx, a, options.Workers)
	}
	a := arena.New(ctx, p, p.Layers, options.tuning.Memory, report)
	return a, witness.New(ctx, a, p, options.Workers, *options.tuning)
}

// reportRelations hands the relation that a solution has explored to a caller who asks for it.
func (g *game) reportRelations(s controller.Solution) error {
	report := inside.Of(&g.options.optionsHolder).Relation
	engine, ok := g.engine.(*relation.Engine)
	if report == nil || !ok {
		return nil
	}
	for l, grid := range g.arena.Grids {
		explored := bdd.False
		for _, leg := range append([]controller.Leg{{Layers: s.Layers}}, s.Later...) {
			explored = g.m.Or(explored, g.arena.Import(leg.Layers[l].Explored))
		}
		conjuncts, err := engine.Conjuncts(grid, g.system, explored)
		if err != nil {
			return err
		}
		report(g.system.Problem, grid.Number, conjuncts)
	}
	return nil
}
