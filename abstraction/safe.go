package abstraction

import "github.com/lazysafe/lazysafe/internal/spec/region"

// A Verdict says which of some finest cells are safe. A cell is safe if,
// widened by the measurement error, it lies in the range and the safe region
// and touches no obstacle. It is for solvers.
type Verdict = region.Verdict

const (
	// Undecided asks for smaller boxes. It is never the verdict on one cell.
	Undecided = region.Undecided
	// AllSafe says that every cell is safe.
	AllSafe = region.AllSafe
	// NoneSafe says that no cell is.
	NoneSafe = region.NoneSafe
)

// A Hazard is one reason why finest cells are unsafe: an obstacle, a side of
// the safe box or a condition of the safe region. It is for solvers, and has these fields:
//
//	Key   string            // the field of the problem that it comes from, as in a FieldError
//	Box   Box               // the cells at risk, which may wrap around a periodic axis
//	Judge func(Box) Verdict // which of those it leaves safe, or nil if none; for one goroutine
//	Axes  uint64            // bit i is set if Judge looks at axis i
//
// Judge decides every box that is one cell wide along the axes that it looks at.
type Hazard = region.Hazard

// Hazards returns every reason why a finest cell may be unsafe. It is for solvers.
func (s *System) Hazards() []Hazard { return s.compiled.Safe.Hazards() }

// IsSafe reports whether the true state x lies in the range and the safe
// region, to within the tolerance that safe cells are given, and in no
// obstacle. A periodic state may have any value. A state beyond an open edge is
// safe, unless it is beyond a closed one too.
func (s *System) IsSafe(x []float64) bool { return s.compiled.Safe.Contains(x) }
