package simulate

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/spec/region"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// A Progress tells how a run has got on with its goal.
type Progress struct {
	// Bound is the steps to go at the start, and ToGo those at the end.
	Bound, ToGo int
	// Arrivals are in order. If the goal is to stay, there is at most one, and the true state has been
	// in the target at every sample since.
	Arrivals []Arrival
	// Met says that the state has arrived, and for a patrol in every target.
	Met bool
}

// An Arrival is a sample at which the state is in a target. The command prints it as JSON.
type Arrival struct {
	Target int     `json:"target"`
	Step   int     `json:"step"`
	Time   float64 `json:"time"`
}

// mostArrivals bounds the memory of a long patrol.
const mostArrivals = 10_000

// A monitor follows a run through the automaton of its goal.
type monitor struct {
	automaton spec.Automaton
	// state is the number of the automaton's state, which is the controller's memory.
	state int
	// limit is more than the steps to go that the next measurement may have in that state.
	limit int
	// regions has the region of each state that persists.
	regions map[spec.State]*region.Set
}

// newMonitor returns nil if there is no progress to follow, as in safety.
func newMonitor(system *abstraction.System) *monitor {
	automaton := spec.Of(system.Problem())
	if !automaton.Ranked() {
		return nil
	}
	m := &monitor{automaton: automaton, state: 1, limit: math.MaxInt, regions: map[spec.State]*region.Set{}}
	for _, state := range automaton {
		if state.Persists() {
			m.regions[state] = model.Of(system).Within(state.Region).Safe
		}
	}
	return m
}

// finished reports whether a run has taken all its steps. A run that goes on until its goal is met
// does end, because it stops as [Stalled] if it makes no progress.
func (l *loop) finished(r *Result) bool {
	const rounds = 2
	if r.Steps < l.Steps || !l.UntilMet || l.monitor == nil {
		return r.Steps >= l.Steps
	}
	automaton := l.monitor.automaton
	return r.Progress.Met && (!automaton.Recurs() || len(r.Progress.Arrivals) >= rounds*len(automaton))
}

// keepsBound reports whether a measurement has no more steps to go than the controller promised.
func (l *loop) keepsBound(measured []float64) bool {
	steps, ok := l.controller.Toward(l.monitor.state).StepsToGo(measured)
	return ok && steps < l.monitor.limit
}

// goalRow returns a row with only the target and the steps to go of a measurement in the domain.
func (l *loop) goalRow(measured []float64) (row trace.Row) {
	if l.monitor != nil {
		row.Target = l.controller.NextTarget(l.monitor.state, measured)
		row.ToGo, _ = l.controller.Toward(row.Target).StepsToGo(measured)
	}
	return row
}

// delay returns the penalty that the adversary subtracts from the margin of the state x after a step.
// One more step to go outweighs any margin.
func (l *loop) delay(x []float64, row trace.Row) float64 {
	steps, ok := l.controller.Toward(row.Target).StepsToGo(x)
	if !ok {
		steps = l.controller.Toward(row.Target).MaxSteps() + 1
	}
	return float64(steps) * widestMargin
}

// widestMargin caps a margin when the run has a goal.
const widestMargin = 1 << 20

// recordProgress adds a row to the run's progress, and moves the monitor to the row's state.
func (l *loop) recordProgress(r *Result, row trace.Row) {
	m, progress := l.monitor, r.Progress
	arrive := func(state spec.State) {
		if len(progress.Arrivals) < mostArrivals {
			progress.Arrivals = append(progress.Arrivals, Arrival{state.Region, r.Steps, r.Time})
		}
	}
	progress.ToGo, m.limit = row.ToGo, row.ToGo
	if r.Steps == 0 {
		progress.Bound, _ = l.controller.StepsToGo(row.Measured)
	}
	switch state := m.automaton.State(m.state); {
	case !state.Persists():
		// The run has taken each edge up to the row's state. With no steps to go, it has taken all.
		for range m.automaton {
			if m.state == spec.Done || m.state == row.Target && row.ToGo > 0 {
				break
			}
			state = m.automaton.State(m.state)
			arrive(state)
			m.state = state.Next
		}
		if row.ToGo == 0 {
			m.limit = math.MaxInt
		}
		progress.Met = len(progress.Arrivals) >= len(m.automaton)
	case row.ToGo == 0 || m.regions[state].Contains(row.State):
		m.limit++ // a step within the region need not lower the rank
		if !progress.Met {
			arrive(state)
		}
		progress.Met = true
	default:
		progress.Arrivals, progress.Met = nil, false
	}
	m.state = row.Target
}
