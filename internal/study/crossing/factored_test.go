package crossing

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// withIdleStates adds so many states to a problem that it is factored. They come to rest by themselves, within a safe box.
func withIdleStates(p abstraction.Problem) abstraction.Problem {
	const idle = 16
	box := map[string]abstraction.Interval{}
	for name, side := range p.Safe.Box {
		box[name] = side
	}
	p.States, p.Safe.Box = slices.Clone(p.States), box
	for i := range idle {
		state := abstraction.State{Name: fmt.Sprint("idle", i), Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 4, KeepFine: true}
		if p.Discrete() {
			state.Next = state.Name + " / 2"
		} else {
			state.Rate = "-" + state.Name
		}
		p.States, box[state.Name] = append(p.States, state), abstraction.Interval{Lo: -1, Hi: 1}
	}
	return p
}

func TestIdleStatesChangeNothing(t *testing.T) {
	for name, test := range findTests {
		t.Run(name, func(t *testing.T) {
			p := withIdleStates(testkit.Problem(t, test.problem))
			if !model.Of(testkit.System(t, p)).Post.Factored() {
				t.Fatal("the problem is not factored")
			}
			for _, step := range test.check(t, p) {
				if !math.IsNaN(step.From[len(step.From)-1]) || math.IsNaN(step.From[0]) {
					t.Errorf("%+v names the wrong states", step)
				}
			}
		})
	}
}

func TestAWallAmongManyInputs(t *testing.T) {
	for obstacle, want := range map[string]int{"[4.2, 4.3]": 1, "[2.2, 5.8]": 0} {
		s, c := testkit.Solve(t, testkit.Chain(t, "avoid = [{ box = { x4 = "+obstacle+" } }]"))
		if steps, err := Find(t.Context(), s, c); len(steps) != want || err != nil || c.Empty() {
			t.Errorf("%s: got %+v, %v", obstacle, steps, err)
		}
	}
}

func TestObstaclesOnAllStatesTogetherAreLeftUndecided(t *testing.T) {
	var conditions []string
	for i := 1; i < testkit.ChainStates; i++ {
		conditions = append(conditions, fmt.Sprintf("'abs(x%d - x%d) < 7'", i, i+1))
	}
	s, c := testkit.Solve(t, testkit.Chain(t, "safe = { where = ["+strings.Join(conditions, ", ")+"] }"))
	if steps, err := Find(t.Context(), s, c); !errors.Is(err, ErrUndecided) {
		t.Errorf("got %+v, %v", steps, err)
	}
}
