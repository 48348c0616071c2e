package ode

import (
	"math"
	"slices"
	"testing"
)

const unit = 0.01

func adaptive(dim int, rate func(dx, x []float64)) *Adaptive {
	return NewAdaptive(rate, Control{
		Unit: slices.Repeat([]float64{unit}, dim), Tolerance: 1e-8,
		Longest: 1 / (2 * math.Pi), Stride: math.Phi, Shortest: 1 / (100 * math.E), Steps: 200_000,
	})
}

func finish(m *Adaptive, x []float64, tau float64) []float64 {
	m.Start(x, tau)
	for m.SetEnd(tau); m.Step(); {
	}
	return m.State()
}

func scalar(rate func(x float64) float64) *Adaptive {
	return adaptive(1, func(dx, x []float64) { dx[0] = rate(x[0]) })
}

func TestAdaptiveAgainstExactSolutions(t *testing.T) {
	for _, test := range []struct {
		name       string
		rate       func(x float64) float64
		from, want float64
		// most bounds the estimated error, in units.
		most float64
	}{
		{"decay", func(x float64) float64 { return -x }, 1, 1 / math.E, 1e-4},
		{"growth", func(x float64) float64 { return x * x }, 0.5, 1, 1e-4},
		{"at rest", func(float64) float64 { return 0 }, 0.3, 0.3, 1e-12},
		{"far from zero", func(x float64) float64 { return 1e9 - x }, 1e9 + 1, 1e9 + 1/math.E, 1e-2},
		{"stiff", func(x float64) float64 { return 1e5 * (0.5 - x) }, 1, 0.5, 1e-3},
		{"an end stop", func(x float64) float64 { return 1 - 50*max(x-0.9, 0) }, 0, 0.9 + (1-math.Exp(-5))/50, 1e-4},
		{"a jump", func(x float64) float64 { return 2 + math.Copysign(1, x-0.5) }, 0, 2, 1e-4},
		{"a slow strip one unit wide", func(x float64) float64 { return 1.1 + math.Copysign(0.9, math.Abs(x-0.7)-unit/2) }, 0, 2 - 9*unit, 1e-4},
		{"a tank that runs dry", func(x float64) float64 { return -math.Sqrt(x) }, 0.1, 0, 1e-4},
		{"a tank whose floor is at 3", func(x float64) float64 { return -math.Sqrt(x - 3) }, 3.1, 3, 1e-4},
		{"a tank that nearly runs dry", func(x float64) float64 { return 1e-3 - math.Sqrt(x) }, 0.01, 1e-6, 1e-4},
	} {
		m := scalar(test.rate)
		got := finish(m, []float64{test.from}, 1)[0]
		if off := math.Abs(got-test.want) / unit; m.Status() != WithinTolerance || m.Time() != 1 || !(off <= m.Error() && m.Error() <= test.most) {
			t.Errorf("%s: %v is off by %g units, estimated as %g, with status %d after %d steps", test.name, got, off, m.Error(), m.Status(), m.Steps())
		}
	}
}

// The mean of 2·sin² over whole periods is 1, whatever phase even steps would meet.
func TestNoPeriodAliases(t *testing.T) {
	for periods := 1.0; periods <= 200; periods++ {
		m := adaptive(2, func(dx, x []float64) { dx[0], dx[1] = 2*math.Pow(math.Sin(math.Pi*periods*x[1]), 2), 1 })
		m.control.Stride = math.Inf(1)
		if got := finish(m, []float64{0, 0}, 1)[0]; math.Abs(got-1) > 1e-6*unit || m.Status() != WithinTolerance {
			t.Errorf("%v periods: got %v with status %d", periods, got, m.Status())
		}
	}
}

func TestSmoothSystemsEndWithinATenMillionthOfAUnit(t *testing.T) {
	m := adaptive(2, func(dx, x []float64) { dx[0], dx[1] = 6*x[1], -6*x[0] })
	end := finish(m, []float64{0, 1}, 1)
	if off := math.Hypot(end[0]-math.Sin(6), end[1]-math.Cos(6)) / unit; off > 1e-7 {
		t.Errorf("off by %g units after %d steps", off, m.Steps())
	}
}

func TestAdaptiveSaysWhatWentWrong(t *testing.T) {
	for _, test := range []struct {
		name      string
		rate      func(x float64) float64
		want      Status
		mostSteps int
	}{
		{"sliding", func(x float64) float64 { return 0.5 - math.Copysign(3, x) }, Loosened, 20_000},
		{"too stiff", func(x float64) float64 { return -1e9 * x }, Stalled, 200_000},
		{"blowing up", func(x float64) float64 { return 2 * x * x }, NotFinite, 20_000},
		{"blowing up steeply", func(x float64) float64 { return math.Exp(10 * x) }, NotFinite, 20_000},
		{"blowing up at once", func(x float64) float64 { return 1e200 * x * x }, NotFinite, 20_000},
		{"no value at the start", func(x float64) float64 { return math.Sqrt(-x) }, NotFinite, 0},
		{"no value on the way", func(x float64) float64 { return -2 + 0*math.Sqrt(x) }, NotFinite, 1000},
		{"no value past an open edge", func(x float64) float64 { return -2 + 0*math.Log(x-0.3) }, NotFinite, 1000},
	} {
		m := scalar(test.rate)
		end := finish(m, []float64{1}, 1)[0]
		if finite := math.Abs(end) < math.Inf(1); m.Status() != test.want || m.Steps() > test.mostSteps || finite == (test.want == NotFinite) {
			t.Errorf("%s: ends at %v with status %d after %d steps", test.name, end, m.Status(), m.Steps())
		}
		if test.want == Loosened && (m.Time() != 1 || math.Abs(end) > min(m.Error(), 1)*unit) {
			t.Errorf("%s: ends at %v at time %v, with an estimated error of %v", test.name, end, m.Time(), m.Error())
		}
	}
}

func TestWithinAStep(t *testing.T) {
	m, x := scalar(func(x float64) float64 { return -x }), []float64{1}
	m.Start(x, 1)
	m.SetEnd(1)
	for began := 0.0; m.Step(); began = m.Time() {
		m.Within(x, 0.4)
		if want := math.Exp(-began - 0.4*(m.Time()-began)); math.Abs(x[0]-want) > 1e-8*unit {
			t.Fatalf("after time %v: got %v, want %v", began, x[0], want)
		}
	}
	if m.Time() != 1 {
		t.Errorf("stopped at time %v", m.Time())
	}
}

func TestAdaptiveForgetsItsLastTrajectory(t *testing.T) {
	m := scalar(func(x float64) float64 { return -math.Copysign(1, x) - x })
	want, steps := finish(m, []float64{5}, 1)[0], m.Steps()
	finish(m, []float64{0.1}, 1)
	if m.Status() != Loosened {
		t.Fatalf("sliding gives the status %d", m.Status())
	}
	if got := finish(m, []float64{5}, 1)[0]; got != want || m.Steps() != steps || m.Status() != WithinTolerance {
		t.Errorf("got %v in %d steps, and before %v in %d", got, m.Steps(), want, steps)
	}
}
