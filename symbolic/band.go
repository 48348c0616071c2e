package symbolic

import "github.com/lazysafe/lazysafe/bdd"

// This file says where a refinement looks for more cells. That bears on what it finds
// and on its speed, never on safety. Widths count cells of a stage's finest layer.

// bands are the sizes by which a refinement chooses its bands.
type bands struct {
	// first is the width while nothing is known of how far a stage gains. Later it is
	// that of the last gain, up to most, and a margin.
	first, most, margin int
	// A band takes in the parts of the safe set that are up to twice narrow wide.
	narrow int
	// All safe cells are taken if those that are not won are few, or if the band
	// would have more than a share of them.
	few, share float64
}

var usualBands = bands{first: 10, most: 16, margin: 2, narrow: 32, few: 1 << 16, share: 0.5}

// firstBand returns the set that a stage starts from.
func (r *refinement) firstBand() bdd.Node {
	if r.won == bdd.False {
		return r.safe[0]
	}
	// Some regions win only as a whole, and lie far out. An early stage can afford to
	// look for those, since the last has at least twice its boundary for each stage between.
	band := r.around(r.won, r.width<<max(r.idle()-2, 0))
	size := r.outside(band)
	for narrow := r.bands.narrow; narrow > r.width/2; narrow /= 2 {
		if wider := r.m.Or(band, r.narrowParts(narrow)); wider == band || r.outside(wider) <= 3*size+r.bands.few {
			return r.orAll(wider)
		}
	}
	return r.orAll(band)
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
	const longer, mostPasses = 32, 12
	if pass >= mostPasses {
		return r.safe[0]
	}
	along := r.m.And(r.around(r.won, r.width), r.around(reached, longer*r.width<<min(2*pass, 20)))
	return r.orAll(r.m.Or(r.won, r.m.Or(along, r.around(reached, r.width<<((pass+1)/2)))))
}

// rim returns the cells that the last solve has won beside a safe cell outside its band.
func (r *refinement) rim() bdd.Node {
	gain := r.m.Minus(r.won, r.start)
	return r.m.And(gain, r.around(r.m.Minus(r.around(gain, 1), r.band), 1))
}

// nextWidth returns the width for the next stage. With half the cell comes about half
// the gain, so it is the distance within which nearly all of this stage's gain lies.
func (r *refinement) nextWidth() int {
	const rare = 1.0 / 32 // of the gain's innermost cells
	if r.before == bdd.False {
		return r.width
	}
	layer, near := r.Layers[0], r.around(r.before, 1)
	few, width := rare*layer.Count(r.m.Minus(r.m.And(r.won, near), r.before)), 1
	for ; width < r.bands.most && layer.Count(r.m.Minus(r.won, near)) > few; width++ {
		near = r.around(near, 1)
	}
	return width + r.bands.margin
}

// around returns the safe cells that are at most k from a set.
func (r *refinement) around(set bdd.Node, k int) bdd.Node {
	return r.m.And(r.Layers[0].Widen(set, k), r.safe[0])
}

// outside counts the cells of a set that are not won.
func (r *refinement) outside(set bdd.Node) float64 { return r.Layers[0].Count(r.m.Minus(set, r.won)) }

// orAll returns a band, or all safe cells if those cost little more. They miss nothing.
func (r *refinement) orAll(band bdd.Node) bdd.Node {
	if all := r.outside(r.safe[0]); all <= r.bands.few || r.outside(band) > r.bands.share*all {
		return r.safe[0]
	}
	return band
}
