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
	flow  *Flow
	axis  int
	upper bool
	from  float64
	h     float64
}

const (
	// inflation is the share of a move by which a guess overshoots it. A search stops at that relative accuracy
	// too.
	inflation = 1.0 / 8
	// searches bounds the evaluations of one search.
	searches = 8
)

// side returns x for the lower face, and -x for the upper one.
func (f *face) side(x interval.Interval) interval.Interval {
	if f.upper {
		return x.Neg()
	}
	return x
}

// speed returns the least rate while the face is between lo and hi, or NaN.
func (f *face) speed(lo, hi float64) float64 {
	held := f.flow.guess[f.axis]
	f.flow.guess[f.axis] = f.side(interval.Interval{Lo: f.flow.outside(interval.Point(lo)).Lo, Hi: hi})
	rate := f.side(f.flow.field.over(f.axis, f.flow.guess))
	f.flow.guess[f.axis] = held
	if f.flow.closed {
		return rate.Inflate().Lo
	}
	return rate.Lo
}

// reach returns where the face ends at the given speed, rounded outward.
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

// inward is move for a face that starts at a positive speed. The face must go no faster than the rate at its end
// allows, which is the implicit Euler method.
func (f *face) inward(speed float64) float64 {
	explicit := f.reach(speed)
	to := f.reach(f.speed(f.from, explicit))
	if to >= f.from && explicit-to <= inflation*(explicit-f.from) {
		return min(to, explicit)
	}
	return f.search(f.from, explicit-f.from, explicit, to-explicit, func(at float64) float64 { return f.reach(f.speed(f.from, at)) - at })
}

// outward is move for a face that starts at a negative speed.
func (f *face) outward(speed float64) float64 {
	first, to := f.reach(speed), f.outpace(speed)

	// A face may also stand still, anywhere that the rate does not point outward. That stops it where the rate is
	// stiff or jumps, and at an edge of the range.
	standing := func(at float64) float64 { return f.speed(at, at) }
	state := &f.flow.model.states[f.axis]
	if edge := f.side(state.Range).Lo; !state.Periodic && edge <= f.from && orElse(to, first-inflation*(f.from-first)) < edge {
		if there := standing(edge); there >= 0 || f.restsAt(edge, there) {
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
		at = f.from + float64((at-f.from)*inflation)
	}
	return to
}

// restsAt reports whether a face may stand at an edge although the rate just outside
// the box may be as low as speed < 0, as where a population or a share is at 0 or 1.
// The states just outside need not count along an axis where the rate has a bounded
// slope: by Grönwall's lemma, no trajectory then gets away from the box.
//
// No trajectory passes an end of the domain in any case. There it remains to show that none is driven against that
// end, for which only the rates on the face and their limits count.
func (f *face) restsAt(edge, speed float64) bool {
	const slight = 0x1p-20 // of the range; a face that moves further is unlikely to rest
	if f.flow.closed || !(-speed*f.h <= slight*f.flow.model.states[f.axis].Range.Width()) {
		return false
	}
	box := slices.Clone(f.flow.core)
	box[f.axis] = f.side(interval.Point(edge))
	if f.flow.field.domain != nil && f.side(f.flow.field.domain[f.axis]).Lo == edge && f.flow.field.seams == 0 {
		return f.side(f.flow.field.limits(f.axis, box)).Lo >= 0
	}
	steep := f.steepAt(edge) | f.flow.field.seams
	for i := range box {
		if steep>>i&1 != 0 {
			box[i] = f.flow.guess[i]
		}
	}
	if steep>>f.axis&1 != 0 {
		box[f.axis] = f.side(interval.Interval{Lo: f.flow.outside(interval.Point(edge)).Lo, Hi: edge})
	}
	return f.side(f.flow.field.overSharp(f.axis, box)).Lo >= 0
}

// steepAt returns the states by which the rate may have no bounded slope, around a face
// that stands at an edge.
func (f *face) steepAt(edge float64) uint64 {
	steep, s := f.flow.model.steep[f.axis], f.flow.certifier.slopes
	if steep == 0 {
		return 0
	}
	around := slices.Clone(f.flow.guess)
	around[f.axis] = f.side(interval.Point(edge)).Inflate()
	for i, ends := range f.flow.field.domain {
		around[i] = around[i].Clamp(ends)
	}
	s.loadWith(around, f.flow.model.unknowns)
	rate := s.series.Root(f.axis)
	if !rate[0].Defined() && f.flow.model.conditional {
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

// outpace returns where a face ends that moves out at least as fast as the rate anywhere on its way, or NaN. It
// tries three ever higher speeds, and more while the ratio of the rate to the speed keeps falling, as it does for
// a square root.
func (f *face) outpace(speed float64) float64 {
	guess, gained := f.reach(speed*(1+inflation)), math.Inf(1)
	for try := 0; try < 2*searches && !math.IsNaN(guess); try++ {
		least := f.speed(guess, f.from)
		if end := f.reach(least); end >= guess {
			return end
		}
		gain := least / speed
		if try >= 2 && !(gain < (1-inflation)*gained) {
			break
		}
		guess, speed, gained = f.reach(least*(1+4*inflation)), least, gain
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

// search returns a place between good and bad at which slack is not negative, near the last such place, by regula
// falsi. The slack is atGood ≥ 0 at good, and atBad at bad.
func (f *face) search(good, atGood, bad, atBad float64, slack func(float64) float64) float64 {
	for range searches {
		share := orElse(atGood/(atGood-atBad), 0.5)
		if atGood == 0 {
			share = 0.5
		}
		root := good + float64(share*(bad-good))
		near := inflation * math.Abs(root-f.from)
		if root-good <= near {
			break
		}
		at := root - near/4
		if there := slack(at); there >= 0 {
			good, atGood = at, there
		} else {
			bad, atBad = at, there
		}
	}
	return good
}
