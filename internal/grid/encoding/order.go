package encoding

import (
	"errors"
	"maps"
	"math/bits"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/inside"
)

// OrderOf returns the order of a problem's variables, which is nil for the standard one.
func OrderOf(p *abstraction.Problem) order.Order { return *inside.Of(p) }

// InOrder returns a copy of a problem whose variables have some order. It shares all else with p.
// The order must pass [CheckOrder]. [abstraction.New] goes back to the standard one.
func InOrder(p *abstraction.Problem, o order.Order) *abstraction.Problem {
	q := *p
	*inside.Of(&q) = o
	return &q
}

// CheckOrder returns an error unless an order has a slot for each bit of a valid problem's
// states and inputs, and no other.
func CheckOrder(p *abstraction.Problem, o order.Order) error {
	got := map[order.Slot]int{}
	for _, slot := range o {
		got[slot]++
	}
	if !maps.Equal(got, widths(p)) {
		return errors.New("the order of the variables does not fit the states and the inputs")
	}
	return nil
}

// widths counts the bits of each axis that has any.
func widths(p *abstraction.Problem) map[order.Slot]int {
	counts := map[order.Slot]int{}
	for axis, state := range p.States {
		counts[order.Slot{Axis: axis}] = Width(state.Cells)
	}
	for axis, input := range p.Inputs {
		counts[order.Slot{Input: true, Axis: axis}] = Width(len(input.Values))
	}
	maps.DeleteFunc(counts, func(_ order.Slot, n int) bool { return n == 0 })
	return counts
}

// interleavedStates returns the slots of the states in the standard order.
func interleavedStates(p *abstraction.Problem) (slots order.Order) {
	for bit := bits.UintSize - 1; bit >= 0; bit-- {
		for axis, state := range p.States {
			if bit < Width(state.Cells) {
				slots = append(slots, order.Slot{Axis: axis})
			}
		}
	}
	return slots
}
