package abstraction

import (
	"fmt"
	"math"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
)

const (
	// periodSamples is the least number of states at which periodicity is tested.
	periodSamples = 256
	// periodTolerance is the share of a rate's largest value by which it may
	// differ after one turn.
	periodTolerance = 1e-7
)

// analyseRates refuses dynamics that no bound can be trusted for. All else
// about the problem must be right.
func (c *compiler) analyseRates() {
	p := c.problem
	for axis, state := range p.States {
		if state.Periodic {
			c.checkPeriodic(axis)
		}
	}
	if p.RateFunc != nil && p.BetweenSamples {
		c.add("safe.between_samples", "the states between samples cannot be enclosed from RateFunc; give the rates as expressions")
	}
}

// checkPeriodic compares the rates at sampled states with those one turn on, or
// back. Every input gets its turn.
func (c *compiler) checkPeriodic(axis int) {
	p, rate := c.problem, c.system.NewRateFunc()
	dim, inputs := len(p.States), min(p.InputCount(), limits.Inputs)
	type mismatch struct {
		size, here, there, shift float64
		x, u                     []float64
	}
	worst, scale := make([]mismatch, dim), make([]float64, dim)
	here, there := make([]float64, dim), make([]float64, dim)
	for k := range max(periodSamples, 2*inputs) {
		x, u := p.sampleState(k), p.input(k/2%inputs)
		rate(here, x, u)
		shift := p.States[axis].period() * float64(1-k%2*2)
		rate(there, with(x, axis, x[axis]+shift), u)
		for i := range here {
			size := math.Abs(here[i] - there[i])
			if p.Discrete() && p.States[i].Periodic {
				size = math.Abs(math.Remainder(size, p.States[i].period()))
			}
			if isFinite(here[i]) {
				scale[i] = max(scale[i], math.Abs(here[i]))
			}
			if isFinite(here[i]) != isFinite(there[i]) {
				size = math.Inf(1)
			}
			if size > worst[i].size {
				worst[i] = mismatch{size, here[i], there[i], shift, x, u}
			}
		}
	}
	for i, m := range worst {
		// The second term lets a rate pass that is zero but for rounding.
		if m.size > periodTolerance*scale[i]+p.States[i].tolerance()/p.Tau {
			name := p.States[axis].Name
			c.add(element("state", i)+"."+p.field(), p.field()+" is not periodic in %s: it is %.9g at %s, but %.9g at %s = %.6g; "+
				`make the range of %[1]s exactly one period (write "2 * pi", not 6.28), or remove periodic`,
				textin.Quote(name), m.here, p.describe(m.x, m.u), m.there, name, m.x[axis]+m.shift)
		}
	}
}

// field returns the key that gives a state's dynamics.
func (p *Problem) field() string {
	if p.Discrete() {
		return "next"
	}
	return "rate"
}

// with returns a copy of x with another value on one axis.
func with(x []float64, axis int, value float64) []float64 {
	y := append([]float64(nil), x...)
	y[axis] = value
	return y
}

// sampleState returns point number k of a sequence that fills the range.
func (p *Problem) sampleState(k int) []float64 {
	x := make([]float64, len(p.States))
	for i, state := range p.States {
		x[i] = state.Range.Lo + float64(sample.Share(k, i)*state.period())
	}
	return x
}

// describe names a state and an input for a message.
func (p *Problem) describe(x, u []float64) string {
	var parts []string
	for i, value := range x {
		parts = append(parts, fmt.Sprintf("%s = %.6g", p.States[i].Name, value))
	}
	for i, value := range u {
		parts = append(parts, fmt.Sprintf("%s = %.6g", p.Inputs[i].Name, value))
	}
	return strings.Join(parts, ", ")
}
