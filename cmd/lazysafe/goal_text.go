package main

import (
	"fmt"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/internal/study/simulate"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// All that the commands tell people about a goal is worded here, by the states of its automaton.

// printGoal prints the goal's part of a controller's summary.
func printGoal(con *console, automaton spec.Automaton, r report) {
	if automaton.HasMemory() {
		con.printf("goal: %s %s; the table is of the way to the first\n", r.Goal, plural(len(r.Targets), "target"))
	}
	for i, target := range r.Targets {
		line, bound := "goal: reach a target of ", ", in at most %s"
		if automaton.HasMemory() {
			line, bound = fmt.Sprintf("  - target %d: ", i+1), ", reached in at most %s"
		} else if automaton[i].Persists() {
			line, bound = "goal: stay in a target of ", ", after at most %s outside it"
		}
		line += several(target.Cells, "cell")
		if r.WinningCells.Sign() > 0 {
			line += fmt.Sprintf(bound, plural(target.MaxSteps, "step"))
		}
		con.printf("%s\n", line)
	}
}

// describeVerified says what verify has shown about a controller with ranks.
func describeVerified(c *controller.Controller) string {
	state, steps := strategy.State(c), plural(c.MaxSteps(), "step")
	switch {
	case state.Recurs():
		return "every step gets nearer to the next target, so every run visits each for ever"
	case state.Persists():
		return "every step gets nearer or keeps to the target, so a run is outside it for at most " + steps
	}
	return "every step gets nearer, so every run arrives within " + steps
}

// describeGoal says how far a queried state in the domain is from the goal.
func (a *answer) describeGoal() string {
	state, toGo := a.automaton.State(a.asked), fmt.Sprintf("at most %s to go", plural(a.steps, "step"))
	if a.automaton.HasMemory() {
		toGo += fmt.Sprintf(" to target %d", a.target)
	}
	switch {
	case !a.arrived:
		return toGo
	case state.Final():
		return "arrived: the state is in the target, and needs no input"
	case state.Persists():
		return "arrived: the state is in the target, and these inputs keep it there"
	}
	return fmt.Sprintf("arrived at target %d; %s", a.asked, toGo)
}

// describeProgressToGoal returns the lines on the goal of a simulated run that has stayed safe.
func describeProgressToGoal(p *abstraction.Problem, g *simulate.Progress) []string {
	if g == nil {
		return nil
	}
	automaton := spec.Of(p)
	text := fmt.Sprintf("not met yet: at most %s to go; give more --steps", plural(g.ToGo, "step"))
	if g.Met {
		last := g.Arrivals[len(automaton)-1]
		when := fmt.Sprintf("%s, at time %s", plural(last.Step, "step"), number(last.Time))
		switch state := automaton.State(len(automaton)); {
		case state.Final():
			text = fmt.Sprintf("met: arrived after %s (the bound was %s)", when, countOf(g.Bound))
		case state.Recurs():
			text = "met: had visited every target after " + when
		case g.ToGo == 0:
			text = fmt.Sprintf("met: entered the target after %s, and never leaves it", when)
		default:
			text = fmt.Sprintf("met so far: entered the target after %s, and is outside it at no more than %s from now on", when, plural(g.ToGo, "sample"))
		}
	}
	lines := []string{"  goal          " + text}
	if !automaton.HasMemory() || len(g.Arrivals) == 0 {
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
