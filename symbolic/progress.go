package symbolic

import (
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
)

// Progress is how far a synthesis has come.
type Progress struct {
	Iteration int
	// Stage is the stage of [Refine] that is under way, from 1 to Stages, and WonCells counts
	// the finest cells that it has won for good. For other algorithms all are zero, but that
	// with a goal WonCells counts those that are won on the way to the present target.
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

// A reporter tells the caller of a game's progress.
type reporter struct {
	game        *game
	cellVars    []bdd.Var
	tell        func(Progress) // may be nil
	start, last time.Time
}

func (r *reporter) report() {
	if g := r.game; r.tell != nil {
		p := Progress{
			Iteration:     g.iterations,
			WonCells:      g.Export(g.won).Count(r.cellVars),
			SafeCells:     g.Export(g.remaining()).Count(r.cellVars),
			ExploredCells: new(big.Int).SetUint64(g.ExploredCells()),
			Elapsed:       time.Since(r.start),
		}
		if g.stage > 0 {
			p.Stage, p.Stages = g.stage, len(g.Arena.Layers)
		}
		r.tell(p)
		r.last = time.Now()
	}
}

func (r *reporter) reportIfDue() {
	if time.Since(r.last) >= reportInterval {
		r.report()
	}
}
