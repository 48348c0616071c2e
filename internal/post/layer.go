package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Layer is a grid, its sampling time and the inputs.
type Layer struct {
	Axes []Quantizer
	Tau  float64
	// Substeps is the number of Runge-Kutta steps, or the least. In discrete time
	// it is Tau.
	Substeps int
	// Ticks is how many ticks of a filter's clock Tau has.
	Ticks int
	// Inputs is the size of the input set, and Input returns a member.
	Inputs int
	Input  func(index int) []float64

	// unfitted leaves boxes as they are on axes that go on for ever. A [Factor] fits the one axis
	// that it is for.
	unfitted bool
	// factors, if not 0, is how many such layers share the budgets for the work on one.
	factors int
}

// A Quantizer is one axis of a [Layer], with all that bears on which of its cells a lookup finds
// for a true state.
type Quantizer struct {
	grid.Axis
	Range interval.Interval
	// Finest counts the cells of the finest layer.
	Finest               int
	OpenBelow, OpenAbove bool
	MeasurementError     float64
}

// Slack widens every box by this share of a cell, as SCOTS does, so that
// rounding cannot hide a successor that lies exactly on a face. A lookup counts
// a state so near a face as on it.
const Slack = 1e-10

// farAway is the distance, in cells, past which floats no longer count cells, or the
// sum of a few distances no longer fits an int.
const farAway = min(1<<52, math.MaxInt>>2+1)

// finest returns the same axis on the finest layer.
func (a Quantizer) finest() Quantizer {
	a.Eta, a.Cells, a.Shift = math.Ldexp(a.Eta, -a.Shift), a.Finest, 0
	return a
}

// Rounding bounds by how much floating point can misplace a state or a face on
// an axis. On a periodic one, that holds within a hundred turns of the range.
func Rounding(whole interval.Interval, periodic bool) float64 {
	share := 0x1p-50
	if periodic {
		share = 0x1p-40
	}
	return float64(share*whole.Width()) + float64(0x1p-52*whole.Mag())
}

// slack is the share [Slack] of a finest cell.
func (a *Quantizer) slack() float64 { return float64(Slack * a.Eta / float64(int(1)<<a.Shift)) }

// Margin is how far a true state can be from a cell that a lookup finds for it.
func (a *Quantizer) Margin() float64 {
	return interval.Point(a.MeasurementError).Widen(a.slack() + Rounding(a.Range, a.Periodic)).Hi
}

// exact reports whether a lookup sees the true state, and so takes none beyond
// the ends of the axis.
func (a *Quantizer) exact() bool { return a.MeasurementError == 0 && !a.Periodic }

// Starts returns the true states for which a lookup can find the cells lo to hi.
func (a *Quantizer) Starts(lo, hi int) interval.Interval {
	faces := interval.Interval{Lo: float64(lo), Hi: float64(hi + 1)}
	starts := faces.Mul(interval.Point(a.Eta)).Add(interval.Point(a.Range.Lo)).Widen(a.Margin())
	if a.exact() {
		return starts.Meet(a.Range)
	}
	return starts
}

// inCells returns a distance, widened by some margins, in cells. It allows for a
// period that is rounded, however many turns the distance is.
func (a *Quantizer) inCells(x interval.Interval, margins float64) interval.Interval {
	x = x.Widen(margins * a.Margin()).Div(interval.Point(a.Eta))
	return x.Widen(0x1p-48 * x.Mag())
}

// A span is the cells from lo to hi of an axis that goes on for ever.
type span struct{ lo, hi int }

// everywhere is the span that stands for no bound.
var everywhere = span{-farAway, farAway}

func spanOf(x interval.Interval) span {
	if !(-farAway < x.Lo && x.Hi < farAway) {
		return everywhere
	}
	return span{int(math.Floor(x.Lo)), int(math.Floor(x.Hi))}
}

func (s span) meet(t span) span { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }

// cellsAt returns cells among which a lookup finds one for each true state of x.
func (a *Quantizer) cellsAt(x interval.Interval) span {
	s := spanOf(a.inCells(x.Sub(interval.Point(a.Range.Lo)), 1))
	if a.exact() && x.Lo >= a.Range.Lo {
		s.lo = max(s.lo, 0)
	}
	if a.exact() && x.Hi <= a.Range.Hi {
		s.hi = min(s.hi, (a.Finest-1)>>a.Shift)
	}
	return s
}

// cellsAfter returns the successors of cell 0, if its states move by drift. A state that does not
// move down is found in no lower cell than before, unless the sensor errs.
func (a *Quantizer) cellsAfter(drift interval.Interval) span {
	s := spanOf(a.inCells(drift, 2).Add(interval.Interval{Hi: 1}))
	if a.MeasurementError == 0 && drift.Lo >= 0 {
		s.lo = max(s.lo, 0)
	}
	if a.MeasurementError == 0 && drift.Hi <= 0 {
		s.hi = min(s.hi, 0)
	}
	return s
}

// nearestCells is cellsAt without the cells that x only touches. A lookup tries both
// sides of a face, so one of them is enough.
func (a *Quantizer) nearestCells(x interval.Interval) span {
	spare := a.slack() - 8*Rounding(a.Range, a.Periodic)
	s := a.cellsAt(x)
	if !a.exact() || spare <= 0 || !a.Range.Covers(x) {
		return s
	}
	// In this order the span may be empty, which stands for both its ends.
	last := (a.Finest - 1) >> a.Shift
	return span{
		min(int(math.Floor((x.Lo-a.Range.Lo+spare)/a.Eta)), last),
		min(max(int(math.Floor((x.Hi-a.Range.Lo-spare)/a.Eta)), 0), last),
	}
}

// coverSlack is how far a safe cell is known to be safe beyond its faces and its margin, in shares
// of [Slack]. Package region allows for twice as much.
const coverSlack = 4

// cover returns the fewest finest cells that, if they are safe, show the true states x to be safe.
// Unlike cellsAt it credits each cell with its margin, so the path from a cell that moves away from
// an unsafe neighbour does not count as meeting it.
func (a Quantizer) cover(x interval.Interval) Span {
	a = a.finest()
	spare := interval.Point(a.Margin() + float64(coverSlack*a.slack()))
	inCells := func(x interval.Interval) interval.Interval {
		return x.Sub(interval.Point(a.Range.Lo)).Div(interval.Point(a.Eta))
	}
	ends := interval.Interval{Lo: inCells(interval.Point(x.Lo).Add(spare)).Lo, Hi: inCells(interval.Point(x.Hi).Sub(spare)).Hi}
	if a.Periodic && !a.Range.Covers(x) { // the period is rounded
		turns := 0x1p-48 * inCells(x).Mag()
		ends = interval.Interval{Lo: ends.Lo - turns, Hi: ends.Hi + turns}
	}
	if !(math.Abs(ends.Lo) < farAway && math.Abs(ends.Hi) < farAway) {
		return Span{Fit: NoBound}
	}
	s := spanOf(ends)
	if s.lo > s.hi { // each cell between the two would do
		s.lo = min(max(min(max(int(math.Floor(inCells(x).Mid())), 0), a.Cells-1), s.hi), s.lo)
		s.hi = s.lo
	}
	if !a.Periodic && x.Lo <= a.Range.Hi && x.Hi >= a.Range.Lo { // some of x is within the range
		s = span{min(s.lo, a.Cells-1), max(s.hi, 0)}
	}
	return a.fitted(s.lo, s.hi)
}

// A Span is the cells from Lo to Hi of one axis. They count only if Fit is [OnGrid]. On a periodic
// axis Hi may be past the last cell, and the span then wraps around.
type Span struct {
	Lo, Hi int
	Fit    Fit
}

// fitted returns the cells lo to hi as they lie on the axis.
func (a *Quantizer) fitted(lo, hi int) Span {
	if fit := a.fit(&lo, &hi); fit != OnGrid {
		return Span{Fit: fit}
	}
	return Span{Lo: lo, Hi: hi}
}

// A Fit says how the successors along one axis lie on the grid. The fit of a box is the greatest
// of those of its axes.
type Fit uint8

const (
	// OnGrid means that they are cells of the axis, once they are cut off at its open edges.
	OnGrid Fit = iota
	// OnStrip means that they meet states of the range that a coarse layer has no cells for.
	OnStrip
	// PastOpenEdge means that they all lie beyond an open edge.
	PastOpenEdge
	// OffGrid means that they reach an edge that is not open.
	OffGrid
	// NoBound means that no bound on them is known.
	NoBound
)

func (f Fit) outcome() Outcome { return [...]Outcome{Moves, Leaves, Exits, Leaves, Unbounded}[f] }

// has reports whether the cells lo to hi lie on the axis as they are.
func (a *Quantizer) has(lo, hi int) bool { return 0 <= lo && hi < a.Cells }

// fit brings the cells lo to hi onto the axis, as far as it wraps or is open.
func (a *Quantizer) fit(lo, hi *int) Fit {
	switch beyond := (a.Finest-1)>>a.Shift + 1; {
	case a.has(*lo, *hi):
	case a.Periodic:
		width := min(*hi-*lo, a.Cells-1)
		*lo = (*lo%a.Cells + a.Cells) % a.Cells
		if width == a.Cells-1 {
			*lo = 0
		}
		*hi = *lo + width
	case *lo < 0 && !a.OpenBelow, *hi >= a.Cells && !a.OpenAbove:
		return OffGrid
	case *hi < 0 || *lo >= beyond:
		return PastOpenEdge
	case *hi >= a.Cells && beyond > a.Cells:
		return OnStrip
	default:
		*lo, *hi = max(*lo, 0), min(*hi, a.Cells-1)
	}
	return OnGrid
}

// fit brings a box onto the grid.
func (l *Layer) fit(box grid.Box) Outcome {
	if l.unfitted {
		return Moves
	}
	worst := OnGrid
	for a := range l.Axes {
		if axis := &l.Axes[a]; !axis.has(box.Lo[a], box.Hi[a]) {
			worst = max(worst, axis.fit(&box.Lo[a], &box.Hi[a]))
		}
	}
	return worst.outcome()
}
