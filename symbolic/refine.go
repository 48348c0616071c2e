package symbolic

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A refinement is the safety game played in stages, each with one more layer. The
// game's won only grows, and some layer keeps each of its cells in it.
type refinement struct {
	*game
	// safe and inside are Γ of the safe cells and of won, by layer that takes part.
	safe, inside []bdd.Node
	// before is what the last stage won, and start what was won before the last solve.
	before, start bdd.Node
	// band is the set that the last solve started from, and width how far a band reaches.
	band  bdd.Node
	width int
	// What all solves have found out, by layer of the arena.
	everExplored []bdd.Node
	unbounded    []uint64
}

// refine solves with the coarsest layer alone, and then adds one finer layer after
// another. Each stage plays only in a band around what the last has won. It ends early
// once the problem's start is won.
func refine(g *game) ([]controller.Layer, error) {
	all, safe := g.Layers, g.newSets()
	for l, layer := range all {
		safe[l] = layer.Target()
	}
	r := &refinement{game: g, inside: g.newSets(), width: g.bands.first, everExplored: g.newSets(), unbounded: make([]uint64, len(all))}
	g.Hold(&r.before, &r.start, &r.band)
	for g.stage = 1; ; g.stage++ {
		g.Layers, r.safe = all[r.idle():], safe[r.idle():]
		if err := r.grow(); err != nil {
			return nil, err
		}
		if r.idle() == 0 || g.needed != bdd.False && g.m.Minus(g.needed, g.won) == bdd.False {
			return r.strategy()
		}
		if g.deliver != nil && g.won != r.before {
			layers, err := r.strategy()
			if err == nil {
				err = g.deliver(layers)
			}
			if err != nil {
				return nil, err
			}
		}
		r.width, r.before = r.nextWidth(), g.won
	}
}

// idle returns how many layers, from the finest, take no part in this stage.
func (r *refinement) idle() int { return len(r.Arena.Layers) - r.stage }

// grow plays one stage. It solves within a band, and again wherever that band may have
// held the result back.
func (r *refinement) grow() error {
	r.band = r.firstBand()
	for pass := 0; ; pass++ {
		if err := r.solve(); err != nil || r.band == r.safe[0] {
			return err
		}
		entering, err := r.entering()
		reached := r.m.Or(entering, r.rim())
		if err != nil || reached == bdd.False {
			return err
		}
		r.won = r.m.Or(r.won, entering)
		r.band = r.nextBand(reached, pass)
	}
}

// solve is LazySafe from the band. No cell of won can be lost, so none is explored.
func (r *refinement) solve() error {
	clear(r.lost)
	r.start = r.won
	r.restart(r.won)
	for l, layer := range r.Layers {
		r.inside[l] = layer.Target()
	}
	r.restart(r.band)
	err := r.safeIt(func(l int, cells bdd.Node) (bdd.Node, error) {
		r.Layers[l].Explore(r.m.Minus(cells, r.inside[l]))
		return r.Layers[l].CPre()
	})
	if err == nil {
		r.won = r.remaining()
	}
	return err
}

// entering returns the cells beside won that some layer takes into it in one step.
// A coarse one can stick out far beyond any band.
func (r *refinement) entering() (cells bdd.Node, err error) {
	r.restart(r.won)
	meeting := r.won
	for l, layer := range r.Layers {
		meeting = layer.Meeting(meeting)
		beside := r.m.Minus(r.m.And(layer.Widen(meeting, 1), r.safe[l]), layer.Target())
		_, kept, err := layer.Pairs(beside)
		if err != nil {
			return bdd.False, err
		}
		cells, r.everExplored[r.idle()+l] = r.m.Or(cells, kept), r.m.Or(r.everExplored[r.idle()+l], beside)
	}
	return r.m.Minus(cells, r.won), nil
}

// restart makes Γ of a set the target of each layer that takes part.
func (r *refinement) restart(set bdd.Node) {
	for l, layer := range r.Layers {
		l += r.idle()
		r.everExplored[l], r.unbounded[l] = r.m.Or(r.everExplored[l], layer.Explored()), max(r.unbounded[l], layer.Unbounded())
		layer.Restart(set)
		set = layer.Target()
	}
}

// strategy returns the controller of won, in which each cell belongs to the coarsest
// layer that keeps it there. It leaves no trace, so no result depends on who asks.
func (r *refinement) strategy() ([]controller.Layer, error) {
	r.restart(r.won)
	layers, covered := make([]controller.Layer, len(r.Arena.Layers)), bdd.False
	for l, layer := range slices.Backward(r.Layers) {
		l += r.idle()
		open := r.m.Minus(layer.Target(), covered)
		pairs, kept, err := layer.Pairs(open)
		if err != nil {
			return nil, err
		}
		covered = r.m.Or(covered, kept)
		layers[l] = controller.Layer{
			Explored: r.Export(r.m.Or(r.everExplored[l], open)), Pairs: r.Export(pairs), Unbounded: max(r.unbounded[l], layer.Unbounded()),
		}
		layer.Restart(layer.Target())
	}
	return layers, nil
}
