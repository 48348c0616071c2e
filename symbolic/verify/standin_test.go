package verify

import (
	"testing"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

func TestAStandInThatHidesASideIsRefused(t *testing.T) {
	obstacle := sides{entries: []float64{3}, exits: []float64{5}}
	for _, c := range []struct {
		sides       sides
		x, proposed [2]float64
		taken       bool
	}{
		{obstacle, [2]float64{1, 2.9}, [2]float64{1, 2}, true},
		{obstacle, [2]float64{5.1, 5.2}, [2]float64{6, 6}, true},
		{obstacle, [2]float64{1, 3}, [2]float64{1, 2}, false},
		{obstacle, [2]float64{4.9, 7}, [2]float64{6, 7}, false},
		{sides{unknown: true}, [2]float64{1, 2.9}, [2]float64{1, 2}, false},
	} {
		x, proposed := interval.Interval{Lo: c.x[0], Hi: c.x[1]}, interval.Interval{Lo: c.proposed[0], Hi: c.proposed[1]}
		if taken := c.sides.choose(x, proposed) == proposed; taken != c.taken {
			t.Errorf("%v in place of %v: taken = %v, want %v", proposed, x, taken, c.taken)
		}
	}
}
