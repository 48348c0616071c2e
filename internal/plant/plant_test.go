package plant

import (
	"math"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// helix has x = x(0)·e^(-t) without input, and an angle that grows as t.
func helix(t *testing.T, avoid ...abstraction.Region) *Plant {
	return New(testkit.System(t, abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 40, Rate: "u - x"},
			{Name: "angle", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 200, Rate: "1", Periodic: true},
		},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}},
		Tau:    1, Avoid: avoid,
	}))
}

func TestAdvanceAndWrap(t *testing.T) {
	p, x := helix(t), []float64{1, 0.5}
	p.Advance(x, Hold{Input: []float64{0.25}, Disturbance: []float64{0.25, 0.1}, Tau: 1})
	p.Wrap(x)
	if math.Abs(x[0]-(0.5+0.5/math.E)) > 1e-7 || math.Abs(x[1]+0.4) > 1e-12 {
		t.Errorf("got %v", x)
	}
}

func TestWatch(t *testing.T) {
	type box = map[string]abstraction.Interval
	for _, test := range []struct {
		name     string
		obstacle abstraction.Region
		time     float64 // 0 for none
	}{
		{"out of the way", abstraction.Region{Box: box{"x": {Lo: -1, Hi: 0.3}}}, 0},
		{"beside a wall", abstraction.Region{Box: box{"x": {Lo: 0.5, Hi: 0.5}, "angle": {Lo: 0, Hi: 0.4}}}, 0},
		{"a wall without thickness", abstraction.Region{Box: box{"x": {Lo: 0.5, Hi: 0.5}}}, math.Ln2},
		{"the same, past the seam", abstraction.Region{Box: box{"angle": {Lo: -0.7777, Hi: -0.7777}}}, 0.7223},
		{"a condition half a cell thick", abstraction.Region{Where: []string{"abs(angle - 0.7225) <= 0.0025"}}, 0.22},
	} {
		breach := helix(t, test.obstacle).Watch([]float64{1, 0.5}, Hold{Input: []float64{0}, Tau: 1})
		if (breach == nil) != (test.time == 0) || breach != nil && math.Abs(breach.Time-test.time) > 0.003 {
			t.Errorf("%s: got %+v, want the time %v", test.name, breach, test.time)
		}
	}
}

func TestWatchFindsAWallThatAStepEndsOn(t *testing.T) {
	x := []float64{1, 0.5}
	helix(t).rk4.Advance(x, []float64{0}, 0.05, 1)
	wall := abstraction.Region{Box: map[string]abstraction.Interval{"angle": {Lo: x[1], Hi: x[1]}}}
	if breach := helix(t, wall).Watch([]float64{1, 0.5}, Hold{Input: []float64{0}, Tau: 1}); breach == nil || math.Abs(breach.Time-0.05) > 1e-9 {
		t.Errorf("got %+v", breach)
	}
}
