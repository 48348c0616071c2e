package simulate

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

const (
	// maxSwitches is how often at most a random disturbance switches within a step of
	// continuous time.
	maxSwitches = 3
	// innerValues is how many values within their ranges the adversary tries for the
	// unknowns in one step, beside the middle.
	innerValues = 8
)

// A course is a disturbance over a step of any length: the times of its switches
// are shares of the step. In discrete time they are the times themselves, and those
// after the step's end do not count.
type course struct {
	first    []float64
	switches []plant.Switch
}

// during returns row with a disturbance.
func (l *loop) during(c course, row trace.Row) trace.Row {
	row.Disturbance, row.Switches = c.first, slices.Clone(c.switches)
	if l.discrete {
		row.Switches = slices.DeleteFunc(row.Switches, func(s plant.Switch) bool { return s.Time >= row.Tau })
		return row
	}
	for i := range row.Switches {
		row.Switches[i].Time *= row.Tau
	}
	return row
}

// courses returns the disturbances that the policy considers for one step, which
// lasts up to tau. The constant ones come first, so that they win ties.
func (l *loop) courses(tau float64) []course {
	if l.Disturbance != Random && l.Disturbance != Worst || !slices.ContainsFunc(l.disturbances, plant.Varies) {
		return []course{{first: plant.NominalDisturbance(l.problem)}}
	}
	corners := l.draw(l.disturbances)
	if l.Disturbance == Random {
		c := course{first: corners[0]}
		for _, moment := range l.moments(tau) {
			c.switches = append(c.switches, plant.Switch{Time: moment, Disturbance: l.draw(l.disturbances)[0]})
		}
		return []course{c}
	}

	var all []course
	for _, w := range slices.Concat(corners, l.inner(corners)) {
		all = append(all, course{first: w})
	}
	turns := l.turns(tau)
	for _, first := range corners {
		ends := [...][]float64{l.opposite(first), first}
		for _, moments := range turns {
			c := course{first: first}
			for n, moment := range moments {
				c.switches = append(c.switches, plant.Switch{Time: moment, Disturbance: ends[n%2]})
			}
			all = append(all, c)
		}
	}
	return all
}

// inner returns disturbances whose unknowns lie within their ranges, since a rate
// need not be monotone in one. What is added to the rates stays at some corner.
func (l *loop) inner(corners [][]float64) (all [][]float64) {
	dim := len(l.problem.States)
	unknowns := l.disturbances[dim:]
	if !slices.ContainsFunc(unknowns, plant.Varies) {
		return nil
	}
	for n := range innerValues + 1 {
		w := slices.Clone(corners[n%len(corners)])
		plant.PickInner(w[dim:], unknowns, n, innerValues, l.random)
		all = append(all, w)
	}
	return all
}

// moments returns when a random disturbance switches, in order.
func (l *loop) moments(tau float64) []float64 {
	if l.discrete {
		return plant.EachStep(tau)
	}
	shares := make([]float64, l.random.IntN(maxSwitches+1))
	for i := range shares {
		shares[i] = l.random.Float64()
	}
	slices.Sort(shares)
	return shares
}

// turns returns the series of moments at which the adversary may turn an extreme
// into its opposite. Half way is the worst for a system that swings once in a step,
// and every step for a map that changes its sign.
func (l *loop) turns(tau float64) [][]float64 {
	if !l.discrete {
		return [][]float64{{0.5}, {l.random.Float64()}}
	}
	switch each := plant.EachStep(tau); len(each) {
	case 0:
		return nil
	case 1:
		return [][]float64{each}
	default:
		return [][]float64{{each[len(each)/2]}, {each[l.random.IntN(len(each))]}, each}
	}
}

// opposite returns the corner of the box of disturbances that is farthest from w.
func (l *loop) opposite(w []float64) []float64 {
	other := make([]float64, len(w))
	for i, bounds := range l.disturbances {
		other[i] = plant.Opposite(bounds, w[i])
	}
	return other
}
