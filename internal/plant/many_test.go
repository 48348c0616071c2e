package plant_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func sixtyFourStates() abstraction.Problem {
	p := abstraction.Problem{Tau: 1}
	for i := range 64 {
		name := fmt.Sprint("x", i)
		p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Hi: 1}, Cells: 4, Next: name, Disturbance: 0.1})
	}
	return p
}

func TestSafeWithinAMarginOfManySides(t *testing.T) {
	p := plant.New(testkit.System(t, sixtyFourStates()))
	x, margin := slices.Repeat([]float64{-1e-7, 1 + 1e-7}, 32), slices.Repeat([]float64{1e-6}, 64)
	if !p.Safe(x, margin) {
		t.Error("a state within its margin of the range is not safe")
	}
	x[63] = 1.01
	if p.Safe(x, margin) {
		t.Error("a state beyond its margin is safe")
	}
}

func TestTrialsReachBothFacesOfEveryState(t *testing.T) {
	p := testkit.System(t, sixtyFourStates()).Problem()
	trials, random := plant.NewTrials(p), rand.New(rand.NewPCG(1, 1))
	upper := make([]int, 64)
	// These last trials draw a side for each state and for each disturbance.
	for range 40 {
		start, _ := trials.Pick(trials.Count()-1, p.Grid(1), make([]int, 64), nil, random)
		for i, x := range start {
			upper[i] += int(4 * x)
		}
	}
	if slices.Contains(upper, 0) || slices.Contains(upper, 40) {
		t.Errorf("of 40 trials, so many start on the upper faces: %v", upper)
	}
}
