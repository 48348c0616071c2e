package plant

import (
	"math"
	"slices"
)

// stepRoundings is how many roundings one step of a map is taken to make.
const stepRoundings = 16

// iterate is Advance in discrete time. It calls visit after each step but the last, with the number of steps so
// far. It stops at a state that is not finite.
func (p *Plant) iterate(x []float64, h Hold, visit func(steps int)) Result {
	p.input = h.Input
	steps := 0
	for n := range len(h.Switches) + 1 {
		disturbance, until := h.piece(n)
		p.disturb(disturbance)
		for float64(steps) < until && finite(x) {
			if steps > 0 {
				visit(steps)
			}
			p.evaluate(p.next, x)
			copy(x, p.next)
			steps++
			for i, axis := range p.axes {
				p.margin[i] = float64(lookupRoundings+stepRoundings*steps) * p.resolution * axis.Eta
			}
		}
	}
	return Result{Ended: true, Accurate: true, Error: p.margin, Steps: steps}
}

func finite(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// watchSteps is Watch in discrete time.
func (p *Plant) watchSteps(x []float64, h Hold) (Result, *Moment) {
	var violation, left *Moment
	result := p.iterate(x, h, func(steps int) {
		if violation == nil && !p.Safe(x, p.margin) {
			violation = &Moment{float64(steps), slices.Clone(x)}
		}
		if _, beyond := p.Exit(x, p.margin); !beyond {
			left = nil
		} else if left == nil {
			left = &Moment{float64(steps), slices.Clone(x)}
		}
	})
	if _, beyond := p.Exit(x, p.margin); beyond {
		result.Left = left
	}
	if violation == nil && float64(result.Steps) < h.Tau {
		violation = &Moment{float64(result.Steps), slices.Clone(x)}
	}
	result.Probes = result.Steps
	return result, violation
}
