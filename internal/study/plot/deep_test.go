package plot

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// The diagrams of this filter are so deep that a cache which forgets can keep their inputs from ever
// being taken out.
func TestPassesOfSixtyFourRooms(t *testing.T) {
	testkit.Slow(t)
	const rooms = 64
	p := abstraction.Problem{Filter: &abstraction.Filter{Clock: 1, Ranges: map[string]abstraction.Interval{}}}
	for i := 1; i <= rooms; i++ {
		heater := fmt.Sprint("h", i)
		p.States = append(p.States, abstraction.State{
			Name: fmt.Sprint("t", i), Range: abstraction.Interval{Lo: 18, Hi: 22}, Cells: 8, Disturbance: 0.01,
			Next: fmt.Sprintf("t%[1]d + 0.3 * (t%[2]d + t%[3]d - 2 * t%[1]d) + 0.02 * (5 - t%[1]d) + 0.03 * h%[1]d * (50 - t%[1]d)", i, max(i-1, 1), min(i+1, rooms)),
		})
		p.Inputs = append(p.Inputs, abstraction.Input{Name: heater, Values: []float64{0, 0.5, 1}})
		p.Filter.Ranges[heater] = abstraction.Interval{Hi: 1}
	}
	_, c := testkit.Solve(t, p)
	sets := passesCells(c.AsStored(), slices.Repeat([]float64{0.3}, rooms))
	if sets[0].Root() == bdd.Empty || sets[2].Root() == bdd.Empty {
		t.Error("a moderate heating should pass in some cells and be corrected in others")
	}
}
