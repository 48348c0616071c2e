package plant_test

import (
	"math"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	. "github.com/lazysafe/lazysafe/internal/plant"
)

// The angle is in the wall from the time 0.59 to 0.61, and again just before the end.
func TestWatchTicksLooksOnlyAtTicks(t *testing.T) {
	wall := func(lo, hi float64) abstraction.Region {
		return abstraction.Region{Box: map[string]abstraction.Interval{"angle": {Lo: lo, Hi: hi}}}
	}
	p := helix(t, wall(0.09, 0.11), wall(0.499, 0.6))
	for ticks, want := range map[int]float64{1: 0, 4: 0, 5: 0.6, 7: 0, 32: 19.0 / 32, 1_000_000_000: 0.59} {
		_, got := p.WatchTicks([]float64{1, -0.5}, Hold{Input: []float64{0}, Tau: 1}, ticks)
		switch {
		case (got == nil) != (want == 0):
			t.Errorf("%d ticks: got %+v, want the time %v", ticks, got, want)
		case got != nil && (math.Abs(got.Time-want) > 0.005 || math.Abs(got.State[0]-math.Exp(-got.Time)) > 1e-6):
			t.Errorf("%d ticks: got %+v, want the state at the time %v", ticks, got, want)
		}
	}
}
