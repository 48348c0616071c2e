package expr

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A memo keeps recent enclosures of functions such as sin, which cost far more than
// arithmetic. The same operands recur, above all the parts of an unknown's range.
type memo [1 << memoBits]struct {
	op     Op
	lo, hi uint64
	value  interval.Interval
}

const memoBits = 8

func (m *memo) apply(op Op, a interval.Interval) interval.Interval {
	const mix = 0x9e3779b97f4a7c15
	lo, hi := math.Float64bits(a.Lo), math.Float64bits(a.Hi)
	entry := &m[((lo+uint64(op))*mix+hi)*mix>>(64-memoBits)]
	if entry.op != op || entry.lo != lo || entry.hi != hi {
		entry.op, entry.lo, entry.hi, entry.value = op, lo, hi, unaryIntervals[op](a)
	}
	return entry.value
}
