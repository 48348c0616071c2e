package attack

import "github.com/lazysafe/lazysafe/abstraction"

// These kinds have terms with a part that has no value at some states, or overflows.

// guarded has a root, a logarithm or a quotient behind a condition.
func guarded(d *draft) {
	d.jumps = true
	i, z := d.addLinearOrMap()
	_, other := d.someState()
	near := choose(d, z, z, z.plus(other.scaled(0.5)), other).shifted(choose(d, 0, d.between(-0.6, 0.6)))
	zero, one, opposite := number(0), number(1), near.scaled(-1)
	d.add(i, choose(d,
		ifBelow(near, 0, zero, near.raised(1.5)),
		ifBelow(near, 0, sqrt(opposite).scaled(-1), sqrt(near)),
		ifBelow(opposite, 0, near.times(log(near)), other.scaled(0.3)),
		ifBelow(near, 0.2, zero, log(near)),
		ifBelow(abs(near), 1e-6, one, sin(near.scaled(3)).over(near.scaled(3))),
		ifBelow(abs(near), 1e-4, number(0.5), one.minus(cos(near)).over(near.power(2))),
		ifBelow(near.power(2), 0.25, sqrt(number(0.25).minus(near.power(2))), zero),
		ifBelow(near, 0, zero, ifBelow(z, 0, zero, sqrt(near.times(z))))).scaled(d.between(-0.4, 0.3)))
}

// draining has a level that runs out through a root, and whose inflow at times turns negative.
func draining(d *draft) {
	d.addLinear(1, 2)
	level := d.addState(abstraction.State{Range: abstraction.Interval{Hi: 2}, Cells: 16 + d.IntN(20)})
	x := d.z[0]
	d.noiseless[1] = true
	inflow := choose(d, number(0), positive(input), x.power(2), positive(x), x.shifted(0.9), x.times(level), input)
	outflow := choose(d, sqrt(level), sqrt(level.scaled(3)), level.raised(0.6), level.raised(1.5), sqrt(level).times(x.shifted(1.5)))
	d.rates[1] = inflow.scaled(0.15).minus(outflow.scaled(d.between(0.4, 1.1)))
	d.add(0, sqrt(level).scaled(d.between(-0.1, 0.1)))
}

// overflowing has a bounded term in which an exponential overflows within the range.
func overflowing(d *draft) {
	i, z := d.addLinearOrMap()
	a, one := z.shifted(d.between(-0.6, 0.6)).scaled(choose(d, -1.0, 1)*d.magnitude(700, 3000)), number(1)
	logistic := func(p *point) float64 { return one.over(exp(a.scaled(-1)).shifted(1)).at(p) }
	d.add(i, choose(d,
		one.over(exp(a).shifted(1)),
		exp(exp(a).scaled(-1)),
		least(exp(a), one),
		term{exp(a).over(exp(a).shifted(1)).text, logistic},
		term{exp(a).minus(exp(a.scaled(-1))).over(exp(a).plus(exp(a.scaled(-1)))).text, tanh(a).at}).scaled(d.between(-0.5, 0.3)))
}
