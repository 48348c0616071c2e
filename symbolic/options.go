package symbolic

import "github.com/lazysafe/lazysafe/symbolic/controller"

// An Algorithm is a way to solve the safety game over the layers. With one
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
	// Round, if not nil, is called on the goroutine that runs Synthesize, after every round.
	Round func(Round)
	// Workers is the number of goroutines that integrate. The controller does
	// not depend on it.
	Workers int
	// TrustGrowth takes a given growth matrix and the integration unchecked, as
	// SCOTS does. The guarantee is then assumed.
	TrustGrowth bool
	// Progress, if not nil, is called on the goroutine that runs Synthesize: at
	// the start, at the end and several times a second between.
	Progress func(Progress)
	// Stage, if not nil, is called on that goroutine with the controller of each stage
	// of [Refine] but the last, if the stage has won more. It is complete, with its
	// guarantee and its filter, so the caller can fall back on it if the run is cut short.
	// A stage that shows the growth matrix or the integration wrong is left out.
	Stage func(*controller.Controller)

	bands *bands // nil for the usual
}
