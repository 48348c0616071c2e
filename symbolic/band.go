package symbolic

import (
	"sort"

	"github.com/lazysafe/lazysafe/bdd"
)

// This file says where a refinement looks for more cells. That bears on what it finds
// and on its speed, never on safety. Widths count cells of a stage's finest layer.

// bands are the sizes by which a refinement chooses its bands.
type bands struct {
	// first is the width while nothing is known of how far a stage gains. Later it is
	// that of the last gain, up to most, and a margin.
	first, most, margin int
	// The gain's width leaves out cells as rare as this share of its innermost ones.
	rare float64
	// A band takes in the parts of the safe set that are up to twice narrow wide.
	narrow int
	// All safe cells are taken if those that are not won are few, or if the band
	// would have more than a share of them.
	few, share float64
}

var usualBands = bands{first: 10, most: 16, margin: 2, rare: 1.0 / 32, narrow: 32, few: 1 << 16, share: 0.5}

// firstBand returns the set that a stage starts from, and sets its width.
func (r *refinement) firstBand() bdd.Node {
	if r.won == bdd.False || r.outside(r.safe[0]) <= r.bands.few {
		return r.safe[0]
	}
	// Some regions win only as a whole, and lie far out. An early stage can afford to
	// look for those, since the boundary at least doubles with each later one.
	r.width = r.nextWidth()
	band := r.orAll(r.around(r.won, r.width<<max(r.idle()-4, 0)))
	if band == r.safe[0] {
		return band
	}
	size := r.outside(band)
	for narrow := r.bands.narrow; narrow > r.width/2; narrow /= 2 {
		if wider := r.m.Or(band, r.narrowParts(narrow)); wider == band || r.outside(wider) <= 3*size+r.bands.few {
			return r.orAll(wider)
		}
	}
	return r.orAll(band)
}

// pays reports whether a stage is worth playing from its first band. The last but one
// is not if that is all of many cells, since the last band will then have most of them.
func (r *refinement) pays() bool {
	return r.idle() != 1 || r.won == bdd.False || r.band != r.safe[0] || r.outside(r.band) <= r.bands.few
}

// narrowParts returns the safe cells in no safe cube of 2k+1 cells a side, which may
// stick out of the range. Coarse layers may have no cell in such an island or corridor.
func (r *refinement) narrowParts(k int) bdd.Node {
	layer := r.Layers[0]
	unsafe := r.m.Minus(layer.Widen(bdd.True, 0), r.safe[0])
	centres := r.m.Minus(r.safe[0], layer.Widen(unsafe, k))
	return r.m.Minus(r.safe[0], layer.Widen(centres, k))
}

// nextBand returns the set to solve from after a pass in which won reached some cells.
// What is gained there tends to shift the boundary a long way, so the band grows faster
// along it than away from it.
func (r *refinement) nextBand(reached bdd.Node, pass int) bdd.Node {
	// With each pass, the piece of boundary grows about four times, and the depth by √2.
	const most = 24
	length, depth := min(max((5+2*pass)/max(r.states-1, 1), pass+1), most), min((pass+1)/2, most)
	along := r.m.And(r.around(r.won, r.width), r.around(reached, r.width<<length))
	return r.orAll(r.m.Or(r.won, r.m.Or(along, r.around(reached, r.width<<depth))))
}

// rim returns the cells that the last solve has won beside a safe cell outside its band.
func (r *refinement) rim() bdd.Node {
	gain := r.m.Minus(r.won, r.start)
	return r.m.And(gain, r.around(r.m.Minus(r.around(gain, 1), r.band), 1))
}

// nextWidth returns the width for a new stage. With half the cell comes about half the
// gain, so it is the distance within which nearly all of the last stage's gain lies, in
// the cells of that stage.
func (r *refinement) nextWidth() int {
	if r.earlier == bdd.False {
		return r.bands.first
	}
	layer := r.Layers[1]
	beyond := func(k int) float64 { return layer.Count(r.m.Minus(r.won, layer.Widen(r.earlier, k))) }
	few := r.bands.rare * (beyond(0) - beyond(1))
	return 1 + sort.Search(r.bands.most-1, func(k int) bool { return beyond(1+k) <= few }) + r.bands.margin
}

// around returns the safe cells that are at most k from a set.
func (r *refinement) around(set bdd.Node, k int) bdd.Node {
	return r.m.And(r.Layers[0].Widen(set, k), r.safe[0])
}

// outside counts the cells of a set that are not won.
func (r *refinement) outside(set bdd.Node) float64 { return r.Layers[0].Count(r.m.Minus(set, r.won)) }

// orAll returns a band, or all safe cells if those cost little more. They miss nothing.
func (r *refinement) orAll(band bdd.Node) bdd.Node {
	if r.outside(band) > r.bands.share*r.outside(r.safe[0]) {
		return r.safe[0]
	}
	return band
}
