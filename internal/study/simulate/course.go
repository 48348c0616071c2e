package simulate

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// maxSwitches is how often at most a random disturbance switches within a step.
const maxSwitches = 3

// A course is a disturbance over a step of any length: the times of its switches
// are shares of the step.
type course struct {
	first    []float64
	switches []plant.Switch
}

// during returns row with this disturbance.
func (c course) during(row trace.Row) trace.Row {
	row.Disturbance, row.Switches = c.first, slices.Clone(c.switches)
	for i := range row.Switches {
		row.Switches[i].Time *= row.Tau
	}
	return row
}

// courses returns the disturbances that the policy considers for one step. The
// constant ones come first, so that they win ties.
func (l *loop) courses() []course {
	var all []course
	for _, w := range l.draw(l.disturbances) {
		all = append(all, course{first: w})
	}
	switch {
	case slices.Max(l.disturbances) == 0:
	case l.Disturbance == Random:
		for _, share := range l.moments(l.random.IntN(maxSwitches + 1)) {
			all[0].switches = append(all[0].switches, plant.Switch{Time: share, Disturbance: l.draw(l.disturbances)[0]})
		}
	case l.Disturbance == Worst:
		// Half way is the worst moment for a system that swings once in a step.
		shares := []float64{0.5, l.random.Float64()}
		for _, c := range all {
			for _, share := range shares {
				all = append(all, course{c.first, []plant.Switch{{Time: share, Disturbance: opposite(c.first)}}})
			}
		}
	}
	return all
}

// moments returns n random shares of a step, in order.
func (l *loop) moments(n int) []float64 {
	shares := make([]float64, n)
	for i := range shares {
		shares[i] = l.random.Float64()
	}
	slices.Sort(shares)
	return shares
}

// opposite returns the corner of the box of disturbances that is farthest from w.
func opposite(w []float64) []float64 {
	other := make([]float64, len(w))
	for i := range w {
		other[i] -= w[i]
	}
	return other
}
