package verify

import (
	"context"
	"fmt"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A controller's ranks are its own claim. Package certify turns them into where each pair has
// to end, and the checks of safety then hold the pairs to that.

func sameGoal(p, q *abstraction.Problem) error {
	switch {
	case p.Goal() != q.Goal():
		return fmt.Errorf("the system's goal is %s, and the controller's is %s", p.Goal(), q.Goal())
	case len(p.Targets()) != len(q.Targets()):
		return fmt.Errorf("the system has %d targets to patrol, and the controller %d", len(p.Targets()), len(q.Targets()))
	}
	return nil
}

// checkTarget returns a cell that is not in the region of state n of the automaton, although the
// strategy for that state counts it as inside.
func checkTarget(ctx context.Context, system *model.Model, c *controller.Controller, n int) (*Counterexample, error) {
	state := strategy.State(c.Toward(n))
	finest, leg := encoding.New(c.Problem(), 1), c.Toward(n).Leg()
	m := bdd.New(finest.Vars, 1<<12)
	claimed := strategy.Ranks(c.Toward(n)).Cells(m, 1)
	if state.Persists() {
		claimed = m.Or(claimed, m.And(m.Thaw(leg.Target, nil), m.Thaw(c.Winning(), nil)))
	}
	cell, _ := unsafeCell(ctx, system.Within(state.Region), m.Freeze(claimed))
	if err := ctx.Err(); err != nil || cell == nil {
		return nil, err
	}
	return &Counterexample{
		Check: Goal, Reason: "a cell that counts as in the target is not proved to lie in it", Target: n, Layer: 1, Cell: bounds(finest.Grid, cell),
	}, nil
}

// lacksProgress takes a measured state in which a step may end but must not. It reports whether that
// state is winning, so that only its rank is at fault.
func (k *checker) lacksProgress(outside []float64) bool {
	_, ok := k.controller.StepsToGo(outside)
	return ok
}

// noProgress is the reason for such a step.
const noProgress = "a step may end no nearer to the target, so a run may never get there"
