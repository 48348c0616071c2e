package attack

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
)

var kinds = []struct {
	name string
	draw func(*draft)
}{
	{"stiff", stiff}, {"forced", forced}, {"steep", steep}, {"kinked", kinked}, {"periodic", periodic}, {"rotation", rotation},
	{"right-matrix", rightMatrix}, {"wrong-matrix", wrongMatrix},
	{"affine-map", affineMap}, {"curved-map", curvedMap}, {"cut-map", cutMap},
	{"unknowns", unknowns}, {"one-sided", oneSided}, {"open", open}, {"still", still}, {"jumps", jumps}, {"emptying", emptying},
	{"overflowing", overflowing}, {"guarded", guarded}, {"draining", draining},
}

// addLinear adds a linear system whose first state is steered. That is mostly too unstable
// to win the whole range, so that the dynamics decide where the domain ends.
func (d *draft) addLinear(n, inAll int) {
	d.addAxes(n, inAll)
	d.rates[0] = d.z[0].scaled(choose(d, d.between(-1.5, 0.8), d.between(1, 1.8), d.between(1, 1.8))).plus(input.scaled(d.between(0.9, 1.4)))
	for i := 1; i < n; i++ {
		d.rates[i] = d.z[i].scaled(d.between(-3.5, -1.5)).plus(d.z[i-1].scaled(d.between(-0.8, 0.8)))
		d.add(0, d.z[i].scaled(d.between(-0.3, 0.3)))
	}
}

// addAnyLinear adds a linear system of any size, and returns one of its states.
func (d *draft) addAnyLinear() (int, term) {
	n := choose(d, 1, 1, 1, 2, 2, 2, 3)
	d.addLinear(n, n)
	return d.someState()
}

// addLinearOrMap is addAnyLinear, at times in discrete time.
func (d *draft) addLinearOrMap() (int, term) {
	if !d.oneIn(3) {
		return d.addAnyLinear()
	}
	affineMap(d)
	return d.someState()
}

func stiff(d *draft) {
	n := choose(d, 1, 2, 2)
	d.addLinear(n, n)
	target := input
	if n > 1 {
		target = choose(d, d.z[0], sin(d.z[0].scaled(2)))
	}
	lag := d.z[n-1].minus(target.scaled(d.between(0.2, 0.6)))
	d.add(n-1, lag.scaled(-math.Round(d.magnitude(3, 1000/math.Pow(d.problem.TauRatio, float64(d.problem.Layers-1)))/d.problem.Tau)))
}

// addForcingPhase adds an angle that turns a whole number of times in each of the five
// default substeps, or nearly so, and returns it.
func (d *draft) addForcingPhase() term {
	d.problem.Layers = min(d.problem.Layers, 2)
	phase := d.addAngle()
	d.rates[len(d.z)-1] = number(2 * math.Pi * choose(d, 5, 10, 10, 10.1) / d.problem.Tau)
	return phase
}

func forced(d *draft) {
	d.addLinear(1, 2)
	wave := sin(d.addForcingPhase())
	d.add(0, choose(d, wave, wave.power(2), wave.power(2).times(input), wave.times(d.z[0])).scaled(d.between(0.3, 1.2)))
}

func steep(d *draft) {
	i, z := d.addAnyLinear()
	near := z.shifted(d.between(-0.6, 0.6))
	d.add(i, choose(d,
		tanh(near.scaled(d.magnitude(10, 400))).scaled(d.between(-0.7, 0.4)),
		z.power(choose(d, 3, 5, 7)).scaled(-d.magnitude(2, 25)),
		positive(z.shifted(-d.between(0.6, 0.98))).scaled(-d.magnitude(20, 200)),
		exp(near.power(2).scaled(-d.magnitude(50, 3000))).scaled(d.between(-0.7, 0.7)),
		near.over(abs(near).shifted(0.02)).scaled(-d.between(0.1, 0.5)),
		asinh(near.scaled(d.magnitude(5, 100))).scaled(-0.2)))
}

func kinked(d *draft) {
	i, z := d.addAnyLinear()
	_, other := d.someState()
	near := other.shifted(d.between(-0.6, 0.6))
	d.add(i, choose(d,
		abs(near), least(z, near.scaled(-2)), most(z.scaled(-3), near), sqrt(positive(near)), z.times(abs(near)),
		clamp(near.scaled(d.magnitude(3, 30)), -1, 1), z.times(hypot(z, near))).scaled(d.between(-0.6, 0.4)))
}

func periodic(d *draft) {
	n := choose(d, 1, 1, 1, 2)
	d.addLinear(n, n+1)
	angle := d.addAngle()
	d.add(0, choose(d, sin(angle), cos(angle.scaled(2)), abs(sin(angle))).scaled(d.between(-0.6, 0.6)))
	d.rates[n] = choose(d, d.z[0], input, sin(angle).plus(d.z[0])).scaled(d.between(-3, 3)).shifted(choose(d, 0, d.between(-9, 9)))
}

func rotation(d *draft) {
	d.addAxes(2, 2)
	turn, damping := d.between(0.3, 7)/d.problem.Tau, d.between(-3.5, -1)
	d.rates[0] = d.z[0].scaled(damping).minus(d.z[1].scaled(turn)).plus(input)
	d.rates[1] = d.z[1].scaled(damping).plus(d.z[0].scaled(turn))
}

func unknowns(d *draft) {
	i, z := d.addLinearOrMap()
	a := d.addUnknown(d.between(-1, -0.2), d.between(0.2, 1))
	effect := choose(d, a, a.times(z), a.times(input), a.power(2), sin(a.scaled(5).plus(z)), a.times(z.minus(a)), abs(a.minus(z)))
	if d.oneIn(3) {
		effect = effect.times(d.addUnknown(0.5, 1.5))
	}
	d.add(i, effect.scaled(d.between(0.05, 0.25)))
	if d.oneIn(2) {
		d.add(0, cos(a.scaled(4)).scaled(d.between(-0.1, 0.1)))
	}
}

func oneSided(d *draft) {
	i, z := d.addLinearOrMap()
	lo := choose(d, 0, -0.15, 0.05, -0.02)
	d.problem.States[i].DisturbanceRange = abstraction.Interval{Lo: lo, Hi: lo + choose(d, 0.15, 0.1)}
	if d.oneIn(2) {
		d.add(i, sin(z.scaled(3)).scaled(d.between(-0.3, 0.3)))
	}
}

func open(d *draft) {
	i, z := d.addLinearOrMap()
	d.problem.States[i].Open = choose(d, abstraction.Above, abstraction.Below, abstraction.Both)
	d.add(i, choose(d, z, number(1), number(-1), z.power(2), sin(z.scaled(2))).scaled(d.between(0.3, 2.5)))
	if d.oneIn(3) {
		d.problem.States[0].Open = abstraction.Both
	}
}

// still has a state that moves never, under some inputs only, or one way only.
func still(d *draft) {
	d.addLinear(1, 2)
	d.addAxes(1, 2)
	x, y := d.z[0], d.z[1]
	d.add(0, y.scaled(d.between(-0.7, 0.7)).minus(x.scaled(0.5)))
	d.noiseless[1] = true
	d.rates[1] = choose(d,
		number(0), positive(input).times(y).scaled(-0.3), ifBelow(input, 0.5, number(0), number(-0.2).minus(y)), positive(x.shifted(-0.4)),
		x.power(2).times(number(1).minus(y)), positive(y).scaled(-1), y.times(number(1).minus(y.power(2))),
		x.times(y.power(2).shifted(-1)))
}

// emptying has a state that tends to its lower edge, and at times just past it.
func emptying(d *draft) {
	if d.oneIn(2) {
		d.addLinear(1, 2)
	} else {
		d.discrete, d.problem.Tau, d.problem.TauRatio = true, choose(d, 1.0, 2), 1
		d.addAxes(1, 2)
		d.rates[0] = d.z[0].scaled(d.between(0.5, 1.3)).plus(input.scaled(0.25)).shifted(d.middle(0))
	}
	y := d.addState(abstraction.State{Range: abstraction.Interval{Hi: 2}, Cells: 16 + d.IntN(20)})
	x := d.z[0]
	d.noiseless[1] = true
	inflow := choose(d, number(0), tanh(x.shifted(1)), x.power(2).times(y), x.times(y), x.shifted(0.9), sin(x.scaled(3)).times(y))
	outflow := choose(d, y, tanh(y), y.times(y.shifted(1)).scaled(0.4), clamp(y, -1, 0.7))
	d.rates[1] = inflow.scaled(0.15).minus(outflow.scaled(choose(d, 0.5, 0.5, 0.8, 1.1)))
	if d.discrete {
		d.add(1, y)
	}
	d.add(0, y.scaled(d.between(-0.1, 0.1)))
}

func jumps(d *draft) {
	d.jumps = true
	i, z := d.addAnyLinear()
	_, other := d.someState()
	near := choose(d, z, z, z.plus(other.scaled(0.5)), other).shifted(choose(d, 0, d.between(-0.6, 0.6)))
	d.add(i, choose(d,
		sign(near), sign(near), ifBelow(near, 0, other.shifted(-1), cos(z)), floor(near.scaled(3)).scaled(0.5),
		ceil(near.scaled(2)).scaled(0.5), mod(near, number(0.4)).scaled(3)).scaled(d.between(-0.8, 0.4)))
}
