// Package growth follows ẋ ∈ f(x, u) + W by second-order Taylor steps in interval
// arithmetic, where f has slopes. That gives tubes, and growth bounds around the
// exact trajectory of a cell's centre.
//
// Package legacy verifies the controllers of the first release against these bounds. A
// change that makes any of them larger, however sound, rejects some that are right.
package growth

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Model is a system whose rates have no condition on the state. It is safe
// for use by many goroutines.
type Model struct {
	graph       *expr.Graph
	rates       []expr.Ref
	jacobian    *expr.Jacobian
	disturbance []float64
	// ticks is the number of the shortest pieces in a step, a power of two.
	ticks int
}

// How a step is cut into pieces.
const (
	leastPieces = 4
	// accuratePieces is as far as pieces are halved for accuracy alone.
	accuratePieces = 32
	leastTicks     = 256
	// ticksPerSubstep lets pieces get short enough for any system on which
	// Runge-Kutta is stable.
	ticksPerSubstep = 16
	// An enclosure is sought guesses times, and once more for each state, before a piece is halved. An effect
	// needs one try for each state to pass through a chain of integrators.
	guesses = 2
	// inflation is the share by which a guess exceeds the rates seen so far.
	inflation = 0.125
)

// NewModel returns the model with the given rates and half-widths of W, whose
// centres are integrated in substeps steps per sample.
func NewModel(graph *expr.Graph, rates []expr.Ref, disturbance []float64, substeps int) *Model {
	m := &Model{graph: graph, rates: rates, jacobian: graph.Jacobian(rates, len(rates)), disturbance: disturbance}
	m.ticks = max(leastTicks, 1<<bits.Len(uint(ticksPerSubstep*substeps-1)))
	return m
}

// CurvedAxes has bit i set if state i affects the Jacobian during a step.
func (m *Model) CurvedAxes() uint64 { return m.jacobian.Upstream(m.jacobian.States()) }

// A Flow follows a box of states through a step, piece by piece. It belongs to
// one goroutine.
type Flow struct {
	model           *Model
	rates, jacobian *expr.Intervals
	spreader        *enclosure.Spreader

	// The trajectories are in from when the current piece starts, in during
	// throughout it, and in to when it ends.
	from, during, to []interval.Interval
	// values are f and then its Jacobian, over during.
	values           []interval.Interval
	rateBound, point []interval.Interval
	rate             []interval.Interval
	radius           []float64
}

// NewFlow returns a flow of the model.
func (m *Model) NewFlow() *Flow {
	dim := len(m.rates)
	box := func() []interval.Interval { return make([]interval.Interval, dim) }
	f := &Flow{
		model: m, rates: m.graph.Intervals(m.rates), jacobian: m.jacobian.Intervals(),
		spreader: enclosure.NewSpreader(m.disturbance),
		from:     box(), during: box(), to: box(), rateBound: box(), point: box(), rate: box(),
		values: make([]interval.Interval, dim+dim*dim), radius: make([]float64, dim),
	}
	f.rates.Continuous, f.jacobian.Continuous = true, true
	return f
}

// SetInput fixes the input for the steps that follow.
func (f *Flow) SetInput(u []float64) {
	f.rates.SetInput(u)
	f.jacobian.SetInput(u)
}

// End returns the box in which the trajectories were when the flow last stopped following them.
func (f *Flow) End() []interval.Interval { return f.from }

// A verdict says what to do with a piece of a step.
type verdict uint8

const (
	keep verdict = iota
	halve
	giveUp
)

// walk follows the box start for the time tau, and calls visit with the length of each piece. It reports whether
// it came to the end, which is then in f.from. It halves a piece that has no enclosure, or that adds more than the
// share excess to the box's radius.
func (f *Flow) walk(start []interval.Interval, tau, excess float64, visit func(h float64) verdict) bool {
	copy(f.from, start)
	if !f.rates.Eval(f.values, start) {
		return false
	}
	ticks := f.model.ticks
	for now, size := 0, ticks/leastPieces; now < ticks; {
		h := tau * (float64(size) / float64(ticks))
		outcome := halve
		if f.enclose(h) {
			if added, ok := f.taylorStep(h); ok && (added <= excess || size <= ticks/accuratePieces) {
				outcome = visit(h)
			}
		}
		switch {
		case outcome == keep:
			f.from, f.to = f.to, f.from
			now += size
			if now%(4*size) == 0 && size < ticks/leastPieces {
				size *= 2
			}
		case outcome == giveUp, size == 1, !f.rates.Eval(f.values, f.from):
			return false
		default:
			size /= 2
		}
	}
	return true
}

// enclose finds f.during and the values over it, starting from a guess at the rates in f.values. It rests on
// Picard's theorem: if from + [0, h]·(f(B) + W) lies in the box B, then so do all trajectories.
func (f *Flow) enclose(h float64) bool {
	span := interval.Interval{Hi: h}
	rates, w := f.values[:len(f.from)], f.model.disturbance
	for range guesses + len(rates) {
		for i, rate := range rates {
			// A state that moves one way gets no room the other way, where the
			// rates may have no value.
			rate = rate.Widen(w[i])
			spare := float64(inflation * rate.Mag())
			f.rateBound[i] = interval.Interval{Lo: min(rate.Lo-spare, 0), Hi: max(rate.Hi+spare, 0)}
			f.during[i] = f.from[i].Add(span.Mul(f.rateBound[i]))
		}
		if !f.rates.Eval(rates, f.during) {
			return false
		}
		held := true
		for i, rate := range rates {
			held = held && f.rateBound[i].Covers(rate.Widen(w[i]))
		}
		if held {
			for i, rate := range rates {
				f.during[i] = f.from[i].Add(span.Mul(rate.Widen(w[i])))
			}
			return f.jacobian.Eval(f.values, f.during)
		}
	}
	return false
}

// taylorStep sets f.to to the Taylor step of the middle of f.from, with its remainder h²/2·J·f, widened by the
// growth bound of the piece. That shrinks where the system contracts, unlike from + h·(f + W), with which it is
// intersected. It returns the greatest share of a radius that the remainder adds.
func (f *Flow) taylorStep(h float64) (added float64, ok bool) {
	dim := len(f.from)
	rates, jacobian := f.values[:dim], f.values[dim:]
	for i, x := range f.from {
		f.point[i], f.radius[i] = interval.Point(x.Mid()), x.Radius()
	}
	f.spreader.SetJacobian(jacobian)
	if !f.rates.Eval(f.rate, f.point) || !f.spreader.Advance(f.radius, h) {
		return 0, false
	}
	step, halfStep := interval.Point(h), interval.Point(h/2)
	for i := range f.to {
		var acceleration interval.Interval
		for j, slope := range jacobian[i*dim:][:dim] {
			if slope != (interval.Interval{}) {
				acceleration = acceleration.Add(slope.Mul(rates[j]))
			}
		}
		move := f.rate[i].Add(acceleration.Mul(halfStep)).Mul(step)
		added = max(added, move.Radius()/f.radius[i])
		taylor := f.point[i].Add(move).Add(interval.Around(0, f.radius[i]))
		if f.to[i] = taylor.Meet(f.from[i].Add(rates[i].Widen(f.model.disturbance[i]).Mul(step))); !f.to[i].Defined() {
			return 0, false
		}
	}
	return added, true
}

// The share of a box's radius that one piece may add to it.
const (
	roughExcess = 1.0 / 16
	fineExcess  = 1.0 / 256
)

// Stays reports whether it can prove that, for the time tau, all trajectories from the box start stay in a set.
// inside must accept only boxes that lie in the set. With refine, the tube is tighter, and a piece that inside
// refuses is tried again in halves.
func (f *Flow) Stays(start []interval.Interval, tau float64, inside func([]interval.Interval) bool, refine bool) bool {
	excess := roughExcess
	if refine {
		excess = fineExcess
	}
	return inside(start) && f.walk(start, tau, excess, func(float64) verdict {
		switch {
		case inside(f.during):
			return keep
		case refine && inside(f.to):
			return halve
		}
		return giveUp
	})
}

// Spread replaces r by a bound on how far apart two trajectories from the box start can be after the time tau, if
// they begin no more than r apart and one is undisturbed. overestimate is about the share of that bound which is
// owed to the width of the Jacobian's intervals.
func (f *Flow) Spread(r []float64, start []interval.Interval, tau float64) (overestimate float64, ok bool) {
	dim := len(r)
	ok = f.walk(start, tau, roughExcess, func(h float64) verdict {
		if !f.spreader.Advance(r, h) {
			return giveUp
		}
		worst := 0.0
		for i := range r {
			sum := 0.0
			for j, slope := range f.values[dim+i*dim:][:dim] {
				sum += float64((slope.Hi - slope.Lo) * r[j])
			}
			worst = max(worst, sum/r[i])
		}
		overestimate += float64(worst * h)
		return keep
	})
	return overestimate, ok
}

// SpreadAffine is Spread for a Jacobian that depends on no state.
func (f *Flow) SpreadAffine(r []float64, anywhere []interval.Interval, tau float64) bool {
	if !f.jacobian.Eval(f.values, anywhere) {
		return false
	}
	f.spreader.SetJacobian(f.values[len(r):])
	return f.spreader.Advance(r, tau)
}
