package enclosure

import (
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A field encloses the disturbed rates over boxes, one state at a time. It
// belongs to one goroutine.
type field struct {
	model *Model
	rates []*expr.Intervals
	// last is, by rate, the box that it was last taken over. Mostly few states change.
	last  []Box
	input []float64 // nil until it is set
	seams uint64
	value [1]interval.Interval
}

func newField(m *Model) *field {
	f := &field{model: m}
	for i := range m.rates {
		f.rates = append(f.rates, m.graph.Intervals(m.rates[i:i+1]))
		f.last = append(f.last, m.newBox())
	}
	return f
}

// setInput reports whether u is another input than before.
func (f *field) setInput(u []float64) bool {
	if f.input != nil && slices.Equal(f.input, u) {
		return false
	}
	f.input, f.seams = append(make([]float64, 0, len(u)), u...), f.model.Seams(u)
	for i, rate := range f.rates {
		rate.SetInput(u)
		for j := range f.last[i] {
			f.last[i][j] = interval.Undefined()
		}
	}
	return true
}

// over returns the rate of state i over a box, which is not Defined if it may
// lack a value there.
func (f *field) over(i int, box Box) interval.Interval {
	rate := f.wrapped(i, box, f.seams)
	if w := f.model.states[i].Disturbance; w > 0 {
		return rate.Widen(w)
	}
	return rate
}

// wrapped is the undisturbed rate. Beyond the seams of the given axes, it holds
// both that at the wrapped state and that of the formula as it stands.
func (f *field) wrapped(i int, box Box, seams uint64) interval.Interval {
	if seams == 0 {
		var changed uint64
		for j, x := range box {
			if x != f.last[i][j] {
				f.last[i][j], changed = x, changed|1<<j
			}
		}
		if !f.rates[i].Update(f.value[:], box, changed) {
			return interval.Undefined()
		}
		return f.value[0]
	}
	axis, rest := bits.TrailingZeros64(seams), seams&(seams-1)
	x, whole := box[axis], f.model.states[axis].Range
	rate := f.wrapped(i, box, rest)
	if whole.Covers(x) {
		return rate
	}
	first, second, crosses := Wrap(x, whole)
	box[axis] = first
	rate = rate.Hull(f.wrapped(i, box, rest))
	if box[axis] = second; crosses {
		rate = rate.Hull(f.wrapped(i, box, rest))
	}
	box[axis] = x
	return rate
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
func (f *field) crossesSeam(box Box) bool {
	for i, s := range f.model.states {
		if f.seams>>i&1 != 0 && !s.Range.Covers(box[i]) {
			return true
		}
	}
	return false
}
