package attack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A System is a random problem, and the plant that its text describes.
type System struct {
	Plant
	Kind, Text string
	// MayRefuse says that the growth matrix is wrong somewhere.
	MayRefuse bool
}

// Draw returns system number index of a seed. The kinds take turns.
func Draw(seed uint64, index int) *System { return newDraft(seed, index).finish() }

// DrawFiltered returns the system of [Draw] with a filter, and often with other inputs.
func DrawFiltered(seed uint64, index int) *System {
	d := newDraft(seed, index)
	d.addFilter()
	return d.finish()
}

func newDraft(seed uint64, index int) *draft {
	k := kinds[index%len(kinds)]
	d := &draft{kind: k.name, Rand: rand.New(rand.NewPCG(seed, uint64(index)))}
	d.problem.Layers, d.problem.Tau = choose(d, 1, 1, 2, 3), d.between(0.1, 0.4)
	d.problem.TauRatio = choose(d, 2, 2, 1.5, 1)
	d.problem.Inputs = []abstraction.Input{{Name: "u", Values: choose(d, []float64{-1, 0, 1}, []float64{-1, 1}, []float64{-1, -0.4, 0, 0.3, 1})}}
	k.draw(d)
	d.addCommonFeatures()
	return d
}

// A draft is a system that is being drawn.
type draft struct {
	*rand.Rand
	kind    string
	problem abstraction.Problem
	// z has, by state, its offset from the middle of its range. For an angle it is the state itself.
	z, rates []term
	// hazards are obstacles, each where its term is at most zero. Limits are the
	// same for the safe region.
	hazards, limits []term
	// noiseless marks the states that get no disturbance or sensor error, which would spoil what they test.
	noiseless                  [mostStates]bool
	discrete, jumps, mayRefuse bool
}

var input = term{"u", func(p *point) float64 { return p.u[0] }}

func choose[T int | float64 | []float64 | term | abstraction.Edges](d *draft, options ...T) T {
	return options[d.IntN(len(options))]
}

func (d *draft) oneIn(n int) bool { return d.IntN(n) == 0 }

// between returns a number that is short to print.
func (d *draft) between(lo, hi float64) float64 {
	return math.Round(1000*(lo+d.Float64()*(hi-lo))) / 1000
}

// magnitude is between on a logarithmic scale.
func (d *draft) magnitude(lo, hi float64) float64 {
	return math.Round(lo * math.Pow(hi/lo, d.Float64()))
}

func (d *draft) addState(s abstraction.State) term {
	i := len(d.z)
	s.Name = fmt.Sprint("x", i)
	if i < 3 {
		s.Name = string("xyz"[i])
	}
	x := term{s.Name, func(p *point) float64 { return p.x[i] }}
	d.problem.States, d.z, d.rates = append(d.problem.States, s), append(d.z, x), append(d.rates, number(0))
	return x
}

// addAxes adds n states whose range is 2 wide, with as many cells as suit a system of inAll states.
func (d *draft) addAxes(n, inAll int) {
	for range n {
		cells := [...]int{40 + d.IntN(200), 16 + d.IntN(20), 8 + d.IntN(6)}[inAll-1]
		if inAll == 1 && d.oneIn(6) {
			cells *= 8
		}
		middle := choose(d, 0, 0, 0, 0, 0, 1, -1000, 1e6)
		x := d.addState(abstraction.State{Range: abstraction.Interval{Lo: middle - 1, Hi: middle + 1}, Cells: cells})
		if middle != 0 {
			d.z[len(d.z)-1] = x.minus(number(middle))
		}
	}
}

func (d *draft) addAngle() term {
	lo := choose(d, 0, -math.Pi)
	return d.addState(abstraction.State{Range: abstraction.Interval{Lo: lo, Hi: lo + 2*math.Pi}, Cells: choose(d, 16, 24, 32), Periodic: true})
}

func (d *draft) addUnknown(lo, hi float64) term {
	i := len(d.problem.Disturbances)
	name := fmt.Sprint("d", i)
	d.problem.Disturbances = append(d.problem.Disturbances, abstraction.Disturbance{Name: name, Range: abstraction.Interval{Lo: lo, Hi: hi}})
	return term{name, func(p *point) float64 { return p.d[i] }}
}

func (d *draft) add(i int, t term) { d.rates[i] = d.rates[i].plus(t) }

func (d *draft) middle(i int) float64 { return d.problem.States[i].Range.Lo + 1 }

// someState returns the z of a state that is not an angle.
func (d *draft) someState() (int, term) {
	for {
		if i := d.IntN(len(d.z)); !d.problem.States[i].Periodic {
			return i, d.z[i]
		}
	}
}

// addCommonFeatures adds, at random, what any kind of system may have: noise, obstacles and safety between
// samples.
func (d *draft) addCommonFeatures() {
	p := &d.problem
	for i := range p.States {
		s := &p.States[i]
		if d.noiseless[i] {
			continue
		}
		if d.oneIn(4) {
			s.MeasurementError = d.between(0.05, 0.6) * eta(*s)
		}
		if d.oneIn(3) && s.DisturbanceRange == (abstraction.Interval{}) {
			s.Disturbance = d.between(0.005, 0.06)
		}
	}
	p.BetweenSamples = !d.discrete && d.oneIn(5)
	i, z := d.someState()
	_, other := d.someState()
	place := choose(d, -1.0, 1) * d.between(0.5, 0.8)
	switch d.IntN(7) {
	case 0, 1:
		at := d.middle(i) + place
		p.Avoid = append(p.Avoid, abstraction.Region{Box: map[string]abstraction.Interval{p.States[i].Name: {Lo: at - 0.05, Hi: at + 0.05}}})
	case 2:
		d.hazards = append(d.hazards, z.shifted(place).power(2).plus(other.shifted(place).power(2)).shifted(-d.between(0.01, 0.05)))
	case 3:
		d.limits = append(d.limits, z.power(2).plus(other.power(2)).shifted(-d.between(0.6, 1)))
	}
}

// addFilter adds a clock that divides the time of every layer. Most inputs get a range,
// whose last value may fall short of its end, and some systems a second input.
func (d *draft) addFilter() {
	p := &d.problem
	ticks := choose(d, 1.0, 2, 3, 5)
	switch {
	case d.discrete:
		ticks = choose(d, 1, p.Tau)
	case p.TauRatio == 1.5 && p.Layers > 1:
		ticks = 4
	}
	p.Filter = &abstraction.Filter{Clock: p.Tau / ticks, Ranges: map[string]abstraction.Interval{}}
	if d.oneIn(4) && len(p.Inputs) == 1 {
		p.Inputs = append(p.Inputs, abstraction.Input{Name: "v", Values: []float64{-1, 1}})
		v := term{"v", func(p *point) float64 { return p.u[1] }}
		d.add(0, choose(d, v, v.power(2), v.times(input), sin(v.scaled(3))).scaled(d.between(0.03, 0.15)))
	}
	for i := range p.Inputs {
		if !d.oneIn(3) {
			in := &p.Inputs[i]
			p.Filter.Ranges[in.Name], in.Values = abstraction.Interval{Lo: -1, Hi: 1}, nil
			for value, step := -1.0, choose(d, 2, 1, 1, 0.875, 0.5); value <= 1; value += step {
				in.Values = append(in.Values, value)
			}
		}
	}
}

func (d *draft) finish() *System {
	p := &d.problem
	for i, rate := range d.rates {
		if d.discrete {
			p.States[i].Next = rate.text
		} else {
			p.States[i].Rate = rate.text
		}
	}
	for _, hazard := range d.hazards {
		p.Avoid = append(p.Avoid, abstraction.Region{Where: []string{hazard.text + " <= 0"}})
	}
	for _, limit := range d.limits {
		p.Safe.Where = append(p.Safe.Where, limit.text+" <= 0")
	}
	at := new(point)
	return &System{Kind: d.kind, Text: problemText(p), MayRefuse: d.mayRefuse, Plant: Plant{
		Problem: p, Jumps: d.jumps,
		Rates: func(dx, x, u, unknowns []float64) {
			*at = point{x, u, unknowns}
			for i, rate := range d.rates {
				dx[i] = rate.at(at)
			}
		},
		Where: func(x []float64) bool {
			*at = point{x: x}
			holds := func(t term) bool { return t.at(at) <= 0 }
			return !slices.ContainsFunc(d.hazards, holds) && !slices.ContainsFunc(d.limits, func(t term) bool { return !holds(t) })
		},
	}}
}
