package export

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
)

// A divider cuts the cells of a layer into boxes of finest cells that the layer answers for,
// each with one number of steps to go.
type divider struct {
	// answered is nil for safety, where each cell is one box.
	answered *rank.Map
	grid     abstraction.Grid
	box      abstraction.Box
}

func newDivider(grid abstraction.Grid, answered *rank.Map) *divider {
	dim := len(grid.Axes)
	return &divider{answered, grid, abstraction.Box{Lo: make(abstraction.Cell, dim), Hi: make(abstraction.Cell, dim)}}
}

// each visits the boxes of a cell. It reuses the box.
func (d *divider) each(cell abstraction.Cell, visit func(box abstraction.Box, steps int) error) error {
	for i, axis := range d.grid.Axes {
		d.box.Lo[i], d.box.Hi[i] = cell[i]<<axis.Shift, (cell[i]+1)<<axis.Shift-1
	}
	if d.answered == nil {
		return visit(d.box, 0)
	}
	return d.halve(visit)
}

func (d *divider) halve(visit func(abstraction.Box, int) error) error {
	switch least, most := d.answered.Span(d.box); least {
	case rank.Never:
		return nil
	case most:
		return visit(d.box, least)
	}
	widest := 0
	for i := range d.box.Lo {
		if d.box.Hi[i]-d.box.Lo[i] > d.box.Hi[widest]-d.box.Lo[widest] {
			widest = i
		}
	}
	lo, hi := d.box.Lo[widest], d.box.Hi[widest]
	d.box.Hi[widest] = (lo + hi) / 2
	err := d.halve(visit)
	if d.box.Lo[widest], d.box.Hi[widest] = (lo+hi)/2+1, hi; err == nil {
		err = d.halve(visit)
	}
	d.box.Lo[widest] = lo
	return err
}
