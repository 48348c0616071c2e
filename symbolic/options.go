package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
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

// Options steer [Synthesize]. The zero value is the lazy algorithm on all cores.
type Options struct {
	Algorithm Algorithm
	// Workers is the number of goroutines that integrate. The controller does
	// not depend on it.
	Workers int
	// TrustGrowth takes a given growth matrix and the integration unchecked, as
	// SCOTS does. The guarantee is then assumed.
	TrustGrowth bool
	// Progress, if not nil, is called on the goroutine that runs Synthesize: at
	// the start, at the end and several times a second between.
	Progress func(Progress)
	// Stage, if not nil, is called on that goroutine with each stage of [Refine] before
	// the last that has won more cells. The caller can fall back on the latest if the
	// run is cut short.
	Stage func(*Stage)

	bands *bands // nil for the usual
	optionsDoor
}

type optionsDoor = inside.Door[optionsInside]

// optionsInside has what is for lazysafe's own packages.
type optionsInside struct {
	// Round, if not nil, is called on the goroutine that runs Synthesize after every round, with
	// its number from 1. That starts again if the game is solved again with more substeps. Until it
	// returns, remaining gives the finest cells that are not lost yet. Only for safety under
	// [Lazy] and [Eager] does that set shrink from round to round.
	Round func(number int, remaining func() bdd.Diagram)
}
