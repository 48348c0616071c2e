package abstraction

import "github.com/lazysafe/lazysafe/internal/spec/region"

// A Verdict says which of some finest cells are safe. A cell is safe if,
// widened by the measurement error, it lies in the range and the safe region
// and touches no obstacle. It is for solvers.
type Verdict uint8

const (
	// Undecided asks for smaller boxes. It is never the verdict on one cell.
	Undecided = Verdict(region.Undecided)
	// AllSafe says that every cell is safe.
	AllSafe = Verdict(region.AllSafe)
	// NoneSafe says that no cell is.
	NoneSafe = Verdict(region.NoneSafe)
)

// A Hazard is one reason why finest cells are unsafe: an obstacle, a side of
// the safe box or a condition of the safe region. It is for solvers.
type Hazard struct {
	// Key names the field of the problem that it comes from, as in a [FieldError].
	Key string
	// Box holds the cells at risk. On a periodic axis Hi may be past the last
	// cell, and the box then goes on from cell 0.
	Box Box
	// Judge tells which cells of Box this hazard leaves safe, and is nil if it
	// leaves none. It belongs to one goroutine.
	Judge func(Box) Verdict
	// Axes has bit i set if Judge looks at axis i. It decides every box that is
	// one cell wide along those.
	Axes uint64
}

// Hazards returns every reason why a finest cell may be unsafe. It is for
// solvers.
func (s *System) Hazards() (hazards []Hazard) {
	for _, h := range s.compiled.Safe.Hazards() {
		public := Hazard{Key: h.Key, Box: publicBox(h.Box), Axes: h.Axes}
		if h.Judge != nil {
			public.Judge = func(box Box) Verdict { return Verdict(h.Judge(box.internal())) }
		}
		hazards = append(hazards, public)
	}
	return hazards
}

// IsSafe reports whether the true state x lies in the range and the safe
// region, to within the tolerance that safe cells are given, and in no
// obstacle. A periodic state may have any value. A state beyond an open edge is
// safe, unless it is beyond a closed one too.
func (s *System) IsSafe(x []float64) bool { return s.compiled.Safe.Contains(x) }
