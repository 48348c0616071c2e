package enclosure

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// An orbit is the [Follower] of a system in discrete time, where tau counts steps.
//
// Each state's next value is enclosed by its [component]. Over several steps, the mean value theorem also keeps the
// states as a zonotope, whose generators a step only turns and stretches, so that an affine map loses nothing to
// wrapping.
type orbit struct {
	*slopes
	next, increments *field
	// components are by state, and nil for a state whose next value is itself.
	components []*component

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
	o := &orbit{
		slopes: newSlopes(m), next: newField(m, m.rates), increments: newField(m, m.increments),
		components: make([]*component, len(m.states)),
		states:     m.newBox(), hull: m.newBox(), image: m.newBox(), centre: m.newVector(), tube: m.newTube(),
	}
	for i, s := range m.states {
		if n := m.graph.At(s.Rate); n.Op != expr.State || n.Index != i || s.Disturbance != 0 {
			o.components[i] = m.newComponent(i, o.next)
		}
	}
	return o
}

func (o *orbit) SetInput(u []float64) {
	if !o.next.setInput(u) {
		return
	}
	o.increments.setInput(u)
	o.series.SetInput(u)
	for _, c := range o.components {
		if c != nil {
			c.setInput(u)
		}
	}
}

// Follow gives the tube a piece for each state between the start and the end.
func (o *orbit) Follow(start Box, tau float64, _ int) *Tube {
	t, dim := &o.tube, len(start)
	t.reset()
	copy(o.states, start)
	// After one step, the zonotope is no tighter than the components are.
	held, linear := tau > 1, false
	for step := range int(tau) {
		if step > 0 {
			t.store = append(t.store, o.states...)
			t.Pieces = append(t.Pieces, Piece{States: t.store[len(t.store)-dim:]})
		}
		if !o.step() {
			return nil
		}
		if held {
			if !linear {
				o.restart()
			}
			linear = o.linearise(t.End)
		}
		copy(o.states, t.End)
	}
	return t
}

// step sets the tube's end to the box after the states, and adds the move to its drift and travel. It reports false if
// a next value may not exist.
func (o *orbit) step() bool {
	t := &o.tube
	for i, c := range o.components {
		if c == nil {
			t.End[i] = o.states[i]
			continue
		}
		t.End[i] = c.over(o.states)
		if !t.End[i].Defined() {
			return false
		}
		move := t.End[i].Sub(o.states[i])
		// Across a seam the two may stand for different turns.
		if o.next.seamsByRate[i] == 0 {
			move = meetIfDefined(move, o.increments.over(i, o.states))
		}
		t.Drift[i], t.Travel[i] = t.Drift[i].Add(move), sum(t.Travel[i], move.Mag())
	}
	return true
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
