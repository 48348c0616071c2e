package abstraction

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func cartProblem() Problem {
	return Problem{
		Defines: []Define{{"drag", "0.5"}},
		States: []State{
			{Name: "x", Range: Interval{-1, 1}, Cells: 16, Rate: "v"},
			{Name: "v", Range: Interval{-2, 2}, Cells: 12, Rate: "u - drag * v"},
		},
		Inputs: []Input{{"u", []float64{-1, 0, 1}}},
		Tau:    0.1,
		Growth: [][]string{{"0", "1"}, {"0", "-drag"}},
		Safe:   Region{Box: map[string]Interval{"v": {-1, 1}}, Where: []string{"x < 1"}},
		Avoid:  []Region{{Box: map[string]Interval{"x": {0, 0.5}}}},
	}
}

// useFuncs replaces the expressions of the cart's dynamics by Go functions.
func useFuncs(p *Problem, growth func(u []float64) [][]float64) {
	p.States[0].Rate, p.States[1].Rate, p.Growth = "", "", nil
	p.RateFunc = func(dx, x, u []float64) { dx[0], dx[1] = x[1], u[0]-0.5*x[1] }
	p.GrowthFunc = growth
}

// failedKeys returns the keys of the errors that are joined in err.
func failedKeys(err error) (keys []string) {
	var joined interface{ Unwrap() []error }
	if errors.As(err, &joined) {
		for _, e := range joined.Unwrap() {
			keys = append(keys, e.(*FieldError).Key)
		}
	}
	return keys
}

func TestNewCompiles(t *testing.T) {
	s, err := New(cartProblem())
	if err != nil {
		t.Fatal(err)
	}
	dx := make([]float64, 2)
	s.NewRateFunc()(dx, []float64{0, 4}, []float64{1})
	if !slices.Equal(dx, []float64{4, -1}) {
		t.Errorf("rates %v", dx)
	}
	if got := s.NewGrowthFunc()([]float64{1}); !reflect.DeepEqual(got, [][]float64{{0, 1}, {0, -0.5}}) {
		t.Errorf("growth %v", got)
	}
	if !s.IsSafe([]float64{-1, 1}) || !s.IsSafe([]float64{0.9, -1}) || s.IsSafe([]float64{-1, 1.01}) || s.IsSafe([]float64{0.9, -1.01}) {
		t.Error("the safe box should bound v to [-1, 1], and leave x free")
	}
}

func TestNewKeepsACopyWithDefaults(t *testing.T) {
	p := cartProblem()
	s, err := New(p)
	if err != nil || !reflect.DeepEqual(p, cartProblem()) {
		t.Fatalf("the caller's problem is now %+v; %v", p, err)
	}
	p.Defines[0].Expr, p.States[0].Cells, p.Inputs[0].Values[0], p.Growth[0][0], p.Safe.Where[0] = "1", 1, 9, "1", ""
	clear(p.Safe.Box)
	clear(p.Avoid[0].Box)
	want := cartProblem()
	want.Layers, want.TauRatio, want.Substeps = 1, 2, 5
	if !reflect.DeepEqual(*s.Problem(), want) {
		t.Errorf("got  %+v\nwant %+v", *s.Problem(), want)
	}
}

func TestNewAndValidateFindMistakes(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		keys  string
		spoil func(p *Problem)
	}{
		{"", func(p *Problem) { p.Layers = 4 }},
		{"", func(p *Problem) { p.Layers, p.States[1].KeepFine = 5, true }},
		{"", func(p *Problem) { p.Inputs, p.States[1].Rate = nil, "-drag * v" }},
		{"", func(p *Problem) { p.Avoid[0].Box["x"] = Interval{-inf, 0} }},
		{"state", func(p *Problem) { *p = Problem{Tau: 1} }},
		{"state", func(p *Problem) { p.States = make([]State, 70) }},
		{"state[0].range", func(p *Problem) { p.States[0].Range = Interval{1, 1} }},
		{"state[0].range", func(p *Problem) { p.States[0].Range = Interval{nan, 1} }},
		{"state[0].range", func(p *Problem) { p.States[0].Range = Interval{-1e308, 1e308} }},
		{"state[0].cells", func(p *Problem) { p.States[0].Range = Interval{0, 1e-320} }},
		{"state[0].cells", func(p *Problem) { p.States[0].Range = Interval{-1e16 - 8, -1e16} }},
		{"state[0].cells state[1].cells", func(p *Problem) { p.States[0].Cells, p.States[1].Cells = -1, 1<<28+1 }},
		{"state[1].cells", func(p *Problem) { p.Layers, p.States[1].Periodic = 4, true }},
		{"state[1].disturbance state[1].measurement_error", func(p *Problem) { p.States[1].Disturbance, p.States[1].MeasurementError = nan, -1 }},
		{"input[0].values[1] input[0].values[2]", func(p *Problem) { p.Inputs[0].Values = []float64{0, inf, math.Copysign(0, -1)} }},
		{"input[0].values", func(p *Problem) { p.Inputs[0].Values = nil }},
		{"input[0].values", func(p *Problem) { p.Inputs[0].Values = make([]float64, 1<<16+1) }},
		{"input[1].name", func(p *Problem) { p.Inputs = append(p.Inputs, Input{"x", []float64{1}}) }},
		{"define.drag define.pi", func(p *Problem) { p.Defines = append(p.Defines, Define{"drag", "1"}, Define{"pi", "3"}) }},
		{"define.drag", func(p *Problem) { p.Defines[0].Expr = "drag" }},
		{"abstraction.tau abstraction.tau_ratio abstraction.substeps abstraction.layers", func(p *Problem) { p.Tau, p.TauRatio, p.Substeps, p.Layers = 0, -1, -1, -1 }},
		{"abstraction.tau", func(p *Problem) { p.Layers, p.TauRatio = 3, 1e-200 }},
		{"abstraction.layers", func(p *Problem) { p.Layers = 5 }},
		{"safe.box.u safe.box.v", func(p *Problem) { p.Safe.Box = map[string]Interval{"u": {}, "v": {nan, 0}} }},
		{"safe.box.𝑣", func(p *Problem) { p.Safe.Box["𝑣"] = Interval{} }},
		{"safe.box.v", func(p *Problem) { p.States[1].Periodic, p.Safe.Box["v"] = true, Interval{0, inf} }},
		{"safe.where[0] safe.where[1]", func(p *Problem) { p.Safe.Where = []string{"x", "x < u"} }},
		{"avoid[1]", func(p *Problem) { p.Avoid = append(p.Avoid, Region{}) }},
	} {
		p := cartProblem()
		c.spoil(&p)
		_, err := New(p)
		for _, err := range []error{err, p.Validate()} {
			if !slices.Equal(failedKeys(err), strings.Fields(c.keys)) {
				t.Errorf("want mistakes in %q, got %v", c.keys, err)
			}
		}
	}
}

func TestOnlyNewChecksTheDynamics(t *testing.T) {
	varying := func(u []float64) [][]float64 { return [][]float64{{0, 1}, {-u[0], 1 / u[0]}} }
	for _, c := range []struct {
		keys  string
		spoil func(p *Problem)
	}{
		{"", func(p *Problem) { p.Growth = nil }},
		{"", func(p *Problem) { useFuncs(p, nil); p.Growth = cartProblem().Growth }},
		{"state[0].rate state[1].rate", func(p *Problem) { useFuncs(p, nil); p.RateFunc = nil }},
		{"state[0].rate state[1].rate", func(p *Problem) { p.RateFunc = func(_, _, _ []float64) {} }},
		{"state[0].rate", func(p *Problem) { p.States[0].Rate = "v > 0" }},
		{"growth.matrix", func(p *Problem) { useFuncs(p, nil) }},
		{"growth.matrix", func(p *Problem) { p.GrowthFunc = varying }},
		{"growth.matrix", func(p *Problem) { useFuncs(p, func([]float64) [][]float64 { return nil }) }},
		{"growth.matrix[1][1] growth.matrix[1][0]", func(p *Problem) { useFuncs(p, varying) }},
		{"growth.matrix[0]", func(p *Problem) { p.Growth[0] = nil }},
		{"growth.matrix[0][0] growth.matrix[1][0] growth.matrix[0][1]", func(p *Problem) { p.Growth = [][]string{{"v", "-u"}, {"sqrt(u)", "u"}} }},
	} {
		p := cartProblem()
		c.spoil(&p)
		if _, err := New(p); !slices.Equal(failedKeys(err), strings.Fields(c.keys)) {
			t.Errorf("want mistakes in %q, got %v", c.keys, err)
		}
		if err := p.Validate(); err != nil {
			t.Errorf("%q: Validate: %v", c.keys, err)
		}
	}
}
