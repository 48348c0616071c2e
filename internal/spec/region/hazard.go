package region

import (
	"fmt"
	"math"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Verdict says which of some finest cells are safe. A cell is safe if,
// widened by the measurement error, it lies in the range and the safe region
// and touches no obstacle.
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
// the safe box or a condition of the safe region.
type Hazard struct {
	// Key names the field of the problem that it comes from, as in an error.
	Key string
	// Box holds the cells at risk. On a periodic axis Hi may be past the last
	// cell, and the box then goes on from cell 0.
	Box grid.Box
	// Judge tells which cells of Box this hazard leaves safe, and is nil if it
	// leaves none. It belongs to one goroutine.
	Judge func(grid.Box) Verdict
	// Axes has bit i set if Judge looks at axis i. It decides every box that is
	// one cell wide along those.
	Axes uint64
}

// Hazards returns every reason why a finest cell may be unsafe.
func (s *Set) Hazards() []Hazard {
	var hazards []Hazard
	for i := range s.states {
		axis := s.states[i].Axis
		for _, run := range s.cellsOutside(i, axis) {
			box := s.whole()
			box.Lo[i], box.Hi[i] = run.lo, run.hi
			hazards = append(hazards, Hazard{Key: s.sideKey(i), Box: box})
		}
	}
	for i := range s.safe.Where {
		c := s.newCondition(s.safe.Where[i:i+1], false)
		hazards = append(hazards, Hazard{fmt.Sprintf("safe.where[%d]", i), s.whole(), c.newJudge(), c.axes})
	}
	for i, obstacle := range s.avoid {
		box, ok := s.cellsTouching(obstacle.Box)
		if !ok {
			continue
		}
		hazard := Hazard{Key: fmt.Sprintf("avoid[%d]", i), Box: box}
		if len(obstacle.Where) > 0 {
			c := s.newCondition(obstacle.all, true)
			hazard.Judge, hazard.Axes = c.newJudge(), c.axes
		}
		hazards = append(hazards, hazard)
	}
	return hazards
}

// sideKey names what makes the ends of an axis unsafe.
func (s *Set) sideKey(axis int) string {
	if side := s.safe.Box[axis]; !math.IsInf(side.Lo, 0) || !math.IsInf(side.Hi, 0) {
		return "safe.box." + s.states[axis].name
	}
	return fmt.Sprintf("state[%d]", axis) + ".measurement_error"
}

// A cellRun is the cells lo to hi of an axis, where hi may be past the last
// cell of a periodic axis.
type cellRun struct{ lo, hi int }

// newCellRun returns the cells from lo to hi that exist, if any do.
func newCellRun(axis grid.Axis, lo, hi float64) (cellRun, bool) {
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
func (s *Set) cellsOutside(i int, axis grid.Axis) []cellRun {
	state := &s.states[i]
	bounds := state.arc(s.safe.Box[i])
	if state.Periodic && state.coversTurn(bounds) {
		return nil
	}
	lo, hi := (bounds.Lo-axis.Lo)/axis.Eta, (bounds.Hi-axis.Lo)/axis.Eta
	n := float64(axis.Cells)
	if !axis.Periodic {
		lo, hi = max(lo, 0), min(hi, n)
		if state.OpenBelow && bounds.Lo <= state.Range.Lo {
			lo = math.Inf(-1)
		}
		if state.OpenAbove && bounds.Hi >= state.Range.Hi {
			hi = math.Inf(1)
		}
	}
	spare := state.MeasurementError/axis.Eta - Tolerance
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
func (s *Set) cellsTouching(bounds []interval.Interval) (grid.Box, bool) {
	box := s.whole()
	for i := range s.states {
		axis := s.states[i].Axis
		state := &s.states[i]
		b := state.arc(bounds[i])
		reach := (state.MeasurementError+state.rounding())/axis.Eta + Tolerance
		run, ok := newCellRun(axis,
			math.Ceil((b.Lo-axis.Lo)/axis.Eta-reach)-1, math.Floor((b.Hi-axis.Lo)/axis.Eta+reach))
		if !ok {
			return grid.Box{}, false
		}
		box.Lo[i], box.Hi[i] = run.lo, run.hi
	}
	return box, true
}

// Needed returns the finest cells that have to win for a region of measured states to be won. They
// are the cells that the hazard does not leave safe.
func (s *Set) Needed(start Region) Hazard {
	h := Hazard{Key: "start", Box: s.whole()}
	exact := make([]state, len(s.states))
	for i := range s.states {
		axis := s.states[i].Axis
		exact[i] = s.states[i]
		exact[i].MeasurementError = 0
		// A lookup tries both sides of a face, so a cell that the box only touches is not needed.
		b := exact[i].arc(start.Box[i])
		lo, hi := math.Floor((b.Lo-axis.Lo)/axis.Eta+Tolerance), math.Ceil((b.Hi-axis.Lo)/axis.Eta-Tolerance)-1
		if !axis.Periodic {
			lo = min(lo, float64(axis.Cells-1))
		}
		run, _ := newCellRun(axis, lo, max(lo, hi))
		h.Box.Lo[i], h.Box.Hi[i] = run.lo, run.hi
	}
	if len(start.Where) > 0 {
		c := s.newCondition(start.all, true)
		c.states = exact
		h.Judge, h.Axes = c.newJudge(), c.axes
	}
	return h
}

// whole returns the box of all finest cells.
func (s *Set) whole() grid.Box {
	box := grid.NewBox(len(s.states))
	for i, state := range s.states {
		box.Hi[i] = state.Cells - 1
	}
	return box
}
