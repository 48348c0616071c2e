package abstraction

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A Filter asks for a safety filter: a controller on a fixed clock that lets any
// wanted input pass while that is safe. The state is then safe at every tick.
type Filter struct {
	// Clock is the time between two ticks. Each layer's sampling time must be a
	// whole number of them. In discrete time it counts steps, and zero means 1.
	Clock float64
	// Ranges has, by name, the inputs that may take any value of a range, as those
	// that a problem file gives by range do. Their Values must rise in equal steps
	// within it. Other inputs pass only as they are listed.
	Ranges map[string]Interval
}

// Ticks returns for how many ticks a layer holds an input, or 1 without a filter.
func (p *Problem) Ticks(layer int) int {
	if p.Filter == nil {
		return 1
	}
	return int(math.Round(p.Grid(layer).Tau / p.clock()))
}

func (p *Problem) clock() float64 {
	if p.Discrete() {
		return cmp.Or(p.Filter.Clock, 1)
	}
	return p.Filter.Clock
}

// Continuous reports whether a filter may apply other values than the listed ones
// on an input axis.
func (p *Problem) Continuous(axis int) bool {
	if p.Filter == nil {
		return false
	}
	whole := p.Filter.Ranges[p.Inputs[axis].Name]
	return whole.Lo < whole.Hi
}

// Span returns what value number i of an input axis stands for in a filter: itself, or
// on a continuous axis all of the range that no other value is nearer to.
func (p *Problem) Span(axis, i int) Interval {
	in := p.Inputs[axis]
	if !p.Continuous(axis) {
		return Interval{in.Values[i], in.Values[i]}
	}
	span := p.Filter.Ranges[in.Name]
	if i > 0 {
		span.Lo = halfway(in.Values[i-1], in.Values[i])
	}
	if i+1 < len(in.Values) {
		span.Hi = halfway(in.Values[i], in.Values[i+1])
	}
	return span
}

func halfway(a, b float64) float64 { return a + float64((b-a)/2) }

const (
	// tickRounding is the share by which rounding may keep a time from being a whole
	// number of ticks.
	tickRounding = 0x1p-46
	// stepRounding is the same for the steps between the values of a continuous input.
	stepRounding = 1e-3
)

// checkFilter needs the inputs and the layers to be right.
func (m *mistakes) checkFilter(p *Problem) {
	for _, name := range slices.Sorted(maps.Keys(p.Filter.Ranges)) {
		if !slices.ContainsFunc(p.Inputs, func(in Input) bool { return in.Name == name }) {
			m.add("filter.ranges."+name, "%s is not the name of an input", textin.Quote(name))
		}
	}
	unknowns := len(p.Disturbances)
	for i, input := range p.Inputs {
		key := element("input", i) + ".range"
		if whole, ok := p.Filter.Ranges[input.Name]; ok {
			m.checkRange(key, input, whole)
		}
		if !p.Continuous(i) {
			continue
		}
		unknowns++
		switch {
		case p.RateFunc != nil:
			m.add(key, "a filter cannot bound the effect of the inputs between the Values from RateFunc; give the rates as expressions, or leave this input out of Ranges")
		case unknowns == limits.Disturbances+1:
			m.add(key, "with a filter, the inputs given by range and the named disturbances are limited to %d together; give this input by values", limits.Disturbances)
		}
	}
	if m.checkPositive("filter", "clock", p.Filter.Clock) {
		m.checkTicks(p)
	}
}

func (m *mistakes) checkRange(key string, in Input, whole Interval) {
	last := len(in.Values) - 1
	step := (in.Values[last] - in.Values[0]) / float64(max(last, 1))
	even := isFinite(whole.Hi-whole.Lo) && whole.Lo <= in.Values[0] && in.Values[last] <= whole.Hi && slices.IsSorted(in.Values)
	for i := range last {
		even = even && math.Abs(in.Values[i+1]-in.Values[i]-step) <= stepRounding*step
	}
	if !even {
		m.add(key, "range [%v, %v] must be finite, and the values of %s must rise in equal steps within it", whole.Lo, whole.Hi, textin.Quote(in.Name))
	}
}

func (m *mistakes) checkTicks(p *Problem) {
	clock, most := p.Filter.Clock, float64(limits.Ticks)
	if p.RateFunc != nil {
		most = limits.HeldSteps
	}
	if p.Discrete() && clock != math.Round(clock) {
		m.add("filter.clock", "clock is %v, but in discrete time it is a whole number of steps", clock)
		return
	}
	for layer := 1; layer <= p.Layers; layer++ {
		tau := p.Grid(layer).Tau
		ticks := tau / clock
		switch whole := math.Round(ticks); {
		case whole > most:
			m.add("filter.clock", "clock %v gives layer %d a hold of %.6g ticks, and the limit is %.0f; use a slower clock, a shorter tau or fewer layers", clock, layer, ticks, most)
		case whole >= 1 && math.Abs(ticks-whole) <= tickRounding*whole:
			continue
		case layer == 1:
			m.add("abstraction.tau", "tau is %v, which is not a whole number of ticks of the filter's clock %v; use %s", tau, clock, nearestHolds(ticks, clock))
		default:
			m.add("abstraction.tau_ratio", "tau_ratio gives layer %d the time %.6g, which is %.6g ticks of the filter's clock; use a ratio that keeps them whole, such as 1 or 2", layer, tau, ticks)
		}
		return
	}
}

// nearestHolds names the whole numbers of ticks around a time that is none.
func nearestHolds(ticks, clock float64) string {
	hold := func(n float64) string {
		// A time that has no short decimal is written so that it stays whole.
		if text := fmt.Sprintf("%.15g", n*clock); len(text) < 12 {
			return text
		}
		return fmt.Sprintf(`"%.0f * %v"`, n, clock)
	}
	if ticks < 1 {
		return "tau = " + hold(1) + " or a multiple"
	}
	return "tau = " + hold(math.Floor(ticks)) + " or " + hold(math.Floor(ticks)+1)
}
