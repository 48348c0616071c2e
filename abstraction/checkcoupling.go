package abstraction

import (
	"fmt"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// checkCoupling refuses a system that can be stepped neither as a whole nor state by state.
func (s *System) checkCoupling() error {
	successors, p := s.compiled.Post, &s.problem
	if successors.Joint() != nil || successors.Factored() {
		return nil
	}
	coupling := successors.WhyNotFactored()
	name, key := textin.Quote(p.States[coupling.Axis].Name), element("state", coupling.Axis)+"."+p.field()
	if coupling.Unbounded {
		return &FieldError{Key: key, Message: fmt.Sprintf(
			"the states are too many to be stepped together, and to step them apart takes a bound on %s during a step from anywhere in the range, "+
				"but none was found; shorten tau, or give its %s a value just outside the range too", name, p.field())}
	}
	return &FieldError{Key: key, Message: fmt.Sprintf(
		"a step of %s depends on %s, %s and %.0f combinations of inputs, and the limits are %d states, %d states and unknowns together, "+
			"and %d combinations; let each state depend on fewer",
		name, textin.Counted(coupling.States, "state"), textin.Counted(coupling.Unknowns, "unknown"), coupling.Inputs,
		limits.CoupledStates, limits.Disturbances, limits.Inputs)}
}
