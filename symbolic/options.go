package symbolic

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
	// Stage, if not nil, is called on that goroutine with each stage of [Refine] before
	// the last that has won more cells. The caller can fall back on the latest if the
	// run is cut short.
	Stage func(*Stage)

	bands *bands // nil for the usual
}
