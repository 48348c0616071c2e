package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/study/advice"
)

// A profile is what sampled trajectories tell of a plant before any grid is tried. It only steers the search. It
// measures distances as shares of each state's safe span.
type profile struct {
	coupling   coupling
	system     *abstraction.System
	problem    *abstraction.Problem
	integrator post.Integrator
	// spans is, by state, the part of its range that the safe box leaves.
	spans []abstraction.Interval
	// tick is what every time is a multiple of, or 0.
	tick         float64
	defaultRatio float64
	// starts and inputs are those of the samples.
	starts, inputs [][]float64
	// longest is the longest time that an input may be held.
	longest float64
	// excursions has the rates for some hold times, from the shortest. Each time is twice the one before.
	excursions []excursionRate
	// substeps counts the integration steps of all paths so far, which bounds the work of sampling.
	substeps int
}

const (
	samples = 48
	// A path is followed in pathParts parts. A hold is too long if paths overshoot both their ends by more than
	// mostSwing, or move by more than mostMove.
	pathParts = 8
	mostSwing = 0.1
	mostMove  = 2
)

func newProfile(ctx context.Context, system *abstraction.System, clock float64) *profile {
	p := system.Problem()
	m := &profile{system: system, problem: p, integrator: model.Of(system).Post.Nominal.NewIntegrator(len(p.States)), defaultRatio: 2}
	m.tick = cmp.Or(clock, advice.Tick(p))
	if p.Discrete() {
		m.defaultRatio = 1
	}
	for axis := range p.States {
		m.spans = append(m.spans, advice.SafeSpan(p, axis))
	}
	// Safe states matter most, but any will do where few are found.
	for k := 0; len(m.starts) < samples; k++ {
		if x, u := m.sample(k); k >= 64*samples || system.IsSafe(x) {
			m.starts, m.inputs = append(m.starts, x), append(m.inputs, u)
		}
	}
	m.longest = m.longestHold(ctx, system.NewRateFunc())
	m.coupling = findCoupling(p, advice.NearTau(m.tick, math.Exp2(m.firstTau())))
	m.findExcursions(ctx)
	return m
}

// firstTau returns the logarithm of the time that the search starts with. It is short, since a longer step costs
// more to prove.
func (m *profile) firstTau() float64 { return max(math.Log2(m.longest)-3, math.Log2(m.tick)) }

// sample returns member k of a sequence that fills the safe box and the input set.
func (m *profile) sample(k int) (x, u []float64) {
	return advice.SampleState(m.problem, k), advice.SampleInput(m.problem, k)
}

func (m *profile) width(axis int) float64 { return m.spans[axis].Hi - m.spans[axis].Lo }

// advance moves a state on by a time, with enough substeps for a stiff plant. It reports whether the result is
// finite and accurate.
func (m *profile) advance(x, u []float64, time float64) bool {
	start, coarse := slices.Clone(x), slices.Clone(x)
	m.integrator.Advance(coarse, u, time, 1)
	if m.problem.Discrete() {
		copy(x, coarse)
		return !slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) })
	}
	for substeps := 4; substeps <= 1024; substeps *= 4 {
		copy(x, start)
		m.integrator.Advance(x, u, time, substeps)
		m.substeps += substeps
		near := true
		for i := range x {
			near = near && math.Abs(x[i]-coarse[i]) <= 0.01*m.width(i)
		}
		if near {
			return true
		}
		copy(coarse, x)
	}
	return false
}

// quantile sorts values, which must not be empty, and returns the one that a share of them lie below.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// longestHold returns the longest time in which few paths swing out and back, or leave the range far behind. A
// longer hold would win more only because safety is not checked between samples.
func (m *profile) longestHold(ctx context.Context, rate func(dx, x, u []float64)) float64 {
	time, most := m.tick, m.tick*limits.HeldSteps
	if time == 0 {
		speeds, dx := make([]float64, samples), make([]float64, len(m.problem.States))
		for k := range speeds {
			rate(dx, m.starts[k], m.inputs[k])
			for i, v := range dx {
				v = math.Abs(v) / m.width(i)
				if v > speeds[k] && v <= math.MaxFloat64 {
					speeds[k] = v
				}
			}
		}
		time = 1 / (64 * quantile(speeds, 0.9))
		if math.IsInf(time, 1) { // nothing moves
			return 1
		}
		most = time * 0x1p24
	}
	var before float64
	for ; 2*time <= most && ctx.Err() == nil; time *= 2 {
		swing, move, slowest := m.paths(2 * time)
		// Once even the slowest state has come to rest, a longer hold changes nothing.
		if swing > mostSwing || move > mostMove || slowest > 0.25 && slowest < 1.05*before {
			if swing, move, _ = m.paths(1.5 * time); swing <= mostSwing && move <= mostMove {
				return 1.5 * time
			}
			break
		}
		before = slowest
	}
	return time
}

// paths follows the samples for a time. It returns the upper quartile of how far they overshoot their ends, and
// the medians of how far they move along their fastest and their slowest axis.
func (m *profile) paths(time float64) (swing, move, slowest float64) {
	parts := pathParts
	if m.problem.Discrete() {
		time = math.Round(time)
		parts = int(min(time, pathParts))
	}
	swings, moves, slow := make([]float64, samples), make([]float64, samples), make([]float64, samples)
	for k, start := range m.starts {
		x, lo, hi := slices.Clone(start), slices.Clone(start), slices.Clone(start)
		known := true
		for part := 0; part < parts && known; part++ {
			known = m.advance(x, m.inputs[k], time/float64(parts))
			for i, v := range x {
				lo[i], hi[i] = min(lo[i], v), max(hi[i], v)
			}
		}
		if !known {
			moves[k] = math.Inf(1)
			continue
		}
		slow[k] = math.Inf(1)
		for i, v := range x {
			if moved := math.Abs(v-start[i]) / m.width(i); moved > 0 {
				moves[k], slow[k] = max(moves[k], moved), min(slow[k], moved)
			}
			swings[k] = max(swings[k], (min(v, start[i])-lo[i])/m.width(i), (hi[i]-max(v, start[i]))/m.width(i))
		}
	}
	return quantile(swings, 0.75), quantile(moves, 0.5), quantile(slow, 0.5)
}

// growth estimates the magnitudes of the flow's Jacobian over a time. Entry i, j is how much of a cell's width
// along axis j adds to the width of its successors along axis i.
func (m *profile) growth(time float64) [][]float64 {
	const perturbation = 1.0 / 64
	dim := len(m.problem.States)
	growth := make([][]float64, dim)
	for j := range dim {
		slopes := make([][]float64, dim)
		for k, start := range m.starts[:samples/3] {
			x, y := slices.Clone(start), slices.Clone(start)
			y[j] += perturbation * m.width(j)
			if m.advance(x, m.inputs[k], time) && m.advance(y, m.inputs[k], time) {
				for i := range slopes {
					slopes[i] = append(slopes[i], math.Abs(y[i]-x[i])/m.width(i)/perturbation)
				}
			}
		}
		for i := range growth {
			growth[i] = append(growth[i], 0)
			if len(slopes[i]) > 0 {
				growth[i][j] = quantile(slopes[i], 0.5)
			}
		}
	}
	return growth
}

// unevenPenalty is the weight of the cost of axes with unlike numbers of cells. Without it, an axis that no other
// depends on would get no cells at all.
const unevenPenalty = 0.15

// shape returns the shape of 2^size cells whose boxes of successors have the fewest cells
// after a time, as Weber, Rungger and Reissig choose it in "Optimized state space grids for
// abstractions".
func (m *profile) shape(size, tau float64) shape {
	dim, time := len(m.problem.States), advice.NearTau(m.tick, math.Exp2(tau))
	growth := m.growth(time)
	if m.problem.Discrete() {
		time = math.Sqrt(time)
	}
	cost := func(s shape) (sum float64) {
		for i, state := range m.problem.States {
			added := state.Additive()
			box := ((added.Hi-added.Lo)*time + 4*state.MeasurementError) / m.width(i)
			for j, slope := range growth[i] {
				box += slope * math.Exp2(-s.cells[j])
			}
			uneven := s.cells[i] - size/float64(dim)
			sum += math.Log2(1+box*math.Exp2(s.cells[i])) + unevenPenalty*uneven*uneven
		}
		return sum
	}
	best := shape{cells: make([]float64, dim), tau: tau}.finer(size)
	for better := len(m.coupling.kinds) > 1; better; {
		better = false
		for move := range 2 * len(m.coupling.kinds) {
			if next := best.towards(m.coupling.kinds[move/2], 0.125-0.25*float64(move%2)); cost(next) < cost(best)-1e-9 {
				best, better = next, true
			}
		}
	}
	return best
}
