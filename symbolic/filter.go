package symbolic

import (
	"context"
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// The table of a filter may take tableShare steps for each pair of an explored cell and
// an input, which keeps its cost near that of the synthesis, and leastTable in any case.
const (
	tableShare = 2
	leastTable = 1 << 24
)

// addFilter gives a solution the table of its filter, if its problem asks for one.
func addFilter(ctx context.Context, system *model.Model, s *controller.Solution, workers int) error {
	if system.Tick == nil {
		return nil
	}
	start := time.Now()
	c, err := controller.New(*s)
	if err != nil {
		return err
	}
	if system.Post.Factored() {
		s.Passes, err = factoredTable(ctx, system, c.AsStored().Winning(), workers)
		s.Effort.Filter = time.Since(start)
		return err
	}
	explored := new(big.Int)
	for _, layer := range c.Summary().Layers {
		explored.Add(explored, layer.ExploredCells)
	}
	cells, _ := explored.Float64()
	least := float64(leastTable)
	if s.Stage != 0 {
		least /= 8 * float64(s.Problem.Layers) // all stages together cost a small part of the last
	}
	budget := max(tableShare*cells*float64(s.Problem.InputCount()), least)
	s.Passes, err = certify.Table(ctx, system.Tick, c.Winning(), budget, workers)
	s.Effort.Filter = time.Since(start)
	return err
}

// factoredTable returns the table of a factored system, whichever engine has solved it: the pairs of
// winning cells that the relation of one tick takes into the winning cells.
func factoredTable(ctx context.Context, system *model.Model, winning bdd.Diagram, workers int) (bdd.Diagram, error) {
	tick := system.InOwnOrder().Tick
	translates := encoding.OrderOf(system.Problem) == nil
	if translates {
		winning = encoding.NewTranslator(system.Tick.Problem, tick.Problem).Cells(winning)
	}
	a, engine := newEngine(ctx, tick, Options{Engine: Relation, Workers: workers}, func() {})
	cells := a.Import(winning)
	pairs, err := engine.NewSafetyLayer(a.Grids[0], tick).Pairs(cells, cells)
	if translates {
		return encoding.NewTranslator(tick.Problem, system.Tick.Problem).Pairs(a.Export(pairs)), err
	}
	return a.Export(pairs), err
}
