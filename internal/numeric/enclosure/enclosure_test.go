package enclosure

import (
	"math"
	"testing"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

func from(lo, hi float64) interval.Interval { return interval.Interval{Lo: lo, Hi: hi} }

// model has the states x and y on [0, 4], and the unknown d.
func model(t *testing.T, discrete bool, d interval.Interval, rates ...string) *Model {
	t.Helper()
	g := &expr.Graph{}
	scope, states := expr.NewScope(g), make([]State, len(rates))
	for i, name := range append([]string{"x", "y"}[:len(rates)], "d") {
		if err := scope.AddState(name, i); err != nil {
			t.Fatal(err)
		}
	}
	for i, text := range rates {
		ref, err := scope.Number(text)
		if err != nil {
			t.Fatal(err)
		}
		states[i] = State{Rate: g.WithoutOverflow(ref), Range: from(0, 4)}
	}
	return NewModel(g, states, Box{d}, discrete)
}

// Each end is known in closed form. It has to be held, and closely.
func TestEndsHoldTheExactOnes(t *testing.T) {
	for name, test := range map[string]struct {
		rates      []string
		d          interval.Interval
		discrete   bool
		tau        float64
		start, end Box
		within     float64
	}{
		"decay":                             {rates: []string{"-x"}, tau: 1, start: Box{from(1, 2)}, end: Box{from(1/math.E, 2/math.E)}, within: 0.005},
		"blow-up ahead":                     {rates: []string{"x^2"}, tau: 1, start: Box{from(0.5, 0.6)}, end: Box{from(1, 1.5)}, within: 0.01},
		"very stiff":                        {rates: []string{"-1e9 * (x - y)", "1"}, tau: 1, start: Box{from(3, 4), from(0, 0.1)}, end: Box{from(1, 1.1-1e-9), from(1, 1.1)}, within: 0.005},
		"runs dry":                          {rates: []string{"-sqrt(max(x, 0))"}, tau: 1, start: Box{from(0.1, 1)}, end: Box{from(0, 0.25)}, within: 0.005},
		"runs dry at the end of its domain": {rates: []string{"-sqrt(x)"}, tau: 1, start: Box{from(0, 1)}, end: Box{from(0, 0.25)}, within: 0.005},
		"may leave the end of its domain":   {rates: []string{"sqrt(x)"}, tau: 1, start: Box{from(0, 0)}, end: Box{from(0, 0.25)}, within: 0.02},
		"guarded root":                      {rates: []string{"ifelse(x > 1, -sqrt(x - 1), 0)"}, tau: 1, start: Box{from(0.5, 2)}, end: Box{from(0.5, 1.25)}, within: 0.005},
		"not unique":                        {rates: []string{"sqrt(abs(x))"}, tau: 1, start: Box{from(0, 0)}, end: Box{from(0, 0.25)}, within: 0.02},
		"slides":                            {rates: []string{"0.5 - sign(x - 2)", "x"}, tau: 2, start: Box{from(2, 2.5), from(0, 0)}, end: Box{from(2, 2), from(4, 4.25)}, within: 0.01},
		"is thrown off":                     {rates: []string{"sign(x - 2)"}, tau: 1, start: Box{from(2, 2)}, end: Box{from(1, 3)}, within: 1e-9},
		"climbs stairs":                     {rates: []string{"1 + floor(x)"}, tau: 1, start: Box{from(0.5, 0.75)}, end: Box{from(2, 2.75)}, within: 0.02},
		"stands still":                      {rates: []string{"0 * x"}, tau: 9, start: Box{from(1, 2)}, end: Box{from(1, 2)}},
		"unknown, twice":                    {rates: []string{"d * (1 - d)"}, d: from(0, 1), tau: 1, start: Box{from(1, 1)}, end: Box{from(1, 1.25)}, within: 0.07},
		"unknown decay":                     {rates: []string{"-d * x"}, d: from(1, 2), tau: 1, start: Box{from(1, 1)}, end: Box{from(math.Exp(-2), 1/math.E)}, within: 0.005},
		"turned map": {
			rates: []string{"(x - y) / sqrt(2)", "(x + y) / sqrt(2)"}, discrete: true, tau: 8,
			start: Box{from(1, 2), from(1, 1.5)}, end: Box{from(1, 2), from(1, 1.5)}, within: 1e-12,
		},
		"disturbed map": {rates: []string{"y + d", "-x"}, d: from(0, 1), discrete: true, tau: 3, start: Box{from(1, 1), from(2, 2)}, end: Box{from(-3, -1), from(0, 1)}, within: 1e-12},
		"logistic map":  {rates: []string{"x - x * x"}, discrete: true, tau: 1, start: Box{from(0.49, 0.51)}, end: Box{from(0.2499, 0.25)}, within: 3e-4},
		"emptying map":  {rates: []string{"x - min(x / 2, y)", "y"}, discrete: true, tau: 1, start: Box{from(0, 1), from(0.25, 1)}, end: Box{from(0, 0.75), from(0.25, 1)}},
		"clamped map":   {rates: []string{"clamp(x + 3, 0, 4)"}, discrete: true, tau: 1, start: Box{from(1, 2)}, end: Box{from(4, 4)}},
	} {
		f := model(t, test.discrete, test.d, test.rates...).NewFollower()
		f.SetInput(nil)
		tube := f.Tighten(test.start, test.tau, []float64{0.01, 0.01}, Accuracy{Share: 0.002, Pieces: 4096})
		if tube == nil {
			t.Errorf("%s: no tube", name)
			continue
		}
		for i, want := range test.end {
			if got := tube.End[i]; got.Lo > want.Lo+1e-15 || got.Hi < want.Hi-1e-15 || got.Lo < want.Lo-test.within || got.Hi > want.Hi+test.within {
				t.Errorf("%s: state %d ends in %v, want %v", name, i, got, want)
			}
		}
	}
}

// At an edge, the rate of each is zero. Only a steep one lets a solution leave there.
func TestAnEquilibriumOnAnEdge(t *testing.T) {
	for rate, stays := range map[string]bool{
		"x * (4 - x)": true, "x * (x - 4)": true, "(16 - x^2) * d * x": true, "d * x * (1 - x / 4)": true,
		"-sqrt(abs(x))": false, "-abs(x)^0.9": false, "ifelse(x < 0, -1e-12, 0)": false, "x * (4 - x) - 1e-20": false,
		"-abs(x)^1.5": true, "-max(x, 0)^1.5": true, "2 * sqrt(x) - x": true,
		// These are rearranged against overflow, and are exactly zero at the edge only as they are written.
		"(1 - exp(x)) / (exp(x) + 2)": true, "(exp(-300 * x) - exp(x)) / (exp(x) + exp(-300 * x) + 1)": true,
		// These have no value beyond the edge. Those that point out there have no solution.
		"-sqrt(x)": true, "-x^0.3": true, "-sqrt((2 + d) * x)": true, "sqrt(4 - x)": true, "-sqrt(x) - 1e-20": false, "1e-9 * d - sqrt(x)": false,
	} {
		tube := model(t, false, from(-1, 1), rate).Borrow(nil).Follow(Box{from(0, 4)}, 1, 16)
		if got := tube != nil && from(0, 4).Covers(tube.End[0]); got != stays {
			t.Errorf("%s stays in its range: %t", rate, got)
		}
	}
}

func TestARearrangedMapKeepsItsFixedPointOnAnEdge(t *testing.T) {
	f := model(t, true, interval.Interval{}, "x + 0.3 * (1 - exp(x)) / (exp(x) + 2)", "(exp(y) - 1) / (exp(y) + 2)").NewFollower()
	f.SetInput(nil)
	if end := f.Follow(Box{from(0, 0.1), from(0, 0.1)}, 1, 1).End; end[0].Lo != 0 || end[1].Lo != 0 {
		t.Errorf("it ends in %v", end)
	}
}

// The rate of y is zero in the corner, and x is at its edge there.
func TestAnEquilibriumInACorner(t *testing.T) {
	for rates, stays := range map[[2]string]bool{
		{"-x", "x - y"}: true, {"y - x", "x - y"}: true,
		{"-x - 1e-300", "x - y"}: false, {"-x", "ifelse(x < 0, -1e-12, 0) - y"}: false,
		{"-x", "x / 4 - sqrt(y)"}: true, {"-sqrt(x)", "sqrt(x) - sqrt(y)"}: true,
		{"-x", "ifelse(x < 0, -1e-12, 0) - sqrt(y)"}: false, {"-sqrt(abs(x))", "x / 4 - sqrt(y)"}: false,
	} {
		tube := model(t, false, interval.Interval{}, rates[:]...).Borrow(nil).Follow(Box{from(0, 4), from(0, 4)}, 1, 16)
		if got := tube != nil && from(0, 4).Covers(tube.End[1]); got != stays {
			t.Errorf("under %s, y stays in its range: %t", rates, got)
		}
	}
}

// From the corner, y = -c·t is a solution for some c > 0: the slope by y has no bound there.
func TestAGuardedPoleLetsASolutionLeaveAnEdge(t *testing.T) {
	m := model(t, false, interval.Interval{}, "1", "ifelse(x > 0, 1e-9 * tanh(1e10 * y / x), 0)")
	if tube := m.Borrow(nil).Follow(Box{from(0, 1), from(0, 1)}, 1, 16); tube != nil && tube.End[1].Lo > -0.99e-9 {
		t.Errorf("y ends in %v", tube.End[1])
	}
}

func TestNoTubeWithoutASolution(t *testing.T) {
	for _, rate := range []string{"x^2", "-1 / x", "sqrt(x - 1.5)", "1e-9 / (x - 1.5)", "-3 + 0 * log(x)", "-3 - sqrt(x)", "ifelse(x >= 0, -3, -1) + 0 * x^1.5"} {
		f := model(t, false, interval.Interval{}, rate).Borrow(nil)
		if tube := f.Tighten(Box{from(1, 2)}, 1, []float64{0.01}, Accuracy{Share: 0.1, Pieces: 64}); tube != nil {
			t.Errorf("%s ends in %v", rate, tube.End)
		}
	}
}

// With a radius of nearly zero, a certificate is its bound on the error alone. Each
// case has an error at the fewest substeps that is far from rounding.
func TestCertificatesBoundTheErrorOfRungeKutta(t *testing.T) {
	for name, test := range map[string]struct {
		rates      []string
		start, end []float64
	}{
		"decay":   {[]string{"-3 * x"}, []float64{2}, []float64{2 * math.Exp(-3)}},
		"stiff":   {[]string{"-200 * (x - y)", "1"}, []float64{2, 1}, []float64{2 - 1.0/200, 2}},
		"growth":  {[]string{"x^2"}, []float64{0.5}, []float64{1}},
		"aliased": {[]string{"2 * sin(y)^2", "8 * pi"}, []float64{0, 0}, []float64{1, 8 * math.Pi}},
		"kink":    {[]string{"abs(y - 0.3)", "1"}, []float64{0, 0}, []float64{0.29, 1}},
		"stop":    {[]string{"2 - 9 * max(x - 1, 0)"}, []float64{0}, []float64{1 + 2.0/9*(1-math.Exp(-4.5))}},
	} {
		m, dim := model(t, false, interval.Interval{}, test.rates...), len(test.rates)
		for _, tolerance := range []float64{0.3, 1e-2, 1e-4} {
			f, start := m.Borrow(nil), m.newBox()
			for i, x := range test.start {
				start[i] = interval.Point(x)
			}
			c := f.Certify(f.Follow(start, 1, 64), &Request{
				Tau: 1, Radius: m.newVector(), Cell: []float64{1, 1}[:dim], LeastSubsteps: 2, MostSubsteps: 10_000,
				Tolerance: func(int) float64 { return tolerance },
			})
			if c == nil {
				t.Errorf("%s: no certificate for %v", name, tolerance)
				continue
			}
			x := append([]float64(nil), test.start...)
			ode.NewRK4(m.graph.Scalar(m.rates).Eval, dim).Advance(x, nil, 1, c.Substeps)
			for i, want := range test.end {
				if e := math.Abs(x[i] - want); e > c.Radius[i] || c.Radius[i] > tolerance {
					t.Errorf("%s: %d substeps err by %v in state %d, the bound is %v and the tolerance %v", name, c.Substeps, e, i, c.Radius[i], tolerance)
				}
			}
		}
	}
}

func TestNoCertificateAcrossAJump(t *testing.T) {
	f := model(t, false, interval.Interval{}, "1 + floor(x)").Borrow(nil)
	d := &Request{Tau: 0.2, Radius: []float64{0.01}, Cell: []float64{1}, LeastSubsteps: 5, MostSubsteps: 100, Tolerance: func(int) float64 { return 1e-3 }}
	for start, want := range map[float64]bool{0.5: true, 0.9: false, 1: false} {
		if got := f.Certify(f.Follow(Box{from(start, start+0.02)}, d.Tau, 4), d) != nil; got != want {
			t.Errorf("from %v, that there is a certificate is %t", start, got)
		}
	}
}

func TestAffineMaps(t *testing.T) {
	cos, sin := math.Cos(40), math.Sin(40)
	for name, test := range map[string]struct {
		rates                  []string
		discrete               bool
		tau                    float64
		matrix, offset, spread []float64
	}{
		"fast rotation": {[]string{"-40 * y", "40 * x"}, false, 1, []float64{cos, -sin, sin, cos}, []float64{0, 0}, []float64{0, 0}},
		"chain":         {[]string{"y", "3 + d"}, false, 2, []float64{1, 2, 0, 1}, []float64{8, 8}, []float64{2, 2}},
		"stiff":         {[]string{"-1e6 * (x - 1) + d", "0"}, false, 1, []float64{0, 0, 0, 1}, []float64{1 + 1e-6, 0}, []float64{1e-6, 0}},
		"map":           {[]string{"x + y + d", "-y + d"}, true, 2, []float64{1, 0, 0, 1}, []float64{3, 0}, []float64{3, 2}},
	} {
		f := model(t, test.discrete, from(0, 2), test.rates...).NewFollower()
		f.SetInput(nil)
		got := f.Affine([]float64{0, 0}, []float64{1, 1}, test.tau)
		for k, entry := range append(got.Matrix, got.Offset...) {
			if want := append(test.matrix, test.offset...)[k]; !entry.Widen(1e-15).Has(want) || entry.Width() > 1e-7 {
				t.Errorf("%s: entry %d is %v, want %v", name, k, entry, want)
			}
		}
		for i, want := range test.spread {
			if got.Spread[i] < want || got.Spread[i] > want*(1+1e-6)+1e-100 {
				t.Errorf("%s: the disturbance spreads state %d by %v, want %v", name, i, got.Spread[i], want)
			}
		}
	}
}
