package verify

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
)

// The trials of a pair are the starts and disturbances that it is followed from:
// each corner under each extreme, then starts inside the cell, and then, if there
// is a disturbance, corners under extremes that switch.
const (
	// maxSignBits limits those of the first kind to 2^maxSignBits.
	maxSignBits     = 8
	innerTrials     = 2
	switchingTrials = 4
	maxSwitches     = 3
)

// signBits returns the number of signs that pick a corner and an extreme
// disturbance.
func (k *checker) signBits() int {
	n := len(k.problem.States)
	for _, state := range k.problem.States {
		if state.Disturbance > 0 {
			n++
		}
	}
	return n
}

// trials returns how many each pair has.
func (k *checker) trials() int {
	bits := k.signBits()
	n := 1<<min(bits, maxSignBits) + innerTrials
	if bits > len(k.problem.States) {
		n += switchingTrials
	}
	return n
}

// pick sets k.start to that of a pair's trial number n, and returns its hold.
func (k *checker) pick(p pair, n int, random *rand.Rand) plant.Hold {
	grid, bits := k.grids[p.layer-1], k.signBits()
	hold := plant.Hold{Input: k.input, Disturbance: k.disturbance, Tau: grid.Tau}
	switch corners := 1 << min(bits, maxSignBits); {
	case n < corners && bits <= maxSignBits:
		k.pickCorner(grid, p.cell, uint64(n), false)
	case n < corners:
		k.pickCorner(grid, p.cell, random.Uint64(), true)
	case n < corners+innerTrials:
		k.pickCorner(grid, p.cell, random.Uint64(), false)
		for i, axis := range grid.Axes {
			k.start[i] = axis.Face(p.cell[i]) + float64(random.Float64()*axis.Eta)
		}
	default:
		k.pickCorner(grid, p.cell, random.Uint64(), false)
		hold.Switches = k.pickSwitches(max(n-corners-innerTrials, 1), grid.Tau, random)
	}
	return hold
}

// pickCorner sets the start and the disturbance by the bits of signs. If
// outward, the disturbance pushes the way that the corner lies, which is what
// spreads a cell the most.
func (k *checker) pickCorner(grid abstraction.Grid, cell abstraction.Cell, signs uint64, outward bool) {
	for i, state := range k.problem.States {
		side := int(signs & 1)
		signs >>= 1
		k.start[i] = grid.Axes[i].Face(cell[i]+side) + float64(2*side-1)*state.MeasurementError
		if state.Disturbance > 0 {
			if !outward {
				side = int(signs & 1)
				signs >>= 1
			}
			k.disturbance[i] = float64(2*side-1) * state.Disturbance
		}
	}
}

// pickSwitches returns n switches between extremes, at random times. Each turns
// round the disturbances of some states, and of one at least.
func (k *checker) pickSwitches(n int, tau float64, random *rand.Rand) []plant.Switch {
	var store [maxSwitches]float64
	times := store[:min(n, maxSwitches)]
	for i := range times {
		times[i] = tau * random.Float64()
	}
	slices.Sort(times)

	switches, before := make([]plant.Switch, len(times)), k.disturbance
	for i, time := range times {
		after := slices.Clone(before)
		for slices.Equal(after, before) {
			for j, w := range before {
				if w != 0 && random.IntN(2) == 0 {
					after[j] = -w
				}
			}
		}
		switches[i], before = plant.Switch{Time: time, Disturbance: after}, after
	}
	return switches
}
