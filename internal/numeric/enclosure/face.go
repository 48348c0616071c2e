package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A face is one side of a box during one piece of a step. Its numbers are those
// of the lower face; for the upper one they are negated.
//
// The face moves along a straight line in time, or stands still. If the rate of
// its state is at least the face's own speed, everywhere on the face and just
// outside it, then no trajectory gets past: Müller's theorem, which in this
// form holds for Filippov's solutions too.
type face struct {
	*Flow
	axis  int
	upper bool
	from  float64
	h     float64
}

const (
	// excess is the share of a move by which a guess overshoots it, and within
	// which a search stops.
	excess = 1.0 / 8
	// searches bounds the evaluations of one search.
	searches = 8
)

// side returns the interval x as the face sees it.
func (f *face) side(x interval.Interval) interval.Interval {
	if f.upper {
		return x.Neg()
	}
	return x
}

// speed returns the least rate while the face is between lo and hi, or NaN.
func (f *face) speed(lo, hi float64) float64 {
	held := f.guess[f.axis]
	f.guess[f.axis] = f.side(interval.Interval{Lo: f.outside(interval.Point(lo)).Lo, Hi: hi})
	rate := f.side(f.field.over(f.axis, f.guess))
	f.guess[f.axis] = held
	if f.closed {
		return rate.Thick().Lo
	}
	return rate.Lo
}

// reach returns where the face ends at the given speed, or a little short of it.
func (f *face) reach(speed float64) float64 {
	to := interval.Point(f.from).Add(interval.Point(speed).Mul(interval.Point(f.h))).Lo
	if speed >= 0 {
		return max(to, f.from)
	}
	return to
}

// move returns where the face ends, or NaN if the piece is too long for it.
func (f *face) move() float64 {
	speed := f.speed(f.from, f.from)
	switch {
	case speed > 0:
		return f.inward(speed)
	case speed < 0:
		return f.outward(speed)
	}
	return f.from + speed
}

// inward is move for a face that starts at a positive speed. It must go no
// faster than it could at its end, which is the implicit Euler method.
func (f *face) inward(speed float64) float64 {
	hope := f.reach(speed)
	to := f.reach(f.speed(f.from, hope))
	if to >= f.from && hope-to <= excess*(hope-f.from) {
		return min(to, hope)
	}
	return f.search(f.from, hope-f.from, hope, to-hope, func(at float64) float64 { return f.reach(f.speed(f.from, at)) - at })
}

// outward is move for a face that starts at a negative speed.
func (f *face) outward(speed float64) float64 {
	first, to := f.reach(speed), f.outrun(speed)

	// A face may as well stand still, anywhere that the rate does not point out.
	// That stops it where the rate is stiff or jumps, and at an edge of the range.
	standing := func(at float64) float64 { return f.speed(at, at) }
	state := &f.model.states[f.axis]
	if edge := f.side(state.Range).Lo; !state.Periodic && edge <= f.from && orElse(to, first-excess*(f.from-first)) < edge {
		if there := standing(edge); there >= 0 || f.rests(edge, there) {
			return f.search(edge, max(there, 0), f.from, speed, standing)
		}
	}
	for at, try := orElse(to, first), 0; try < searches; try++ {
		there := standing(at)
		if there >= 0 {
			return f.search(at, there, f.from, speed, standing)
		}
		if !math.IsNaN(to) || there < 0 {
			break
		}
		at = f.from + float64((at-f.from)*excess)
	}
	return to
}

// rests reports whether a face may stand at an edge although the rate just outside
// the box may be as low as speed < 0, as where a population or a share is at 0 or 1.
// The states just outside need not count along an axis where the rate has a bounded
// slope: by Grönwall's lemma, no trajectory then gets away from the box.
//
// No trajectory passes an end of the domain in any case. There it remains to show that
// none is driven against it, for which only the rates on the face count, and their limits.
func (f *face) rests(edge, speed float64) bool {
	const slight = 0x1p-20 // of the range; a rate that moves further is not worth the look
	if f.closed || !(-speed*f.h <= slight*f.model.states[f.axis].Range.Width()) {
		return false
	}
	box := slices.Clone(f.core)
	box[f.axis] = f.side(interval.Point(edge))
	if f.field.domain != nil && f.side(f.field.domain[f.axis]).Lo == edge && f.field.seams == 0 {
		return f.side(f.field.limits(f.axis, box)).Lo >= 0
	}
	steep := f.steepAt(edge) | f.field.seams
	for i := range box {
		if steep>>i&1 != 0 {
			box[i] = f.guess[i]
		}
	}
	if steep>>f.axis&1 != 0 {
		box[f.axis] = f.side(interval.Interval{Lo: f.outside(interval.Point(edge)).Lo, Hi: edge})
	}
	return f.side(f.field.sharply(f.axis, box)).Lo >= 0
}

// steepAt returns the states by which the rate may have no bounded slope, around a face
// that stands at an edge.
func (f *face) steepAt(edge float64) uint64 {
	steep, s := f.model.steep[f.axis], f.certifier.slopes
	if steep == 0 {
		return 0
	}
	around := slices.Clone(f.guess)
	around[f.axis] = f.side(interval.Point(edge)).Thick()
	for i, ends := range f.field.domain {
		around[i] = around[i].Clamp(ends)
	}
	s.loadWith(around, f.model.unknowns)
	rate := s.series.Root(f.axis)
	if !rate[0].Defined() && f.model.conditional {
		return ^uint64(0) // a guard may hide a pole, as x > 0 does in tanh(y / x)
	}
	for i := range around {
		if steep>>i&1 != 0 && rate[0].Defined() {
			s.slopeBy(i)
			if rate[1].Defined() {
				steep &^= 1 << i
			}
		}
	}
	return steep
}

// outrun returns where a face ends that moves out at least as fast as the rate
// anywhere on its way, or NaN. It tries ever higher speeds: three, and more while
// the rate gains less and less on them, as that of a root does.
func (f *face) outrun(speed float64) float64 {
	guess, gained := f.reach(speed*(1+excess)), math.Inf(1)
	for try := 0; try < 2*searches && !math.IsNaN(guess); try++ {
		least := f.speed(guess, f.from)
		if end := f.reach(least); end >= guess {
			return end
		}
		gain := least / speed
		if try >= 2 && !(gain < (1-excess)*gained) {
			break
		}
		guess, speed, gained = f.reach(least*(1+4*excess)), least, gain
	}
	return math.NaN()
}

// orElse returns x unless that is NaN.
func orElse(x, otherwise float64) float64 {
	if math.IsNaN(x) {
		return otherwise
	}
	return x
}

// search returns a place between good and bad at which spare is not negative,
// near the last such place. Spare is atGood ≥ 0 at the one and atBad at the other.
func (f *face) search(good, atGood, bad, atBad float64, spare func(float64) float64) float64 {
	for range searches {
		share := orElse(atGood/(atGood-atBad), 0.5)
		if atGood == 0 {
			share = 0.5
		}
		root := good + float64(share*(bad-good))
		near := excess * math.Abs(root-f.from)
		if root-good <= near {
			break
		}
		at := root - near/4
		if there := spare(at); there >= 0 {
			good, atGood = at, there
		} else {
			bad, atBad = at, there
		}
	}
	return good
}
