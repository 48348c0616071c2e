package plant

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
)

// Trials are the starts and disturbances that a cell is simulated from. First comes each corner under each extreme
// disturbance, and then starts inside the cell. If there is a disturbance, corners under extremes that switch
// follow. Last come corners under unknowns inside their ranges, as a rate need not be monotone in an unknown.
// Trials belong to one goroutine.
type Trials struct {
	states  []abstraction.State
	bounds  []abstraction.Interval // of the disturbance
	varying int                    // how many of those are more than a point
	// unknowns are the last of bounds, or nil if none of those varies.
	unknowns []abstraction.Interval
	discrete bool

	start, disturbance []float64
}

const (
	// maxSignBits limits the trials of the first kind to 2^maxSignBits.
	maxSignBits     = 8
	innerTrials     = 2
	switchingTrials = 4
	maxSwitches     = 3
	// The unknowns are held at their middles and at innerValues other values, and in
	// innerSwitchingTrials they switch between such values.
	innerValues, innerSwitchingTrials = 8, 2
)

// NewTrials returns the trials for the cells of a problem.
func NewTrials(p *abstraction.Problem) *Trials {
	t := &Trials{states: p.States, bounds: Disturbances(p), start: make([]float64, len(p.States)), discrete: p.Discrete()}
	if unknowns := t.bounds[len(p.States):]; slices.ContainsFunc(unknowns, Varies) {
		t.unknowns = unknowns
	}
	t.disturbance = make([]float64, len(t.bounds))
	for _, b := range t.bounds {
		if Varies(b) {
			t.varying++
		}
	}
	return t
}

func (t *Trials) signBits() int { return len(t.states) + t.varying }

// Corners returns how many trials are of the first kind.
func (t *Trials) Corners() int { return 1 << min(t.signBits(), maxSignBits) }

// Count returns how many trials a cell has.
func (t *Trials) Count() int {
	n := t.Corners() + innerTrials
	if t.varying > 0 {
		n += switchingTrials
	}
	if t.unknowns != nil {
		n += 1 + innerValues + innerSwitchingTrials
	}
	return n
}

// Pick returns the start of trial number n of a cell, and its hold under the
// input u. Both are valid until the next call.
func (t *Trials) Pick(n int, grid abstraction.Grid, cell grid.Cell, u []float64, random *rand.Rand) ([]float64, Hold) {
	hold := Hold{Input: u, Disturbance: t.disturbance, Tau: grid.Tau}
	switch bits, corners := t.signBits(), t.Corners(); {
	case n < corners && bits <= maxSignBits:
		t.pickCorner(grid, cell, func() uint64 { return uint64(n) }, false)
	case n < corners:
		t.pickCorner(grid, cell, random.Uint64, true)
	case n < corners+innerTrials:
		t.pickCorner(grid, cell, random.Uint64, false)
		for i, axis := range grid.Axes {
			t.start[i] = axis.Face(cell[i]) + float64(random.Float64()*axis.Eta)
		}
	case n < corners+innerTrials+switchingTrials:
		t.pickCorner(grid, cell, random.Uint64, false)
		hold.Switches = t.pickSwitches(t.pickTimes(max(n-corners-innerTrials, 1), grid.Tau, random), random)
	default:
		t.pickCorner(grid, cell, random.Uint64, false)
		hold.Switches = t.pickUnknowns(n-corners-innerTrials-switchingTrials, grid.Tau, random)
	}
	return t.start, hold
}

// pickCorner sets the start and the disturbance by the bits of the words that draw returns. If
// outward, the disturbance of a state pushes the way that the corner lies, which
// is what spreads a cell the most.
func (t *Trials) pickCorner(grid abstraction.Grid, cell grid.Cell, draw func() uint64, outward bool) {
	signs, left := draw(), 64
	next := func() int {
		if left == 0 {
			signs, left = draw(), 64
		}
		side := int(signs & 1)
		signs, left = signs>>1, left-1
		return side
	}
	for i, b := range t.bounds {
		side := 0
		if i < len(t.states) {
			side = next()
			t.start[i] = t.face(grid.Axes[i], i, cell[i], side)
		}
		if Varies(b) && (!outward || i >= len(t.states)) {
			side = next()
		}
		t.disturbance[i] = [...]float64{b.Lo, b.Hi}[side]
	}
}

// face returns the lowest or the highest true state that is measured in a cell.
func (t *Trials) face(axis abstraction.Axis, i, index, side int) float64 {
	state := &t.states[i]
	measured := min(axis.Face(index+side), state.Range.Hi) // rounding may put the last face beyond the range
	return measured + float64(2*side-1)*state.MeasurementError
}

// pickTimes returns up to n random times within a hold, in order. In discrete time,
// maxSwitches stands for every step.
func (t *Trials) pickTimes(n int, tau float64, random *rand.Rand) []float64 {
	if t.discrete && (n >= maxSwitches || tau < 2) {
		return EachStep(tau)
	}
	times := make([]float64, n)
	for i := range times {
		if t.discrete {
			times[i] = float64(1 + random.IntN(int(tau)-1))
		} else {
			times[i] = tau * random.Float64()
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// pickUnknowns moves the unknowns within their ranges for trial number n of that
// kind, and returns its switches.
func (t *Trials) pickUnknowns(n int, tau float64, random *rand.Rand) (switches []Switch) {
	dim := len(t.states)
	PickInner(t.disturbance[dim:], t.unknowns, n, innerValues, random)
	if n <= innerValues {
		return nil
	}
	for _, time := range t.pickTimes(maxSwitches, tau, random) {
		after := slices.Clone(t.disturbance)
		for i, b := range t.unknowns {
			after[dim+i] = Between(b, random.Float64())
		}
		switches = append(switches, Switch{Time: time, Disturbance: after})
	}
	return switches
}

// pickSwitches returns switches between extremes at some times. Each moves at least one of the disturbances to its
// other end.
func (t *Trials) pickSwitches(times []float64, random *rand.Rand) []Switch {
	switches, before := make([]Switch, len(times)), t.disturbance
	for i, time := range times {
		after := slices.Clone(before)
		for slices.Equal(after, before) {
			for j, b := range t.bounds {
				if Varies(b) && random.IntN(2) == 0 {
					after[j] = Opposite(b, before[j])
				}
			}
		}
		switches[i], before = Switch{Time: time, Disturbance: after}, after
	}
	return switches
}
