package symbolic

import (
	"context"
	"math/big"
	"time"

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
