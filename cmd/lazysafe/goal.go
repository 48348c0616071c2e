package main

import (
	"fmt"
	"math/big"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/study/simulate"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A targetFlag is --target: one target of a patrol.
type targetFlag struct {
	flags  *pflag.FlagSet
	number int
}

func newTargetFlag(flags *pflag.FlagSet, usage string) *targetFlag {
	t := &targetFlag{flags: flags}
	flags.IntVar(&t.number, "target", 0, usage)
	return t
}

// of returns the number that was given, or else 1. It fails if c has no such target.
func (t *targetFlag) of(c *controller.Controller) (int, error) {
	switch targets := len(c.Problem().Targets()); {
	case !t.flags.Changed("target"):
		return 1, nil
	case targets == 0:
		return 0, fmt.Errorf("--target %d: this controller is for safety alone, and has no target", t.number)
	case t.number < 1 || t.number > targets:
		return 0, fmt.Errorf("--target %d: this controller has %s, numbered from 1", t.number, plural(targets, "target"))
	}
	return t.number, nil
}

// A targetReport is one target in a [report].
type targetReport struct {
	Cells    *big.Int `json:"cells"`
	MaxSteps int      `json:"max_steps"`
}

func targetReports(c *controller.Controller) []targetReport {
	targets := []targetReport{} // a list even if empty
	for i := range c.Problem().Targets() {
		inState := c.Toward(i + 1)
		targets = append(targets, targetReport{inState.Leg().Target.Count(encoding.New(c.Problem(), 1).CellVars()), inState.MaxSteps()})
	}
	return targets
}

// A goalSummary is the part of a [runSummary] that is about the goal.
type goalSummary struct {
	Goal abstraction.Goal `json:"goal"`
	Met  bool             `json:"goal_met"`
	// MetStep and MetTime say when the goal was met.
	MetStep  *int               `json:"goal_step"`
	MetTime  *float64           `json:"goal_time"`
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
		s.MetStep, s.MetTime = &last.Step, &last.Time
	}
	return s
}
