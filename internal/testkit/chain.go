package testkit

import (
	"fmt"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
)

// ChainStates is the number of states of a [Chain], and of its inputs.
const ChainStates = 20

// Chain returns a problem that has too many cells and inputs for any loop over them, and is quickly solved. Its states
// x1, x2, … are on [0, 8]. Each has an input of three values, and each even one is pushed away from the middle by the
// state before it, so that it is lost where both are near the same edge. The text rest adds keys to the problem's file.
func Chain(t testing.TB, rest string) abstraction.Problem {
	t.Helper()
	var states, inputs string
	for i := 1; i <= ChainStates; i++ {
		push := "0"
		if i%2 == 0 {
			push = fmt.Sprintf("(x%d - 4) / 4", i-1)
		}
		states += fmt.Sprintf("{ name = 'x%[1]d', range = [0, 8], cells = 16, disturbance = 0.01, next = 'x%[1]d + 0.6 * u%[1]d + %[2]s' },\n", i, push)
		inputs += fmt.Sprintf("{ name = 'u%d', values = [-1, 0, 1] },\n", i)
	}
	return Problem(t, fmt.Sprintf("state = [\n%s]\ninput = [\n%s]\n%s", states, inputs, rest))
}
