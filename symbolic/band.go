package symbolic

import (
	"sort"

	"github.com/lazysafe/lazysafe/bdd"
)

// This file says where a refinement looks for more cells. That bears on what it finds
// and on its speed, never on safety. Widths count cells of a stage's finest layer.

// bands are the sizes by which a refinement chooses its bands.
type bands struct {
	// first is the width of a band while nothing is known of how far the winning set grows in a
	// stage. Later the width is how far it grew in the last stage, up to most, plus margin.
	first, most, margin int
	// That distance ignores outliers, as long as they number at most this share of the cells that
	// were gained right beside the old winning set.
	rare float64
	// A band takes in the parts of the safe set that are up to twice narrow wide.
	narrow int
	// The band is the whole safe set if at most few of its cells are not won, or if the band would
	// have more than this share of those cells.
	few, share float64
}

var usualBands = bands{first: 10, most: 16, margin: 2, rare: 1.0 / 32, narrow: 32, few: 1 << 16, share: 0.5}

// firstBand returns the set that a stage starts from, and sets its width.
func (r *refinement) firstBand() bdd.Node {
	if r.won == bdd.False || r.notWon(r.stageSafe()) <= r.options.bands.few {
		return r.stageSafe()
	}
	// Some regions win only as a whole, and lie far out. An early stage can afford to
	// look for those, since the boundary at least doubles with each later one.
	r.width = r.nextWidth()
	band := r.bandOrAll(r.around(r.won, r.width<<max(r.finest()-4, 0)))
	if band == r.stageSafe() {
		return band
	}
	size := r.notWon(band)
	for narrow := r.options.bands.narrow; narrow > r.width/2; narrow /= 2 {
		if wider := r.m.Or(band, r.narrowParts(narrow)); wider == band || r.notWon(wider) <= 3*size+r.options.bands.few {
			return r.bandOrAll(wider)
		}
	}
	return r.bandOrAll(band)
}

// worthPlaying reports whether a stage is worth playing from its first band. The next-to-last stage
// is skipped if its band is the whole of a large safe set, since the band of the last stage would
// then cover most of the same cells again.
func (r *refinement) worthPlaying() bool {
	return r.finest() != 1 || r.won == bdd.False || r.band != r.stageSafe() || r.notWon(r.band) <= r.options.bands.few
}

// narrowParts returns the safe cells in no safe cube of 2k+1 cells a side, which may
// stick out of the range. Coarse layers may have no cell in such an island or corridor.
func (r *refinement) narrowParts(k int) bdd.Node {
	grid := r.grid()
	unsafe := r.m.Minus(grid.Widen(bdd.True, 0), r.stageSafe())
	centres := r.m.Minus(r.stageSafe(), grid.Widen(unsafe, k))
	return r.m.Minus(r.stageSafe(), grid.Widen(centres, k))
}

// nextBand returns the set to solve from after a pass in which won reached some cells.
// What is gained there tends to shift the boundary a long way, so the band grows faster
// along it than away from it.
func (r *refinement) nextBand(reached bdd.Node, pass int) bdd.Node {
	// With each pass, the piece of boundary grows about four times, and the depth by √2.
	const most = 24
	length, depth := min(max((5+2*pass)/max(len(r.system.Problem.States)-1, 1), pass+1), most), min((pass+1)/2, most)
	along := r.m.And(r.around(r.won, r.width), r.around(reached, r.width<<length))
	return r.bandOrAll(r.m.Or(r.won, r.m.Or(along, r.around(reached, r.width<<depth))))
}

// rim returns the cells that the last solve has won beside a safe cell outside its band.
func (r *refinement) rim() bdd.Node {
	gain := r.m.Minus(r.won, r.beforeSolve)
	return r.m.And(gain, r.around(r.m.Minus(r.around(gain, 1), r.band), 1))
}

// nextWidth returns the width for a new stage. With half the cell comes about half the
// gain, so it is the distance within which nearly all of the last stage's gain lies, in
// the cells of that stage.
func (r *refinement) nextWidth() int {
	if r.beforeStage == bdd.False {
		return r.options.bands.first
	}
	grid := r.arena.Grids[r.finest()+1]
	beyond := func(k int) float64 { return grid.Count(r.m.Minus(r.won, grid.Widen(r.beforeStage, k))) }
	few := r.options.bands.rare * (beyond(0) - beyond(1))
	return 1 + sort.Search(r.options.bands.most-1, func(k int) bool { return beyond(1+k) <= few }) + r.options.bands.margin
}

// around returns the safe cells that are at most k from a set.
func (r *refinement) around(set bdd.Node, k int) bdd.Node {
	return r.m.And(r.grid().Widen(set, k), r.stageSafe())
}

// notWon counts the cells of a set that are not won.
func (r *refinement) notWon(set bdd.Node) float64 { return r.grid().Count(r.m.Minus(set, r.won)) }

// bandOrAll returns a band, or all safe cells if they cost little more, since they miss nothing.
func (r *refinement) bandOrAll(band bdd.Node) bdd.Node {
	if r.notWon(band) > r.options.bands.share*r.notWon(r.stageSafe()) {
		return r.stageSafe()
	}
	return band
}
