package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

const (
	// A shared sweep has sweepPieces. A pair that it does not settle is looked at witnessTimes
	// times within its step, and more often from the share firstWitness of it on: a cell at an
	// edge of the set may leave it only at the very start.
	sweepPieces  = 8
	witnessTimes = 16
	firstWitness = 1.0 / 256
)

// A tubeClass is what the cells that differ only along ignored axes share, under one input.
type tubeClass struct {
	sweep *Sweep // nil if there is no bound
	// witnesses are found on demand, and followed says that they were.
	witnesses []enclosure.Box
	followed  bool
}

// sharedClasses returns the number of classes, or 0 unless each has many cells and all can be remembered.
func (p *Proved) sharedClasses() int {
	const manyCells = 64
	classes, cells := float64(p.layer.Inputs), 1.0
	for a, axis := range p.layer.Axes {
		if p.uses(a) {
			classes *= float64(axis.Cells)
		} else {
			cells *= float64(axis.Cells)
		}
	}
	if classes > mostKnown || cells < manyCells {
		return 0
	}
	return int(classes)
}

// classOf returns the class of a pair, and leaves the cell's states in start.
func (t *TubeCheck) classOf(cell []int, input int) *tubeClass {
	number := input
	for a, index := range cell {
		if t.uses(a) {
			number = number*t.layer.Axes[a].Cells + index
		}
	}
	if t.classes[number] == nil {
		t.classes[number] = &tubeClass{sweep: t.sweeper.From(t.starts(grid.Single(cell), t.start), input, sweepPieces)}
	}
	t.sweeper.Starts(t.start, grid.Single(cell))
	return t.classes[number]
}

// sweepStays reports whether the sweep that a cell shares with others stays in the set.
func (t *TubeCheck) sweepStays(cell []int, input int) bool {
	sweep := t.classOf(cell, input).sweep
	if sweep == nil {
		return false
	}
	leaves := func(box enclosure.Box) bool {
		t.sweeper.Place(t.states, box, t.start)
		return !t.inside(t.states)
	}
	return !leaves(sweep.Hull) || !slices.ContainsFunc(sweep.Pieces, leaves)
}

// witnessLeaves reports whether the set refuses some states that the step of a cell does reach. Every
// tube holds those, so none is worth following.
func (t *TubeCheck) witnessLeaves(cell []int, input int) bool {
	class := t.classOf(cell, input)
	if !class.followed {
		class.witnesses, class.followed = t.witnessesOf(cell, input), true
	}
	for a, index := range cell {
		t.start[a] = t.layer.Axes[a].Starts(index, index)
	}
	refusedAt := func(witness enclosure.Box, upper bool) bool {
		for a, x := range witness {
			switch {
			case !t.uses(a): // these are reached wherever in x the trajectory is
				t.states[a] = interval.Interval{Lo: t.start[a].Lo + x.Hi, Hi: t.start[a].Hi + x.Lo}
			case upper:
				t.states[a] = interval.Point(x.Hi)
			default:
				t.states[a] = interval.Point(x.Lo)
			}
		}
		return !t.inside(t.states)
	}
	return slices.ContainsFunc(class.witnesses, func(w enclosure.Box) bool { return refusedAt(w, false) && refusedAt(w, true) })
}

// witnessesOf returns small boxes, each of which holds a trajectory of a cell at some time. They start
// from its centre and from the centres of its faces, but as in a [Sweep] from 0 along ignored axes.
func (t *TubeCheck) witnessesOf(cell []int, input int) []enclosure.Box {
	start := make(enclosure.Box, len(cell))
	for a, index := range cell {
		start[a] = interval.Point(t.layer.origin(t.model.Used(), a, index))
	}
	witnesses := t.appendWitnesses(nil, start, input)
	for a, centre := range start {
		if !t.uses(a) {
			continue
		}
		faces := t.layer.Axes[a].Starts(cell[a], cell[a])
		for _, face := range [...]float64{faces.Lo, faces.Hi} {
			start[a] = interval.Point(face)
			witnesses = t.appendWitnesses(witnesses, start, input)
		}
		start[a] = centre
	}
	return witnesses
}

// appendWitnesses follows one state for as long as it is known to a small share of a cell.
func (t *TubeCheck) appendWitnesses(witnesses []enclosure.Box, at enclosure.Box, input int) []enclosure.Box {
	const widest = 1.0 / 8
	flow := t.flowUnder(t.layer.Input(input))
	for now, share := 0.0, firstWitness; now < 1; now, share = now+share, min(now+share, 1.0/witnessTimes) {
		tube := flow.Follow(at, t.layer.Tau*share, 1)
		if tube == nil {
			break
		}
		for a, x := range tube.End {
			if !(x.Width() < widest*t.eta[a]) {
				return witnesses
			}
		}
		at = slices.Clone(tube.End)
		witnesses = append(witnesses, at)
	}
	return witnesses
}
