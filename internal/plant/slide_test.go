package plant_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	. "github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// cube returns a system of x, y and z, with cells of 1/16.
func cube(t *testing.T, rates [3]string) *abstraction.System {
	p := abstraction.Problem{Tau: 1}
	for i, name := range []string{"x", "y", "z"} {
		p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 64, Rate: rates[i]})
	}
	return testkit.System(t, p)
}

func TestFollowsFilippovsSolutions(t *testing.T) {
	for _, test := range []struct {
		name       string
		rates      [3]string
		start, end [3]float64
	}{
		{"dry friction comes to rest", [3]string{"y", "0.1 - 0.6*sign(y)", "0"}, [3]float64{0, 0.2, 0}, [3]float64{0.04, 0, 0}},
		{"and breaks loose", [3]string{"0", "z - 0.5*sign(y)", "1"}, [3]float64{0, 0, 0}, [3]float64{0, 0.125, 1}},
		{"a relay is on for a quarter of the time", [3]string{"ifelse(x < 0.3, 0.75, -0.25)", "ifelse(x < 0.3, 1, 0)", "0"}, [3]float64{0, 0, 0}, [3]float64{0.3, 0.55, 0}},
		{"a slanted surface", [3]string{"y", "-sign(x + y)", "0"}, [3]float64{0.5, -0.5, 0}, [3]float64{0.5 / math.E, -0.5 / math.E, 0}},
		{
			"a circle", [3]string{"-y - 0.5*x*sign(x^2 + y^2 - 1)", "x - 0.5*y*sign(x^2 + y^2 - 1)", "0"},
			[3]float64{0.9, 0, 0}, [3]float64{math.Cos(1), math.Sin(1), 0},
		},
		{
			"two surfaces at once", [3]string{"0.2 - sign(x + y)", "0.1 - 0.7*sign(y - x)", "sign(x + y) + 1.4*sign(y - x)"},
			[3]float64{0, 0, 0}, [3]float64{0, 0, 0.4},
		},
		{"a stair", [3]string{"0.3 - floor(x)", "floor(x)", "0"}, [3]float64{0.85, 0, 0}, [3]float64{1, 0.15, 0}},
		{"beside a tank that runs dry", [3]string{"0.1 - sign(x)", "-sqrt(max(y, 0))", "0"}, [3]float64{0.1, 0.1, 0}, [3]float64{0, 0, 0}},
	} {
		system := cube(t, test.rates)
		for _, p := range []struct {
			*Plant
			cells float64
		}{{New(system), 0.02}, {NewFine(system), 0.002}} {
			x := test.start
			r := p.Advance(x[:], Hold{Tau: 1})
			for i, want := range test.end {
				if !r.Slid || !r.Accurate || math.Abs(x[i]-want) > r.Error[i]/2 || r.Error[i] > p.cells*p.Eta(i) {
					t.Errorf("%s, state %d: got %v and %+v, want %v", test.name, i, x[i], r, want)
				}
			}
		}
	}
}

// The relay is on for the share of the time that keeps x still, however weak and
// however lopsided it is.
func TestErrorCoversRelaysOfAnyStrength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		size := func() float64 { return math.Pow(10, -6*random.Float64()) }
		up, down, gain, at := size(), size(), size(), random.Float64()
		p := New(cube(t, [3]string{fmt.Sprintf("ifelse(x < %v, %v, -%v)", at, up, down), fmt.Sprintf("ifelse(x < %v, %v, 0)", at, gain), "0"}))
		x := []float64{at - up/4, 0, 0}
		r := p.Advance(x, Hold{Tau: 1})
		if want := gain * (0.25 + 0.75*down/(up+down)); !r.Accurate || math.Abs(x[0]-at) > r.Error[0] || math.Abs(x[1]-want) > r.Error[1] {
			t.Errorf("up %v, down %v, gain %v: got %v and %+v, want %v, %v", up, down, gain, x, r, at, want)
		}
	}
}

func TestCrossingsAndSteepRatesAreNoSlides(t *testing.T) {
	for rate, want := range map[string]float64{"ifelse(x < 0.5, 1, 2)": 1.5, "-tanh(20000 * (x - 0.5))": 0.5} {
		x := []float64{0, 0, 0}
		if r := NewFine(cube(t, [3]string{rate, "0", "0"})).Advance(x, Hold{Tau: 1}); r.Slid || !r.Accurate || math.Abs(x[0]-want) > 1e-8 {
			t.Errorf("%s: got %v and %+v", rate, x, r)
		}
	}
}

// An unstable state multiplies the chatter of the one that slides.
func TestASlideWhoseErrorSpreadsIsNotAccurate(t *testing.T) {
	x := []float64{0, 0, 0}
	r := New(cube(t, [3]string{"0.3 - sign(x)", "12*y + 5*x", "0"})).Advance(x, Hold{Tau: 1})
	if !r.Slid || r.Accurate || math.Abs(x[1]) > r.Error[1] {
		t.Errorf("got %v and %+v", x, r)
	}
}

func TestWatchesASlide(t *testing.T) {
	p := *cube(t, [3]string{"y", "-sign(x + y)", "0"}).Problem()
	p.Avoid = []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: 0.25, Hi: 0.25}}}}
	_, violation := New(testkit.System(t, p)).Watch([]float64{0.5, -0.5, 0}, Hold{Tau: 1})
	if violation == nil || math.Abs(violation.Time-math.Ln2) > 1e-3 {
		t.Errorf("got %+v", violation)
	}
}
