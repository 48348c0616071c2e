package tune

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/internal/study/crossing"
	"github.com/lazysafe/lazysafe/symbolic"
)

// An Outcome says how a try ended.
type Outcome string

// The outcomes.
const (
	Wins  Outcome = "wins"
	Empty Outcome = "empty"
	// Dropped is for a try that was stopped because less was left of its safe set than another try wins.
	Dropped Outcome = "dropped"
	TooSlow Outcome = "too slow"
	// Crosses is for a grid whose controller may pass through an obstacle.
	Crosses Outcome = "crosses"
	// Invalid is for a grid that the problem does not allow.
	Invalid Outcome = "invalid"
)

// A Try is one grid, and how it did.
type Try struct {
	Grid
	Outcome Outcome
	// Tally is what the grid wins, or what was left of the safe set when the try was stopped.
	inside.Tally
	Took time.Duration
	// Excursions is about the share of its longest steps that leave the safe set between two safe
	// samples.
	Excursions float64
	// Jumps says that its controller may pass through an obstacle, but that the try counts all the same. Either no
	// grid has shorter steps, or it is the user's own grid for a problem of safety alone, or the question is undecided.
	Jumps bool
	// Best says that it is the best so far.
	Best bool

	// cost is what [profile.cost] estimates.
	cost float64
	// lifetime ranks empty tries, since it grows without bound as a grid comes near to winning. It is the mean
	// time until the fixed point removes a state, divided by the square root of the longest hold. Counted in holds
	// it would favour very short ones, and counted in time very long ones.
	lifetime float64
	// minRange is the share of the range that a try has to win besides the start. It is 0 unless the problem has a
	// filter, whose nominal policy is free only within what is won.
	minRange float64
}

// synthesisTime estimates how long the full synthesis on the grid takes, which unlike a try finds all inputs.
func (t *Try) synthesisTime() time.Duration { return time.Duration(float64(t.Took) * (1 + t.Rest)) }

// ended reports whether a try has reached its fixed point.
func (t *Try) ended() bool { return t.Outcome == Wins || t.Outcome == Empty }

// tolerance is the share by which a try must do better than another to count as better.
const tolerance = 5e-4

// beats reports whether t is a better point to search on from than other, which must have ended or be nil.
func (t *Try) beats(other *Try) bool {
	switch {
	case !t.ended():
		return false
	case other == nil:
		return true
	case t.Outcome != other.Outcome:
		return t.Outcome == Wins
	case t.Outcome == Empty:
		return t.lifetime > other.lifetime*1.01
	case t.Start == 1 && other.Start == 1:
		return t.Range >= t.minRange && (other.Range < t.minRange || t.cost < other.cost)
	case t.Start != other.Start:
		return t.Start > other.Start
	}
	return t.won().Range > other.won().Range*(1+tolerance) || t.won().Range >= other.won().Range*(1-tolerance/4) && 2*t.cost <= other.cost
}

// won returns what t wins, discounted for excursions.
func (t *Try) won() inside.Tally {
	if t.Outcome != Wins {
		return inside.Tally{}
	}
	return t.discounted(t.Tally)
}

// discounted takes off the volume that may be won only by excursions, and half as much again so that they do not
// pay. That volume grows with the depth of an excursion, as tau², while their share grows as tau³.
func (t *Try) discounted(tally inside.Tally) inside.Tally {
	tally.Range /= 1 + 1.5*math.Pow(t.Excursions, 2.0/3)
	return tally
}

// fallsShort reports whether a running try, with so much of its safe set left, must win less than a rival.
func fallsShort(left, rival inside.Tally) bool {
	return left.Start < rival.Start || left.Start == rival.Start && rival.Start < 1 && left.Range < rival.Range*(1-tolerance/4)
}

// run tries a grid for up to some time, and drops it once it falls short of a rival.
func (s *search) run(grid Grid, rival inside.Tally, timeLimit time.Duration) (*Try, error) {
	t := &Try{Grid: grid, cost: s.profile.cost(grid)}
	system, err := abstraction.New(*grid.On(s.profile.problem))
	if err != nil {
		t.Outcome = Invalid
		return t, nil
	}
	if s.profile.coupling.factored && advice.SteppedPairs(system) > mostStepped {
		t.Outcome = TooSlow
		return t, nil
	}
	t.Excursions = s.profile.excursionShare(grid.Longest())
	ctx, cancel := context.WithTimeoutCause(s.ctx, timeLimit, errTooSlow)
	defer cancel()
	var last inside.Tally
	t.Tally, err = inside.Of(&symbolic.Options{}).Trial(ctx, system, func(left inside.Tally) bool {
		t.lifetime, last = t.lifetime+left.Range*float64(left.Round-last.Round)*grid.Tau/math.Sqrt(grid.Longest()), left
		if fallsShort(t.discounted(left), rival) {
			t.Outcome = Dropped
		}
		return t.Outcome != Dropped
	})
	switch {
	case errors.Is(err, errTooSlow):
		t.Outcome = TooSlow
	case err != nil:
		return nil, err
	case t.Outcome == Dropped:
	case t.Range > 0:
		t.Outcome = Wins
	case spec.Of(system.Problem()).Ranked():
		t.Outcome, t.lifetime = Empty, float64(t.Round)*math.Sqrt(grid.Tau)
	default:
		t.Outcome = Empty
	}
	if t.Outcome == Wins {
		return t, s.checkCrossing(t, system, max(timeLimit, s.left()))
	}
	return t, nil
}

// checkCrossing rejects a try whose controller may pass through an obstacle, if another grid might avoid that.
// Otherwise it only sets Jumps.
func (s *search) checkCrossing(t *Try, system *abstraction.System, timeLimit time.Duration) error {
	p := system.Problem()
	isGiven := s.options.Given != nil && s.options.Given.key() == GridOf(p).key()
	acceptable := isGiven && !spec.Of(p).Ranked() || p.Filter != nil || p.Discrete()
	if acceptable && !t.beats(s.best) {
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(s.ctx, timeLimit, errTooSlow)
	defer cancel()
	taken, err := crossing.Taken(ctx, system)
	switch {
	case acceptable || errors.Is(err, crossing.ErrUndecided):
		t.Jumps = taken || err != nil
	case errors.Is(err, errTooSlow):
		t.Outcome = TooSlow
	case err != nil:
		t.Outcome = Invalid
	case taken:
		t.Outcome = Crosses
	}
	return context.Cause(s.ctx)
}

var errTooSlow = errors.New("the try takes too long")
