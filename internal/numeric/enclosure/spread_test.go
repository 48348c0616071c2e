package enclosure

import (
	"math"
	"testing"
)

func TestSolveIsJustAboveTheExactSolution(t *testing.T) {
	for name, test := range map[string]struct {
		matrix     [][]float64
		w, r, want []float64
	}{
		"at rest":           {[][]float64{{0}}, []float64{0}, []float64{1}, []float64{1}},
		"growing":           {[][]float64{{30}}, []float64{0}, []float64{1}, []float64{math.Exp(30)}},
		"decaying":          {[][]float64{{-3}}, []float64{6}, []float64{1}, []float64{2 - math.Exp(-3)}},
		"too stiff for RK4": {[][]float64{{-2000}}, []float64{1}, []float64{1}, []float64{1.0 / 2000}},
		"chain":             {[][]float64{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, []float64{0, 0, 6}, []float64{1, 1, 2}, []float64{4, 6, 8}},
		"unequal units":     {[][]float64{{0, 1e9}, {1e-9, 0}}, []float64{0, 0}, []float64{1, 1e-9}, []float64{math.E, math.E * 1e-9}},
	} {
		if !Solve(test.r, test.matrix, test.w, 1) {
			t.Fatalf("%s: no solution", name)
		}
		for i, want := range test.want {
			if got := test.r[i]; got < want || got > want*(1+1e-10) {
				t.Errorf("%s: r[%d] = %v, want just above %v", name, i, got, want)
			}
		}
	}
	if Solve([]float64{1}, [][]float64{{1000}}, []float64{0}, 1) {
		t.Error("e^1000 was bounded")
	}
}
