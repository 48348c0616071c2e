package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A refinement is the safety game played in stages, each with one more layer. The game's won
// only grows, and for each of its cells some layer keeps the state within won.
type refinement struct {
	*game
	// safeCells is Γ of the safe cells, by layer.
	safeCells []bdd.Node
	// beforeStage is what was won before the last stage, and beforeSolve before the last solve.
	beforeStage, beforeSolve bdd.Node
	// band is the set that the last solve started from, and width is how far a band reaches.
	band  bdd.Node
	width int
}

// refine solves with the coarsest layer alone, and then adds one finer layer after
// another. Each stage plays only in a band around what the last has won. It ends early
// once the problem's start is won.
func refine(g *game) ([]controller.Layer, error) {
	r := &refinement{game: g, safeCells: g.arena.NewRoots(len(g.layers))}
	copy(r.safeCells, g.gammas(g.safe))
	g.arena.AddRoots(&r.beforeStage, &r.beforeSolve, &r.band)
	for g.stage = 1; ; g.stage++ {
		r.band = r.firstBand()
		r.beforeStage = g.won
		if !r.worthPlaying() {
			g.stage, r.band = len(g.layers), g.safe
		}
		if err := r.playStage(); err != nil {
			return nil, err
		}
		if g.stage == len(g.layers) || g.startIsWon() {
			return g.stageStrategy()
		}
		if g.options.Stage != nil && g.won != r.beforeStage {
			s := g.solution(controller.Leg{Layers: g.controllerLayers(make([]bdd.Node, len(g.layers)))})
			s.Stage = g.stage
			g.offerStage(s)
		}
	}
}

// finest returns the index of the finest layer that takes part in this stage.
func (g *game) finest() int { return len(g.layers) - g.stage }

// grid and stageSafe return the grid and the safe cells of that layer.
func (r *refinement) grid() *arena.Grid   { return r.arena.Grids[r.finest()] }
func (r *refinement) stageSafe() bdd.Node { return r.safeCells[r.finest()] }

// playStage solves within the band, and again wherever the band may have held the result back.
func (r *refinement) playStage() error {
	for pass := 0; ; pass++ {
		if err := r.solve(); err != nil || r.band == r.stageSafe() {
			return err
		}
		entering, err := r.entering()
		if err != nil {
			return err
		}
		reached := r.m.Or(entering, r.rim())
		if reached == bdd.False {
			return nil
		}
		r.won = r.m.Or(r.won, entering)
		r.band = r.nextBand(reached, pass)
	}
}

// solve is LazySafe from the band.
func (r *refinement) solve() error {
	r.beforeSolve = r.won
	r.resetLayers()
	if _, err := r.safeIt(r.finest(), r.band, r.won); err != nil {
		return err
	}
	r.won = r.remaining
	r.recordExplored()
	return nil
}

// entering returns the cells beside won that some layer takes into won in one step.
// A coarse cell of that kind can stick out far beyond any band.
func (r *refinement) entering() (bdd.Node, error) {
	r.resetLayers()
	cells, outer, targets := bdd.False, r.won, r.gammas(r.won)
	for l := r.finest(); l < len(r.layers); l++ {
		grid := r.arena.Grids[l]
		outer = grid.Outer(outer)
		beside := r.m.Minus(r.m.And(grid.Widen(outer, 1), r.safeCells[l]), targets[l])
		pairs, err := r.layers[l].Pairs(targets[l], beside)
		if err != nil {
			return bdd.False, err
		}
		r.explored[l] = r.m.Or(r.explored[l], beside)
		cells = r.m.Or(cells, grid.Domain(pairs))
	}
	r.recordExplored()
	return r.m.Minus(cells, r.won), nil
}

// stageStrategy returns the layers of the controller that keeps the state in won. Each cell
// belongs to the coarsest layer that can do so.
func (g *game) stageStrategy() ([]controller.Layer, error) {
	g.resetLayers()
	targets, pairs, covered := g.arena.NewRoots(len(g.layers)), g.arena.NewRoots(len(g.layers)), bdd.False
	copy(targets, g.gammas(g.won))
	for l := len(g.layers) - 1; l >= g.finest(); l-- {
		uncovered := g.m.Minus(targets[l], covered)
		var err error
		if pairs[l], err = g.layers[l].Pairs(targets[l], uncovered); err != nil {
			return nil, err
		}
		covered = g.m.Or(covered, g.arena.Grids[l].Domain(pairs[l]))
		g.explored[l] = g.m.Or(g.explored[l], uncovered)
		if err := g.arena.Checkpoint(&covered); err != nil {
			return nil, err
		}
	}
	g.recordExplored()
	return g.controllerLayers(pairs), nil
}
