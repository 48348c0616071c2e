package attack

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// DrawMixed returns a system of [Draw] with further features, each drawn independently: the effects that other
// kinds test, a start, a filter and a goal. Some combinations are not valid problems.
func DrawMixed(seed uint64, index int) *System {
	d := newDraft(seed, index)
	if d.problem.Growth == nil { // which would no longer hold
		d.addEffects()
	}
	d.addSpecification()
	if d.problem.Goal() == abstraction.Safety && d.oneIn(2) || d.oneIn(12) {
		d.addFilter()
	}
	return d.finish()
}

// addSpecification adds, at random, an open edge, a goal and a start.
func (d *draft) addSpecification() {
	i, _ := d.someState()
	if d.oneIn(4) {
		d.problem.States[i].Open = choose(d, abstraction.Above, abstraction.Below, abstraction.Both)
	}
	switch d.IntN(8) {
	case 0:
		d.problem.Reach = new(d.someBox())
	case 1, 6:
		d.problem.Stay = new(d.someBox())
	case 2, 3:
		for range 1 + d.IntN(3) {
			d.problem.Patrol = append(d.problem.Patrol, d.someBox())
		}
	case 4:
		d.problem.Reach, d.problem.Start = new(d.someBox()), new(d.someBox())
	case 5:
		d.problem.Start = new(d.someBox())
	}
}

// addEffects adds small terms to the first state: of an unknown, of a jump, and of an angle.
func (d *draft) addEffects() {
	size := 0.1
	if d.discrete {
		size = 0.02
	}
	if d.oneIn(3) {
		a := d.addUnknown(-1, 0.5)
		d.add(0, choose(d, a, a.times(input), sin(a.scaled(3).plus(d.z[0]))).scaled(size))
	}
	if d.oneIn(4) {
		d.jumps = !d.discrete
		d.add(0, sign(d.z[0].shifted(d.between(-0.5, 0.5))).scaled(choose(d, -size, size)))
	}
	if len(d.z) == 1 && d.oneIn(3) {
		angle := d.addAngle()
		d.rates[1] = d.z[0].shifted(d.between(-2, 2))
		if d.discrete {
			d.add(1, angle)
		}
		d.add(0, cos(angle).scaled(size))
	}
}

// someBox returns a box near the middle of the range, along the steered state and at times another.
func (d *draft) someBox() abstraction.Region {
	box := map[string]abstraction.Interval{}
	other, _ := d.someState()
	for _, i := range slices.Compact([]int{0, choose(d, 0, other)}) {
		middle, radius := d.middle(i)+d.between(-0.2, 0.2), d.between(0.3, 0.65)
		box[d.problem.States[i].Name] = abstraction.Interval{Lo: middle - radius, Hi: middle + radius}
	}
	return abstraction.Region{Box: box}
}
