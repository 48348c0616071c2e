package plant_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	. "github.com/lazysafe/lazysafe/internal/plant"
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

func TestDisturbanceSwitches(t *testing.T) {
	hold := Hold{Input: []float64{0}, Disturbance: []float64{1, 0}, Tau: 1, Switches: []Switch{{0.25, []float64{-1, 0}}, {0.5, []float64{0, 2}}}}
	p, x, watched := helix(t), []float64{0, 0}, []float64{0, 0}
	r := p.Advance(x, hold)
	for i, want := range []float64{((2-math.Exp(-0.25))*math.Exp(-0.25) - 1) * math.Exp(-0.5), 2} {
		if !r.Accurate || math.Abs(x[i]-want) > r.Error[i] || r.Error[i] > 1e-4*p.Eta(i) {
			t.Errorf("state %d: got %v and %+v, want %v", i, x[i], r, want)
		}
	}
	p.Watch(watched, hold)
	if !slices.Equal(watched, x) {
		t.Errorf("watched, it ends at %v and not at %v", watched, x)
	}
	if mean := hold.MeanDisturbance(); !slices.Equal(mean, []float64{0, 1}) {
		t.Errorf("the mean is %v", mean)
	}
	if n := testing.AllocsPerRun(5, func() { p.Advance(x, hold) }); n != 0 {
		t.Errorf("a hold allocates %v times", n)
	}
}

// The rate of x is a sawtooth, whose mean over a turn is 1/2.
func TestRatesSeePeriodicStatesWrapped(t *testing.T) {
	unwrapped := false
	system := testkit.System(t, abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 9}, Cells: 90},
			{Name: "angle", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 10, Periodic: true},
		},
		Tau: 1, Growth: [][]string{{"0", "1"}, {"0", "0"}},
		RateFunc: func(dx, x, _ []float64) {
			dx[0], dx[1] = x[1]-math.Floor(x[1]), -3
			unwrapped = unwrapped || x[1] < 0 || x[1] >= 1
		},
	})
	unwrapped = false
	for _, p := range []*Plant{New(system), NewFine(system)} {
		x := []float64{0, 0.3}
		if r := p.Advance(x, Hold{Tau: 1}); !r.Accurate || math.Abs(x[0]-0.5) > r.Error[0] || math.Abs(x[1]+2.7) > r.Error[1] || unwrapped {
			t.Errorf("got %v and %+v; a rate saw the angle unwrapped: %v", x, r, unwrapped)
		}
	}
}

// A cell of x is some thousand floats wide, so the rate of y is noisy.
func TestAsksForNoLessThanRoundingAllows(t *testing.T) {
	p := NewFine(testkit.System(t, abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: 1e9, Hi: 1e9 + 1}, Cells: 500, Rate: "1e9 - x"},
			{Name: "y", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 500, Rate: "x - 1e9"},
		},
		Tau: 1,
	}))
	x := []float64{1e9 + 1, 0}
	if r := p.Advance(x, Hold{Tau: 1}); !r.Accurate || r.Steps > 1000 || math.Abs(x[1]-(1-1/math.E)) > r.Error[1] {
		t.Errorf("got %v and %+v", x, r)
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
		_, violation := helix(t, test.obstacle).Watch([]float64{1, 0.5}, Hold{Input: []float64{0}, Tau: 1})
		if (violation == nil) != (test.time == 0) || violation != nil && math.Abs(violation.Time-test.time) > 0.003 {
			t.Errorf("%s: got %+v, want the time %v", test.name, violation, test.time)
		}
	}
}

func TestWatchFindsAWallThatAStepEndsOn(t *testing.T) {
	x, end := []float64{1, 0.5}, 0.0
	hold := Hold{Input: []float64{0}, Switches: []Switch{{Time: 0.05}}, Tau: 1}
	p := helix(t)
	p.Visit(x, hold, func(time float64, x []float64) {
		if time == 0.05 {
			end = x[1]
		}
	})
	wall := abstraction.Region{Box: map[string]abstraction.Interval{"angle": {Lo: end, Hi: end}}}
	if _, violation := helix(t, wall).Watch([]float64{1, 0.5}, hold); violation == nil || math.Abs(violation.Time-0.05) > 1e-9 {
		t.Errorf("got %+v", violation)
	}
}

// The level reaches 0 at the time 0.4, while the second state goes on moving.
func TestALevelRestsWhereItsRootEnds(t *testing.T) {
	for leak, rests := range map[string]bool{"0": true, "0.01": false} {
		s := testkit.System(t, testkit.Problem(t, `
state = [{ name = "h", range = [0, 1], cells = 10, rate = "-sqrt(h) - `+leak+`" }, { name = "y", range = [0, 2], cells = 10, rate = "1 + sqrt(h)" }]
abstraction = { tau = 1 }`))
		x := []float64{0.04, 0}
		result := New(s).Advance(x, Hold{Tau: 1})
		if got := result.Accurate && math.Abs(x[0]) <= result.Error[0] && math.Abs(x[1]-1.04) < 1e-6; got != rests || !rests && !math.IsNaN(x[0]) {
			t.Errorf("with a leak of %s it ends at %v: %+v", leak, x, result)
		}
	}
}
