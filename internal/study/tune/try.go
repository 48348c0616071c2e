package tune

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/study/crossing"
	"github.com/lazysafe/lazysafe/symbolic"
)

// An Outcome says how a try ended.
type Outcome string

// The outcomes.
const (
	Wins  Outcome = "wins"
	Empty Outcome = "empty"
	// Dropped is for a try that had worn down to less than another wins.
	Dropped Outcome = "dropped"
	TooSlow Outcome = "too slow"
	// Crosses is for a grid whose controller may pass through an obstacle.
	Crosses Outcome = "crosses"
	// Invalid is for one that the problem does not allow.
	Invalid Outcome = "invalid"
)

// A Try is one grid, and how it did.
type Try struct {
	Grid
	Outcome Outcome
	// Tally is what it wins, or had left when it ended.
	inside.Tally
	Took time.Duration
	// Strays is about the share of its longest steps that leave the safe set between two safe
	// samples.
	Strays float64
	// Jumps says that its controller may pass through an obstacle, and that it counts all the same: no grid
	// has shorter steps, or it is the user's own and wins no goal by that.
	Jumps bool
	// Best says that it is the best so far.
	Best bool

	// lifetime ranks empty tries, since it grows without bound as a grid comes near to winning.
	// It is for how long a state is kept on average, over the root of the longest hold: counted in
	// holds it would favour those that do not move, and in time those that see nothing.
	lifetime float64
	// room is the share of the range that a try which wins the start has to win too. It is 0 but
	// for a filter, whose policy is free only within what is won.
	room float64
}

// price returns about how long the synthesis on a grid takes, which finds all inputs.
func (t *Try) price() time.Duration { return time.Duration(float64(t.Took) * (1 + t.Rest)) }

// ended reports whether a try has reached its fixed point.
func (t *Try) ended() bool { return t.Outcome == Wins || t.Outcome == Empty }

// trifle is the share by which a try must do better than another to count as better.
const trifle = 5e-4

// beats reports whether t is the better base for a search than other, which has ended or is nil.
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
		return t.Range >= t.room && (other.Range < t.room || t.cost() < other.cost())
	case t.Start != other.Start:
		return t.Start > other.Start
	}
	return t.won().Range > other.won().Range*(1+trifle) || t.won().Range >= other.won().Range*(1-trifle/4) && 2*t.cost() <= other.cost()
}

// won returns what counts of the wins of t.
func (t *Try) won() inside.Tally {
	if t.Outcome != Wins {
		return inside.Tally{}
	}
	return t.discounted(t.Tally)
}

// discounted takes off what may be won only by straying, and half as much again so that
// straying does not pay. That volume goes with how far a step strays, which is with tau², while
// the share of such steps goes with tau³.
func (t *Try) discounted(tally inside.Tally) inside.Tally {
	tally.Range /= 1 + 1.5*math.Pow(t.Strays, 2.0/3)
	return tally
}

// fallsShort reports whether a try that has only so much left must win less than a rival.
func fallsShort(left, rival inside.Tally) bool {
	return left.Start < rival.Start || left.Start == rival.Start && rival.Start < 1 && left.Range < rival.Range*(1-trifle/4)
}

// run tries a grid for up to some time, and drops it once it falls short of a rival.
func (s *search) run(grid Grid, rival inside.Tally, patience time.Duration) (*Try, error) {
	t := &Try{Grid: grid}
	system, err := abstraction.New(*grid.On(s.model.problem))
	if err != nil {
		t.Outcome = Invalid
		return t, nil
	}
	t.Strays = s.model.straying(grid.Longest())
	ctx, cancel := context.WithTimeoutCause(s.ctx, patience, errTooSlow)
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
	case system.Problem().Goal() != abstraction.Safety:
		t.Outcome, t.lifetime = Empty, float64(t.Round)*math.Sqrt(grid.Tau)
	default:
		t.Outcome = Empty
	}
	if t.Outcome == Wins {
		return t, s.checkCrossing(t, system, max(patience, s.left()))
	}
	return t, nil
}

// checkCrossing skips a try whose controller may pass through an obstacle, if another grid might mend that.
func (s *search) checkCrossing(t *Try, system *abstraction.System, patience time.Duration) error {
	p := system.Problem()
	counts := s.isGiven(system) && p.Goal() == abstraction.Safety || p.Filter != nil || p.Discrete()
	if counts && !t.beats(s.best) {
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(s.ctx, patience, errTooSlow)
	defer cancel()
	taken, err := crossing.Taken(ctx, system)
	switch {
	case counts:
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

func (s *search) isGiven(system *abstraction.System) bool {
	return s.options.Given != nil && s.options.Given.key() == GridOf(system.Problem()).key()
}

var errTooSlow = errors.New("the try takes too long")
