package attack

import "math"

func affineMap(d *draft) {
	d.discrete = true
	d.problem.Tau, d.problem.TauRatio = choose(d, 1.0, 1, 2, 3), choose(d, 1.0, 1, 2)
	n := choose(d, 1, 2, 2, 2, 3)
	d.addAxes(n, n)
	for i, z := range d.z {
		next := z.scaled(choose(d, 0.5, d.between(-0.7, 0.7)))
		if i == 0 {
			next = z.scaled(choose(d, 1, d.between(-1.4, -1), d.between(1.1, 1.5), d.between(1.1, 1.5))).plus(input.scaled(choose(d, 0.25, d.between(0.1, 0.4))))
		}
		if n > 1 {
			next = next.plus(d.z[(i+1)%n].scaled(choose(d, 0.25, d.between(-0.3, 0.3))))
		}
		d.rates[i] = next.shifted(d.middle(i))
	}
}

func curvedMap(d *draft) {
	affineMap(d)
	i, z := d.someState()
	_, other := d.someState()
	d.add(i, choose(d, z.times(other), z.power(3), sin(other.scaled(d.between(2, 9))), tanh(z.scaled(20)), abs(other), sqrt(positive(z))).
		scaled(d.between(-0.3, 0.3)))
}

// cutMap has a next state that saturates, wraps or jumps.
func cutMap(d *draft) {
	affineMap(d)
	i, z := d.someState()
	r := d.problem.States[i].Range
	switch form := d.IntN(4); {
	case form == 0:
		d.rates[i] = clamp(d.rates[i].plus(z.scaled(0.7)), r.Lo, r.Hi)
	case form == 1:
		d.rates[i] = mod(d.rates[i].plus(z).minus(number(r.Lo)), number(2)).shifted(r.Lo)
	case form == 2 && len(d.z) < 3:
		angle := d.addAngle()
		next := angle.plus(sin(angle).scaled(d.between(-0.5, 0.5))).plus(z).shifted(d.between(-3, 3))
		d.rates[len(d.z)-1] = choose(d, next, mod(next, number(2*math.Pi)))
		d.add(0, cos(angle).scaled(0.1))
	default:
		d.add(i, choose(d, sign(z), floor(z.scaled(4)).scaled(0.3), ifBelow(z, 0.25, z, number(-1))).scaled(d.between(-0.25, 0.25)))
	}
}
