package expr_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// alongLine expands a formula along the line from its x to its y, over a box.
func (c formulaCase) alongLine(box []interval.Interval) (Coefficients, bool) {
	s := c.graph.Taylor(c.roots, Order).NewSeries()
	s.SetInput(c.u)
	if !s.Load(box) {
		return Coefficients{}, false
	}
	s.Expand(1, []interval.Interval{interval.Point(c.y[0]).Sub(interval.Point(c.x[0])), interval.Point(c.y[1]).Sub(interval.Point(c.x[1]))})
	for k := 2; k <= Order; k++ {
		s.Expand(k, make([]interval.Interval, 2))
	}
	return *s.Root(0), true
}

// This is Taylor's theorem with Lagrange's remainder, on which the bound of the
// integration error rests. Wherever a coefficient is defined it has to hold, so a
// jump or a kink that went unseen would show.
func TestEveryDefinedCoefficientIsARemainder(t *testing.T) {
	highest, all := 0, 0
	checkFormulas(t, true, func(t *rapid.T, c formulaCase) bool {
		all++
		over, ok := c.alongLine(c.box)
		at, okAt := c.alongLine([]interval.Interval{interval.Point(c.x[0]), interval.Point(c.x[1])})
		if !ok || !okAt {
			return false
		}
		var sum interval.Interval
		for k := 0; k <= Order && over[k].Defined(); k++ {
			if bound, value := sum.Add(over[k]), c.at(c.y); !bound.Widen(1e-12 * (1 + bound.Mag())).Has(value) {
				t.Fatalf("with coefficient %d as the remainder, %v is not in %v", k, value, bound)
			}
			sum = sum.Add(at[k])
			if k == Order && over[k].Mag() > 0 {
				highest++
			}
		}
		return true
	})
	if 10*highest < all {
		t.Errorf("only %d of %d formulas had a highest coefficient", highest, all)
	}
}

func TestCoefficientsOfKnownSeries(t *testing.T) {
	for text, want := range map[string][Order + 1]float64{
		"exp(x)": {1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24}, "sin(x)": {0, 1, 0, -1.0 / 6, 0}, "tan(x)": {0, 1, 0, 1.0 / 3, 0},
		"1 / (1 - x)": {1, 1, 1, 1, 1}, "(1 + x)^3": {1, 3, 3, 1, 0}, "sqrt(1 + x)": {1, 0.5, -1.0 / 8, 1.0 / 16, -5.0 / 128},
		"(1 + x)^(1 + x)": {1, 1, 1, 0.5, 1.0 / 3}, "atan2(x, 1)": {0, 1, 0, -1.0 / 3, 0}, "atanh(x)": {0, 1, 0, 1.0 / 3, 0},
		"asinh(x)": {0, 1, 0, -1.0 / 6, 0}, "log10(1 + x) * log(10)": {0, 1, -0.5, 1.0 / 3, -0.25}, "acosh(cosh(1 + x))": {1, 1},
		"mod(7.5 + x, 2)": {1.5, 1},
	} {
		c := formulaCase{graph: &Graph{}, x: []float64{0, 0}, y: []float64{1, 0}}
		c.roots = []Ref{parsed(t, c.graph, text)}
		got, _ := c.alongLine(make([]interval.Interval, 2))
		for k, coefficient := range got {
			if !coefficient.Widen(1e-15).Has(want[k]) || coefficient.Width() > 1e-9 {
				t.Errorf("%s: coefficient %d is %v, want %v", text, k, coefficient, want[k])
			}
		}
	}
}

// parsed returns an expression of the states x and y and the input u.
func parsed(t *testing.T, g *Graph, text string) Ref {
	t.Helper()
	s := NewScope(g)
	if s.AddState("x", 0) != nil || s.AddState("y", 1) != nil || s.AddInput("u", 0) != nil {
		t.Fatal("a name was refused")
	}
	ref, err := s.Number(text)
	if err != nil {
		t.Fatal(err)
	}
	return ref
}

func TestPerturbBoundsCancellation(t *testing.T) {
	g := &Graph{}
	roots := []Ref{parsed(t, g, "(x + 1e9) - 1e9")}
	s, got := g.Taylor(roots, 1).NewSeries(), []float64{0}
	s.Load([]interval.Interval{{Lo: 0, Hi: 1}, {}})
	s.Perturb(make([]interval.Interval, 2))
	g.Scalar(roots).Eval(got, []float64{0.3, 0}, nil)
	if bound, e := s.Root(0)[1], got[0]-0.3; !bound.Has(e) || math.Abs(e) < bound.Mag()/16 {
		t.Errorf("the error is %v, and its bound %v", e, bound)
	}
}

func TestGains(t *testing.T) {
	for text, want := range map[string]float64{
		"sin(3 * x + y) * y": 0, "tan(x / 2)": 0, "cos(u * x)": 0, "x + sin(x)": 2 * math.Pi, "mod(x, 2 * pi)": 0, "y": 0,
		"sin(x / 2)": math.NaN(), "sin(1.0000001 * x)": math.NaN(), "x * y": math.NaN(), "exp(-1e9 * x^2)": math.NaN(), "sin(x * y)": math.NaN(),
	} {
		g := &Graph{}
		if got := g.Gains([]Ref{parsed(t, g, text)}, 0, 2*math.Pi, []float64{2})[0]; got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%s gains %v, want %v", text, got, want)
		}
	}
}

func TestIncrementCancelsTheState(t *testing.T) {
	for text, want := range map[string]interval.Interval{
		"x": {}, "u * y + x - u": {}, "ifelse(y > 0, x, 1 * x + u)": {}, "max(x + y * y, 0)": {Hi: 1}, "0.5 * x": {Lo: -1, Hi: 0.5},
	} {
		g, out := &Graph{}, make([]interval.Interval, 1)
		e := g.Intervals([]Ref{g.Increment(parsed(t, g, text), 0)})
		e.SetInput([]float64{0})
		e.Eval(out, []interval.Interval{{Hi: 1}, {Lo: -1, Hi: 1}})
		if !out[0].Covers(want) || out[0].Lo < want.Lo*1.001 || out[0].Hi > want.Hi*1.001 {
			t.Errorf("%s moves x by %v, want %v", text, out[0], want)
		}
	}
}
