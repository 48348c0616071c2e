package plant_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	. "github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// hopper moves by d and by its disturbance, and its angle doubles.
var hopper = abstraction.Problem{
	States: []abstraction.State{
		{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 10}, Cells: 10, Next: "x + d", DisturbanceRange: abstraction.Interval{Lo: 0.5, Hi: 1}, Open: abstraction.Above},
		{Name: "angle", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: 8, Next: "2 * angle", Periodic: true},
	},
	Disturbances: []abstraction.Disturbance{{Name: "d", Range: abstraction.Interval{Lo: -3, Hi: 5}}},
	Avoid:        []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: 2.9, Hi: 3.1}}}},
	Tau:          3,
}

func TestIterates(t *testing.T) {
	by := func(d float64) []float64 { return []float64{1, 0, d} }
	p := New(testkit.System(t, hopper))
	for _, test := range []struct {
		name                  string
		from                  float64
		first                 []float64
		switches              []Switch
		end, violation, exits float64
	}{
		{"nominal", 4, nil, nil, 8.5, 0, 0},
		{"through the obstacle", 1, by(0), nil, 4, 2, 0},
		{"over it", 1, by(0), []Switch{{1, by(1)}, {2, by(0.5)}}, 5.5, 0, 0},
		{"out for good", 8.5, by(0), nil, 11.5, 0, 2},
		{"out and back", 9.5, by(0), []Switch{{1, by(-3)}}, 6.5, 0, 0},
		{"out, back and out", 9.5, by(0), []Switch{{1, by(-3)}, {2, by(5)}}, 14.5, 0, 0},
	} {
		x := []float64{test.from, 0.375}
		r, violation := p.Watch(x, Hold{Disturbance: test.first, Switches: test.switches, Tau: 3})
		when := func(m *Moment) float64 {
			if m == nil {
				return 0
			}
			return m.Time
		}
		if !r.Accurate || !slices.Equal(x, []float64{test.end, 1}) || when(violation) != test.violation || when(r.Left) != test.exits {
			t.Errorf("%s: got %v, %+v and %+v", test.name, x, r, violation)
		}
	}
}

func TestTrialsKeepToTheBoundsAndCoverThem(t *testing.T) {
	problem := testkit.System(t, hopper).Problem()
	trials, bounds, random := NewTrials(problem), Disturbances(problem), rand.New(rand.NewPCG(1, 2))
	parts, most := map[float64]bool{}, 0
	for n := range trials.Count() {
		_, hold := trials.Pick(n, problem.Grid(1), grid.Cell{5, 5}, nil, random)
		most = max(most, len(hold.Switches))
		if hold.Switches == nil {
			parts[math.Floor(hold.Disturbance[2])] = true
		}
		for _, s := range append(hold.Switches, Switch{1, hold.Disturbance}) {
			for i, w := range s.Disturbance {
				if w < bounds[i].Lo || w > bounds[i].Hi || s.Time != 1 && s.Time != 2 {
					t.Fatalf("trial %d is %+v", n, hold)
				}
			}
		}
	}
	if len(parts) != 9 || most != 2 {
		t.Errorf("d is held in %v, and switches up to %d times", parts, most)
	}
}
