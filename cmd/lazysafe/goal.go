package main

import (
	"fmt"
	"math/big"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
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

// of returns the number of the target of a controller, which is 1 unless one was given.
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
		way := c.Toward(i + 1)
		targets = append(targets, targetReport{way.Leg().Target.Count(encoding.New(c.Problem(), 1).CellVars()), way.MaxSteps()})
	}
	return targets
}

func printGoal(con *console, r report) {
	steps := func(t targetReport, claim string) string {
		if r.WinningCells.Sign() == 0 {
			return ""
		}
		return fmt.Sprintf(claim, plural(t.MaxSteps, "step"))
	}
	switch r.Goal {
	case abstraction.Reach:
		con.printf("goal: reach a target of %s%s\n", several(r.Targets[0].Cells, "cell"), steps(r.Targets[0], ", in at most %s"))
	case abstraction.Stay:
		con.printf("goal: stay in a target of %s%s\n", several(r.Targets[0].Cells, "cell"), steps(r.Targets[0], ", after at most %s outside it"))
	case abstraction.Patrol:
		con.printf("goal: patrol %s; the table is of the way to the first\n", plural(len(r.Targets), "target"))
		for i, t := range r.Targets {
			con.printf("  - target %d: %s%s\n", i+1, several(t.Cells, "cell"), steps(t, ", reached in at most %s"))
		}
	}
}
