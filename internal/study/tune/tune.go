// Package tune looks for the grid on which a problem wins the most.
//
// A profile of the plant gives a first shape for a small grid. The search then takes turns: it
// tries the neighbours of its grid at the same cost, and then takes more cells, for as long as
// that gains and time is left.
package tune

import (
	"context"
	"errors"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
)

// Options steer [Search].
type Options struct {
	// Time is how long the search may take.
	Time time.Duration
	// Clock, if not zero, is what every hold has to be a whole multiple of. It is for problems
	// without a filter, which has its own.
	Clock float64
	// Given, if not nil, is a grid of the user's. It is tried first.
	Given *Grid
	// Tried is called with each try as it ends.
	Tried func(Try)

	// fixedTime, if not nil, replaces the time that a try took, so that the search does not
	// depend on the machine.
	fixedTime func(*Try) time.Duration
}

// An Ending says why a search has ended.
type Ending string

// The endings.
const (
	Settled   Ending = "settled"
	StartWon  Ending = "start won"
	OutOfTime Ending = "out of time"
	// NoGrid is for a problem on which not even a first grid could be tried.
	NoGrid Ending = "no grid"
)

// A search is the state of one call of Search.
type search struct {
	ctx     context.Context
	options Options
	profile *profile
	spent   time.Duration
	tried   map[string]*Try
	best    *Try
	err     error
	// minRange is that of the next [Try].
	minRange float64

	// shape is the current point of the search, and current is its try.
	shape   shape
	current *Try
	// slope is about what doubling the cells would add to the share of the range that is won.
	slope float64
	// skipNext marks the steps that failed last time, and are skipped once to save time.
	skipNext map[int]bool
}

// Search tries grids for a system, whose own grid does not matter. The last try that it
// reports as the best is its result. There is none if no grid wins.
func Search(ctx context.Context, system *abstraction.System, options Options) (Ending, error) {
	start := time.Now()
	s := &search{ctx: ctx, options: options, profile: newProfile(ctx, system, options.Clock), tried: map[string]*Try{}, skipNext: map[int]bool{}}
	if options.fixedTime == nil {
		s.spent = time.Since(start)
	}
	if options.Given != nil && options.Given.fitsClock(options.Clock) {
		s.try(*options.Given, inside.Tally{}, s.left()/4)
	}
	ending := NoGrid
	if s.findFirstShape() {
		s.resumeGiven()
		ending = s.optimise()
	}
	if errors.Is(s.err, errOutOfTime) {
		return OutOfTime, nil
	}
	return ending, s.err
}

// keptRange is the share of the largest winning set so far that a smaller grid has to win, if there is a filter.
const keptRange = 0.95

var errOutOfTime = errors.New("the time is up")

func (s *search) left() time.Duration { return s.options.Time - s.spent }

// try returns how a grid does, or nil if the search is over.
func (s *search) try(grid Grid, rival inside.Tally, timeLimit time.Duration) *Try {
	if t := s.tried[grid.key()]; t != nil || s.err != nil {
		return t
	}
	if timeLimit = min(timeLimit, s.left()); timeLimit <= 0 {
		s.err = errOutOfTime
		return nil
	}
	if s.options.fixedTime != nil {
		timeLimit = time.Hour
	}
	start := time.Now()
	t, err := s.run(grid, rival, timeLimit)
	if err != nil {
		s.err = err
		return nil
	}
	t.Took = time.Since(start)
	if s.options.fixedTime != nil {
		t.Took = s.options.fixedTime(t)
	}
	s.tried[grid.key()], s.spent = t, s.spent+t.Took
	if s.profile.problem.Filter != nil && t.Outcome == Wins && t.Start == 1 {
		s.minRange = max(s.minRange, keptRange*t.Range)
		t.minRange = s.minRange
	}
	t.Best = t.Outcome == Wins && t.beats(s.best)
	if t.Best {
		s.best = t
	}
	if t.Outcome != Invalid {
		s.options.Tried(*t)
	}
	return t
}
