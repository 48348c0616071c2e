package simulate

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec/region"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// A Progress tells how a run has got on with its goal.
type Progress struct {
	// Bound is the steps to go at the start, and ToGo those at the end.
	Bound, ToGo int
	// Arrivals are in order. If the goal is to stay, there is one at most: since then the true
	// state was in the target at every sample.
	Arrivals []Arrival
	// Met says that the state has arrived, and for a patrol in every target.
	Met bool
}

// An Arrival is a sample at which the state is in a target.
type Arrival struct {
	Target, Step int
	Time         float64
}

// mostArrivals bounds the memory of a long patrol.
const mostArrivals = 10_000

// A quest is what a loop keeps for a goal.
type quest struct {
	goal abstraction.Goal
	// target is the controller's memory, and the next measurement has to have fewer than
	// limit steps to go there.
	target, limit int
	// inside is the set of the target to stay in.
	inside *region.Set
}

func newQuest(system *abstraction.System) *quest {
	q := &quest{goal: system.Problem().Goal(), target: 1, limit: math.MaxInt}
	switch q.goal {
	case abstraction.Safety:
		return nil
	case abstraction.Stay:
		q.inside = model.Of(system).Within(1).Safe
	}
	return q
}

// finished reports whether a run has taken all its steps. Without progress it would have stalled,
// so one that goes on until its goal is met does end.
func (l *loop) finished(r *Result) bool {
	const rounds = 2
	return r.Steps >= l.Steps && (!l.UntilMet || l.quest == nil || r.Progress.Met && len(r.Progress.Arrivals) >= rounds*len(l.problem.Patrol))
}

// nearer reports whether a measurement has as few steps to go as the controller has promised.
func (l *loop) nearer(measured []float64) bool {
	steps, ok := l.controller.Toward(l.quest.target).StepsToGo(measured)
	return ok && steps < l.quest.limit
}

// heading returns the row of a measurement in the domain, with only its target and its steps
// to go.
func (l *loop) heading(measured []float64) (row trace.Row) {
	if l.quest != nil {
		row.Target = l.controller.NextTarget(l.quest.target, measured)
		row.ToGo, _ = l.controller.Toward(row.Target).StepsToGo(measured)
	}
	return row
}

// delay returns what the adversary counts against the margin of a state after a step. One
// more step to go outweighs any margin.
func (l *loop) delay(x []float64, row trace.Row) float64 {
	steps, ok := l.controller.Toward(row.Target).StepsToGo(x)
	if !ok {
		steps = l.controller.Toward(row.Target).MaxSteps() + 1
	}
	return float64(steps) * widestMargin
}

// widestMargin is the most that a margin counts for, with a goal.
const widestMargin = 1 << 20

// note records what a row shows of the goal, and takes on its memory.
func (l *loop) note(r *Result, row trace.Row) {
	q, g := l.quest, r.Progress
	arrive := func(target int) {
		if len(g.Arrivals) < mostArrivals {
			g.Arrivals = append(g.Arrivals, Arrival{target, r.Steps, r.Time})
		}
	}
	if g.ToGo, q.limit = row.ToGo, row.ToGo; r.Steps == 0 {
		g.Bound, _ = l.controller.StepsToGo(row.Measured)
	}
	switch targets := len(l.problem.Targets()); {
	case q.goal != abstraction.Stay:
		passed := (row.Target - q.target + targets) % targets
		if row.ToGo == 0 {
			passed, q.limit = targets, math.MaxInt
		}
		for i := range passed {
			arrive((q.target-1+i)%targets + 1)
		}
		g.Met = len(g.Arrivals) >= targets
	case row.ToGo == 0 || q.inside.Contains(row.State):
		if q.limit++; !g.Met {
			arrive(1)
		}
		g.Met = true
	default:
		g.Arrivals, g.Met = nil, false
	}
	q.target = row.Target
}
