package symbolic

import (
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// Progress is how far a synthesis has come.
type Progress struct {
	Iteration int
	// Stage is the stage of [Refine] that is under way, from 1 to Stages, and WonCells counts
	// the finest cells that it has won for good. With a goal, WonCells counts the cells that are
	// won on the way to the present target. Otherwise all three are zero.
	Stage, Stages int
	WonCells      *big.Int
	// SafeCells counts the finest cells that are not lost yet; for Refine, in its band.
	SafeCells *big.Int
	// ExploredCells counts the explored cells of all layers. Refine counts a cell each
	// time that it searches it for an input.
	ExploredCells *big.Int
	Elapsed       time.Duration
}

const reportInterval = 200 * time.Millisecond

// report tells the caller how far the game has come.
func (g *game) report() {
	if g.options.Progress == nil {
		return
	}
	vars := encoding.New(g.system.Problem, 1).CellVars()
	p := Progress{
		Iteration:     g.iterations,
		Stage:         g.stage,
		WonCells:      g.arena.Export(g.won).Count(vars),
		SafeCells:     g.arena.Export(g.m.And(g.remaining, g.safe)).Count(vars),
		ExploredCells: new(big.Int).Set(&g.arena.Meter.ExploredCells),
		Elapsed:       time.Since(g.started),
	}
	if g.stage > 0 {
		p.Stages = len(g.layers)
	}
	g.options.Progress(p)
	g.lastReport = time.Now()
}

func (g *game) reportIfDue() {
	if time.Since(g.lastReport) >= reportInterval {
		g.report()
	}
}
