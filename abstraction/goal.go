package abstraction

import (
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A Goal is what a controller has to achieve. Every goal includes safety.
type Goal string

// The goals. Each but Safety comes from the field of a [Problem] with the same name.
const (
	Safety Goal = "safety"
	Reach  Goal = "reach"
	Stay   Goal = "stay"
	Patrol Goal = "patrol"
)

// Goal returns the problem's goal.
func (p *Problem) Goal() Goal {
	switch {
	case p.Reach != nil:
		return Reach
	case p.Stay != nil:
		return Stay
	case len(p.Patrol) > 0:
		return Patrol
	}
	return Safety
}

// Targets returns the regions of the goal: none for safety, and one unless it is a
// patrol. Elsewhere they are numbered from 1.
func (p *Problem) Targets() []Region {
	switch p.Goal() {
	case Reach:
		return []Region{*p.Reach}
	case Stay:
		return []Region{*p.Stay}
	}
	return p.Patrol
}

// cloneGoal gives p regions of its own.
func (p *Problem) cloneGoal() {
	if p.Reach != nil {
		p.Reach = new(p.Reach.clone())
	}
	if p.Stay != nil {
		p.Stay = new(p.Stay.clone())
	}
	p.Patrol = cloneRegions(p.Patrol)
}

// compileGoal also closes the open edges: a step that may leave the range may never arrive.
func (c *compiler) compileGoal() {
	p, goal := c.problem, c.problem.Goal()
	if goal == Safety {
		return
	}
	const one = "a problem has one goal, and this one has %s too; keep one, or solve two problems"
	if p.Stay != nil && goal != Stay {
		c.add(string(Stay), one, goal)
	}
	if len(p.Patrol) > 0 && goal != Patrol {
		c.add(element(string(Patrol), 0), one, goal)
	}
	if p.Filter != nil {
		c.add("filter", "a filter cannot go with the goal %s, since a policy that it lets pass need never get there; "+
			"remove one of the two (for a goal on a fixed clock, set tau to its period, or run \"lazysafe tune --clock\")", goal)
	}
	if len(p.Patrol) > limits.Targets {
		c.add(element(string(Patrol), limits.Targets), "%d targets are more than the limit of %d", len(p.Patrol), limits.Targets)
		return
	}
	for i, target := range p.Targets() {
		key := string(goal)
		if goal == Patrol {
			key = element(key, i)
		}
		if len(target.Box) == 0 && len(target.Where) == 0 {
			c.add(key, "a target with neither box nor where would hold every state; give one, or remove it")
		}
		c.system.compiled.Targets = append(c.system.compiled.Targets, c.compileRegion(key, &target))
	}
	for i := range p.States {
		p.States[i].Open = ""
	}
}
