package region

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// Tolerance is the share of a finest cell by which a cell may stick out of the safe set, and within
// which it touches an obstacle. It keeps rounding from deciding about a bound that lies on a face.
const Tolerance = 1e-9

// A state is one axis of the finest layer, and its name.
type state struct {
	post.Quantizer
	name string
}

func (s *state) period() float64 { return s.Range.Hi - s.Range.Lo }

// tolerance is Tolerance in the state's own unit.
func (s *state) tolerance() float64 { return Tolerance * s.period() / float64(s.Cells) }

// rounding bounds by how much floating point can misplace a state or a face.
func (s *state) rounding() float64 { return post.Rounding(s.Range, s.Periodic) }

// arc returns the bounds of a box with Lo ≤ Hi. On a periodic axis, an upper
// bound below the lower one is reached by going on through the seam.
func (s *state) arc(b interval.Interval) interval.Interval {
	if s.Periodic && b.Hi < b.Lo {
		b.Hi += float64(s.period() * math.Ceil((b.Lo-b.Hi)/s.period()))
	}
	return b
}

func (s *state) coversTurn(b interval.Interval) bool { return b.Hi-b.Lo >= s.period()-s.tolerance() }

// leeway is how far a true state may be outside the range or the safe region. A safe cell sticks out
// by up to the tolerance and rounding, and a state sticks out of its cell by less than that.
func (s *state) leeway() float64 { return 2 * (s.tolerance() + s.rounding()) }

// turn returns the bounds b of a box, widened by reach. On a periodic axis it
// moves them by whole turns, to start at x or as little below it as they can.
func (s *state) turn(b interval.Interval, reach, x float64) interval.Interval {
	b = s.arc(b)
	side := interval.Interval{Lo: b.Lo - reach, Hi: b.Hi + reach}
	switch {
	case !s.Periodic:
		return side
	case s.coversTurn(b):
		return interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
	}
	turns := float64(s.period() * math.Floor((x-side.Lo)/s.period()))
	return interval.Interval{Lo: side.Lo + turns, Hi: side.Hi + turns}
}

// intoRange returns the part of the range that x stands for, which is in two
// pieces if x crosses the seam of a periodic axis.
func (s *state) intoRange(x interval.Interval) (first, second interval.Interval, crosses bool) {
	whole := s.Range
	if !s.Periodic {
		return x.Clamp(whole), second, false
	}
	return enclosure.Wrap(x, whole)
}
