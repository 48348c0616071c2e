package enclosure

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// An orbit is the [Follower] of a system in discrete time, where tau counts steps.
//
// Each step is enclosed in two ways: directly, and by the mean value theorem around a centre. The second
// keeps the states as a zonotope, whose generators a step only turns and stretches, so that an affine map
// loses nothing to wrapping.
type orbit struct {
	*slopes
	next, increments *field

	states, hull, image Box
	centre              []float64
	// generators has one interval vector after another. A state is the centre plus each of them times a number
	// between -1 and 1.
	generators Box
	tube       Tube
}

// mostGenerators is how many generators there may be for each state.
const mostGenerators = 8

func (m *Model) newOrbit() *orbit {
	return &orbit{
		slopes: newSlopes(m), next: newField(m, m.rates), increments: newField(m, m.increments),
		states: m.newBox(), hull: m.newBox(), image: m.newBox(), centre: m.newVector(), tube: m.newTube(),
	}
}

func (o *orbit) SetInput(u []float64) {
	if o.next.setInput(u) {
		o.increments.setInput(u)
		o.series.SetInput(u)
	}
}

// Follow gives the tube a piece for each state between the start and the end.
func (o *orbit) Follow(start Box, tau float64, _ int) *Tube {
	t, dim := &o.tube, len(start)
	t.reset()
	copy(o.states, start)
	o.restart()
	for step := range int(tau) {
		if step > 0 {
			t.store = append(t.store, o.states...)
			t.Pieces = append(t.Pieces, Piece{States: t.store[len(t.store)-dim:]})
		}
		if !o.next.all(t.End, o.states) {
			return nil
		}
		for i, end := range t.End {
			move := end.Sub(o.states[i])
			// Across a seam the two may stand for different turns.
			if increment := o.increments.over(i, o.states); increment.Defined() && o.next.seams == 0 {
				move = move.Meet(increment)
			}
			t.Drift[i], t.Travel[i] = t.Drift[i].Add(move), sum(t.Travel[i], move.Mag())
		}
		if o.linearise(t.End) {
			o.cutAtCorners(t.End)
			copy(o.states, t.End)
		} else {
			o.cutAtZero(t.End)
			copy(o.states, t.End)
			o.restart()
		}
	}
	return t
}

func (o *orbit) Tighten(start Box, tau float64, _ []float64, _ Accuracy) *Tube {
	return o.Follow(start, tau, 1)
}

func (o *orbit) Stays(start Box, tau float64, inside func(Box) bool, _ bool) bool {
	t := o.Follow(start, tau, 1)
	return t != nil && !slices.ContainsFunc(t.Pieces, func(p Piece) bool { return !inside(p.States) })
}

// restart makes the zonotope equal to the box of states.
func (o *orbit) restart() {
	o.generators = o.generators[:0]
	o.recentre(o.states)
}

// recentre moves the centre to the middle of a box, and adds the generators that span the box.
func (o *orbit) recentre(box Box) {
	for i, x := range box {
		o.centre[i] = x.Mid()
		o.addGenerator()[i] = interval.Point(x.Radius())
	}
}

func (o *orbit) addGenerator() Box {
	dim := len(o.states)
	o.generators = append(o.generators, make(Box, dim)...)
	return o.generators[len(o.generators)-dim:]
}

// linearise takes the zonotope through a step, and intersects end with its bounding box. It reports false if the
// map may have no derivative.
func (o *orbit) linearise(end Box) bool {
	m, dim := o.model, len(end)
	for i, x := range o.states {
		o.image[i] = interval.Point(o.centre[i])
		o.hull[i] = x.Hull(o.image[i])
	}
	if !o.load(o.image) {
		return false
	}
	for i := range o.image {
		o.image[i] = o.series.Root(i)[0].Widen(m.states[i].Disturbance)
	}
	if o.next.crossesSeam(o.hull) || !o.loadWith(o.hull, m.unknowns) || !o.findJacobian() {
		return false
	}
	a := matrix{dim, o.jacobian}
	for generator := range slices.Chunk(o.generators, dim) {
		a.applyTo(o.hull, generator)
		copy(generator, o.hull)
	}
	for k, d := range m.unknowns {
		if !o.slopeBy(dim + k) {
			return false
		}
		generator := o.addGenerator()
		for i := range generator {
			generator[i] = o.series.Root(i)[1].Mul(interval.Point(d.Radius()))
		}
	}
	// Reduce the order: the oldest generators that steps have added are absorbed in the box that this step adds.
	for len(o.generators) > mostGenerators*dim*dim {
		for i, entry := range o.generators[dim*dim:][:dim] {
			o.image[i] = o.image[i].Widen(entry.Mag())
		}
		o.generators = slices.Delete(o.generators, dim*dim, dim*dim+dim)
	}
	o.recentre(o.image)
	for i, centre := range o.centre {
		reach := 0.0
		for k := i; k < len(o.generators); k += dim {
			reach = sum(reach, o.generators[k].Mag())
		}
		if o.hull[i] = interval.Around(centre, reach); !o.hull[i].Defined() {
			return false
		}
	}
	for i := range end {
		end[i] = end[i].Meet(o.hull[i])
	}
	return true
}

// cutAtCorners tightens each end that passes an edge of the range, since there the smallest overestimate loses the
// cell. A next value that is monotone in a state takes its extremes on that state's faces.
func (o *orbit) cutAtCorners(end Box) {
	dim := len(end)
	for i, state := range o.model.states {
		if state.Periodic || state.Range.Covers(end[i]) {
			continue
		}
		least, most := o.hull, o.image
		for j, x := range o.states {
			least[j], most[j] = x, x
			if slope := o.jacobian[i*dim+j]; slope.Lo >= 0 {
				least[j], most[j] = interval.Point(x.Lo), interval.Point(x.Hi)
			} else if slope.Hi <= 0 {
				least[j], most[j] = interval.Point(x.Hi), interval.Point(x.Lo)
			}
		}
		if cut := (interval.Interval{Lo: o.next.over(i, least).Lo, Hi: o.next.over(i, most).Hi}); cut.Defined() {
			end[i] = end[i].Meet(cut)
		}
	}
}

// cutAtZero is cutAtCorners for a map without derivatives, at an edge that is zero. A square root of the state has
// no derivative there, but it may be a factor of a term that vanishes faster than the state.
func (o *orbit) cutAtZero(end Box) {
	for i, state := range o.model.states {
		if state.Periodic || state.Range.Covers(end[i]) || !o.states[i].Has(0) || o.next.seams != 0 {
			continue
		}
		copy(o.next.variables, o.states)
		o.next.at(i)
		if cut := o.next.rates[i].AroundZero(i); cut.Defined() && state.Disturbance == 0 {
			end[i] = end[i].Meet(cut)
		}
	}
}

func (o *orbit) Affine(origin, scale []float64, tau float64) *AffineMap {
	l := o.linearPart(o.next, origin, scale, 1)
	if l == nil {
		return nil
	}
	for i, x := range origin {
		l.b[i] = l.b[i].Sub(interval.Point(x).Div(interval.Point(scale[i])))
	}
	power, offset, spread := identity(l.a.dim), o.model.newBox(), o.model.newVector()
	for range int(tau) {
		for i, moved := range power.apply(l.b) {
			offset[i] = offset[i].Add(moved)
		}
		spread = l.addDisturbances(power, spread)
		power = l.a.times(power)
	}
	return finite(&AffineMap{power.entries, offset, spread})
}
