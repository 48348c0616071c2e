package abstraction

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/grid"
)

// A Cell is a cell of a grid: a slice with its index along each axis.
type Cell = grid.Cell

// A Box is the cells from its field Lo to its field Hi. Both are a [Cell], and both are included.
type Box = grid.Box

// A Grid is one layer: its sampling time Tau, and in Axes one [Axis] for each state.
type Grid = grid.Grid

// An Axis is one axis of a [Grid]. It has these fields and methods:
//
//	Lo       float64 // where cell 0 starts
//	Eta      float64 // the width of a cell
//	Cells    int     // a cell that would stick out of the range does not exist
//	Shift    int     // cell i is the finest cells i<<Shift to (i+1)<<Shift - 1
//	Periodic bool
//
//	Face(i int) float64   // where cell i starts and cell i-1 ends
//	Centre(i int) float64 // the middle of cell i
type Axis = grid.Axis

// Grid returns the grid of a layer, where layer 1 is the finest.
func (p *Problem) Grid(layer int) Grid {
	tau, ratio := p.times()
	g := Grid{Tau: tau * math.Pow(ratio, float64(layer-1)), Axes: make([]Axis, len(p.States))}
	for i, s := range p.States {
		shift := layer - 1
		if s.KeepFine {
			shift = 0
		}
		eta := (s.Range.Hi - s.Range.Lo) / float64(s.Cells)
		g.Axes[i] = Axis{Lo: s.Range.Lo, Eta: math.Ldexp(eta, shift), Cells: s.Cells >> shift, Shift: shift, Periodic: s.Periodic}
	}
	return g
}
