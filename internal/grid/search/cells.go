package search

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
)

// The cells of a place have an order: the upper side comes before the lower, with the first axis
// changing fastest. That is the order of their sides, which have a bit for each axis on which the
// cell is the lower.
//
// The standard order of variables interleaves all states. A shortest path would gain nothing there,
// so the cells are tried one by one, which needs no working memory.

// swap exchanges the point and the lower cell along the axes in a bit mask.
func (at *Place) swap(axes uint64) {
	for ; axes != 0; axes &= axes - 1 {
		axis := bits.TrailingZeros64(axes)
		at.Point[axis], at.Lower[axis] = at.Lower[axis], at.Point[axis]
	}
}

// next moves the point from the cell with some sides to the next cell, and returns its sides. After
// the last cell comes the first, whose sides are 0.
func (at *Place) next(sides uint64) uint64 {
	following := (sides - at.Faces) & at.Faces
	at.swap(sides ^ following)
	return following
}

// narrow leaves only the cell with some sides.
func (at *Place) narrow(sides uint64) {
	at.swap(sides)
	at.Faces = 0
}

// FirstCell narrows a place to its first cell in a set of cells. If it has none, it reports false
// and leaves the place as it is.
func (l *Layout) FirstCell(cells *bdd.Diagram, at *Place) bool {
	sides, found := l.firstSides(cells, at)
	if found {
		at.narrow(sides)
	}
	return found
}

// HasPair reports whether a set of pairs holds the input of a place's point with any of its cells.
func (l *Layout) HasPair(pairs *bdd.Diagram, at *Place) bool {
	_, found := l.firstSides(pairs, at)
	return found
}

// firstSides returns those of the first cell of a place that a diagram holds with the point's input.
func (l *Layout) firstSides(d *bdd.Diagram, at *Place) (sides uint64, found bool) {
	found = l.Follow(d, &at.Point) == bdd.Full
	if found || at.Faces == 0 {
		return 0, found
	}
	if l.standard {
		for sides = at.next(0); sides != 0; sides = at.next(sides) {
			if l.Follow(d, &at.Point) == bdd.Full {
				at.swap(sides)
				return sides, true
			}
		}
		return 0, false
	}
	s := l.beginCells(at)
	defer s.end()
	if len(s.run(d)) == 0 {
		return 0, false
	}
	return s.sidesOf(0), true
}

// LeastRank narrows a place to the first of its cells with the least rank, and returns that rank. It
// returns [rank.Never] if none has any.
func (l *Layout) LeastRank(ranks *rank.Map, at *Place) (least int) {
	d := ranks.Diagram()
	var best uint64
	least, _ = ranks.Of(l.Follow(&d, &at.Point))
	consider := func(node bdd.Ref, sides uint64) {
		n, _ := ranks.Of(node)
		if n < least || n == least && sides < best {
			least, best = n, sides
		}
	}
	if l.standard || at.Faces == 0 {
		for sides := at.next(0); sides != 0; sides = at.next(sides) {
			consider(l.Follow(&d, &at.Point), sides)
		}
	} else {
		s := l.beginCells(at)
		defer s.end()
		for i, p := range s.run(&d) {
			consider(p.node, s.sidesOf(i))
		}
	}
	at.narrow(best)
	return least
}

// beginCells returns a searcher over the cells of a place, with the input of its point.
func (l *Layout) beginCells(at *Place) *searcher {
	s := l.beginAt(at)
	s.keepInput(&at.Point)
	s.labelEnd = l.states
	return s
}

// sidesOf returns the sides of a path that such a searcher has found.
func (s *searcher) sidesOf(path int) (sides uint64) {
	for axis, option := range s.labelOf(&s.front, path) {
		sides |= uint64(option) << axis
	}
	return sides
}
