package abstraction_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
)

// planar returns a problem on [0, 2]² with the inputs u = 1 and u = 3.
func planar(x, y string, growth ...string) abstraction.Problem {
	span := abstraction.Interval{Hi: 2}
	p := abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: span, Cells: 100, Rate: x}, {Name: "y", Range: span, Cells: 100, Rate: y}},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{1, 3}}},
		Tau:    0.1,
	}
	if growth != nil {
		p.Growth = [][]string{growth[:2], growth[2:]}
	}
	return p
}

func edited(p abstraction.Problem, edit func(*abstraction.Problem)) abstraction.Problem {
	edit(&p)
	return p
}

// asFunctions returns ẋ = u·x·y, ẏ = -y with the given top right entry.
func asFunctions(entry float64) abstraction.Problem {
	return edited(planar("", ""), func(p *abstraction.Problem) {
		p.RateFunc = func(dx, x, u []float64) { dx[0], dx[1] = u[0]*x[0]*x[1], -x[1] }
		p.GrowthFunc = func(u []float64) [][]float64 { return [][]float64{{2 * u[0], entry}, {0, -1}} }
	})
}

// wantFieldError checks that err is about the key and says each of the phrases,
// or is nil if there is no key.
func wantFieldError(t *testing.T, err error, key string, phrases []string) {
	t.Helper()
	field, ok := errors.AsType[*abstraction.FieldError](err)
	if key == "" && err != nil || key != "" && (!ok || field.Key != key) {
		t.Fatalf("the error is %v, want one about %q", err, key)
	}
	for _, phrase := range phrases {
		if !strings.Contains(field.Message, phrase) {
			t.Errorf("%q does not say %q", field.Message, phrase)
		}
	}
}

type fieldErrorCases map[string]struct {
	problem abstraction.Problem
	key     string
	phrases []string
}

func TestCheckGrowth(t *testing.T) {
	const corner = "growth.matrix[0][1]"
	for name, test := range (fieldErrorCases{
		"derived":         {problem: planar("x * y", "y")},
		"exact":           {problem: planar("u * x * y", "-y", "2 * u", "2 * u", "0", "-1")},
		"up to rounding":  {problem: planar("0.1 * y + 0.2 * y", "x * 0.1 * 3 - 0.3 * x + y", "0", "0.3", "0", "1")},
		"at a corner":     {planar("u * x * y", "-y", "2 * u", "5.99", "0", "-1"), corner, []string{"5.99", "at least 6,", "x = 2", "u = 3", "remove [growth]", "--trust-growth"}},
		"inside":          {planar("tanh(9 * (y - 1.3))", "0", "0", "8", "0", "0"), corner, []string{"at least 8.99"}},
		"sign forgotten":  {planar("-y", "0", "0", "0", "0", "0"), corner, []string{"at least 1,", "|d(rate of x)/d(y)|"}},
		"diagonal":        {planar("0", "-u * y", "0", "0", "0", "-3"), "growth.matrix[1][1]", []string{"at least -1,", "u = 1"}},
		"infinite slope":  {planar("sqrt(y)", "0", "0", "1000", "0", "0"), corner, []string{"infinite", "y = 0"}},
		"kink as ifelse":  {problem: planar("ifelse(y > 1, 1, y)", "0", "0", "1", "0", "0")},
		"dry friction":    {problem: planar("ifelse(x > 1, -1, 1)", "0", "0", "0", "0", "0")},
		"jump":            {planar("ifelse(y > 1, 1.01, y)", "0", "0", "100", "0", "0"), corner, []string{"jumps with y", "y = 1,"}},
		"cut of atan2":    {planar("atan2(y - 1, x - 3)", "0", "9", "9", "0", "0"), corner, []string{"jumps with y"}},
		"functions":       {problem: asFunctions(6)},
		"wrong functions": {asFunctions(5.99), corner, []string{"at least 6", "x = 2", "u = 3"}},
		"unstable radius": {planar("-150 * x", "0", "-150", "0", "0", "0"), "abstraction.substeps", []string{"use substeps = 10"}},
		"negative radius": {
			edited(planar("-27 * x + 400 * y", "-27 * y", "-27", "400", "0", "-27"), func(p *abstraction.Problem) { p.Substeps = 1 }),
			"abstraction.substeps", []string{"radius -"},
		},
	}) {
		t.Run(name, func(t *testing.T) {
			s, err := abstraction.New(test.problem)
			if err != nil {
				t.Fatal(err)
			}
			wantFieldError(t, s.CheckGrowth(), test.key, test.phrases)
			if name == "negative radius" && s.Radius(1, abstraction.Cell{0, 0}, 0) != nil {
				t.Error("a matrix that is trusted would give successors")
			}
		})
	}
}

func TestRatesThatNoBoundHoldsFor(t *testing.T) {
	turning := func(period float64, p abstraction.Problem) abstraction.Problem {
		p.States[0].Periodic, p.States[0].Range.Hi = true, period
		return p
	}
	between := func(p *abstraction.Problem) { p.BetweenSamples = true }
	for name, test := range (fieldErrorCases{
		"periodic":           {problem: turning(2*math.Pi, planar("cos(3 * x) + y", "tan(x / 2)"))},
		"zero but rounding":  {problem: turning(2*math.Pi, planar("1", "sin(x)^2 + cos(x)^2 - 1"))},
		"not periodic":       {turning(2*math.Pi, planar("1", "x")), "state[1].rate", []string{`not periodic in "x"`}},
		"rounded period":     {turning(6.2832, planar("1", "sin(x)")), "state[1].rate", []string{"2 * pi"}},
		"for one input":      {turning(1, planar("ifelse(u == 3, x, 0)", "0", "1", "0", "0", "0")), "state[0].rate", []string{"u = 3"}},
		"no value a turn on": {turning(1, planar("1", "0 * sqrt(x)")), "state[1].rate", []string{"NaN"}},
		"function":           {turning(2, asFunctions(6)), "state[0].rate", []string{"not periodic"}},
		"switch by input":    {problem: planar("ifelse(u > 2, x, y)", "max(x, abs(y))")},
		"switch by state":    {problem: planar("0", "ifelse(x > u, 1, 0)")},
		"tube of a switch":   {problem: edited(planar("ifelse(x > 1, -1, 1)", "0", "0", "0", "0", "0"), between)},
		"tube of a function": {edited(asFunctions(6), between), "safe.between_samples", []string{"RateFunc"}},
	}) {
		t.Run(name, func(t *testing.T) {
			_, err := abstraction.New(test.problem)
			wantFieldError(t, err, test.key, test.phrases)
		})
	}
}

func TestIsSafe(t *testing.T) {
	p := planar("1", "0")
	p.States[0].Periodic = true
	p.Safe.Where = []string{"y <= 1 + x"}
	p.Avoid = []abstraction.Region{
		{Box: map[string]abstraction.Interval{"x": {Lo: 1.75, Hi: 0.25}, "y": {Lo: 0.5, Hi: 0.75}}},
		{Where: []string{"(x - 1)^2 + (y - 1)^2 <= 0.25^2"}},
	}
	s, err := abstraction.New(p)
	if err != nil {
		t.Fatal(err)
	}
	for want, states := range map[bool][][]float64{
		true:  {{0.5, 0}, {0.5, -1e-12}, {0.5, 1.5 + 1e-12}, {-1.5, 1.5}, {0.26, 0.6}, {1, 1.26}, {2, 1.9}},
		false: {{0.5, -1e-9}, {0.5, 1.5 + 1e-9}, {2.5, 1.6}, {0.25, 0.5}, {-4.1, 0.6}, {1, 1.25}, {7, 1}, {math.NaN(), 0}, {math.Inf(1), 0}},
	} {
		for _, x := range states {
			if s.IsSafe(x) != want {
				t.Errorf("IsSafe(%v) = %v", x, !want)
			}
		}
	}
}
