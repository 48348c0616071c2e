package symbolic

import "github.com/lazysafe/lazysafe/bdd"

// A Round is the end of one round of a fixed point. It is valid until [Options.Round]
// returns.
type Round struct {
	// Number counts from 1, and starts again if the game is solved again with more substeps.
	Number int
	game   *game
}

// Remaining returns the finest cells that are not lost yet, in the variables of a
// controller. Only for safety under [Lazy] and [Eager] does that set shrink from round to round.
func (r Round) Remaining() bdd.Diagram { return r.game.Export(r.game.remaining()).Trim() }

// endRound tells the caller of the round that has just ended.
func (g *game) endRound() {
	if g.watch != nil {
		g.watch(Round{g.iterations, g})
	}
}
