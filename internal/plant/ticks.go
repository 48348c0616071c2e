package plant

import (
	"math"
	"slices"
)

// maxTicks is the most ticks at which a path is checked during one integration step.
const maxTicks = 16

// WatchTicks is [Plant.Watch] for a hold of continuous time that is divided into equal ticks, and has to be safe
// only at those. It checks every tick but the last, or evenly spaced ones where ticks are far shorter than the
// integrator's steps.
func (p *Plant) WatchTicks(x []float64, h Hold, ticks int) (Result, *Moment) {
	var first *Moment
	m, clock := p.integrator, h.Tau/float64(ticks)
	began, next, probes := 0.0, 1, 0
	result := p.follow(x, h, func() {
		p.updateMargin()
		last := min(int(math.Floor(m.Time()/clock)), ticks-1)
		for tick := next; tick <= last && first == nil; tick += (last-next)/maxTicks + 1 {
			probes++
			time := float64(tick) * clock
			m.Within(p.next, min((time-began)/(m.Time()-began), 1))
			if !p.Safe(p.next, p.margin) {
				first = &Moment{time, slices.Clone(p.next)}
			}
		}
		began, next = m.Time(), max(next, last+1)
	})
	result.Probes = probes
	return result, first
}
