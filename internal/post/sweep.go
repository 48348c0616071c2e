package post

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Sweep holds the paths of the steps from a box of states. Along an axis that no rate depends
// on, it is of the start 0, and so serves every start once that is added.
type Sweep struct {
	// Pieces follow each other in time, and Hull holds them all.
	Pieces []enclosure.Box
	Hull   enclosure.Box
	// Travel bounds, by axis, how far apart two states of one path can be.
	Travel []float64
}

// A Sweeper encloses the paths of a layer's steps. In discrete time, a path goes straight from each
// state to the next, and the shorter way round a periodic axis. It belongs to one goroutine.
type Sweeper struct {
	placer placer
	known  map[sweepKey]*Sweep
	// margins are by axis. Each is that of a lookup, and enough for a face to be rounded.
	margins []float64
}

type sweepKey struct {
	block         blockKey // zero along the axes that no rate depends on
	input, pieces int
}

// NewSweeper returns a sweeper of the rule's layer.
func (p *Proved) NewSweeper() *Sweeper {
	s := &Sweeper{placer: p.newPlacer(), known: map[sweepKey]*Sweep{}}
	for _, axis := range p.layer.Axes {
		s.margins = append(s.margins, interval.Point(axis.Margin()).Widen(2*Rounding(axis.Range, false)).Hi)
	}
	return s
}

// Uses reports whether some rate depends on a state.
func (s *Sweeper) Uses(axis int) bool { return s.placer.uses(axis) }

// Starts writes to states a box around those for which a lookup can find a cell of a block. It
// is a little larger than that of [Quantizer.Starts], and much cheaper.
func (s *Sweeper) Starts(states enclosure.Box, block grid.Box) {
	for a := range states {
		axis := &s.placer.layer.Axes[a]
		states[a] = interval.Interval{
			Lo: axis.Range.Lo + float64(float64(block.Lo[a])*axis.Eta) - s.margins[a],
			Hi: axis.Range.Lo + float64(float64(block.Hi[a]+1)*axis.Eta) + s.margins[a],
		}
	}
}

// Place writes to states what a box of a sweep stands for, if the steps are from start.
func (s *Sweeper) Place(states, box, start enclosure.Box) {
	for a, x := range box {
		if !s.Uses(a) {
			x = x.Add(start[a])
		}
		states[a] = x
	}
}

// Block is [Sweeper.From] the states of a block. It remembers the sweeps that other blocks share.
func (s *Sweeper) Block(block grid.Box, input, pieces int) *Sweep {
	key := sweepKey{input: input, pieces: pieces}
	for a, lo := range block.Lo {
		if s.Uses(a) {
			key.block[2*a], key.block[2*a+1] = int32(lo), int32(block.Hi[a])
		}
	}
	sweep, ok := s.known[key]
	if ok {
		return sweep
	}
	sweep = s.From(s.placer.starts(block, s.placer.start), input, pieces)
	if s.placer.ignoresAnAxis() {
		if len(s.known) == mostKnown {
			clear(s.known)
		}
		s.known[key] = sweep
	}
	return sweep
}

// From returns the sweep of the steps from a box of states, in at least so many pieces, which is a
// power of two. It is nil if there is no bound.
func (s *Sweeper) From(start enclosure.Box, input, pieces int) *Sweep {
	p := &s.placer
	for a, x := range start {
		if !p.uses(a) {
			x = interval.Interval{}
		}
		p.start[a] = x
	}
	tube := p.flowUnder(p.layer.Input(input)).Follow(p.start, p.layer.Tau, pieces)
	if tube == nil {
		return nil
	}
	sweep := &Sweep{Hull: slices.Clone(p.start), Travel: slices.Clone(tube.Travel)}
	if p.rates.Discrete {
		states := statesOf(p.start, tube)
		for a, axis := range p.layer.Axes {
			if axis.Periodic && !(sweep.Travel[a] < axis.Range.Width()/2) {
				sweep.Travel[a] = unwind(states, a, axis.Range.Width())
			}
		}
		sweep.Pieces = segments(states, pieces)
	} else {
		store := make(enclosure.Box, 0, len(tube.Pieces)*len(start))
		for _, piece := range tube.Pieces {
			store = append(store, piece.States...)
		}
		sweep.Pieces = slices.Collect(slices.Chunk(store, len(start)))
	}
	for _, piece := range sweep.Pieces {
		for a, x := range piece {
			sweep.Hull[a] = sweep.Hull[a].Hull(x)
		}
	}
	return sweep
}

// statesOf returns a copy of the states of an orbit, from its start to its end.
func statesOf(start enclosure.Box, orbit *enclosure.Tube) []enclosure.Box {
	states := []enclosure.Box{slices.Clone(start)}
	for _, piece := range orbit.Pieces {
		states = append(states, slices.Clone(piece.States))
	}
	return append(states, slices.Clone(orbit.End))
}

// unwind moves the states of an orbit by whole turns along a periodic axis, so that each lies the shorter way
// from the one before. It returns a bound on the length of that path.
func unwind(states []enclosure.Box, axis int, period float64) float64 {
	var travel interval.Interval
	half := interval.Around(0, period/2)
	for step := 1; step < len(states); step++ {
		from, to := states[step-1][axis], states[step][axis]
		to = to.Sub(interval.Point(period).Mul(interval.Point(math.Round((to.Mid() - from.Mid()) / period))))
		move := to.Sub(from)
		if !half.Covers(move) { // either way may be the shorter
			move, to = half, from.Add(half)
		}
		states[step][axis], travel = to, travel.Add(move.Abs())
	}
	return travel.Hi
}

// segments returns boxes around the straight lines between some states, at least so many.
func segments(states []enclosure.Box, least int) (pieces []enclosure.Box) {
	parts := enclosure.PowerOfTwo(max(float64(least)/float64(len(states)-1), 1))
	for step, to := range states[1:] {
		at := func(axis, part int) interval.Interval {
			share := float64(part) / float64(parts)
			return states[step][axis].Mul(interval.Point(1 - share)).Add(to[axis].Mul(interval.Point(share)))
		}
		for part := range parts {
			piece := make(enclosure.Box, len(to))
			for a := range piece {
				piece[a] = at(a, part).Hull(at(a, part+1))
			}
			pieces = append(pieces, piece)
		}
	}
	return pieces
}
