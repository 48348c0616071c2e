package tune

import (
	"math"
	"time"

	"github.com/lazysafe/lazysafe/internal/inside"
)

const (
	// The search has settled once so many doublings of the cells in a row gain less than
	// the share leastGain.
	idleDoublings = 3
	leastGain     = 0.003
	// No try is meant to take more than the share dearest of the time, which leaves room to
	// compare it with others, and no synthesis more than the share priciest.
	dearest  = 0.2
	priciest = 0.5
	// Charges for time can rank tries in a circle, so a step is taken mostRepeats times in a row at most.
	mostRepeats = 16
	// Times below instant tell nothing of cost.
	instant = 30 * time.Millisecond
)

func (s *search) share(of float64) time.Duration { return time.Duration(of * float64(s.options.Time)) }

// patience returns how long to wait for a try that should take so many times as long as the present one.
func (s *search) patience(factor float64) time.Duration {
	return max(min(time.Duration(4*factor*float64(s.here.Took)), s.share(2*dearest)), s.share(dearest/2))
}

// move stands on a shape if it does better than the present one, and reports whether it does.
// A shape that may be cheaper is not dropped as soon as it wins less.
func (s *search) move(to shape, mayBeCheaper bool) bool {
	rival := s.here.won()
	if mayBeCheaper {
		rival.Range -= 2 * s.slope
	}
	return s.consider(to, s.try(s.model.grid(to), rival, s.patience(1)))
}

// consider is move for a shape that was tried. Time that it saves or costs counts for what
// finer cells would gain in it.
func (s *search) consider(to shape, t *Try) bool {
	if t == nil || t == s.here {
		return false
	}
	if t.Outcome == TooSlow && t.Longest() > s.here.Longest() {
		s.model.longest = s.here.Longest()
	}
	charged := *t
	if dearer := math.Log2(float64(t.price()+instant) / float64(s.here.price()+instant)); math.Abs(dearer) > 0.7 {
		charged.Range -= dearer * s.slope
		charged.lifetime /= math.Exp2(dearer / float64(len(to.cells)))
	}
	if !charged.beats(s.here) {
		return false
	}
	s.stand(to, t)
	return true
}

// stand makes a shape the present one, cut down to the longest hold that it was tried with.
func (s *search) stand(at shape, t *Try) {
	longest := math.Log2(s.model.longest)
	at.tau = min(at.tau, longest)
	at.span = min(at.span, longest-at.tau, mostSpan)
	s.at, s.here = at, t
}

// begin finds a first shape: a small grid of one layer, with the time that suits it. Short
// times come first, since the longer a step, the more its proof costs. It reports whether any
// grid could be tried to its end.
func (s *search) begin() bool {
	p := s.model.problem
	dim, longest := float64(len(p.States)), math.Log2(s.model.longest)
	size := min(7*dim, max(12+dim, 3*dim), 18) - max(math.Log2(float64(p.InputCount()))-4, 0)
	first := max(longest-3, math.Log2(s.model.tick))
	// A try that has no result tells only to go smaller.
	for s.here == nil {
		s.at = s.model.shape(size, first)
		switch t := s.tryShort(s.at, s.share(dearest)); {
		case t == nil || t.Outcome == Crosses || size < 0:
			return false
		case t.ended():
			s.stand(s.at, t)
			first = s.at.tau
		default:
			size, first = size-3, first-1
		}
	}
	for _, by := range []float64{1, -1} {
		before := s.here
		for tau := first + by; math.Abs(tau-first) < 16 && s.err == nil; tau += by {
			to, last := s.model.shape(size, tau), s.here
			t := s.try(s.model.grid(to), s.here.won(), s.share(1.5*dearest))
			if !s.consider(to, t) && (t == nil || t.Outcome != Empty || t.Took > 2*last.Took+instant || math.Abs(tau-s.at.tau) > 1.5) {
				break
			}
			if next := float64(t.Took) * float64(t.Took) / float64(last.Took+instant); by > 0 && next > float64(s.share(2*dearest)) {
				s.model.longest = t.Tau
			}
			if math.Exp2(tau) >= s.model.longest || math.Exp2(tau) <= s.model.tick {
				break
			}
		}
		if s.here != before {
			break
		}
	}
	return true
}

// climb takes turns between polishing a shape and giving it more cells.
func (s *search) climb() Ending {
	var mark Try // the last that gained enough
	for s.err == nil {
		if s.polish(s.spent+min(s.left()/4, s.share(1.0/8)), whileGaining); s.isComplete() {
			s.shrink()
			if s.model.problem.Start != nil {
				return StartWon
			}
			return Settled
		}
		switch t := s.here; {
		case t.Outcome != Wins:
		case t.Range > mark.Range*(1+leastGain) || s.model.problem.Start != nil:
			mark = *t
		case math.Log2(t.Size()/mark.Size()) >= idleDoublings:
			return Settled
		}
		if !s.grow() {
			// There is no finer grid to save time for.
			clear(s.rests)
			known := len(s.tried)
			s.slope = 0
			if moved := s.polish(s.spent+s.left()/2, allSweeps) || s.growAtLast() || s.polish(s.options.Time, allSweeps); !moved || len(s.tried) == known {
				break
			}
		}
	}
	return OutOfTime
}

// isComplete reports whether the present shape wins all that is asked for.
func (s *search) isComplete() bool {
	return s.here.Outcome == Wins && (s.here.Start == 1 || s.here.Range == 1)
}

// grow stands on a grid with more cells, and reports whether the time allows one.
func (s *search) grow() bool {
	if s.best == nil { // then nothing is worth saving time for
		return s.growWithin(s.left() / 2)
	}
	return s.growWithin(min(s.share(dearest), s.left()/2))
}

// growAtLast is grow with time that nothing else can use.
func (s *search) growAtLast() bool { return s.growWithin(min(s.share(2*dearest), s.left()*3/4)) }

func (s *search) growWithin(allowed time.Duration) bool {
	dim, before := float64(len(s.at.cells)), s.here
	room := float64(allowed) / float64(before.Took+1)
	if s.best != nil {
		price := before.price()
		if s.model.problem.Filter != nil { // its table takes as long again
			price *= 2
		}
		room = min(room, float64(s.share(priciest))/float64(price+1))
	}
	by := min(math.Log2(room), max(2, dim*0.6))
	if allowed <= 0 || by < 0.5 {
		return false
	}
	// The errors of rounding and of holding balance if tau goes with the root of a cell's width.
	// A grid that wins nothing yet cannot afford a shorter one.
	to := s.at.finer(by)
	if shorter := by / dim / 2; before.Outcome == Wins && s.at.span > 0 {
		shorter = min(shorter, mostSpan-to.span, to.tau-math.Log2(s.model.tick))
		to.tau, to.span = to.tau-shorter, to.span+shorter
	}
	t := s.tryShort(to, max(2*allowed, s.patience(math.Exp2(by))))
	if t == nil || !t.ended() || t == before {
		return false
	}
	s.stand(to, t)
	if s.slope = 0; !t.beats(before) {
		s.move(to.longer(by/dim/2), false)
	} else if before.Outcome == Wins {
		s.slope = 0.7 * (t.Range - before.Range) / by
	}
	return true
}

// tryShort tries a shape, with shorter holds if its own can pass through an obstacle.
func (s *search) tryShort(to shape, patience time.Duration) *Try {
	const mostHalvings = 8
	t := s.try(s.model.grid(to), inside.Tally{}, patience)
	for range mostHalvings {
		if t == nil || t.Outcome != Crosses {
			break
		}
		s.model.longest = t.Longest() * 0.6
		t = s.try(s.model.grid(to), inside.Tally{}, patience)
	}
	return t
}

// A step changes a shape one way, or the other if by is negative.
type step struct {
	to func(by float64) shape
	// ways are the values of by to try, and cheaper says that one may pay by its speed alone.
	ways    []float64
	cheaper bool
}

// steps returns the neighbours of the present shape, those that gain most often first. They
// lie nearer with each sweep.
func (s *search) steps(sweep int) []step {
	near := 1 / float64(1+sweep)
	taller := func(by float64) shape {
		if s.at.span == 0 && s.here.Size() < manyCells { // the same cells, held for longer
			return s.at.taller(by).keeping(s.at.allAxes())
		}
		return s.at.taller(by)
	}
	steps := []step{
		{to: func(by float64) shape { return s.at.longer(s.model.leastStep(s.at.tau, by)) }, ways: []float64{-near / 2, near / 2}},
		{to: taller, ways: []float64{1}},
		{to: func(by float64) shape { return taller(by).longer(max(-by, math.Log2(s.model.tick)-s.at.tau)) }, ways: []float64{1}},
	}
	for axis := range s.at.cells {
		if len(s.at.cells) > 2 || axis > 0 {
			steps = append(steps, step{to: func(by float64) shape { return s.at.towards(axis, by) }, ways: []float64{-max(near, 0.5), max(near, 0.5)}})
		}
	}
	steps = append(steps,
		step{to: func(float64) shape { return s.at.keeping(s.at.allAxes()) }, ways: []float64{1}},
		step{to: func(float64) shape { return s.at.keeping(0) }, ways: []float64{1}, cheaper: true},
		step{to: func(by float64) shape { return s.at.taller(by) }, ways: []float64{-1}, cheaper: true})
	for axis := range s.at.cells {
		steps = append(steps, step{to: func(float64) shape { return s.at.keeping(s.at.fine ^ 1<<axis) }, ways: []float64{1}, cheaper: true})
	}
	return steps
}

// An effort says how far polishing goes.
type effort bool

const (
	whileGaining effort = false
	allSweeps    effort = true
)

// polish takes steps that gain, up to some time. It reports whether any did.
func (s *search) polish(until time.Duration, effort effort) bool {
	start := s.here
	mayGoOn := func() bool { return s.spent+s.here.Took < until && s.err == nil && !s.isComplete() }
	for sweep := range 3 {
		before := s.here
		for i, step := range s.steps(sweep) {
			if !mayGoOn() || step.cheaper && s.here.Outcome != Wins {
				continue
			}
			if s.rests[i] {
				s.rests[i] = false
				continue
			}
			from := s.here
			for _, by := range step.ways {
				for range mostRepeats {
					if !mayGoOn() || !s.move(step.to(by), step.cheaper) {
						break
					}
				}
				if s.here != from {
					break
				}
			}
			s.rests[i] = s.here == from && s.here.Took > instant
		}
		if effort == whileGaining && (s.here == before || before.Outcome == Wins && s.here.Start == before.Start && s.here.Range < before.Range*1.01) {
			break
		}
	}
	return s.here != start
}

// shrink takes cells and layers away while all is still won.
func (s *search) shrink() {
	s.slope = 0
	for by := -1.0; by < -0.2 && s.err == nil; {
		before := s.here
		s.move(s.at.taller(-1), false)
		s.move(s.at.keeping(0), false)
		for axis := range s.at.cells {
			if to := s.at.along(axis, by); !s.move(to, false) {
				s.move(to.longer(-by/2), false)
			}
		}
		if s.here == before {
			by /= 2
		}
	}
}
