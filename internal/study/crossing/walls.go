package crossing

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
)

// A wall is two safe cells with unsafe ones between them: along each axis on which they differ, the next cell from
// either toward the other is unsafe. Pairs of cells in the same slabs share one wall.
//
// Two safe cells whose bounding box holds no wall are joined by safe cells within that box. To see that, move each
// toward the other for as long as it stays safe: either they meet, or they stop on the two sides of a wall.
type wall struct {
	// across has bit i set if the two cells differ along axis i. Along those axes they are the ends of box. Along
	// the others, both are at any one of its cells.
	across uint64
	box    grid.Box
	// unsafe is a cell next to one of the two.
	unsafe grid.Cell
}

// within reports whether the wall lies in a box, for a path that travels less than reach along each axis.
// All are in finest cells.
func (w *wall) within(box grid.Box, reach []int, axes []abstraction.Axis) bool {
	for a := range axes {
		if !w.withinAlong(a, box.Lo[a], box.Hi[a], reach[a], &axes[a]) {
			return false
		}
	}
	return true
}

// withinAlong is within for axis number a alone, on which the box has the cells from lo to hi.
func (w *wall) withinAlong(a, lo, hi, reach int, axis *abstraction.Axis) bool {
	// The box has to start at or before first, and to end at or after last.
	first, last := w.box.Hi[a], w.box.Lo[a]
	if w.across>>a&1 != 0 {
		first, last = last, first
		if last-first-1 >= reach {
			return false
		}
	}
	if axis.Periodic {
		turns := floorDiv(first-lo, axis.Cells) * axis.Cells
		first, last = first-turns, last-turns
	}
	return lo <= first && hi >= last
}

// A wallSearch finds the walls that are thinner than some reach. Its boxes are of slabs.
type wallSearch struct {
	budget *budget
	slabs  *slabGrid
	reach  []int
	walls  []*wall

	// from is the safe slab on the near side of the walls that are sought, and signs says, by axis,
	// whether the far side is above it (1), below it (-1) or level with it (0).
	from  []int
	signs []int
	// found has the offsets of the far sides so far. One that lies behind another adds nothing.
	found []grid.Cell

	far, moved grid.Box
}

// findWalls returns the walls that are thinner than reach. It leaves out those that lie behind another, and
// bulges.
func findWalls(budget *budget, slabs *slabGrid, reach []int) []*wall {
	dim := len(reach)
	s := &wallSearch{
		budget: budget, slabs: slabs, reach: reach,
		from: make([]int, dim), signs: make([]int, dim), far: grid.NewBox(dim), moved: grid.NewBox(dim),
	}
	for axis := range dim {
		if slabs.isCut(axis) && reach[axis] > 0 {
			s.nearSides(slabs.whole(), axis)
		}
	}
	return s.walls
}

// blocked reports whether a box has an unsafe slab once it is moved by sign along an axis.
func (s *wallSearch) blocked(box grid.Box, axis, sign int) bool {
	copy(s.moved.Lo, box.Lo)
	copy(s.moved.Hi, box.Hi)
	s.moved.Lo[axis] += sign
	s.moved.Hi[axis] += sign
	return s.slabs.hasUnsafe(s.slabs.cellsOf(s.moved))
}

// nearSides finds the walls that have their lower side in a box, and for which first is the first axis of across.
func (s *wallSearch) nearSides(box grid.Box, first int) {
	if !s.blocked(box, first, 1) || !s.slabs.hasSafe(s.slabs.cellsOf(box)) || !s.budget.spend() {
		return
	}
	if !slices.Equal(box.Lo, box.Hi) {
		for range grid.Bisect(box) {
			s.nearSides(box, first)
		}
		return
	}
	copy(s.from, box.Lo)
	clear(s.signs)
	s.signs[first] = 1
	s.directions(first + 1)
}

// directions looks for far sides in each combination of directions, along this axis and the later ones, in which
// the near side has an unsafe neighbour.
func (s *wallSearch) directions(axis int) {
	if s.budget.err() != nil {
		return
	}
	if axis == len(s.signs) {
		s.found = s.found[:0]
		s.farSides(s.inReach())
		return
	}
	s.directions(axis + 1)
	for _, sign := range [...]int{-1, 1} {
		if s.slabs.isCut(axis) && s.reach[axis] > 0 && s.blocked(grid.Single(s.from), axis, sign) {
			s.signs[axis] = sign
			s.directions(axis + 1)
			s.signs[axis] = 0
		}
	}
}

// inReach returns by how many slabs the far side can be from the near side, along each axis.
func (s *wallSearch) inReach() grid.Box {
	offsets := grid.NewBox(len(s.from))
	for a, from := range s.from {
		switch s.signs[a] {
		case 1:
			offsets.Lo[a], offsets.Hi[a] = 1, s.slabs.slabAt(a, s.slabs.start(a, from+1)-1+s.reach[a])-from
		case -1:
			offsets.Lo[a], offsets.Hi[a] = 1, from-s.slabs.slabAt(a, s.slabs.start(a, from)-s.reach[a])
		}
	}
	return offsets
}

// farSides adds the walls whose far side is at one of some offsets, the nearest first.
func (s *wallSearch) farSides(offsets grid.Box) {
	if slices.ContainsFunc(s.found, func(nearer grid.Cell) bool { return isBehind(offsets.Lo, nearer) }) {
		return
	}
	for a, from := range s.from {
		first, last := from+s.signs[a]*offsets.Lo[a], from+s.signs[a]*offsets.Hi[a]
		s.far.Lo[a], s.far.Hi[a] = min(first, last), max(first, last)
	}
	if !s.budget.spend() || !s.slabs.hasSafe(s.slabs.cellsOf(s.far)) {
		return
	}
	for a, sign := range s.signs {
		if sign != 0 && !s.blocked(s.far, a, -sign) {
			return
		}
	}
	if !slices.Equal(offsets.Lo, offsets.Hi) {
		for range grid.Bisect(offsets) {
			s.farSides(offsets)
		}
		return
	}
	s.found = append(s.found, slices.Clone(offsets.Lo))
	if w := s.wallTo(s.far.Lo); !s.isBulge(w) {
		s.walls = append(s.walls, w)
	}
}

// isBehind reports whether an offset is at least as large as another along every axis.
func isBehind(offset, other grid.Cell) bool {
	for a, n := range offset {
		if n < other[a] {
			return false
		}
	}
	return true
}

func (s *wallSearch) wallTo(far []int) *wall {
	w := &wall{box: grid.NewBox(len(far)), unsafe: make(grid.Cell, len(far))}
	for a, from := range s.from {
		lo, hi := s.slabs.start(a, from), s.slabs.start(a, from+1)-1
		w.unsafe[a] = lo
		if !s.slabs.group.has(a) {
			w.unsafe[a] = s.slabs.pinned[a]
		}
		if s.signs[a] != 0 {
			w.across |= 1 << a
			lo, hi = s.slabs.start(a, min(from, far[a])+1)-1, s.slabs.start(a, max(from, far[a]))
		}
		w.box.Lo[a], w.box.Hi[a] = lo, hi
	}
	first := bits.TrailingZeros64(w.across)
	w.unsafe[first] = w.box.Lo[first] + 1
	return w
}

// isBulge reports whether a wall is only one row of cells of a bulge, such as the top of a disc. Within half
// its thickness, there is then a safe way over it on one side, and on the other the obstacle is wider.
func (s *wallSearch) isBulge(w *wall) bool {
	height := 1
	for a, sign := range s.signs {
		if sign != 0 {
			height = max(height, (w.box.Hi[a]-w.box.Lo[a])/2)
		}
	}
	for a, sign := range s.signs {
		if sign != 0 || w.box.Lo[a] != w.box.Hi[a] || !s.slabs.group.has(a) {
			continue
		}
		for _, up := range [...]int{-1, 1} {
			if s.hasWayOver(w, a, up, height) && s.widens(w, a, -up, height) {
				return true
			}
		}
	}
	return false
}

// hasWayOver reports whether the two sides of a wall can move along an axis, through at most limit safe cells,
// until every cell between them is safe.
func (s *wallSearch) hasWayOver(w *wall, axis, sign, limit int) bool {
	row, near, far := grid.Clone(w.box), grid.Clone(w.box), grid.Clone(w.box)
	for a, sign := range s.signs {
		switch sign {
		case 1:
			near.Hi[a], far.Lo[a] = row.Lo[a], row.Hi[a]
		case -1:
			near.Lo[a], far.Hi[a] = row.Hi[a], row.Lo[a]
		}
	}
	for range limit {
		for _, box := range [...]grid.Box{row, near, far} {
			box.Lo[axis] += sign
			box.Hi[axis] += sign
		}
		if s.slabs.hasUnsafe(near) || s.slabs.hasUnsafe(far) {
			return false
		}
		if !s.slabs.hasUnsafe(row) {
			return true
		}
	}
	return false
}

// widens reports whether a wall's box becomes wholly unsafe when it moves along an axis, by at most limit cells and
// not off the grid.
func (s *wallSearch) widens(w *wall, axis, sign, limit int) bool {
	row := grid.Clone(w.box)
	for range limit {
		row.Lo[axis] += sign
		row.Hi[axis] += sign
		if a := s.slabs.axes[axis]; !a.Periodic && (row.Lo[axis] < 0 || row.Lo[axis] >= a.Cells) {
			return false
		}
		if !s.slabs.hasSafe(row) {
			return true
		}
	}
	return false
}
