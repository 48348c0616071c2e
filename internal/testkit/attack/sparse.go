package attack

import (
	"math"
	"math/rand/v2"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
)

const mostStates = 12

// A link says that one state's rate depends on another.
type link struct{ state, on int }

// sparseKinds each add the states of a system, and return how they depend on each other.
var sparseKinds = []struct {
	name     string
	discrete bool
	draw     func(*draft) []link
}{
	{"pairs", false, pairs}, {"row-map", true, shortRow}, {"star", false, star}, {"cascade-map", true, cascade},
	{"pairs-map", true, pairs}, {"row", false, longRow}, {"held-row-map", true, longRow},
}

// DrawSparse returns a system of 5 to 12 states, each of which depends on few others, with any of the features
// of [DrawMixed]. Nearly all are factored. The kinds take turns, and the first five are quick to solve.
func DrawSparse(seed uint64, index int) *System {
	k := sparseKinds[index%len(sparseKinds)]
	d := &draft{kind: k.name, discrete: k.discrete, Rand: rand.New(rand.NewPCG(seed, uint64(index)))}
	d.problem.Layers, d.problem.Tau, d.problem.TauRatio = choose(d, 1, 1, 2), d.between(0.35, 0.6), choose(d, 1.0, 2)
	if d.discrete {
		d.problem.Tau, d.problem.TauRatio = 1, 1
	}
	links := k.draw(d)
	d.addSparseRates(links)
	for i := range d.z {
		d.noiseless[i] = d.oneIn(2)
	}
	d.addCommonFeatures()
	d.problem.BetweenSamples = d.problem.BetweenSamples || !d.discrete && d.oneIn(4)
	d.addThinObstacle()
	d.addSpecification()
	if d.problem.Goal() == abstraction.Safety && d.oneIn(2) {
		d.addFilter()
		if !d.discrete && d.oneIn(4) { // too many ticks to bound one by one
			d.problem.Filter.Clock = d.problem.Tau / 12
		}
	}
	d.addSpareInput()
	return d.finish()
}

// addSpareInput adds an input that no rate names. It costs the factors nothing, and gives a small
// system so many pairs that it is factored whatever its regions are.
func (d *draft) addSpareInput() {
	pairs := float64(d.problem.InputCount())
	for _, state := range d.problem.States {
		pairs *= float64(state.Cells)
	}
	const enough = 1 << 27
	if pairs > enough {
		return
	}
	spare := abstraction.Input{Name: "spare"}
	for i := range int(enough/pairs) + 1 {
		spare.Values = append(spare.Values, float64(i))
	}
	d.problem.Inputs = append(d.problem.Inputs, spare)
}

// addThinObstacle gives a system with an angle an obstacle that a step can jump, so that its path matters.
func (d *draft) addThinObstacle() {
	p := &d.problem
	for _, angle := range p.States {
		if !angle.Periodic || d.oneIn(4) {
			continue
		}
		at, beside := d.between(0.5, 3), d.middle(0)+d.between(0.3, 0.6)
		p.Avoid = append(p.Avoid, abstraction.Region{Box: map[string]abstraction.Interval{
			angle.Name: {Lo: at, Hi: at + 0.05}, p.States[0].Name: {Lo: beside, Hi: beside + 1},
		}})
		p.BetweenSamples = !d.discrete && !d.oneIn(3)
	}
}

// addSparseAxes adds n states with at least so many cells. One of them may be an angle.
func (d *draft) addSparseAxes(n, cells int) {
	angle := 1 + d.IntN(2*n)
	for i := range n {
		if i == angle {
			d.addAngle()
			d.problem.States[i].Cells = choose(d, 8, 12)
			continue
		}
		middle := choose(d, 0.0, 0, 0, 1, -1000)
		x := d.addState(abstraction.State{Range: abstraction.Interval{Lo: middle - 1, Hi: middle + 1}, Cells: cells + d.IntN(cells/3)})
		d.z[i] = x.minus(number(middle))
	}
}

// pairs has states that depend on each other two by two.
func pairs(d *draft) (links []link) {
	d.addSparseAxes(5+d.IntN(4), 12)
	for i := 1; i < len(d.z); i += 2 {
		links = append(links, link{i, i - 1}, link{i - 1, i})
	}
	if d.discrete {
		d.problem.Tau, d.problem.TauRatio = choose(d, 1.0, 2, 3), choose(d, 1.0, 2)
	}
	return links
}

// star has states that follow the first.
func star(d *draft) (links []link) {
	d.addSparseAxes(5+d.IntN(3), 12)
	for i := 1; i < len(d.z); i++ {
		links = append(links, link{i, 0})
	}
	return links
}

// cascade has states that each follow the one before, so a longer hold sees further back.
func cascade(d *draft) (links []link) {
	d.addSparseAxes(6+d.IntN(3), 9)
	for i := 1; i < len(d.z); i++ {
		links = append(links, link{i, i - 1})
	}
	d.problem.Tau = choose(d, 1.0, 2)
	return links
}

func shortRow(d *draft) []link {
	d.addSparseAxes(6+d.IntN(4), 9)
	return neighbours(len(d.z))
}

// longRow has steps in which every state bears on every other, so they have to be cut.
func longRow(d *draft) []link {
	d.addSparseAxes(mostStates-d.IntN(2), 8)
	if d.discrete {
		d.problem.Tau = choose(d, 8.0, 11)
	}
	return neighbours(len(d.z))
}

func neighbours(n int) (links []link) {
	for i := 1; i < n; i++ {
		links = append(links, link{i, i - 1}, link{i - 1, i})
	}
	return links
}

// addSparseRates makes the first state and a few others unstable, with an input each, and the rest stable.
func (d *draft) addSparseRates(links []link) {
	// In a map, each term is so much of a rate.
	step := 1.0
	if d.discrete {
		step = 0.5 / d.problem.Tau
	}
	for i, z := range d.z {
		switch {
		case d.problem.States[i].Periodic:
			d.rates[i] = number(choose(d, -1.0, 1) * d.between(1, 6))
		case i == 0 || i%4 == 0 && d.oneIn(2):
			d.rates[i] = z.scaled(d.between(0.2, 0.9)).plus(d.addInput().scaled(d.between(0.8, 1.1)))
		default:
			d.rates[i] = z.scaled(d.between(-2, -1.2))
		}
	}
	for _, l := range links {
		d.add(l.state, d.coupling(l).scaled(choose(d, -1.0, 1)*d.between(0.05, 0.25)))
	}
	if d.oneIn(2) { // one unknown acts on two states
		unknown := d.addUnknown(-1, 0.5)
		for range 2 {
			i, z := d.someState()
			d.add(i, choose(d, unknown, unknown.times(z), sin(unknown.scaled(3))).scaled(0.08))
		}
	}
	if i, _ := d.someState(); d.oneIn(4) {
		d.problem.States[i].DisturbanceRange = abstraction.Interval{Lo: -0.01 * step, Hi: math.Round(80*step) / 1000}
	}
	for i, z := range d.z {
		if !d.discrete {
			break
		}
		d.rates[i] = z.plus(d.rates[i].scaled(step))
		if !d.problem.States[i].Periodic {
			d.add(i, number(d.middle(i)))
		}
	}
}

// coupling returns what one state adds to the rate of another. Mostly that is linear, which is quick to bound.
func (d *draft) coupling(l link) term {
	z := d.z[l.on]
	switch {
	case d.problem.States[l.on].Periodic:
		return cos(z)
	case d.problem.States[l.state].Periodic || !d.oneIn(4):
		return z
	case d.discrete && d.oneIn(3):
		return sign(z.shifted(d.between(-0.5, 0.5)))
	}
	return choose(d, z.times(d.z[l.state]), sin(z.scaled(2)), z.power(2), abs(z), least(z, d.z[l.state]))
}

func (d *draft) addInput() term {
	i := len(d.problem.Inputs)
	name := "u" + strings.Repeat("u", i)
	d.problem.Inputs = append(d.problem.Inputs, abstraction.Input{Name: name, Values: choose(d, []float64{-1, 0, 1}, []float64{-1, -0.4, 0.3, 1})})
	return term{name, func(p *point) float64 { return p.u[i] }}
}
