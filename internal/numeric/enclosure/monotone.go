package enclosure

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A component encloses the next value of one state in discrete time. Its result depends on that state's expression
// alone. It belongs to one goroutine.
//
// A value that is monotone in a variable takes its extremes on that variable's faces of the box. If it is monotone in
// all of them, two corners give its exact range. The variables are the states and then the unknowns.
type component struct {
	state int
	// field has the next values of all states.
	field *field
	// uses has the variables that the value depends on.
	uses     uint64
	partials *expr.Partials

	// whole is the ranges of the variables. If wholeKnown, then wholeSigns is for that box and the current input.
	whole      Box
	wholeSigns signs
	wholeKnown bool

	box, face Box
	// slopes hold over box, and faceSlopes over face.
	slopes, faceSlopes Box
}

// signs has the variables along which a value is proved never to fall, and those along which it never rises.
type signs struct{ rising, falling uint64 }

func (s signs) monotone() uint64 { return s.rising | s.falling }

// A side is the lower or the upper end of an interval.
type side bool

const lower, upper side = false, true

func (m *Model) newComponent(state int, next *field) *component {
	c := &component{state: state, field: next, uses: m.graph.At(m.rates[state]).States, partials: m.partials[state]().NewPartials()}
	for _, s := range m.states {
		c.whole = append(c.whole, s.Range)
	}
	c.whole = append(c.whole, m.unknowns...)
	c.box, c.face, c.slopes, c.faceSlopes = slices.Clone(c.whole), slices.Clone(c.whole), slices.Clone(c.whole), slices.Clone(c.whole)
	return c
}

func (c *component) setInput(u []float64) {
	c.partials.SetInput(u)
	c.wholeKnown = false
}

// over returns the next value from a box of states, with the disturbance added. It is not Defined if there may be none.
func (c *component) over(states Box) interval.Interval {
	copy(c.box, states)
	if c.isMonotoneOnRange() {
		if end := c.atCorners(c.wholeSigns); end.Defined() {
			return end
		}
	}
	end := c.field.over(c.state, states)
	if !end.Defined() || c.field.crossesSeamOf(c.field.seamsByRate[c.state], states) {
		return end
	}
	found := c.findSlopes(c.slopes, c.box, c.uses)
	return c.cutAtZero(end.Meet(interval.Interval{Lo: c.extreme(lower, found, end), Hi: c.extreme(upper, found, end)}))
}

// isMonotoneOnRange reports whether the box lies in the range, and the value is monotone in every variable all over
// the range. That is proved once for each input, and saves the slopes of each cell.
func (c *component) isMonotoneOnRange() bool {
	if !c.wholeKnown {
		c.wholeKnown, c.wholeSigns = true, signs{}
		if c.field.overVariables(c.state, c.whole).Defined() {
			c.wholeSigns = c.findSlopes(c.slopes, c.whole, c.uses)
		}
	}
	for rest := c.uses; rest != 0; rest &= rest - 1 {
		if j := bits.TrailingZeros64(rest); !c.whole[j].Covers(c.box[j]) {
			return false
		}
	}
	return c.wholeSigns.monotone() == c.uses
}

// findSlopes writes the slopes along some variables over a box to slopes, and returns their signs.
func (c *component) findSlopes(slopes, box Box, variables uint64) (found signs) {
	c.partials.Load(box)
	for ; variables != 0; variables &= variables - 1 {
		j := bits.TrailingZeros64(variables)
		slopes[j] = c.partials.By(j)
		switch {
		case slopes[j].Lo >= 0:
			found.rising |= 1 << j
		case slopes[j].Hi <= 0:
			found.falling |= 1 << j
		}
	}
	return found
}

// atCorners returns the range of a value that is monotone in every variable.
func (c *component) atCorners(s signs) interval.Interval {
	copy(c.face, c.box)
	c.narrow(lower, s)
	least := c.field.overVariables(c.state, c.face)
	copy(c.face, c.box)
	c.narrow(upper, s)
	return least.Hull(c.field.overVariables(c.state, c.face))
}

// narrow fixes each monotone variable of the face at the end where the value is least, or greatest.
func (c *component) narrow(to side, s signs) {
	for rest := s.monotone(); rest != 0; rest &= rest - 1 {
		j := bits.TrailingZeros64(rest)
		if rises := s.rising>>j&1 != 0; rises == (to == upper) {
			c.face[j].Lo = c.face[j].Hi
		} else {
			c.face[j].Hi = c.face[j].Lo
		}
	}
}

// extreme returns one end of the value over the box, given the signs of its slopes there and a first enclosure.
func (c *component) extreme(to side, found signs, end interval.Interval) float64 {
	copy(c.face, c.box)
	copy(c.faceSlopes, c.slopes)
	free := c.uses
	// The slopes over a face are tighter than those over the box, so more variables may be monotone there.
	for found.monotone() != 0 {
		c.narrow(to, found)
		free &^= found.monotone()
		if free == 0 {
			break
		}
		found = c.findSlopes(c.faceSlopes, c.face, free)
	}
	// Each of these holds the extreme, though not the whole range.
	if free != c.uses {
		end = meetIfDefined(end, c.field.overVariables(c.state, c.face))
	}
	if free != 0 {
		end = meetIfDefined(end, c.meanValue(to, free))
	}
	if to == upper {
		return end.Hi
	}
	return end.Lo
}

// meanValue encloses the value over the face by the mean value theorem, along those free variables that have a slope.
// It takes Baumann's centre, which is the best for the given side, and leaves it in face.
func (c *component) meanValue(to side, free uint64) interval.Interval {
	var change interval.Interval
	for ; free != 0; free &= free - 1 {
		j := bits.TrailingZeros64(free)
		x, slope := c.face[j], c.faceSlopes[j]
		if !slope.Defined() {
			continue
		}
		share := -slope.Lo / slope.Width()
		if to == upper {
			share = 1 - share
		}
		c.face[j] = interval.Point(x.Lo + float64(share*x.Width())).Clamp(x)
		change = change.Add(slope.Mul(x.Sub(c.face[j])))
	}
	return c.field.overVariables(c.state, c.face).Add(change)
}

// cutAtZero tightens an end that passes an edge of the range at zero, where the smallest overestimate loses the cell.
// A square root of the state has no slope there, but it may be a factor of a term that vanishes faster than the state.
func (c *component) cutAtZero(end interval.Interval) interval.Interval {
	f, i := c.field, c.state
	s := f.model.states[i]
	if s.Periodic || s.Disturbance != 0 || s.Range.Covers(end) || !c.box[i].Has(0) {
		return end
	}
	copy(f.variables, c.box)
	f.at(i)
	return meetIfDefined(end, f.rates[i].AroundZero(i))
}

func meetIfDefined(a, b interval.Interval) interval.Interval {
	if b.Defined() {
		return a.Meet(b)
	}
	return a
}
