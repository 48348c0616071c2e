package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A refinement is the safety game played in stages, each with one more layer. The
// game's won only grows, and some layer keeps each of its cells in it.
type refinement struct {
	*game
	// safe and inside are Γ of the safe cells and of won, by layer that takes part.
	safe, inside []bdd.Node
	// earlier is what was won before the last stage, and start before the last solve.
	earlier, start bdd.Node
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
	r := &refinement{game: g, inside: g.newSets(), everExplored: g.newSets(), unbounded: make([]uint64, len(all))}
	g.Hold(&r.earlier, &r.start, &r.band)
	for g.stage = 1; ; g.stage++ {
		g.Layers, r.safe = all[r.idle():], safe[r.idle():]
		if r.band, r.earlier = r.firstBand(), g.won; !r.pays() {
			g.stage, g.Layers, r.safe, r.band = len(all), all, safe, safe[0]
		}
		if err := r.grow(); err != nil {
			return nil, err
		}
		if r.idle() == 0 || g.startIsWon() {
			layers := r.layers()
			return layers, addPairs(g.Arena, g.won, layers, g.stage)
		}
		if g.staged != nil && g.won != r.earlier {
			g.staged(r.layers())
		}
	}
}

// idle returns how many layers, from the finest, take no part in this stage.
func (r *refinement) idle() int { return len(r.Arena.Layers) - r.stage }

// grow plays one stage. It solves within its band, and again wherever that may have held
// the result back.
func (r *refinement) grow() error {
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
	restart(r.Layers, r.won)
	for l, layer := range r.Layers {
		r.inside[l] = layer.Target()
	}
	restart(r.Layers, r.band)
	if err := r.safeIt(func(l int, cells bdd.Node) (bdd.Node, error) {
		r.Layers[l].Explore(r.m.Minus(cells, r.inside[l]))
		return r.Layers[l].CPre()
	}); err != nil {
		return err
	}
	r.won = r.remaining()
	for l, layer := range r.Layers {
		r.record(l, layer.Explored())
	}
	return nil
}

// entering returns the cells beside won that some layer takes into it in one step.
// A coarse one can stick out far beyond any band.
func (r *refinement) entering() (cells bdd.Node, err error) {
	restart(r.Layers, r.won)
	meeting := r.won
	for l, layer := range r.Layers {
		meeting = layer.Meeting(meeting)
		beside := r.m.Minus(r.m.And(layer.Widen(meeting, 1), r.safe[l]), layer.Target())
		_, kept, err := layer.Pairs(beside)
		if err != nil {
			return bdd.False, err
		}
		r.record(l, beside)
		cells = r.m.Or(cells, kept)
	}
	return r.m.Minus(cells, r.won), nil
}

// restart makes Γ of a set the target of some layers, which start with the finest.
func restart(layers []*arena.Layer, set bdd.Node) {
	for _, layer := range layers {
		layer.Restart(set)
		set = layer.Target()
	}
}

// record notes the cells that a layer has explored since its restart. Two solves may
// meet the same unbounded pairs, so their counts do not add up.
func (r *refinement) record(l int, explored bdd.Node) {
	at := r.idle() + l
	r.everExplored[at], r.unbounded[at] = r.m.Or(r.everExplored[at], explored), max(r.unbounded[at], r.Layers[l].Unbounded())
}

// layers returns the layers of the controller, without their pairs.
func (r *refinement) layers() (layers []controller.Layer) {
	for l, explored := range r.everExplored {
		layers = append(layers, controller.Layer{Explored: r.Export(explored), Unbounded: r.unbounded[l]})
	}
	return layers
}
