package symbolic

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

// An Algorithm is a way to solve the game over the layers. Only [Lazy] and [Eager] take a goal. With one
// layer, all are the algorithm of SCOTS.
type Algorithm string

// The algorithms of the paper.
const (
	// Lazy is LazySafe: a layer explores only the cells that no coarser layer
	// keeps safe.
	Lazy Algorithm = "lazy"
	// Eager is EagerSafe: the same controller, with every layer explored first.
	Eager Algorithm = "eager"
	// MLSafe runs each layer to its own fixed point, from the coarsest down.
	MLSafe Algorithm = "ml-safe"
)

// Refine solves on the coarse layers first, and lets each finer one explore only
// a band around what they have won. Its cost follows the boundary of the winning
// set. It is as safe as [Lazy], but may win fewer cells.
const Refine Algorithm = "refine"

// Options steer [Synthesize]. The zero value is the lazy algorithm on all cores, with the engine that suits the problem.
type Options struct {
	Algorithm Algorithm
	// Engine bears on time and memory, and not on the controller's cells and inputs.
	Engine Engine
	// Workers is the number of goroutines that integrate. The controller does
	// not depend on it.
	Workers int
	// TrustGrowth takes a given growth matrix and the integration unchecked, as
	// SCOTS does. The guarantee is then assumed.
	TrustGrowth bool
	// Progress, if not nil, is called on the goroutine that runs Synthesize: at
	// the start, at the end and several times a second between.
	Progress func(Progress)
	// Stage, if not nil, is called on that goroutine with results that the caller can fall back
	// on if the run is cut short. [Refine] calls it with each stage before the last that has won
	// more cells. A run for the goal to reach or to stay calls it when its context has ended, with
	// all that it has won by then.
	Stage func(*Stage)

	// Tests set these. They are nil for the usual values.
	bands  *bands
	tuning *witness.Tuning
	memory *arena.Memory // of the relation engine

	optionsHolder
}

type optionsHolder = inside.Holder[internalOptions]

// internalOptions are the options that only lazysafe's own packages can set.
type internalOptions struct {
	// Round, if not nil, is called on the goroutine that runs Synthesize after every round of a
	// safety game, with the round's number from 1. The count starts again if the game is solved again
	// with more substeps. Until Round returns, remaining gives the finest cells that are not lost yet.
	// Only for safety under [Lazy] and [Eager] does that set shrink from round to round. Its variables
	// have the order of the controller as stored.
	Round func(number int, remaining func() bdd.Diagram)
	// Snapshots has a run for the goal to reach or to stay call Stage on its way too, each time that
	// it has run twice as long. It is for a process that may be killed without notice.
	Snapshots bool
	// Relation, if not nil, is called at the end of a game with the explored relation of each layer, which
	// takes the relation engine. The relation is the conjunction of the diagrams, and a blocked pair has no
	// successor in it. Where [encoding.New] of the given problem has the variable v, they have 2v, and 2v+1
	// for the same bit of the next cell. It is called again if the game is solved again with more substeps.
	Relation func(p *abstraction.Problem, layer int, conjuncts []bdd.Diagram)
}

// completed returns the options with their defaults filled in, if they suit a system.
func (o Options) completed(system *model.Model) (_ Options, err error) {
	p := system.Problem
	o.Algorithm = cmp.Or(o.Algorithm, Lazy)
	switch {
	case safetySolvers[o.Algorithm] == nil:
		return o, fmt.Errorf("unknown algorithm %q; use %s, %s, %s or %s", o.Algorithm, Lazy, Refine, Eager, MLSafe)
	case spec.Of(p).Ranked() && o.Algorithm != Lazy && o.Algorithm != Eager:
		return o, fmt.Errorf("the algorithm %s is for safety alone, and the goal is %s; use %s or %s", o.Algorithm, p.Goal(), Lazy, Eager)
	case o.Workers < 0:
		return o, fmt.Errorf("the number of workers is %d; use 1 or more, or 0 for all cores", o.Workers)
	}
	o.Workers = min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), limits.Workers)
	o.bands, o.tuning = cmp.Or(o.bands, &usualBands), cmp.Or(o.tuning, &witness.Usual)
	o.Engine, err = o.engineFor(system)
	return o, err
}
