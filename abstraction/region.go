package abstraction

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// regionTolerance is the share of a finest cell by which a cell may stick out
// of the safe set, and within which it touches an obstacle. It keeps rounding
// from deciding about a bound that lies on a face.
const regionTolerance = 1e-9

// A Verdict says which of some finest cells are safe. A cell is safe if,
// widened by the measurement error, it lies in the range and the safe region
// and touches no obstacle. It is for solvers.
type Verdict uint8

const (
	// Undecided asks for smaller boxes. It is never the verdict on one cell.
	Undecided Verdict = iota
	// AllSafe says that every cell is safe.
	AllSafe
	// NoneSafe says that no cell is.
	NoneSafe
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
func (s *System) Hazards() []Hazard {
	grid := s.problem.Grid(1)
	var hazards []Hazard
	for i, axis := range grid.Axes {
		for _, run := range s.cellsOutside(i, axis) {
			box := wholeBox(grid)
			box.Lo[i], box.Hi[i] = run.lo, run.hi
			hazards = append(hazards, Hazard{Key: s.sideKey(i), Box: box})
		}
	}
	for i := range s.safe.where {
		c := s.newCondition(s.safe.where[i:i+1], false)
		hazards = append(hazards, Hazard{element("safe.where", i), wholeBox(grid), c.newJudge(grid), c.axes})
	}
	for i, obstacle := range s.avoid {
		box, ok := s.cellsTouching(grid, obstacle.box)
		if !ok {
			continue
		}
		hazard := Hazard{Key: element("avoid", i), Box: box}
		if len(obstacle.where) > 0 {
			c := s.newCondition(obstacle.all, true)
			hazard.Judge, hazard.Axes = c.newJudge(grid), c.axes
		}
		hazards = append(hazards, hazard)
	}
	return hazards
}

// sideKey names what makes the ends of an axis unsafe.
func (s *System) sideKey(axis int) string {
	if side := s.safe.box[axis]; isFinite(side.Lo) || isFinite(side.Hi) {
		return "safe.box." + s.problem.States[axis].Name
	}
	return element("state", axis) + ".measurement_error"
}

func wholeBox(grid Grid) Box {
	box := Box{Lo: make(Cell, len(grid.Axes)), Hi: make(Cell, len(grid.Axes))}
	for i, axis := range grid.Axes {
		box.Hi[i] = axis.Cells - 1
	}
	return box
}

// A cellRun is the cells lo to hi of an axis, where hi may be past the last
// cell of a periodic axis.
type cellRun struct{ lo, hi int }

// newCellRun returns the cells from lo to hi that exist, if any do.
func newCellRun(axis Axis, lo, hi float64) (cellRun, bool) {
	n := float64(axis.Cells)
	switch {
	case !axis.Periodic:
		lo, hi = max(lo, 0), min(hi, n-1)
	case hi-lo+1 >= n:
		lo, hi = 0, n-1
	default:
		turns := float64(math.Floor(lo/n) * n)
		lo, hi = lo-turns, hi-turns
	}
	if !(lo <= hi) {
		return cellRun{}, false
	}
	return cellRun{int(lo), int(hi)}, true
}

// cellsOutside returns the cells of an axis that stick out of the range or the
// safe box, other than over an open edge.
func (s *System) cellsOutside(i int, axis Axis) []cellRun {
	state := &s.problem.States[i]
	bounds := state.arc(s.safe.box[i])
	if state.Periodic && state.coversTurn(bounds) {
		return nil
	}
	lo, hi := (bounds.Lo-axis.Lo)/axis.Eta, (bounds.Hi-axis.Lo)/axis.Eta
	n := float64(axis.Cells)
	if !axis.Periodic {
		lo, hi = max(lo, 0), min(hi, n)
		if state.Open.Below() && bounds.Lo <= state.Range.Lo {
			lo = math.Inf(-1)
		}
		if state.Open.Above() && bounds.Hi >= state.Range.Hi {
			hi = math.Inf(1)
		}
	}
	spare := state.MeasurementError/axis.Eta - regionTolerance
	first, last := math.Ceil(lo+spare), math.Floor(hi-spare)-1

	gaps := [][2]float64{{0, first - 1}, {last + 1, n - 1}}
	if axis.Periodic {
		gaps = [][2]float64{{last + 1, first - 1 + n}}
	}
	var runs []cellRun
	for _, gap := range gaps {
		if run, ok := newCellRun(axis, gap[0], gap[1]); ok {
			runs = append(runs, run)
		}
	}
	return runs
}

// cellsTouching returns the cells that touch a closed box, if any do.
func (s *System) cellsTouching(grid Grid, bounds []Interval) (Box, bool) {
	box := wholeBox(grid)
	for i, axis := range grid.Axes {
		state := &s.problem.States[i]
		b := state.arc(bounds[i])
		reach := (state.MeasurementError+state.rounding())/axis.Eta + regionTolerance
		run, ok := newCellRun(axis,
			math.Ceil((b.Lo-axis.Lo)/axis.Eta-reach)-1, math.Floor((b.Hi-axis.Lo)/axis.Eta+reach))
		if !ok {
			return Box{}, false
		}
		box.Lo[i], box.Hi[i] = run.lo, run.hi
	}
	return box, true
}

func (s *State) period() float64 { return s.Range.Hi - s.Range.Lo }

// tolerance is regionTolerance in the state's own unit.
func (s *State) tolerance() float64 { return regionTolerance * s.period() / float64(s.Cells) }

// rounding bounds by how much floating point can misplace a state or a face.
func (s *State) rounding() float64 { return post.Rounding(interval.Interval(s.Range), s.Periodic) }

// arc returns the bounds of a box with Lo ≤ Hi. On a periodic axis, an upper
// bound below the lower one is reached by going on through the seam.
func (s *State) arc(b Interval) Interval {
	if s.Periodic && b.Hi < b.Lo {
		b.Hi += float64(s.period() * math.Ceil((b.Lo-b.Hi)/s.period()))
	}
	return b
}

func (s *State) coversTurn(b Interval) bool { return b.Hi-b.Lo >= s.period()-s.tolerance() }
