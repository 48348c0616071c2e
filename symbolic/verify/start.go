package verify

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// checkStart derives the cells of the controller's start from its problem, and returns one
// in which those that it has stored are wrong.
//
// Within the start's box they may have more than its conditions need, since an earlier
// release may have bounded those less tightly. That never makes a start count as won.
func checkStart(ctx context.Context, c *controller.Controller) (*Counterexample, error) {
	s := domainCheck{problem: c.Problem(), finest: encoding.New(c.Problem(), 1)}
	s.m = bdd.New(s.finest.Vars, 1<<12)
	stored, box := s.m.Thaw(c.Solution().Start, nil), bdd.False
	fault := func(cell grid.Cell, reason string) *Counterexample {
		return &Counterexample{Check: Start, Reason: reason, Layer: 1, Cell: bounds(s.finest.Grid, cell)}
	}
	if s.problem.Start != nil {
		regions, err := domain.WithoutDynamics(s.problem)
		if err != nil {
			return nil, err
		}
		compiled := model.Of(regions)
		start := compiled.Safe.Needed(*compiled.Start)
		box = s.boxOf(start)
		missing := s.pickIn(ctx, start, s.m.Not(stored))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if missing != nil {
			return fault(missing, "the stored start lacks a cell that the problem's start needs"), nil
		}
	}
	if extra := s.pick(s.m.Minus(stored, box)); extra != nil {
		return fault(extra, "the stored start has a cell that is not in the problem's start"), nil
	}
	return nil, nil
}
