package tune

import (
	"math"
	"time"

	"github.com/lazysafe/lazysafe/internal/inside"
)

const (
	// The search has settled once stalledDoublings successive doublings of the cost have gained less than the
	// share leastGain.
	stalledDoublings = 3
	leastGain        = 0.003
	// A try should take no more than maxTryShare of the search's time, which leaves time to compare it with
	// others. The full synthesis on its grid should take no more than maxSynthesisShare.
	maxTryShare       = 0.2
	maxSynthesisShare = 0.5
	// A factored try is planned to take only this share of what it is allowed, since its time is harder to foresee
	// and its memory grows with that.
	factoredCaution = 0.5
	// Adjusting scores for time can rank tries in a cycle, so a step is repeated at most mostRepeats times.
	mostRepeats = 16
	// Times below negligibleTime are too short to compare.
	negligibleTime = 30 * time.Millisecond
	// Until some grid wins, so are times below this share of the search's. Otherwise the noise in such short times
	// could turn the search away from the only shape that wins.
	negligibleEmptyShare = 1.0 / 200
)

func (s *search) share(of float64) time.Duration { return time.Duration(of * float64(s.options.Time)) }

// timeLimit returns how long to wait for a try that should take factor times as long as the current one.
func (s *search) timeLimit(factor float64) time.Duration {
	return max(min(time.Duration(4*factor*float64(s.current.Took)), s.share(2*maxTryShare)), s.share(maxTryShare/2))
}

// move tries a shape, accepts it if it does better than the current one, and reports whether it did. If the shape
// may be cheaper, its try goes on even when it wins a little less.
func (s *search) move(to shape, mayBeCheaper bool) bool {
	rival := s.current.won()
	if mayBeCheaper {
		rival.Range -= 2 * s.slope
	}
	return s.consider(to, s.try(s.profile.grid(to), rival, s.timeLimit(1)))
}

// consider is move for a shape that has been tried. A try that is much faster or slower than the current one has
// its score adjusted by what finer cells would gain in the difference.
func (s *search) consider(to shape, t *Try) bool {
	if t == nil || t == s.current {
		return false
	}
	if t.Outcome == TooSlow && t.Longest() > s.current.Longest() {
		s.profile.longest = s.current.Longest()
	}
	adjusted, negligible := *t, negligibleTime
	if s.current.Outcome == Empty {
		negligible = max(negligible, s.share(negligibleEmptyShare))
	}
	if slowdown := math.Log2(float64(t.synthesisTime()+negligible) / float64(s.current.synthesisTime()+negligible)); math.Abs(slowdown) > 0.7 {
		adjusted.Range -= slowdown * s.slope
		adjusted.lifetime /= math.Exp2(slowdown / s.profile.coupling.degree)
	}
	if !adjusted.beats(s.current) {
		return false
	}
	s.accept(to, t)
	return true
}

// accept makes a shape the current one, with its holds cut down to the longest that is allowed.
func (s *search) accept(to shape, t *Try) {
	longest := math.Log2(s.profile.longest)
	to.tau = min(to.tau, longest)
	to.span = min(to.span, longest-to.tau, mostSpan)
	s.shape, s.current = to, t
}

// findFirstShape finds a small grid of one layer, and the tau that suits it. It reports whether any try reached
// its fixed point.
func (s *search) findFirstShape() bool {
	degree := s.profile.coupling.degree
	size := s.profile.cellDoublings(min(7*degree, max(12+degree, 3*degree), 18) - max(math.Log2(s.profile.coupling.inputs)-4, 0))
	first := s.profile.firstTau()
	// After a try that does not finish, take fewer cells and a shorter tau.
	for s.current == nil {
		s.shape = s.profile.shape(size, first)
		switch t := s.tryShort(s.shape, s.share(maxTryShare)); {
		case t == nil || t.Outcome == Crosses || size < 0:
			return false
		case t.ended():
			s.accept(s.shape, t)
			first = s.shape.tau
		default:
			size, first = size-s.profile.cellDoublings(3), first-1
		}
	}
	for _, by := range []float64{1, -1} {
		before := s.current
		for tau := first + by; math.Abs(tau-first) < 16 && s.err == nil; tau += by {
			to, last := s.profile.shape(size, tau), s.current
			t := s.try(s.profile.grid(to), s.current.won(), s.share(1.5*maxTryShare))
			if !s.consider(to, t) && (t == nil || t.Outcome != Empty || t.Took > 2*last.Took+negligibleTime || math.Abs(tau-s.shape.tau) > 1.5) {
				break
			}
			if next := float64(t.Took) * float64(t.Took) / float64(last.Took+negligibleTime); by > 0 && next > float64(s.share(2*maxTryShare)) {
				s.profile.longest = t.Tau
			}
			if math.Exp2(tau) >= s.profile.longest || math.Exp2(tau) <= s.profile.tick {
				break
			}
		}
		if s.current != before {
			break
		}
	}
	return true
}

// resumeGiven moves on to the user's grid of a factored problem, if that is the best so far. The small first grid
// is a poorer guide there, since a few tries use up the time.
func (s *search) resumeGiven() {
	if best := s.best; s.profile.coupling.factored && best != nil && best != s.current && best.Layers == 1 {
		s.shape, s.current = s.profile.shapeOf(best.Grid), best
	}
}

// optimise alternates between a local search at the same cost and a finer grid.
func (s *search) optimise() Ending {
	var lastGain Try // the last try that gained at least leastGain
	for s.err == nil {
		s.localSearch(s.spent+min(s.left()/4, s.share(1.0/8)), false)
		if s.isComplete() {
			s.shrink()
			if s.profile.problem.Start != nil {
				return StartWon
			}
			return Settled
		}
		switch t := s.current; {
		case t.Outcome != Wins:
		case t.Range > lastGain.Range*(1+leastGain) || s.profile.problem.Start != nil:
			lastGain = *t
		case math.Log2(t.Size()/lastGain.Size()) >= s.profile.cellDoublings(stalledDoublings):
			return Settled
		}
		allowed := s.left() / 2
		if s.best != nil { // a grid has won, so it pays to save time for improving it
			allowed = min(allowed, s.share(maxTryShare))
		}
		if !s.grow(allowed) {
			// There is no finer grid to save time for.
			clear(s.skipNext)
			known := len(s.tried)
			s.slope = 0
			moved := s.localSearch(s.spent+s.left()/2, true) ||
				s.grow(min(s.share(2*maxTryShare), s.left()*3/4)) ||
				s.localSearch(s.options.Time, true)
			if !moved || len(s.tried) == known {
				break
			}
		}
	}
	return OutOfTime
}

// isComplete reports whether the current shape wins all that is asked for.
func (s *search) isComplete() bool {
	return s.current.Outcome == Wins && (s.current.Start == 1 || s.current.Range == 1)
}

// grow moves to a grid with more cells, whose try should take the allowed time. It reports whether there is one.
func (s *search) grow(allowed time.Duration) bool {
	degree, before := s.profile.coupling.degree, s.current
	factor := float64(allowed) / float64(before.Took+1)
	if s.best != nil {
		synthesisTime := before.synthesisTime()
		if s.profile.problem.Filter != nil { // the filter's table takes as long again
			synthesisTime *= 2
		}
		factor = min(factor, float64(s.share(maxSynthesisShare))/float64(synthesisTime+1))
	}
	if s.profile.coupling.factored && s.best != nil {
		factor = min(factor, factoredCaution*float64(allowed)/float64(before.Took+1))
	}
	by := min(math.Log2(factor), max(2, degree*0.6))
	if allowed <= 0 || by < 0.5 {
		return false
	}
	// The error of quantising the state and that of holding the input balance if tau is proportional to the square
	// root of a cell's width. A grid that wins nothing yet keeps its tau.
	to := s.shape.finer(s.profile.cellDoublings(by))
	if before.Outcome == Wins && s.shape.span > 0 {
		shorter := min(by/degree/2, mostSpan-to.span, to.tau-math.Log2(s.profile.tick))
		to.tau, to.span = to.tau-shorter, to.span+shorter
	}
	t := s.tryShort(to, max(2*allowed, s.timeLimit(math.Exp2(by))))
	if t == nil || !t.ended() || t == before {
		return false
	}
	s.accept(to, t)
	s.slope = 0
	if !t.beats(before) {
		s.move(to.scaleTau(by/degree/2), false)
	} else if before.Outcome == Wins {
		s.slope = 0.7 * (t.Range - before.Range) / by
	}
	return true
}

// tryShort tries a shape, and tries again with shorter holds while its steps can pass through an obstacle.
func (s *search) tryShort(to shape, timeLimit time.Duration) *Try {
	const mostHalvings = 8
	t := s.try(s.profile.grid(to), inside.Tally{}, timeLimit)
	for range mostHalvings {
		if t == nil || t.Outcome != Crosses {
			break
		}
		s.profile.longest = t.Longest() * 0.6
		t = s.try(s.profile.grid(to), inside.Tally{}, timeLimit)
	}
	return t
}

// A step leads from the current shape to a neighbour. A negative by takes it in the opposite direction.
type step struct {
	to func(by float64) shape
	// sizes are the values of by to try. cheaper says that the step may be worth taking for its speed alone.
	sizes   []float64
	cheaper bool
}

// steps returns the steps from the current shape, starting with those that gain most often. They get smaller with
// each sweep.
func (s *search) steps(sweep int) []step {
	near := 1 / float64(1+sweep)
	addLayers := func(by float64) shape {
		if s.shape.span == 0 && s.current.Size() < manyCells { // the same cells, held for longer
			return s.shape.addLayers(by).keepFine(s.shape.allAxes())
		}
		return s.shape.addLayers(by)
	}
	steps := []step{
		{to: func(by float64) shape { return s.shape.scaleTau(s.profile.leastStep(s.shape.tau, by)) }, sizes: []float64{-near / 2, near / 2}},
	}
	// In a factored problem a further layer costs several times as much, and wins less than finer cells do.
	layered := !s.profile.coupling.factored
	if layered {
		steps = append(steps,
			step{to: addLayers, sizes: []float64{1}},
			step{to: func(by float64) shape { return addLayers(by).scaleTau(max(-by, math.Log2(s.profile.tick)-s.shape.tau)) }, sizes: []float64{1}})
	}
	for i, kind := range s.profile.coupling.kinds {
		if len(s.profile.coupling.kinds) > 2 || i > 0 {
			steps = append(steps, step{to: func(by float64) shape { return s.shape.towards(kind, by) }, sizes: []float64{-max(near, 0.5), max(near, 0.5)}})
		}
	}
	if !layered {
		return steps
	}
	steps = append(steps,
		step{to: func(float64) shape { return s.shape.keepFine(s.shape.allAxes()) }, sizes: []float64{1}},
		step{to: func(float64) shape { return s.shape.keepFine(0) }, sizes: []float64{1}, cheaper: true},
		step{to: func(by float64) shape { return s.shape.addLayers(by) }, sizes: []float64{-1}, cheaper: true})
	for _, kind := range s.profile.coupling.kinds {
		steps = append(steps, step{to: func(float64) shape { return s.shape.toggleFine(kind) }, sizes: []float64{1}, cheaper: true})
	}
	return steps
}

// localSearch takes the steps that gain, until the search has spent some time, and reports whether it took
// any. Unless it is exhaustive, it stops after a sweep over the steps that gains little.
func (s *search) localSearch(until time.Duration, exhaustive bool) bool {
	start := s.current
	mayGoOn := func() bool { return s.spent+s.current.Took < until && s.err == nil && !s.isComplete() }
	for sweep := range 3 {
		before := s.current
		for i, step := range s.steps(sweep) {
			if !mayGoOn() || step.cheaper && s.current.Outcome != Wins {
				continue
			}
			if s.skipNext[i] {
				s.skipNext[i] = false
				continue
			}
			from := s.current
			for _, by := range step.sizes {
				for range mostRepeats {
					if !mayGoOn() || !s.move(step.to(by), step.cheaper) {
						break
					}
				}
				if s.current != from {
					break
				}
			}
			s.skipNext[i] = s.current == from && s.current.Took > negligibleTime
		}
		if !exhaustive && (s.current == before || before.Outcome == Wins && s.current.Start == before.Start && s.current.Range < before.Range*1.01) {
			break
		}
	}
	return s.current != start
}

// shrink removes cells and layers for as long as the grid still wins all that is asked for.
func (s *search) shrink() {
	s.slope = 0
	for by := -1.0; by < -0.2 && s.err == nil; {
		before := s.current
		s.move(s.shape.addLayers(-1), false)
		s.move(s.shape.keepFine(0), false)
		for _, kind := range s.profile.coupling.kinds {
			if to := s.shape.along(kind, by); !s.move(to, false) {
				s.move(to.scaleTau(-by/2), false)
			}
		}
		if s.current == before {
			by /= 2
		}
	}
}
