package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// slopes encloses the derivatives of a model's rates. It belongs to one goroutine.
type slopes struct {
	model  *Model
	series *expr.Series
	// jacobian is by the states, row by row.
	jacobian Box
	// variables and direction have the states, and then the unknowns.
	variables, direction Box
}

func newSlopes(m *Model) *slopes {
	dim := len(m.states)
	return &slopes{
		model: m, series: m.taylor.NewSeries(), jacobian: make(Box, dim*dim),
		variables: make(Box, dim+len(m.unknowns)), direction: make(Box, dim+len(m.unknowns)),
	}
}

// load gives the series a box of states, with each unknown at its middle. It reports
// whether the rates have a value there.
func (s *slopes) load(box Box) bool { return s.loadWith(box, s.model.middles) }

func (s *slopes) loadWith(box, unknowns Box) bool {
	copy(s.variables[copy(s.variables, box):], unknowns)
	return s.series.Load(s.variables)
}

// slopeBy sets coefficient 1 of each rate to its derivative by a state or an unknown, and reports whether all have
// one.
func (s *slopes) slopeBy(variable int) bool {
	clear(s.direction)
	s.direction[variable] = interval.Point(1)
	s.series.Slope(s.direction)
	for i := range s.model.states {
		if !s.series.Root(i)[1].Defined() {
			return false
		}
	}
	return true
}

// findJacobian encloses the Jacobian over the loaded box, and reports whether it exists there.
func (s *slopes) findJacobian() bool {
	dim := len(s.model.states)
	for j := range dim {
		if s.model.used>>j&1 == 0 {
			continue
		}
		if !s.slopeBy(j) {
			return false
		}
		for i := range dim {
			s.jacobian[i*dim+j] = s.series.Root(i)[1]
		}
	}
	return true
}

// sideParts is into how many parts each side of an unknown's range is cut, if the
// slopes depend on it.
const sideParts = 4

// unknownsEffect bounds, by state, how far the unknowns can take the rates over a box from
// what they are with each unknown at its middle. The bound is infinite where a rate
// lacks a slope. It moves the unknowns one after another, out from the middle.
func (s *slopes) unknownsEffect(box Box, bound []float64) {
	m, dim := s.model, len(box)
	total, one, sofar, unknowns := m.newBox(), m.newBox(), m.newBox(), slices.Clone(m.middles)
	for k, d := range m.unknowns {
		clear(one)
		parts := 1 + (sideParts-1)*int(m.curvedUnknowns>>k&1)
		for _, end := range [...]float64{d.Lo, d.Hi} {
			clear(sofar)
			for part, from := 1, d.Mid(); part <= parts; part++ {
				to := between(d.Mid(), end, part, parts)
				unknowns[k] = interval.Point(from).Hull(interval.Point(to))
				defined := s.loadWith(box, unknowns)
				s.slopeBy(dim + k)
				way := interval.Point(to).Sub(interval.Point(from))
				for i := range dim {
					slope := s.series.Root(i)[1]
					if !defined {
						slope = interval.Undefined()
					}
					sofar[i] = sofar[i].Add(slope.Mul(way))
					one[i] = one[i].Hull(sofar[i])
				}
				from = to
			}
		}
		unknowns[k] = d
		for i := range total {
			total[i] = total[i].Add(one[i])
		}
	}
	for i, e := range total {
		if e.Defined() {
			bound[i] = e.Mag()
		} else {
			bound[i] = math.Inf(1)
		}
	}
}

// between returns the point after some of the equal parts of the way from one number to another. After the last
// part, that is exactly to.
func between(from, to float64, part, parts int) float64 {
	if part == parts {
		return to
	}
	return from + float64((to-from)*(float64(part)/float64(parts)))
}
