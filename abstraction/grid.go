package abstraction

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/grid"
)

// A Cell is a cell of a grid: its index along each axis.
type Cell []int

// A Box is the cells from Lo to Hi, both included.
type Box struct {
	Lo, Hi Cell
}

func publicBox(b grid.Box) Box   { return Box{b.Lo, b.Hi} }
func (b Box) internal() grid.Box { return grid.Box{Lo: b.Lo, Hi: b.Hi} }

// A Grid is the cells and the sampling time of one layer.
type Grid struct {
	Tau  float64
	Axes []Axis
}

// An Axis is one axis of a [Grid]. Its cell i is the finest cells i<<Shift to
// (i+1)<<Shift - 1; a cell that would stick out of the range does not exist.
type Axis struct {
	Lo       float64 // where cell 0 starts
	Eta      float64 // the width of a cell
	Cells    int
	Shift    int
	Periodic bool
}

// Face returns the coordinate at which cell i starts and cell i-1 ends.
func (a Axis) Face(i int) float64 { return grid.Axis(a).Face(i) }

// Centre returns the coordinate of the middle of cell i.
func (a Axis) Centre(i int) float64 { return grid.Axis(a).Centre(i) }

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
		g.Axes[i] = Axis{s.Range.Lo, math.Ldexp(eta, shift), s.Cells >> shift, shift, s.Periodic}
	}
	return g
}
