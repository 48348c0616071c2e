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

// A signal is a disturbance over a step of any length. In continuous time, the times of its switches
// are fractions of the step. In discrete time they count steps, and switches after the end of the hold
// are ignored.
type signal struct {
	first    []float64
	switches []plant.Switch
}

// during returns row with the signal as its disturbance.
func (l *loop) during(d signal, row trace.Row) trace.Row {
	row.Disturbance, row.Switches = d.first, slices.Clone(d.switches)
	if l.discrete {
		row.Switches = slices.DeleteFunc(row.Switches, func(s plant.Switch) bool { return s.Time >= row.Tau })
		return row
	}
	for i := range row.Switches {
		row.Switches[i].Time *= row.Tau
	}
	return row
}

// signals returns the disturbances that the policy considers for one step, which
// lasts up to tau. The constant ones come first, so that they win ties.
func (l *loop) signals(tau float64) []signal {
	if l.Disturbance != Random && l.Disturbance != Worst || !slices.ContainsFunc(l.disturbances, plant.Varies) {
		return []signal{{first: plant.NominalDisturbance(l.problem)}}
	}
	corners := l.draw(l.disturbances)
	if l.Disturbance == Random {
		d := signal{first: corners[0]}
		for _, at := range l.switchTimes(tau) {
			d.switches = append(d.switches, plant.Switch{Time: at, Disturbance: l.draw(l.disturbances)[0]})
		}
		return []signal{d}
	}

	var all []signal
	for _, w := range slices.Concat(corners, l.inner(corners)) {
		all = append(all, signal{first: w})
	}
	reversals := l.reversals(tau)
	for _, first := range corners {
		ends := [...][]float64{l.opposite(first), first}
		for _, switchTimes := range reversals {
			d := signal{first: first}
			for n, at := range switchTimes {
				d.switches = append(d.switches, plant.Switch{Time: at, Disturbance: ends[n%2]})
			}
			all = append(all, d)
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

// switchTimes returns when a random disturbance switches, in order.
func (l *loop) switchTimes(tau float64) []float64 {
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

// reversals returns the sequences of times at which the adversary may switch an extreme disturbance to
// its opposite. Half way is the worst for a system that swings once in a step, and every step is the
// worst for a map that changes its sign.
func (l *loop) reversals(tau float64) [][]float64 {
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
