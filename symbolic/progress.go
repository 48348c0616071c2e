package symbolic

import (
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
)

// Progress is how far a synthesis has come.
type Progress struct {
	Iteration int
	// SafeCells counts the finest cells that are not lost yet.
	SafeCells *big.Int
	// ExploredCells counts the explored cells of all layers.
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
		r.tell(Progress{
			Iteration:     g.iterations,
			SafeCells:     g.Export(g.remaining()).Count(r.cellVars),
			ExploredCells: new(big.Int).SetUint64(g.ExploredCells()),
			Elapsed:       time.Since(r.start),
		})
		r.last = time.Now()
	}
}

func (r *reporter) reportIfDue() {
	if time.Since(r.last) >= reportInterval {
		r.report()
	}
}
