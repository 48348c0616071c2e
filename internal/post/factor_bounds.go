package post

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

const (
	// The search for bounds makes up to mostGuesses. A guess that is too narrow is widened by as much
	// again as the share overshoot of what it lacked, and by the share hair of the range.
	mostGuesses = 64
	overshoot   = 1.0 / 2
	hair        = 0x1p-8
	// boundPieces is the number of pieces of each tube.
	boundPieces = 16
)

// boundsFor returns, if some of the scopes are cut, where each state stays during a step of a
// layer from any cell under any input. If it finds no bounds, it names a state that has none.
func (d *Dynamics) boundsFor(scopes []scope, layer Layer) (bounds []interval.Interval, unbounded int, ok bool) {
	if !slices.ContainsFunc(scopes, func(s scope) bool { return s.cut }) {
		return nil, 0, true
	}
	b := bounder{dynamics: d, layer: layer, dependences: d.Dependences()}
	for _, axis := range layer.Axes {
		finest := axis.finest()
		starts := finest.Starts(0, finest.Cells-1).Hull(axis.Range)
		if axis.Periodic {
			starts = axis.Range // the rates see it wrapped
		}
		b.starts = append(b.starts, starts)
	}
	if d.Rates.Discrete {
		return b.iterate()
	}
	return b.integrate()
}

// A bounder follows each state alone, with all others as unknowns.
type bounder struct {
	dynamics    *Dynamics
	layer       Layer
	dependences []Dependence
	starts      []interval.Interval
}

// reach returns where each state can get to from some starts within the time tau, while the others
// keep within bounds. Failing that, it names a state.
func (b *bounder) reach(starts, bounds []interval.Interval, tau float64) (reached []interval.Interval, unbounded int, ok bool) {
	reached = slices.Clone(starts)
	for axis := range starts {
		if b.layer.Axes[axis].Periodic {
			continue
		}
		alone := cutScope(b.dependences, axis, 0)
		if !b.dynamics.couplingOf(alone).canStep() {
			return nil, axis, false
		}
		part := b.dynamics.restrict(alone, b.layer, bounds).Proved(1)
		follower := part.model.NewFollower()
		for input := range part.layer.Inputs {
			follower.SetInput(part.layer.Input(input))
			tube := follower.Follow(enclosure.Box{starts[axis]}, tau, boundPieces)
			if tube == nil {
				return nil, axis, false
			}
			reached[axis] = reached[axis].Hull(tube.End[0])
			for _, piece := range tube.Pieces {
				reached[axis] = reached[axis].Hull(piece.States[0])
			}
		}
	}
	return reached, 0, true
}

// iterate bounds the states of a map before each step of a hold.
func (b *bounder) iterate() (bounds []interval.Interval, unbounded int, ok bool) {
	bounds = b.starts
	for range int(b.layer.Tau) - 1 {
		next, unbounded, ok := b.reach(bounds, bounds, 1)
		if !ok || slices.Equal(next, bounds) {
			return next, unbounded, ok
		}
		bounds = next
	}
	return bounds, 0, true
}

// integrate looks for a guess such that each state keeps strictly within it as long as the others
// keep within it. No state can then be the first to leave it.
func (b *bounder) integrate() (bounds []interval.Interval, unbounded int, ok bool) {
	guess := slices.Clone(b.starts)
	for range mostGuesses {
		reached, failed, ok := b.reach(b.starts, guess, b.layer.Tau)
		if !ok {
			return nil, failed, false
		}
		proved := true
		for axis, x := range reached {
			g, whole := &guess[axis], &b.layer.Axes[axis]
			if whole.Periodic || g.Lo < x.Lo && x.Hi < g.Hi {
				continue
			}
			proved, unbounded = false, axis
			spare := float64(hair * whole.Range.Width())
			g.Lo = min(g.Lo, x.Lo-float64(overshoot*max(g.Lo-x.Lo, 0))-spare)
			g.Hi = max(g.Hi, x.Hi+float64(overshoot*max(x.Hi-g.Hi, 0))+spare)
		}
		if proved {
			return b.rounded(reached, guess), 0, true
		}
	}
	return nil, unbounded, false
}

// rounded moves the ends of some bounds out to whole multiples of a small share of the range, so that
// like states get the same. It keeps within limits, where the rates are known to have values.
func (b *bounder) rounded(bounds, limits []interval.Interval) []interval.Interval {
	for axis, x := range bounds {
		whole := b.layer.Axes[axis].Range
		unit := hair * whole.Width()
		coarse := interval.Interval{
			Lo: whole.Lo + float64(unit*math.Floor((x.Lo-whole.Lo)/unit)),
			Hi: whole.Lo + float64(unit*math.Ceil((x.Hi-whole.Lo)/unit)),
		}
		bounds[axis] = x.Hull(coarse).Meet(limits[axis])
	}
	return bounds
}
