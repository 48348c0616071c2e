package enclosure

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// The range of a state may end where a rate's domain does, as that of a tank's level ends
// at 0 for -sqrt(level). No trajectory lies beyond such an edge, so the rates there are ours
// to choose: a field continues them by their values on the edge. A tube of the continued
// rates holds every true trajectory. If it keeps within the edge, then each solution of the
// continued rates is a true one, so none ends early at a state from which it cannot go on.
// A tube that passes the edge is refused.

// findDomain finds the edges of the range beyond which a rate has no value under the current input.
func (f *field) findDomain() {
	const strip = 0x1p-20 // of the range; a trajectory would have to cross it, however thin
	f.domain = nil
	if f.model.Discrete() || f.model.partial == 0 {
		return
	}
	domain, found := slices.Repeat(Box{wholeLine}, len(f.rates)), false
	for i, s := range f.model.states {
		if s.Periodic || f.model.partial>>i&1 == 0 {
			continue
		}
		around := s.Range.Widen(strip * s.Range.Width())
		if f.noValueFor(i, interval.Extended{Lo: around.Lo, Hi: s.Range.Lo, OpenHi: true}) {
			domain[i].Lo, found = s.Range.Lo, true
		}
		if f.noValueFor(i, interval.Extended{Lo: s.Range.Hi, Hi: around.Hi, OpenLo: true}) {
			domain[i].Hi, found = s.Range.Hi, true
		}
	}
	if found {
		f.domain = domain
	}
}

var wholeLine = interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}

// noValueFor reports whether some rate is known to have no value while one state lies in x,
// whatever the other states and the unknowns are.
func (f *field) noValueFor(state int, x interval.Extended) bool {
	box := slices.Repeat([]interval.Extended{wholeLine.Extend()}, len(f.rates))
	box[state] = x
	for _, d := range f.model.unknowns {
		box = append(box, d.Extend())
	}
	for i, rate := range f.rates {
		if f.model.depends(i, state) && rate.NoValueIn(box) {
			return true
		}
	}
	return false
}

// inDomain reports whether a box keeps within the ends of the domain.
func (f *field) inDomain(box Box) bool {
	for i, ends := range f.domain {
		if !ends.Covers(box[i]) {
			f.failure = failure{anyRate, slices.Concat(box, f.model.unknowns)}
			return false
		}
	}
	return true
}
