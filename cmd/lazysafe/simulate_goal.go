package main

import (
	"fmt"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/simulate"
)

// A goalSummary is the part of a [runSummary] that is about the goal.
type goalSummary struct {
	Goal abstraction.Goal `json:"goal"`
	Met  bool             `json:"goal_met"`
	// Step and Time say when it was met.
	Step     *int               `json:"goal_step"`
	Time     *float64           `json:"goal_time"`
	Bound    int                `json:"steps_to_go_at_start"`
	ToGo     int                `json:"steps_to_go"`
	Arrivals []simulate.Arrival `json:"arrivals"`
}

// newGoalSummary returns nil for a run without a goal.
func newGoalSummary(p *abstraction.Problem, g *simulate.Progress) *goalSummary {
	if g == nil {
		return nil
	}
	s := &goalSummary{Goal: p.Goal(), Met: g.Met, Bound: g.Bound, ToGo: g.ToGo, Arrivals: append([]simulate.Arrival{}, g.Arrivals...)}
	if g.Met {
		last := &g.Arrivals[len(p.Targets())-1]
		s.Step, s.Time = &last.Step, &last.Time
	}
	return s
}

// describeGoal returns the lines on the goal of a run that has stayed safe.
func describeGoal(p *abstraction.Problem, g *simulate.Progress) []string {
	s := newGoalSummary(p, g)
	if s == nil {
		return nil
	}
	text := fmt.Sprintf("not met yet: at most %s to go; give more --steps", plural(g.ToGo, "step"))
	if g.Met {
		when := fmt.Sprintf("%s, at time %s", plural(*s.Step, "step"), number(*s.Time))
		switch {
		case s.Goal == abstraction.Reach:
			text = fmt.Sprintf("met: arrived after %s (the bound was %s)", when, countOf(g.Bound))
		case s.Goal == abstraction.Patrol:
			text = "met: had visited every target after " + when
		case g.ToGo == 0:
			text = fmt.Sprintf("met: entered the target after %s, and never leaves it", when)
		default:
			text = fmt.Sprintf("met so far: entered the target after %s, and is outside it at no more than %s from now on", when, plural(g.ToGo, "sample"))
		}
	}
	lines := []string{"  goal          " + text}
	if s.Goal != abstraction.Patrol || len(g.Arrivals) == 0 {
		return lines
	}
	const shown = 6
	var visits []string
	for _, a := range g.Arrivals[:min(len(g.Arrivals), shown)] {
		visits = append(visits, fmt.Sprintf("%d at time %s", a.Target, number(a.Time)))
	}
	if len(g.Arrivals) > shown {
		visits = append(visits, "...")
	}
	return append(lines, "  visits        target "+strings.Join(visits, ", "))
}
