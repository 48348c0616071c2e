package plant

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

const (
	// A path is checked probesPerCell times while it crosses a finest cell, and at most maxProbes times during one
	// integration step.
	probesPerCell = 4
	maxProbes     = 256
	// After probeBudget probes in one hold, each step gets only one.
	probeBudget = 1 << 18
)

// A Moment is a point of a path.
type Moment struct {
	// Time counts from the start of the hold.
	Time  float64
	State []float64
}

// Watch is [Plant.Advance], and also returns the first moment at which it finds the path outside the safe set by
// more than its error, or nil. In discrete time it checks each step but the last.
func (p *Plant) Watch(x []float64, h Hold) (Result, *Moment) {
	if p.discrete {
		return p.watchSteps(x, h)
	}
	var first *Moment
	m, began, total := p.integrator, 0.0, 0
	copy(p.last, x)
	result := p.follow(x, h, func() {
		if first != nil {
			return
		}
		p.updateMargin()
		probes := 1
		if total < probeBudget {
			probes = p.pieces(p.last, m.State())
		}
		total += probes
		for probe := range probes {
			copy(p.next, m.State())
			if probe < probes-1 {
				m.Within(p.next, float64(probe+1)/float64(probes))
			}
			if share, state := p.violation(p.last, p.next); state != nil {
				first = &Moment{began + (m.Time()-began)*(float64(probe)+share)/float64(probes), slices.Clone(state)}
				return
			}
			copy(p.last, p.next)
		}
		began = m.Time()
	})
	result.Probes = total
	return result, first
}

// pieces returns the number of probes for the way from a to b.
func (p *Plant) pieces(a, b []float64) int {
	if problem := p.system.Problem(); !problem.BetweenSamples && len(problem.Avoid)+len(problem.Safe.Where) == 0 {
		return 1 // a box has nothing that a short step could jump
	}
	cells := 0.0
	for i, axis := range p.axes {
		cells = max(cells, math.Abs(b[i]-a[i])/axis.Eta)
	}
	return int(min(1+cells*probesPerCell, maxProbes))
}

// walls returns, by state, the bounds of the obstacles' boxes.
func walls(problem *abstraction.Problem) (all [][]float64) {
	for _, state := range problem.States {
		var walls []float64
		for _, obstacle := range problem.Avoid {
			if b, ok := obstacle.Box[state.Name]; ok {
				walls = append(walls, b.Lo, b.Hi)
			}
		}
		slices.Sort(walls)
		all = append(all, slices.Compact(walls))
	}
	return all
}

// violation returns an unsafe state on the line from a to b, or nil, and the share of the way at which it lies. It
// checks b and each point where the line passes a side of an obstacle, and so finds a wall however thin it is.
func (p *Plant) violation(a, b []float64) (share float64, state []float64) {
	for i, axis := range p.axes {
		lo, hi := min(a[i], b[i]), max(a[i], b[i])
		for _, wall := range p.walls[i] {
			at := wall
			if axis.Periodic {
				period := axis.Eta * float64(axis.Cells)
				at += period * math.Ceil((lo-wall)/period)
			}
			if !(lo <= at && at <= hi) || lo == hi {
				continue
			}
			share = (at - a[i]) / (b[i] - a[i])
			for j := range p.probe {
				p.probe[j] = a[j] + share*(b[j]-a[j])
			}
			p.probe[i] = wall
			if p.near(p.probe, p.margin, i, p.system.IsSafe) == nil {
				return share, p.probe
			}
		}
	}
	if !p.Safe(b, p.margin) {
		return 1, b
	}
	return 0, nil
}
