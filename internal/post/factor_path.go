package post

import (
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

const (
	// A path is bounded at up to mostInstants steps or ticks one by one. More steps share that many
	// pieces. More ticks, and all times between samples, are bounded by a tube in timePieces.
	mostInstants = 8
	timePieces   = 4
)

// pathPieces returns [Factor.Pieces] for a layer.
func (d *Dynamics) pathPieces(layer *Layer) int {
	switch {
	case d.Rates.Discrete:
		return min(int(layer.Tau)-1, mostInstants)
	case d.atTicks(layer):
		return layer.Ticks - 1
	}
	return timePieces
}

// atTicks reports whether each piece of a path is bounded as the end of a shorter step: at the ticks
// within a hold or, where that is quicker than one orbit, at the steps of a map.
func (d *Dynamics) atTicks(layer *Layer) bool {
	if d.Rates.Discrete {
		return d.Rates.affine() && int(layer.Tau)-1 <= mostInstants
	}
	return !d.BetweenSamples && layer.Ticks-1 <= mostInstants
}

// A FactorPath bounds where the state of a factor is on its way through a step. Piece k covers the
// same times in all factors of a layer, so a step is safe if, for each k, the product of their spans
// lies in the safe cells. It belongs to one goroutine.
type FactorPath struct {
	factor *Factor
	// ticks is nil unless each piece is one tick.
	ticks  []Imager
	placer placer
	states []interval.Interval
	spans  []Span
}

// NewPath returns a bound on the paths of a factor that has Pieces.
func (f *Factor) NewPath() *FactorPath {
	system := f.System()
	p := &FactorPath{
		factor: f, placer: system.Proved(1).newPlacer(),
		states: make([]interval.Interval, f.Pieces), spans: make([]Span, f.Pieces),
	}
	if system.atTicks(system.Layer(1)) {
		for _, rule := range system.layers[0].ticks() {
			p.ticks = append(p.ticks, rule.NewImager())
		}
	}
	return p
}

// Spans returns, for each piece of a pair's path, finest cells that show it to be safe if they are.
// They count until the next call.
func (p *FactorPath) Spans(cell []int, input int) []Span {
	states := p.States(cell, input)
	for k := range p.spans {
		p.spans[k] = Span{Fit: NoBound}
		if states != nil {
			p.spans[k] = p.factor.axis.cover(p.StandIn(states[k]))
		}
	}
	return p.spans
}

// StandIn returns the states to check in place of those of a piece. See [Walls].
func (p *FactorPath) StandIn(piece interval.Interval) interval.Interval {
	return p.factor.walls.standIn(&p.factor.axis, piece)
}

// States returns the true states of each piece of a pair's path, or nil if there is no bound. They
// count until the next call.
func (p *FactorPath) States(cell []int, input int) []interval.Interval {
	for k, tick := range p.ticks {
		image := tick.Image(cell, input)
		if image.Outcome == Unbounded {
			return nil
		}
		p.states[k] = image.Ends[0]
	}
	if p.ticks != nil {
		return p.states
	}
	pieces := p.sharedPieces(cell, input)
	if pieces == nil || p.placer.uses(0) {
		return pieces
	}
	for k, move := range pieces {
		p.states[k] = move.Add(p.factor.axis.Starts(cell[0], cell[0]))
	}
	return p.states
}

// mostSharedPaths is the number of pairs up to which a system remembers their pieces.
const mostSharedPaths = 1 << 20

// newPathTable returns a place for the pieces of each input and each cell along the axes that the
// rates depend on, or nil if those are too many.
func (p *Proved) newPathTable() []atomic.Pointer[[]interval.Interval] {
	pairs := float64(p.layer.Inputs)
	for a, axis := range p.layer.Axes {
		if p.uses(a) {
			pairs *= float64(axis.Cells)
		}
	}
	if pairs > mostSharedPaths {
		return nil
	}
	return make([]atomic.Pointer[[]interval.Interval], int(pairs))
}

// sharedPieces is follow with a memory, which serves the cells along an axis that the rates ignore,
// and all factors with the same system.
func (p *FactorPath) sharedPieces(cell []int, input int) []interval.Interval {
	table, number := p.placer.paths(), input
	if table == nil {
		return p.follow(cell, input)
	}
	for a, index := range cell {
		if p.placer.uses(a) {
			number = number*p.placer.layer.Axes[a].Cells + index
		}
	}
	if table[number].Load() == nil {
		table[number].Store(new(p.follow(cell, input)))
	}
	return *table[number].Load()
}

// follow returns the pieces from a cell's own tube, or nil. If no rate depends on the state, they
// are of the start 0.
func (p *FactorPath) follow(cell []int, input int) []interval.Interval {
	own := &p.placer
	tube := own.flowUnder(own.layer.Input(input)).Follow(own.starts(grid.Single(cell), own.start), own.layer.Tau, timePieces)
	if tube == nil {
		return nil
	}
	pieces := make([]interval.Interval, 0, p.factor.Pieces)
	for i, piece := range tube.Pieces {
		// The pieces of a tube in continuous time are halves of halves, so none spans two of ours.
		k := int(piece.Start * timePieces)
		if own.rates.Discrete {
			k = i * cap(pieces) / len(tube.Pieces)
		}
		if k == len(pieces) {
			pieces = append(pieces, piece.States[0])
		}
		pieces[k] = pieces[k].Hull(piece.States[0])
	}
	return pieces
}
