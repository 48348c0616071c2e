package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Layer is a grid, its sampling time and the inputs.
type Layer struct {
	Axes []Axis
	Tau  float64
	// Substeps is the number of Runge-Kutta steps, or the least.
	Substeps int
	// Inputs is the size of the input set, and Input returns a member.
	Inputs int
	Input  func(index int) []float64
}

// An Axis is one axis of a [Layer].
type Axis struct {
	Range interval.Interval
	Eta   float64
	// Cells counts the layer's own, each 2^Shift of the Finest.
	Cells, Shift, Finest int
	Periodic             bool
	MeasurementError     float64
}

// Slack widens every box by this share of a cell, as SCOTS does, so that
// rounding cannot hide a successor that lies exactly on a face. A lookup counts
// a state so near a face as on it.
const Slack = 1e-10

// farAway is the distance, in cells, past which floats no longer count cells.
const farAway = 1 << 52

func (a *Axis) centre(i int) float64 { return a.Range.Lo + float64((float64(i)+0.5)*a.Eta) }

// finest returns the same axis on the finest layer.
func (a Axis) finest() Axis {
	a.Eta, a.Cells, a.Shift = math.Ldexp(a.Eta, -a.Shift), a.Finest, 0
	return a
}

// Rounding bounds by how much floating point can misplace a state or a face on
// the axis. On a periodic one, that holds within a hundred turns of the range.
func (a *Axis) Rounding() float64 {
	share := 0x1p-50
	if a.Periodic {
		share = 0x1p-40
	}
	return float64(share*a.Range.Width()) + float64(0x1p-52*a.Range.Mag())
}

// Margin is how far a true state can be from a cell that a lookup finds for it.
func (a *Axis) Margin() float64 {
	return interval.Point(a.MeasurementError).Widen(math.Ldexp(Slack*a.Eta, -a.Shift) + a.Rounding()).Hi
}

// exact reports whether a lookup sees the true state, and so takes none beyond
// the ends of the axis.
func (a *Axis) exact() bool { return a.MeasurementError == 0 && !a.Periodic }

// Starts returns the true states for which a lookup can find the cells lo to hi.
func (a *Axis) Starts(lo, hi int) interval.Interval {
	faces := interval.Interval{Lo: float64(lo), Hi: float64(hi + 1)}
	starts := faces.Mul(interval.Point(a.Eta)).Add(interval.Point(a.Range.Lo)).Widen(a.Margin())
	if a.exact() {
		return starts.Meet(a.Range)
	}
	return starts
}

// inCells returns a distance, widened by some margins, in cells. It allows for a
// period that is rounded, however many turns the distance is.
func (a *Axis) inCells(x interval.Interval, margins float64) interval.Interval {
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
func (a *Axis) cellsAt(x interval.Interval) span {
	s := spanOf(a.inCells(x.Sub(interval.Point(a.Range.Lo)), 1))
	if a.exact() && x.Lo >= a.Range.Lo {
		s.lo = max(s.lo, 0)
	}
	if a.exact() && x.Hi <= a.Range.Hi {
		s.hi = min(s.hi, (a.Finest-1)>>a.Shift)
	}
	return s
}

// cellsAfter is cellsAt for the states of cell 0 after they have moved by drift.
// A state that does not move down is found no lower than it was, unless the
// sensor errs.
func (a *Axis) cellsAfter(drift interval.Interval) span {
	s := spanOf(a.inCells(drift, 2).Add(interval.Interval{Hi: 1}))
	if a.MeasurementError == 0 && drift.Lo >= 0 {
		s.lo = max(s.lo, 0)
	}
	if a.MeasurementError == 0 && drift.Hi <= 0 {
		s.hi = min(s.hi, 0)
	}
	return s
}

// fit brings the cells lo to hi onto the axis, and reports whether they lie on it.
func (a *Axis) fit(lo, hi *int) bool {
	if 0 <= *lo && *hi < a.Cells {
		return true
	}
	if a.Periodic {
		width := min(*hi-*lo, a.Cells-1)
		if *lo = (*lo%a.Cells + a.Cells) % a.Cells; width == a.Cells-1 {
			*lo = 0
		}
		*hi = *lo + width
	}
	return a.Periodic
}

// fit brings a box onto the grid.
func (l *Layer) fit(box Box) Outcome {
	outcome := Moves
	for a := range l.Axes {
		if !l.Axes[a].fit(&box.Lo[a], &box.Hi[a]) {
			outcome = Leaves
		}
	}
	return outcome
}
