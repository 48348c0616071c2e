package abstraction

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// stepCart puts the cart in discrete time.
func stepCart(p *Problem) {
	p.States[0].Rate, p.States[0].Next = "", "x + v"
	p.States[1].Rate, p.States[1].Next = "", "drag * v + u"
	p.Tau, p.Growth = 0, nil
}

// loadCart gives the cart a named disturbance.
func loadCart(p *Problem) {
	p.Disturbances, p.Growth = []Disturbance{{"load", Interval{1, 3}}}, nil
	p.States[1].Rate = "u / load"
}

func TestNewChecksEveryKindOfPlant(t *testing.T) {
	for i, c := range []struct {
		keys  string
		spoil func(p *Problem)
	}{
		{"", stepCart},
		{"", func(p *Problem) { stepCart(p); p.Tau, p.TauRatio, p.Layers = 2, 1.5, 2 }},
		{"", func(p *Problem) { stepCart(p); p.Growth = [][]string{{"1", "1"}, {"0", "drag"}} }},
		{"growth.matrix[1][1]", func(p *Problem) { stepCart(p); p.Growth = [][]string{{"1", "1"}, {"0", "-drag"}} }},
		{"abstraction.tau", func(p *Problem) { stepCart(p); p.Tau = 0.5 }},
		{"abstraction.tau_ratio", func(p *Problem) { stepCart(p); p.Tau, p.TauRatio, p.Layers = 2, 1.5, 3 }},
		{"state[1].rate", func(p *Problem) { stepCart(p); p.States[1].Rate = "u" }},
		{"state[1].next", func(p *Problem) { stepCart(p); p.States[1].Next = "" }},

		{"", loadCart},
		{"", func(p *Problem) { loadCart(p); p.Disturbances[0].Range = Interval{2, 2} }},
		{"disturbance[0].range", func(p *Problem) { loadCart(p); p.Disturbances[0].Range.Lo = math.NaN() }},
		{"disturbance[1].name", func(p *Problem) { loadCart(p); p.Disturbances = append(p.Disturbances, Disturbance{Name: "x"}) }},
		{"disturbance", func(p *Problem) { p.Disturbances = make([]Disturbance, 65) }},
		{"growth.matrix", func(p *Problem) { loadCart(p); p.Growth = cartProblem().Growth }},
		{"disturbance[0]", func(p *Problem) { loadCart(p); useFuncs(p, nil); p.Growth = cartProblem().Growth }},
		{"avoid[0].where[0]", func(p *Problem) { loadCart(p); p.Avoid[0].Where = []string{"x < load"} }},
		{"safe.box.load", func(p *Problem) { loadCart(p); p.Safe.Box["load"] = Interval{0, 1} }},

		{"", func(p *Problem) { p.States[0].DisturbanceRange = Interval{0.1, 0.2} }},
		{"state[0].disturbance", func(p *Problem) { p.States[0].DisturbanceRange = Interval{0.2, 0.1} }},
		{"state[0].disturbance", func(p *Problem) { p.States[0].Disturbance, p.States[0].DisturbanceRange = 1, Interval{0, 1} }},

		{"", func(p *Problem) { p.States[0].Open, p.States[1].Open = Both, Below }},
		{"state[0].open", func(p *Problem) { p.States[0].Open = "left" }},
		{"state[0].open", func(p *Problem) { p.States[0].Open, p.States[0].Periodic = Above, true }},

		{"", func(p *Problem) { loadCart(p); p.Units = map[string]string{"x": "m", "u": "N", "load": "kg"} }},
		{"units.drag", func(p *Problem) { p.Units = map[string]string{"drag": "1/s"} }},
		{"input[0].unit", func(p *Problem) { p.Units = map[string]string{"u": strings.Repeat("N", 101)} }},

		{"", func(p *Problem) { p.Growth, p.BetweenSamples, p.States[1].Rate = nil, true, "u - sign(v) + floor(x)" }},
	} {
		p := cartProblem()
		c.spoil(&p)
		if _, err := New(p); !slices.Equal(failedKeys(err), strings.Fields(c.keys)) {
			t.Errorf("case %d: want mistakes in %q, got %v", i, c.keys, err)
		}
	}
}

func TestDiscreteTimeHoldsOneStepByDefault(t *testing.T) {
	p := cartProblem()
	stepCart(&p)
	p.Layers = 3
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	next := make([]float64, 2)
	s.NewRateFunc()(next, []float64{1, 4}, []float64{1})
	if tau := s.Problem().Grid(3).Tau; tau != 1 || !slices.Equal(next, []float64{5, 3}) {
		t.Errorf("layer 3 holds %v steps, and the next state is %v", tau, next)
	}
}

func TestNewKeepsACopyOfDisturbancesAndUnits(t *testing.T) {
	p := cartProblem()
	loadCart(&p)
	p.Units = map[string]string{"x": "m"}
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	p.Disturbances[0].Range.Hi, p.Units["x"] = 9, "ft"
	dx := make([]float64, 2)
	s.NewRateFunc()(dx, []float64{0, 0}, []float64{1})
	if kept := s.Problem(); kept.Disturbances[0].Range.Hi != 3 || kept.Units["x"] != "m" || dx[1] != 0.5 {
		t.Errorf("got %+v, and the rates %v in the middle of the load's range", kept, dx)
	}
}
