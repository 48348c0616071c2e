package enclosure

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Fault is a term of a rate that may have no value, or no bound, at some states.
type Fault struct {
	expr.Fault
	// Rate is the state in whose rate the term stands.
	Rate int
	// Where has the states and then the unknowns. Only the sides of those that the term uses have a meaning.
	Where Box
}

// A failure is a box of variables over which a rate was not defined.
type failure struct {
	rate      int
	variables Box
}

// anyRate is the rate of a failure for which it is not known which rate failed.
const anyRate = -1

// Fault is part of [Follower].
func (f *Flow) Fault(start Box, tau float64) *Fault { return f.field.fault(f, start, tau) }

func (o *orbit) Fault(start Box, tau float64) *Fault { return o.next.fault(o, start, tau) }

func (f *field) forgetFailure() { f.failure.variables = f.failure.variables[:0] }

// fault is [Follower.Fault] for the follower that the field belongs to.
func (f *field) fault(follower Follower, start Box, tau float64) *Fault {
	f.forgetFailure()
	if follower.Follow(start, tau, 8*fewPieces) != nil {
		return nil
	}
	last := f.failure
	for i, rate := range f.rates {
		if len(last.variables) == 0 || last.rate != i && last.rate != anyRate {
			continue
		}
		f.forget(i)
		where := slices.Clone(last.variables)
		rate.Eval(f.value[:], where)
		fault, found := rate.Fault()
		if !found {
			continue
		}
		for axis := range where {
			if fault.States>>axis&1 != 0 {
				trim(where, axis, func() bool { return !rate.Eval(f.value[:], where) })
			}
		}
		return &Fault{fault, i, where}
	}
	return nil
}

// trim narrows one side of a box from both ends, by removing the parts over which a test passes. The test reads
// the box.
func trim(box Box, axis int, fails func() bool) {
	const halvings = 24
	for range 2 {
		whole := box[axis]
		passing, failing := whole.Lo, whole.Hi
		for range halvings {
			middle := (passing + failing) / 2
			box[axis] = interval.Point(whole.Lo).Hull(interval.Point(middle))
			if fails() {
				failing = middle
			} else {
				passing = middle
			}
		}
		// The ends are swapped for the second round, and swapped back by it.
		box[axis] = interval.Interval{Lo: whole.Hi, Hi: passing}
	}
}
