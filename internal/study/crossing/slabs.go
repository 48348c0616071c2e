package crossing

import (
	"math"
	"slices"
	"sort"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A slabGrid is the finest grid, cut along each axis only where safety can change. So an obstacle that is a box
// costs the same on any grid. The parts of an axis are its slabs, numbered from 0. On a periodic axis the numbers
// go on around the circle without end. On any other axis, one more slab of one cell at each end stands for all
// that lies beyond.
//
// Only the axes of a group count. Each other axis is one slab, and stands for one cell of it, through a safe cell.
//
// It belongs to one goroutine.
type slabGrid struct {
	axes   []abstraction.Axis
	states []abstraction.State
	safe   *domain.Set
	// starts has, by axis, the first cell of each slab.
	starts [][]int
	group  axisSet
	// pinned is that safe cell.
	pinned grid.Cell

	cells, tested grid.Box
}

// newSlabGrid returns the grid for some safe cells, which must not be empty, in the order of p.
func newSlabGrid(p *abstraction.Problem, hazards []abstraction.Hazard, safe bdd.Diagram, group axisSet) *slabGrid {
	dim := len(p.States)
	g := &slabGrid{axes: p.Grid(1).Axes, states: p.States, safe: domain.New(p, safe), group: group, cells: grid.NewBox(dim), tested: grid.NewBox(dim)}
	for cell := range encoding.New(p, 1).Cells(safe, safe.Root()) {
		g.pinned = slices.Clone(cell)
		break
	}
	for a, axis := range g.axes {
		starts := []int{0}
		if !group.has(a) {
			g.starts = append(g.starts, starts)
			continue
		}
		for _, h := range hazards {
			starts = append(starts, h.Box.Lo[a], (h.Box.Hi[a]+1)%axis.Cells)
			if h.Axes>>a&1 == 0 {
				continue
			}
			for cell := h.Box.Lo[a]; cell <= h.Box.Hi[a]; cell++ {
				starts = append(starts, cell%axis.Cells)
			}
			slices.Sort(starts)
			starts = slices.Compact(starts)
		}
		slices.Sort(starts)
		g.starts = append(g.starts, slices.Compact(starts))
	}
	return g
}

// isCut reports whether a move along an axis can lead from a safe cell to an unsafe one and on to a safe one.
func (g *slabGrid) isCut(axis int) bool {
	return g.group.has(axis) && (len(g.starts[axis]) > 1 || g.states[axis].Open != "")
}

// whole returns the box of all slabs.
func (g *slabGrid) whole() grid.Box {
	box := grid.NewBox(len(g.axes))
	for a, axis := range g.axes {
		box.Lo[a], box.Hi[a] = -1, len(g.starts[a])
		if axis.Periodic || !g.group.has(a) {
			box.Lo[a], box.Hi[a] = 0, len(g.starts[a])-1
		}
	}
	return box
}

// start returns the first cell of a slab.
func (g *slabGrid) start(axis, slab int) int {
	starts, cells := g.starts[axis], g.axes[axis].Cells
	switch {
	case 0 <= slab && slab < len(starts):
		return starts[slab]
	case g.axes[axis].Periodic:
		turns := floorDiv(slab, len(starts))
		return starts[slab-turns*len(starts)] + turns*cells
	case slab < 0:
		return slab
	}
	return cells + slab - len(starts)
}

// slabAt returns the slab of a cell.
func (g *slabGrid) slabAt(axis, cell int) int {
	starts, cells := g.starts[axis], g.axes[axis].Cells
	turns := floorDiv(cell, cells)
	switch {
	case g.axes[axis].Periodic:
	case turns < 0:
		return -1
	case turns > 0:
		return len(starts)
	}
	next, _ := slices.BinarySearch(starts, cell-turns*cells+1)
	return next - 1 + turns*len(starts)
}

// cellsOf returns the cells of a box of slabs. The result is valid until the next call.
func (g *slabGrid) cellsOf(slabs grid.Box) grid.Box {
	for a := range g.axes {
		g.cells.Lo[a], g.cells.Hi[a] = g.start(a, slabs.Lo[a]), g.start(a, slabs.Hi[a]+1)-1
	}
	return g.cells
}

func (g *slabGrid) hasUnsafe(cells grid.Box) bool { return g.safe.Gap(g.pin(cells)) != nil }

func (g *slabGrid) hasSafe(cells grid.Box) bool { return g.safe.Meets(g.pin(cells)) }

// pin returns a box that is narrowed to the pinned cell outside the group. It is valid until the next call.
func (g *slabGrid) pin(cells grid.Box) grid.Box {
	if g.group == allAxes {
		return cells
	}
	for a, index := range g.pinned {
		g.tested.Lo[a], g.tested.Hi[a] = index, index
		if g.group.has(a) {
			g.tested.Lo[a], g.tested.Hi[a] = cells.Lo[a], cells.Hi[a]
		}
	}
	return g.tested
}

// farthest bounds the indices on a periodic axis, so that sums of a few fit in 32 bits.
const farthest = 1 << 29

// touched sets cells to the finest cells that a box of states touches.
func (g *slabGrid) touched(cells grid.Box, states []interval.Interval) {
	for a, x := range states {
		cells.Lo[a], cells.Hi[a] = g.touchedAlong(a, x)
	}
}

// touchedAlong is touched for one axis.
func (g *slabGrid) touchedAlong(a int, x interval.Interval) (first, last int) {
	axis := &g.axes[a]
	spare := post.Slack + (post.Rounding(interval.Interval(g.states[a].Range), axis.Periodic)+0x1p-48*x.Mag())/axis.Eta
	lo, hi := math.Floor((x.Lo-axis.Lo)/axis.Eta-spare), math.Floor((x.Hi-axis.Lo)/axis.Eta+spare)
	if !(-farthest < lo && hi < farthest) {
		lo, hi = -farthest, farthest
	}
	if axis.Periodic {
		return int(lo), int(hi)
	}
	return min(max(int(lo), -1), axis.Cells), min(max(int(hi), -1), axis.Cells)
}

// reachAlong converts a distance along an axis to a strict upper bound in cells. The bound stops at the length of the
// axis, since no wall is thicker than that.
func (g *slabGrid) reachAlong(a int, distance float64) int {
	if n := math.Ceil(distance / g.axes[a].Eta * (1 + post.Slack)); n <= float64(g.axes[a].Cells) {
		return int(n)
	}
	return g.axes[a].Cells + 1
}

// shrink narrows a box that has unsafe cells to their bounding box and its neighbouring cells.
func (g *slabGrid) shrink(box grid.Box) {
	for a := range box.Lo {
		if !g.group.has(a) {
			continue
		}
		lo, hi := box.Lo[a], box.Hi[a]
		first := lo + sort.Search(hi-lo, func(n int) bool {
			box.Hi[a] = lo + n
			return g.hasUnsafe(box)
		})
		box.Hi[a] = hi
		last := hi - sort.Search(hi-first, func(n int) bool {
			box.Lo[a] = hi - n
			return g.hasUnsafe(box)
		})
		box.Lo[a], box.Hi[a] = max(first-1, lo), min(last+1, hi)
	}
}

func floorDiv(a, b int) int { return (a - (a%b+b)%b) / b }
