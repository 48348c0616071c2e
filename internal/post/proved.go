package post

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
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
	tiling      tiling
	table       *moveTable                   // nil if no axis is flat, and in discrete time
	linear      []atomic.Pointer[linearMove] // by input, made on demand
	// paths gives the table of a [FactorPath].
	paths func() []atomic.Pointer[[]interval.Interval]

	// rough, if not nil, is the same rule with a few large tiles, and has isRough set. Its tiles
	// cost next to nothing, and are never refined.
	rough   *Proved
	isRough bool
}

// newProved returns the rule for rates that are expressions, and their model.
func newProved(layer Layer, rates Rates, model *enclosure.Model) *Proved {
	p := &Proved{layer: layer, rates: rates, model: model}
	for _, axis := range layer.Axes {
		p.eta, p.radius = append(p.eta, axis.Eta), append(p.radius, interval.Point(axis.Eta/2).Widen(axis.Margin()).Hi)
	}
	p.paths = sync.OnceValue(p.newPathTable)
	p.tiling = newTiling(&p.layer, model, min(max(tileBudget/layer.Inputs/max(layer.factors, 1), leastTiles), mostTiles))
	if !rates.Discrete {
		p.table, p.linear = newMoveTable(&p.layer, rates), make([]atomic.Pointer[linearMove], layer.Inputs)
	}
	return p
}

// addRough lets a [Prover] start with rough boxes. They usually suffice for a controller that was
// made with a growth matrix, since such a matrix has to hold on the whole range and so is loose
// itself.
func (p *Proved) addRough() {
	if len(p.tiling.curved) > 0 {
		rough := *p
		rough.tiling, rough.isRough = newTiling(&p.layer, p.model, roughTiles), true
		p.rough = &rough
	}
}

func (p *Proved) uses(axis int) bool { return p.model.Used()>>axis&1 != 0 }

// starts returns where the trajectories of a block are followed from.
func (p *Proved) starts(block grid.Box, box enclosure.Box) enclosure.Box {
	for a := range box {
		box[a] = (interval.Interval{})
		if p.uses(a) {
			box[a] = p.layer.Axes[a].Starts(block.Lo[a], block.Hi[a])
		}
	}
	return box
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
		case p.rates.Discrete && t.Drift[a] == interval.Interval{} && axis.MeasurementError == 0:
			b = tubeBound{t.End[a], t.Drift[a], everywhere, span{}} // the state stays in its cell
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

// cellsAt returns the successors for an interval of end states. A map often ends exactly on a face
// by design, so for a map the cell that is only touched is left out.
func (p *Proved) cellsAt(axis *Quantizer, x interval.Interval) span {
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
	// shared has the same bounds for recent cells, if the rates ignore an axis. They hold for every
	// cell along that axis.
	shared map[sharedKey][]tubeBound
	// enough is as in a [Batch].
	enough func(grid.Box) bool
	fitted grid.Box
}

type sharedKey struct {
	tile *tile
	cell [limits.CoupledStates]int32 // zero along the ignored axes
}

const mostShared = 1 << 14

// ignoresAnAxis reports whether a cell's own tube serves others too.
func (p *Proved) ignoresAnAxis() bool { return p.model.Used() != 1<<len(p.eta)-1 }

func (p *Proved) newPlacer() placer {
	return placer{Proved: p, start: make(enclosure.Box, len(p.eta)), fitted: grid.NewBox(len(p.eta))}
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
func (p *placer) place(t *tile, cell []int, u, move []float64, box grid.Box) bool {
	p.own = nil
	if !t.direct {
		return p.meet(t, cell, move, box)
	}
	slot := t.keptFor(cell, p.model.Used())
	if slot != nil && slot.Load() != nil {
		p.own = *slot.Load()
		return p.meet(t, cell, move, box)
	}
	accuracy, early := p.tiling.budget.accuracy, false
	if p.enough != nil && !p.rates.Discrete && !p.ignoresAnAxis() {
		if p.meet(t, cell, move, box) && p.accepts(box) {
			return true
		}
		accuracy.Enough = func(tube *enclosure.Tube) bool {
			p.own = p.boundsOf(tube)
			early = p.meet(t, cell, move, box) && p.accepts(box)
			return early
		}
	}
	own := p.ownBounds(t, cell, u, accuracy)
	p.own = own
	if slot != nil && !early {
		slot.Store(&own)
	}
	return p.meet(t, cell, move, box)
}

// ownBounds returns the bounds of a cell's own tube.
func (p *placer) ownBounds(t *tile, cell []int, u []float64, accuracy enclosure.Accuracy) []tubeBound {
	key := sharedKey{tile: t}
	for a, index := range cell {
		if p.uses(a) {
			key.cell[a] = int32(index)
		}
	}
	own, ok := p.shared[key]
	if ok {
		return own
	}
	own = p.boundsOf(p.flowUnder(u).Tighten(p.starts(grid.Single(cell), p.start), p.layer.Tau, p.eta, accuracy))
	if p.ignoresAnAxis() {
		if p.shared == nil || len(p.shared) == mostShared {
			p.shared = map[sharedKey][]tubeBound{}
		}
		p.shared[key] = own
	}
	return own
}

// meet intersects all bounds that are known for a cell, without computing its own tube.
func (p *placer) meet(t *tile, cell []int, move []float64, box grid.Box) bool {
	bounds, reach, own := t.bounds[:len(cell)], t.reach, p.own
	for a, index := range cell {
		offsets, cells := bounds[a].offsets, bounds[a].cells
		if reach != nil {
			offsets = offsets.meet(spanOf(interval.Interval{Lo: 0.5 + move[a] - reach[a], Hi: 0.5 + move[a] + reach[a]}))
		}
		if own != nil {
			offsets, cells = offsets.meet(own[a].offsets), cells.meet(own[a].cells)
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
func (p *placer) accepts(box grid.Box) bool {
	copy(p.fitted.Lo, box.Lo)
	copy(p.fitted.Hi, box.Hi)
	outcome := p.layer.fit(p.fitted)
	return outcome == Exits || outcome == Moves && p.enough(p.fitted)
}

type provedImager struct {
	placer
	rk4   Integrator
	input int
	u     []float64
	tile  *tile // of the last pair
	// moves, if not nil, saves integrating.
	moves *moveReader
	first []int
	move  []float64
	image Image
}

// NewImager is part of [Rule].
func (p *Proved) NewImager() Imager { return p.newImager() }

func (p *Proved) newImager() *provedImager {
	dim := len(p.eta)
	return &provedImager{placer: p.newPlacer(), rk4: p.rates.NewIntegrator(dim), input: -1, first: make([]int, dim), move: make([]float64, dim), image: newImage(dim)}
}

func (p *provedImager) setInput(input int) {
	if input != p.input {
		p.input, p.u, p.tile = input, p.layer.Input(input), nil
	}
}

// integrate sets move to that of a cell.
func (p *provedImager) integrate(cell []int, substeps int) {
	p.move = p.layer.appendOrigin(p.move[:0], p.model.Used(), cell)
	p.rk4.Advance(p.move, p.u, p.layer.Tau, substeps)
	p.layer.toMove(p.move, p.model.Used(), cell)
}

func (p *provedImager) Image(cell []int, input int) *Image {
	p.setInput(input)
	if p.tile == nil || !grid.Contains(p.tile.cells, cell) {
		p.tile = p.tileOf(cell, input)
	}
	t := p.tile
	switch {
	case t.affine != nil, t.linear != nil && p.moves != nil:
		t.moveOf(p.move, cell, input, p.moves)
	case t.linear != nil:
		p.integrate(p.table.firstOfClass(p.first, cell), t.substeps)
		for a, first := range p.move {
			p.move[a] = t.linear.at(a, first, cell)
		}
	case t.reach != nil:
		p.integrate(cell, t.substeps)
	}
	p.image.Outcome = Unbounded
	if !p.place(t, cell, p.u, p.move, p.image.Successors) {
		return &p.image
	}
	for a, index := range cell {
		axis := &p.layer.Axes[a]
		starts, end := axis.Starts(index, index), anywhere
		if t.reach != nil {
			end = interval.Around(axis.Centre(index)+p.move[a]*axis.Eta, t.reach[a]*axis.Eta-axis.MeasurementError)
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
