package post

import (
	"cmp"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

const (
	// A tube around a block costs about as much as the boxes of mostClasses of its classes. If their
	// rough boxes fail, the tube is still worth a try for a block of manyCells.
	mostClasses = 64
	manyCells   = 1 << 10
)

// Block reports whether one cheap bound proves the steps of all cells of a block.
func (p *Prover) Block(block grid.Box, input int) bool {
	p.imager.setInput(input)
	if p.findHull(block) {
		if ok := p.holds(p.layer.fit(p.hull), p.hull); ok || p.rough == nil || p.size(block, allAxes) < manyCells {
			return ok
		}
	}
	tube := p.imager.flowUnder(p.imager.u).Follow(p.statesOf(block), p.layer.Tau, fewPieces)
	return tube != nil && p.holdsStates(tube.End)
}

// findHull sets hull to a box around the successors of a block's cells. It reports false
// unless that takes only a few linear moves.
func (p *Prover) findHull(block grid.Box) bool {
	for a := range p.eta {
		p.hull.Lo[a], p.hull.Hi[a] = farAway, -farAway
	}
	if p.model.Curved() == 0 {
		if t := p.tileOf(block.Lo, p.imager.input); t.affine != nil {
			return p.widenHull(t, block)
		}
	}
	if p.table == nil || p.size(block, ^p.table.flat) > mostClasses {
		return false
	}
	copy(p.class.Lo, block.Lo)
	copy(p.class.Hi, block.Hi)
	return p.addClasses(block, p.table.paged)
}

// addClasses widens the hull by the classes of a block that differ from the current one
// only along some axes.
func (p *Prover) addClasses(block grid.Box, axes []pagedAxis) bool {
	if len(axes) == 0 {
		t := cmp.Or(p.rough, p.Proved).tileOf(p.class.Lo, p.imager.input)
		return t.linear != nil && p.widenHull(t, p.class)
	}
	a := axes[0].axis
	for index := block.Lo[a]; index <= block.Hi[a]; index++ {
		p.class.Lo[a], p.class.Hi[a] = index, index
		if !p.addClasses(block, axes[1:]) {
			return false
		}
	}
	return true
}

// widenHull adds the successors of some cells of one class, and reports whether there is
// a bound on them.
func (p *Prover) widenHull(t *tile, cells grid.Box) bool {
	first := t.firstMove(cells.Lo, p.imager.input, p.imager.moves)
	for a, lo := range cells.Lo {
		least, most := t.linear.ends(a, first[a], cells)
		// The last term is for the rounding of a cell's own index in those sums.
		reach := t.reach[a] + t.linear.tolerance[a] + float64(p.rounding()*float64(p.layer.Axes[a].Cells))
		s := spanOf(interval.Interval{Lo: 0.5 + least - reach, Hi: 0.5 + most + reach})
		if s == everywhere {
			return false
		}
		bound := &t.bounds[a]
		s = s.meet(bound.cells).meet(span{lo + bound.offsets.lo, cells.Hi[a] + bound.offsets.hi})
		// As in the box of a single cell, an empty span stands for both its ends.
		p.hull.Lo[a], p.hull.Hi[a] = min(p.hull.Lo[a], s.lo, s.hi), max(p.hull.Hi[a], s.lo, s.hi)
	}
	return true
}
