package enclosure

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
)

// A field encloses some expressions, one for each state, with the disturbance added.
// It belongs to one goroutine.
type field struct {
	model *Model
	roots []expr.Ref
	rates []*expr.Intervals
	input []float64 // nil until it is set
	// seams is as [Model.Seams] gives it, and seamsByRate is the same for each rate alone.
	seams       uint64
	seamsByRate []uint64
	// domain is nil, or has ends at the edges of the range beyond which a rate has no value.
	domain Box
	// split has, by rate, the unknowns whose ranges are taken part by part.
	split []uint64

	// variables is the states and then the unknowns. last has, by rate, the variables of its last evaluation, so
	// that only what depends on a changed one is computed again.
	variables Box
	last      []Box
	value     [1]interval.Interval
	// failure is the last box over which a rate was not defined.
	failure failure
}

func newField(m *Model, roots []expr.Ref) *field {
	f := &field{
		model: m, roots: roots, seamsByRate: make([]uint64, len(roots)), split: make([]uint64, len(roots)),
		variables: append(m.newBox(), m.unknowns...),
	}
	for i := range roots {
		rate := m.graph.Intervals(roots[i : i+1])
		rate.Sharp = m.Discrete()
		f.rates, f.last = append(f.rates, rate), append(f.last, make(Box, len(f.variables)))
	}
	return f
}

// setInput fixes the input, and reports whether it has changed.
func (f *field) setInput(u []float64) bool {
	if f.input != nil && slices.Equal(f.input, u) {
		return false
	}
	f.input, f.seams = append(make([]float64, 0, len(u)), u...), f.model.findSeams(f.seamsByRate, u)
	for i, rate := range f.rates {
		rate.SetInput(u)
		f.forget(i)
		f.split[i] = f.worthSplitting(i)
	}
	f.findDomain()
	return true
}

// forget makes the next evaluation of rate i start afresh.
func (f *field) forget(i int) {
	for j := range f.last[i] {
		f.last[i][j] = interval.Undefined()
	}
}

const (
	// An unknown's range is split if that narrows a rate to the share splitGain of its width, at one of
	// splitSamples states. At most mostSplit unknowns are split for each rate.
	splitGain    = 0.95
	splitSamples = 4
	mostSplit    = 4
)

// worthSplitting returns the unknowns for which intervals overestimate rate i, as
// they do where one occurs twice.
func (f *field) worthSplitting(i int) (split uint64) {
	dim := len(f.roots)
	for k := range f.model.unknowns {
		if f.model.graph.At(f.roots[i]).States>>(dim+k)&1 == 0 || bits.OnesCount64(split) == mostSplit {
			continue
		}
		for n := range splitSamples {
			for j, s := range f.model.states {
				f.variables[j] = interval.Point(s.Range.Lo + float64(sample.Share(n, j)*s.Range.Width()))
			}
			if parts := f.byParts(i, 1<<k, 8); parts.Defined() && !(parts.Width() >= splitGain*f.at(i).Width()) {
				split |= 1 << k
			}
		}
	}
	return split
}

// over returns rate i over a box of states, which is not Defined if it may lack a
// value there. Beyond an end of the domain it is the rate on that end.
func (f *field) over(i int, box Box) interval.Interval {
	copy(f.variables, box)
	for j, ends := range f.domain {
		f.variables[j] = box[j].Clamp(ends)
	}
	rate := f.wrapped(i, f.seamsByRate[i])
	if w := f.model.states[i].Disturbance; w > 0 {
		return interval.SharpAdd(rate, interval.Interval{Lo: -w, Hi: w})
	}
	return rate
}

// overVariables is over for a box that has the unknowns too, after the states.
func (f *field) overVariables(i int, box Box) interval.Interval {
	rate := f.over(i, box)
	copy(f.variables[len(f.roots):], f.model.unknowns)
	return rate
}

// overSharp is over with [expr.Intervals.Sharp], which does not round an exact result outward.
func (f *field) overSharp(i int, box Box) interval.Interval {
	was := f.rates[i].Sharp
	f.rates[i].Sharp = true
	f.forget(i)
	rate := f.over(i, box)
	f.rates[i].Sharp = was
	f.forget(i)
	return rate
}

// limits is overSharp, and also holds every value that the rate tends to at the states of the box.
func (f *field) limits(i int, box Box) interval.Interval {
	f.rates[i].Limits = true
	rate := f.overSharp(i, box)
	f.rates[i].Limits = false
	return rate
}

// wrapped returns the undisturbed rate over the variables. Where they pass the seam of one of the given periodic
// axes, it holds both the rate at the wrapped state and that of the formula as it is written.
func (f *field) wrapped(i int, seams uint64) interval.Interval {
	if seams == 0 {
		return f.byParts(i, f.split[i], max(16>>bits.OnesCount64(f.split[i]), 2))
	}
	axis, rest := bits.TrailingZeros64(seams), seams&(seams-1)
	x, whole := f.variables[axis], f.model.states[axis].Range
	rate := f.wrapped(i, rest)
	if whole.Covers(x) {
		return rate
	}
	first, second, crosses := Wrap(x, whole)
	f.variables[axis] = first
	rate = rate.Hull(f.wrapped(i, rest))
	if crosses {
		f.variables[axis] = second
		rate = rate.Hull(f.wrapped(i, rest))
	}
	f.variables[axis] = x
	return rate
}

// byParts returns the hull of rate i over equal parts of the ranges of some unknowns.
func (f *field) byParts(i int, unknowns uint64, parts int) interval.Interval {
	if unknowns == 0 {
		return f.at(i)
	}
	d := &f.variables[len(f.roots)+bits.TrailingZeros64(unknowns)]
	if d.Lo == d.Hi {
		return f.byParts(i, unknowns&(unknowns-1), parts)
	}
	whole, rate := *d, interval.Empty()
	for part := range parts {
		*d = interval.Interval{Lo: between(whole.Lo, whole.Hi, part, parts), Hi: between(whole.Lo, whole.Hi, part+1, parts)}
		rate = rate.Hull(f.byParts(i, unknowns&(unknowns-1), parts))
	}
	*d = whole
	return rate
}

// at returns rate i over the variables.
func (f *field) at(i int) interval.Interval {
	var changed uint64
	for j, x := range f.variables {
		if x != f.last[i][j] {
			f.last[i][j], changed = x, changed|1<<j
		}
	}
	if !f.rates[i].Update(f.value[:], f.variables, changed) {
		f.failure = failure{i, append(f.failure.variables[:0], f.variables...)}
		return interval.Undefined()
	}
	return f.value[0]
}

// all writes every rate over a box to out, and reports whether all are defined.
func (f *field) all(out, box Box) bool {
	for i := range f.rates {
		if out[i] = f.over(i, box); !out[i].Defined() {
			return false
		}
	}
	return true
}

// crossesSeam reports whether the rates may jump in a box because it wraps.
func (f *field) crossesSeam(box Box) bool { return f.crossesSeamOf(f.seams, box) }

// crossesSeamOf reports whether a box wraps along one of some axes.
func (f *field) crossesSeamOf(axes uint64, box Box) bool {
	for i, s := range f.model.states {
		if axes>>i&1 != 0 && !s.Range.Covers(box[i]) {
			return true
		}
	}
	return false
}
