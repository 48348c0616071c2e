package crossing

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A wall is two safe cells with unsafe ones between them: along each axis on which they differ, the
// next cell from either toward the other is unsafe. Cells that are alike share one wall.
//
// Two safe cells whose bounding box holds no wall are joined by safe cells within that box. For let each
// move toward the other while it can: either they meet, or they stop on the two sides of a wall.
type wall struct {
	// across has bit i set if the two differ along axis i. There they are the ends of box. Along the
	// other axes, they are any one of its cells.
	across uint64
	box    abstraction.Box
	// unsafe is a cell next to one of the two.
	unsafe abstraction.Cell
}

// within reports whether the wall lies in a box, for a path that travels less than reach along each axis.
// All are in finest cells.
func (w *wall) within(box abstraction.Box, reach []int, axes []abstraction.Axis) bool {
	for a, lo := range w.box.Lo {
		hi := w.box.Hi[a]
		// The box has to start by first and to go on to last.
		first, last := hi, lo
		if w.across>>a&1 != 0 {
			if hi-lo-1 >= reach[a] {
				return false
			}
			first, last = lo, hi
		}
		if n := axes[a].Cells; axes[a].Periodic {
			turns := floorDiv(first-box.Lo[a], n) * n
			first, last = first-turns, last-turns
		}
		if box.Lo[a] > first || box.Hi[a] < last {
			return false
		}
	}
	return true
}

// A wallSearch finds the walls that are thinner than some reach. Its boxes are of slabs.
type wallSearch struct {
	ctx   context.Context
	grid  *slabGrid
	reach []int
	walls []*wall

	// from is the safe slab on the near side of the walls that are sought, and signs says, by axis,
	// whether the far side is above it (1), below it (-1) or level with it (0).
	from  []int
	signs []int
	// found has the far sides so far. One that lies behind another adds nothing.
	found [][]int
	moved abstraction.Box
}

// findWalls returns enough of the walls that are thinner than reach for the promise of [wall] to hold.
func findWalls(ctx context.Context, grid *slabGrid, reach []int) []*wall {
	dim := len(reach)
	s := &wallSearch{ctx: ctx, grid: grid, reach: reach, from: make([]int, dim), signs: make([]int, dim), moved: newBox(dim)}
	for axis := range dim {
		if grid.isCut(axis) && reach[axis] > 0 {
			s.nearSides(grid.whole(), axis)
		}
	}
	return s.walls
}

// blocked reports whether some slab next to one of a box, by a sign along an axis, is unsafe.
func (s *wallSearch) blocked(box abstraction.Box, axis, sign int) bool {
	copy(s.moved.Lo, box.Lo)
	copy(s.moved.Hi, box.Hi)
	s.moved.Lo[axis] += sign
	s.moved.Hi[axis] += sign
	return s.grid.hasUnsafe(s.grid.cellsOf(s.moved))
}

// nearSides finds the walls whose first axis across is given, and whose lower side along it is in a box.
func (s *wallSearch) nearSides(box abstraction.Box, first int) {
	if !s.blocked(box, first, 1) || !s.grid.hasSafe(s.grid.cellsOf(box)) || s.ctx.Err() != nil {
		return
	}
	if halve(box, nil, func() { s.nearSides(box, first) }) {
		return
	}
	copy(s.from, box.Lo)
	clear(s.signs)
	s.signs[first] = 1
	s.directions(first + 1)
}

// directions tries each way on from the near side that is blocked, along the axes from one on.
func (s *wallSearch) directions(axis int) {
	if axis == len(s.signs) {
		s.found = s.found[:0]
		s.farSides(s.inReach())
		return
	}
	s.directions(axis + 1)
	for _, sign := range [...]int{-1, 1} {
		if s.grid.isCut(axis) && s.reach[axis] > 0 && s.blocked(abstraction.Box{Lo: s.from, Hi: s.from}, axis, sign) {
			s.signs[axis] = sign
			s.directions(axis + 1)
			s.signs[axis] = 0
		}
	}
}

// inReach returns the slabs in which the far side can be.
func (s *wallSearch) inReach() abstraction.Box {
	box := abstraction.Box{Lo: slices.Clone(s.from), Hi: slices.Clone(s.from)}
	for a, from := range s.from {
		switch s.signs[a] {
		case 1:
			box.Lo[a], box.Hi[a] = from+1, s.grid.slabAt(a, s.grid.start(a, from+1)-1+s.reach[a])
		case -1:
			box.Lo[a], box.Hi[a] = s.grid.slabAt(a, s.grid.start(a, from)-s.reach[a]), from-1
		}
	}
	return box
}

// farSides adds the walls whose far side is in a box, the nearest first.
func (s *wallSearch) farSides(box abstraction.Box) {
	if slices.ContainsFunc(s.found, func(far []int) bool { return s.isBehind(box, far) }) || !s.grid.hasSafe(s.grid.cellsOf(box)) {
		return
	}
	for a, sign := range s.signs {
		if sign != 0 && !s.blocked(box, a, -sign) {
			return
		}
	}
	if halve(box, s.signs, func() { s.farSides(box) }) {
		return
	}
	s.found = append(s.found, slices.Clone(box.Lo))
	if w := s.wallTo(box.Lo); !s.isBulge(w) {
		s.walls = append(s.walls, w)
	}
}

// isBehind reports whether all of a box is at least as far from the near side as a slab, along every axis.
func (s *wallSearch) isBehind(box abstraction.Box, slab []int) bool {
	for a, sign := range s.signs {
		if sign > 0 && box.Lo[a] < slab[a] || sign < 0 && box.Hi[a] > slab[a] {
			return false
		}
	}
	return true
}

func (s *wallSearch) wallTo(far []int) *wall {
	w := &wall{box: newBox(len(far)), unsafe: make(abstraction.Cell, len(far))}
	for a, from := range s.from {
		lo, hi := s.grid.start(a, from), s.grid.start(a, from+1)-1
		w.unsafe[a] = lo
		if s.signs[a] != 0 {
			w.across |= 1 << a
			lo, hi = s.grid.start(a, min(from, far[a])+1)-1, s.grid.start(a, max(from, far[a]))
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
		if sign != 0 || w.box.Lo[a] != w.box.Hi[a] {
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

// hasWayOver reports whether the two sides of a wall can move along an axis, through no more than so many
// safe cells, until all between them is safe.
func (s *wallSearch) hasWayOver(w *wall, axis, sign, most int) bool {
	row, near, far := cloneBox(w.box), cloneBox(w.box), cloneBox(w.box)
	for a, sign := range s.signs {
		switch sign {
		case 1:
			near.Hi[a], far.Lo[a] = row.Lo[a], row.Hi[a]
		case -1:
			near.Lo[a], far.Hi[a] = row.Hi[a], row.Lo[a]
		}
	}
	for range most {
		for _, box := range [...]abstraction.Box{row, near, far} {
			box.Lo[axis] += sign
			box.Hi[axis] += sign
		}
		if s.grid.hasUnsafe(near) || s.grid.hasUnsafe(far) {
			return false
		}
		if !s.grid.hasUnsafe(row) {
			return true
		}
	}
	return false
}

// widens reports whether a wall's box is all unsafe once it has moved along an axis, by no more than so many
// cells and not off the grid.
func (s *wallSearch) widens(w *wall, axis, sign, most int) bool {
	row := cloneBox(w.box)
	for range most {
		row.Lo[axis] += sign
		row.Hi[axis] += sign
		if a := s.grid.axes[axis]; !a.Periodic && (row.Lo[axis] < 0 || row.Lo[axis] >= a.Cells) {
			return false
		}
		if !s.grid.hasSafe(row) {
			return true
		}
	}
	return false
}

// halve narrows a box to each half of its longest side in turn, calls visit, and restores it. It starts with the
// upper half where signs has -1. It reports false if the box is a single element.
func halve(box abstraction.Box, signs []int, visit func()) bool {
	axis := 0
	for a := range box.Lo {
		if box.Hi[a]-box.Lo[a] > box.Hi[axis]-box.Lo[axis] {
			axis = a
		}
	}
	lo, hi := box.Lo[axis], box.Hi[axis]
	if lo == hi {
		return false
	}
	middle := lo + (hi-lo)/2
	halves := [2][2]int{{lo, middle}, {middle + 1, hi}}
	if signs != nil && signs[axis] < 0 {
		slices.Reverse(halves[:])
	}
	for _, half := range halves {
		box.Lo[axis], box.Hi[axis] = half[0], half[1]
		visit()
	}
	box.Lo[axis], box.Hi[axis] = lo, hi
	return true
}
