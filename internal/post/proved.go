package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Proved is the rule whose boxes hold every true trajectory, whatever the
// integration and floating point do. A box is what all the bounds of the cell's
// [tile] have in common, and depends on the problem alone.
//
// Along an axis that no rate depends on, it follows how far states move, from 0.
type Proved struct {
	layer Layer
	rates Rates
	model *enclosure.Model
	// eta is by axis, and so is radius: how far from its centre a cell's
	// trajectories start.
	eta, radius []float64
	tiling
}

// newProved returns the rule for rates that are expressions, and their model.
func newProved(layer Layer, rates Rates, model *enclosure.Model) *Proved {
	p := &Proved{layer: layer, rates: rates, model: model}
	for _, axis := range layer.Axes {
		p.eta, p.radius = append(p.eta, axis.Eta), append(p.radius, interval.Point(axis.Eta/2).Widen(axis.Margin()).Hi)
	}
	p.tiling = newTiling(&p.layer, model)
	return p
}

func (p *Proved) uses(axis int) bool { return p.model.Used()>>axis&1 != 0 }

// starts returns where the trajectories of a block are followed from.
func (p *Proved) starts(block Box, box enclosure.Box) enclosure.Box {
	for a := range box {
		if box[a] = (interval.Interval{}); p.uses(a) {
			box[a] = p.layer.Axes[a].Starts(block.Lo[a], block.Hi[a])
		}
	}
	return box
}

// origin returns where a cell's centre is integrated from, along an axis.
func (p *Proved) origin(cell []int, axis int) float64 {
	if !p.uses(axis) {
		return 0
	}
	return p.layer.Axes[axis].centre(cell[axis])
}

// A tubeBound is what a tube tells of the cells that it starts from, along one axis.
type tubeBound struct {
	// end holds where they end, and drift how far they move.
	end, drift interval.Interval
	// cells and offsets are the same for their successors.
	cells, offsets span
}

var anywhere = interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}

// boundsOf returns the bounds of a tube, or those that say nothing if it is nil.
func (p *Proved) boundsOf(t *enclosure.Tube) []tubeBound {
	bounds := make([]tubeBound, 0, len(p.eta))
	for a := range p.layer.Axes {
		axis, b := &p.layer.Axes[a], tubeBound{anywhere, anywhere, everywhere, everywhere}
		switch {
		case t == nil:
		case p.uses(a):
			b = tubeBound{t.End[a], t.Drift[a], p.cellsAt(axis, t.End[a]), axis.cellsAfter(t.Drift[a])}
		default:
			b.drift = t.Drift[a].Meet(t.End[a])
			b.offsets = axis.cellsAfter(b.drift)
		}
		bounds = append(bounds, b)
	}
	return bounds
}

// cellsAt returns the cells that some ends need. Only a map meets a face exactly by
// design, so only there is it worth leaning on how a lookup treats faces.
func (p *Proved) cellsAt(axis *Axis, x interval.Interval) span {
	if p.rates.Discrete {
		return axis.nearestCells(x)
	}
	return axis.cellsAt(x)
}

// A placer finds the successors of single cells. It belongs to one goroutine.
type placer struct {
	*Proved
	flow  enclosure.Follower // made on demand
	start enclosure.Box
	// own is the bounds of the last cell's own tube, if it got one.
	own []tubeBound
	// enough is as in a [Batch].
	enough func(Box) bool
	fitted Box
}

func (p *Proved) newPlacer() placer {
	return placer{Proved: p, start: make(enclosure.Box, len(p.eta)), fitted: NewBox(len(p.eta))}
}

func (p *placer) flowUnder(u []float64) enclosure.Follower {
	if p.flow == nil {
		p.flow = p.model.NewFollower()
	}
	p.flow.SetInput(u)
	return p.flow
}

// place writes the successors of a cell of a tile to box, on axes that go on for
// ever, and reports whether there is a bound on them. If the tile has a reach,
// move is how far the cell's centre moves, in cells.
func (p *placer) place(t *tile, cell []int, u, move []float64, box Box) bool {
	if p.own = nil; !t.direct {
		return p.meet(t, cell, move, box)
	}
	slot := t.keptFor(cell, p.model.Used())
	if slot != nil && slot.Load() != nil {
		p.own = *slot.Load()
		return p.meet(t, cell, move, box)
	}
	accuracy, early := p.accuracy, false
	if p.enough != nil && !p.rates.Discrete {
		if p.meet(t, cell, move, box) && p.accepts(box) {
			return true
		}
		accuracy.Enough = func(tube *enclosure.Tube) bool {
			p.own = p.boundsOf(tube)
			early = p.meet(t, cell, move, box) && p.accepts(box)
			return early
		}
	}
	own := p.boundsOf(p.flowUnder(u).Tighten(p.starts(Box{cell, cell}, p.start), p.layer.Tau, p.eta, accuracy))
	if p.own = own; slot != nil && !early {
		slot.Store(&own)
	}
	return p.meet(t, cell, move, box)
}

// meet is place with the cell's own bounds as they are, if it has any.
func (p *placer) meet(t *tile, cell []int, move []float64, box Box) bool {
	for a, index := range cell {
		offsets, cells := t.bounds[a].offsets, t.bounds[a].cells
		if t.reach != nil {
			offsets = offsets.meet(spanOf(interval.Interval{Lo: 0.5 + move[a] - t.reach[a], Hi: 0.5 + move[a] + t.reach[a]}))
		}
		if p.own != nil {
			offsets, cells = offsets.meet(p.own[a].offsets), cells.meet(p.own[a].cells)
		}
		if offsets.hi == farAway || offsets.lo == -farAway {
			return false
		}
		lo, hi := max(index+offsets.lo, cells.lo), min(index+offsets.hi, cells.hi)
		box.Lo[a], box.Hi[a] = min(lo, hi), max(lo, hi)
	}
	return true
}

// accepts reports whether a box from meet is enough.
func (p *placer) accepts(box Box) bool {
	copy(p.fitted.Lo, box.Lo)
	copy(p.fitted.Hi, box.Hi)
	outcome := p.layer.fit(p.fitted)
	return outcome == Exits || outcome == Moves && p.enough(p.fitted)
}

// toMove turns where a cell's centre ends into how far it moves, in cells.
func (p *Proved) toMove(cell []int, end []float64) {
	for a, x := range end {
		end[a] = (x - p.origin(cell, a)) / p.eta[a]
	}
}

type provedImager struct {
	placer
	rk4   Integrator
	input int
	u     []float64
	tile  *tile // of the last pair
	move  []float64
	image Image
}

// NewImager is part of [Rule].
func (p *Proved) NewImager() Imager { return p.newImager() }

func (p *Proved) newImager() *provedImager {
	dim := len(p.eta)
	return &provedImager{placer: p.newPlacer(), rk4: p.rates.NewIntegrator(dim), input: -1, move: make([]float64, dim), image: newImage(dim)}
}

func (p *provedImager) setInput(input int) {
	if input != p.input {
		p.input, p.u, p.tile = input, p.layer.Input(input), nil
	}
}

func (p *provedImager) Image(cell []int, input int) *Image {
	if p.setInput(input); p.tile == nil || !p.tile.cells.Has(cell) {
		p.tile = p.tileOf(cell, input)
	}
	t := p.tile
	switch {
	case t.affine != nil:
		t.affine.at(cell, p.move)
	case t.reach != nil:
		for a := range p.move {
			p.move[a] = p.origin(cell, a)
		}
		p.rk4.Advance(p.move, p.u, p.layer.Tau, t.substeps)
		p.toMove(cell, p.move)
	}
	if p.image.Outcome = Unbounded; !p.place(t, cell, p.u, p.move, p.image.Successors) {
		return &p.image
	}
	for a, index := range cell {
		axis := &p.layer.Axes[a]
		starts, end := axis.Starts(index, index), anywhere
		if t.reach != nil {
			end = interval.Around(axis.centre(index)+p.move[a]*axis.Eta, t.reach[a]*axis.Eta-axis.MeasurementError)
		}
		for _, bounds := range [...][]tubeBound{t.bounds, p.own} {
			if len(bounds) > 0 && bounds[a].drift != anywhere {
				end = end.Meet(bounds[a].end).Meet(starts.Add(bounds[a].drift))
			}
		}
		p.image.Ends[a] = end
	}
	p.image.Outcome = p.layer.fit(p.image.Successors)
	return &p.image
}
