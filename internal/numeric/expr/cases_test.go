package expr_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func between(lo, hi float64) interval.Interval { return interval.Interval{Lo: lo, Hi: hi} }

// enclosed returns the enclosure of a text over a box of x and y, and its evaluator.
func enclosed(t *testing.T, text string, x, y interval.Interval) (interval.Interval, *Intervals) {
	g, out := &Graph{}, make([]interval.Interval, 1)
	e := g.Intervals([]Ref{g.WithoutOverflow(parsed(t, g, text))})
	e.SetInput([]float64{1})
	e.Eval(out, []interval.Interval{x, y})
	return out[0], e
}

// Each range is known in closed form, for x and y in [-0.25, 0.25].
func TestGuardedAndBoundedTermsAreEnclosedClosely(t *testing.T) {
	for text, want := range map[string]interval.Interval{
		"ifelse(x > 0, x^1.5, 0)":                                 between(0, 0.125),
		"ifelse(x <= 0, 0, sqrt(x))":                              between(0, 0.5),
		"ifelse(x > 0, sqrt(x), ifelse(x < 0, -sqrt(-x), 0))":     between(-0.5, 0.5),
		"ifelse(x - 0.16 > 0, sqrt(x - 0.16), 0)":                 between(0, 0.3),
		"ifelse(x > y + 0.1, sqrt(x - y - 0.1), 0)":               between(0, math.Sqrt(0.4)),
		"ifelse(2 * x >= 0.25, sqrt(x - 0.125), 0)":               between(0, math.Sqrt(0.125)),
		"ifelse(x > 0 and y > 0, sqrt(x * y), 0)":                 between(0, 0.25),
		"ifelse(not (x < 0 or y > 0), sqrt(x) * sqrt(-y), 0)":     between(0, 0.25),
		"ifelse(min(x, y) > 0, sqrt(x) + sqrt(y), 0)":             between(0, 1),
		"ifelse(abs(x) < 0.125, sqrt(1 - 64 * x^2), 0)":           between(0, 1),
		"ifelse(x > 0.1, log(x), -2)":                             between(math.Log(0.1), math.Log(0.25)),
		"ifelse(abs(x) > 0.1, 1 / x, 0)":                          between(-10, 10),
		"ifelse(abs(x) > 1e-6, sin(x) / x, 1)":                    between(4*math.Sin(0.25), 1),
		"ifelse(x == 0, 0.5, (1 - cos(x)) / x^2)":                 between(16*(1-math.Cos(0.25)), 0.5),
		"ifelse(x != 0, x / abs(x), 0)":                           between(-1, 1),
		"ifelse(x != 0, x * sin(1 / x), 0)":                       between(-0.22, 0.13),
		"ifelse(x > 0, x * log(x), 0)":                            between(0.25*math.Log(0.25), 0),
		"ifelse(x > 0, exp(-0.1 / x), 0)":                         between(0, math.Exp(-0.4)),
		"ifelse(hypot(x, y) > 1e-9, x / hypot(x, y), 0)":          between(-1, 1),
		"sign(x) * sqrt(abs(x))":                                  between(-0.5, 0.5),
		"1 / (1 + exp(-8000 * x))":                                between(0, 1),
		"exp(8000 * x) / (1 + exp(8000 * x))":                     between(0, 1),
		"(exp(4e3*x) - exp(-4e3*x)) / (exp(4e3*x) + exp(-4e3*x))": between(-1, 1),
		"exp(-exp(8000 * x))":                                     between(0, 1),
		"log(1 + exp(8000 * x)) / 8000":                           between(0, 0.25),
		"1 / cosh(8000 * x)^2":                                    between(0, 1),
		"1 / (1 + 10^(8000 * x))":                                 between(0, 1),
		"ifelse(x >= 0, log(x), 0)":                               interval.Undefined(),
		"ifelse(x >= 0, sin(x) / x, 0)":                           interval.Undefined(),
		"ifelse(x > 0, 1 / x, 0)":                                 interval.Undefined(),
		"ifelse(x > -1e-300, sqrt(x), 0)":                         interval.Undefined(),
		"ifelse(x > 0 or y > 0, sqrt(x), 0)":                      interval.Undefined(),
		"ifelse(y > 0, sqrt(x), 0)":                               interval.Undefined(),
		"ifelse(x != 0, sin(x) / x^2, 0)":                         interval.Undefined(),
		"tanh(exp(8000 * x) - exp(8000 * y))":                     interval.Undefined(),
	} {
		got, _ := enclosed(t, text, between(-0.25, 0.25), between(-0.25, 0.25))
		spare := 0.025 + want.Width()/2
		if got.Defined() != want.Defined() || want.Defined() && !(got.Widen(1e-15).Covers(want) && want.Widen(spare).Covers(got)) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

// guardedText draws an expression whose conditions and partial functions share operands.
func guardedText(t *rapid.T, depth int) string {
	pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "part") }
	fill := func(form string) string {
		a := pick("x", "x", "y", "(x - 1)", "(x - y)", "(y - x)", "(x + 0.5)", "(2 * x)", "(-x)", "(x * y)", "(1 - x^2)", "(x / 0.5)", "(x - u)")
		return strings.NewReplacer("A", a, "B", pick("x", "y", "1", "0.5", "-1", a)).Replace(form)
	}
	test := func() string {
		return pick("A", "A", "A", "x", "abs(A)", "A^2", "max(A, B)", "min(A, B)", "exp(A)", "hypot(A, B)", "A / 2", "floor(A)") +
			pick(" > ", " >= ", " < ", " <= ", " == ", " != ") + pick("0", "0", "0", "0.5", "1", "B", "1e-3")
	}
	branch := func() string {
		if depth > 0 && pick("leaf", "leaf", "nest") == "nest" {
			return guardedText(t, depth-1)
		}
		return pick("0", "B", "A", "B * A", "sqrt(A)", "sqrt(-A)", "A^1.5", "A^0.3", "abs(A)^-0.5 * A", "log(A)", "A * log(A)", "B / A", "sin(A) / A",
			"(1 - cos(A)) / A^2", "(exp(A) - 1) / A", "A / (1 - exp(-A))", "tanh(A) / A", "tan(A) / sinh(A)", "atan(A) / A", "(cosh(A) - 1) / A",
			"log(1 + A) / A", "log(x) / (x - 1)", "A / abs(A)", "A / hypot(A, B)", "exp(-1 / A)", "A * log(2 / A)", "asin(A)", "acos(A)", "atanh(A)", "acosh(A)",
			"A^B", "1 / (1 + exp(900 * A))", "exp(-exp(900 * A))", "atan(sinh(900 * A))", "atan2(B, exp(900 * A))", "sign(A) * sqrt(abs(A))")
	}
	condition := pick(test(), test(), test()+" and "+test(), test()+" or "+test(), "not "+test())
	return fill(pick("", "B + ", "A * ") + "ifelse(" + condition + ", " + branch() + ", " + pick("0", branch()) + ")")
}

// The states are multiples of 1/64, so that floating point decides conditions as exact
// arithmetic does, and meets their boundaries.
func TestCasesHoldThePointResults(t *testing.T) {
	onlyByCases := 0
	testkit.Check(t, func(r *rapid.T) {
		for range 40 {
			text, g := guardedText(r, 1), &Graph{}
			roots, box, out := []Ref{parsed(t, g, text)}, make([]interval.Interval, 2), make([]interval.Interval, 1)
			for i := range box {
				lo := float64(rapid.IntRange(-6, 6).Draw(r, "lo")) / 4
				box[i] = between(lo, lo+rapid.SampledFrom([]float64{0, 0.125, 0.5, 1, 2}).Draw(r, "width"))
			}
			e, plain := g.Intervals(roots), g.Intervals(roots)
			e.Limits, plain.Continuous = rapid.IntRange(0, 4).Draw(r, "limits") == 0, true
			e.SetInput([]float64{1})
			plain.SetInput([]float64{1})
			wasDefined := plain.Eval(out, box)
			if !e.Eval(out, box) {
				continue
			}
			if !wasDefined {
				onlyByCases++
			}
			scalar, value, enclosure := g.Scalar(roots), []float64{0}, out[0].Extend().Meet(e.AroundZero(0).Extend()).Closure()
			for k := range 81 {
				x := []float64{box[0].Lo + box[0].Width()*float64(k%9)/8, box[1].Lo + box[1].Width()*float64(k/9)/8}
				scalar.Eval(value, x, []float64{1})
				if !enclosure.Widen(1e-9 * (1 + enclosure.Mag())).Has(value[0]) {
					r.Fatalf("%s is %v at %v, but %v over %v", text, value[0], x, enclosure, box)
				}
			}
		}
	})
	if onlyByCases < 50 {
		t.Errorf("only %d enclosures needed cases", onlyByCases)
	}
}

func TestPointsKeepNearTheExactValueOfAGuardedTerm(t *testing.T) {
	for text, test := range map[string]struct{ x, y, want float64 }{
		"ifelse(x >= y + 0.1, sqrt(x - y - 0.1), 0)":     {0.5, 0.4, 0},
		"ifelse(x != 0, (1 - cos(x)) / x^2, 0.5)":        {1e-9, 0, 0.5},
		"y + u * ifelse(x != 0, (exp(x) - 1) / x, 1)":    {1e-17, 1, 3},
		"ifelse(x > 0, log(1 + x) / x, 1)":               {1e-15, 0, 1},
		"ifelse(x >= y + 0.1, sqrt(x - y - 0.2), 0)":     {0.55, 0.4, math.NaN()},
		"ifelse(x > 0, sqrt(x), 0) + atan2(y - 0.25, x)": {-1, 0.25, math.Pi},
	} {
		g, got := &Graph{}, []float64{0}
		g.AtPoints([]Ref{parsed(t, g, text)})(got, []float64{test.x, test.y}, []float64{2})
		if math.IsNaN(got[0]) != math.IsNaN(test.want) || math.Abs(got[0]-test.want) > 1e-8 {
			t.Errorf("%s: got %v, want %v", text, got[0], test.want)
		}
	}
}

func TestLimitsHoldBothSidesOfAJump(t *testing.T) {
	for text, want := range map[string]interval.Interval{
		"ifelse(x < 0, -1, 2)": between(-1, 2), "floor(x)": between(-1, 0), "sign(x) * sqrt(abs(x))": between(0, 0.5),
	} {
		_, e := enclosed(t, text, between(0, 0.25), between(0, 0))
		e.Limits = true
		out := make([]interval.Interval, 1)
		e.Eval(out, []interval.Interval{between(0, 0.25), {}})
		if out[0] != want {
			t.Errorf("%s: got %v, want %v", text, out[0], want)
		}
	}
}

func TestRearrangingAgainstOverflowKeepsTheValue(t *testing.T) {
	for text, changes := range map[string]bool{
		"exp(x) / (1 + exp(x))": true, "y * exp(x) / (0.3 * exp(2 * x) + 2)": true, "(exp(x) - 1) / (exp(x) + 1)": true,
		"(2 - u * exp(x)) / (exp(x) + exp(y))": true, "-exp(x) / (1 + exp(x))^2": true, "sinh(x) / cosh(x)": true,
		"log(1 + exp(200 * x))": true, "log(exp(x) + 3 * exp(200 * y))": true, "log(cosh(200 * x))": true,
		"exp(y) / (1 + exp(x))": false, "exp(x) / (exp(x) - 1)": false, "x / (1 + exp(x))": false, "log(x^2 + exp(x))": false,
	} {
		g := &Graph{}
		written := parsed(t, g, text)
		better, out := g.WithoutOverflow(written), make([]float64, 2)
		if (better != written) != changes {
			t.Errorf("%s: that it changes is %t", text, !changes)
		}
		for _, x := range [][]float64{{0.3, -1}, {-2, 3}, {3, 0.5}} {
			g.Scalar([]Ref{written, better}).Eval(out, x, []float64{0.7})
			if !(math.Abs(out[0]-out[1]) <= 1e-13*(1+math.Abs(out[0]))) {
				t.Errorf("%s at %v: %v became %v", text, x, out[0], out[1])
			}
		}
	}
}

func TestNoValueBelowZero(t *testing.T) {
	for text, want := range map[string]bool{
		"y - sqrt(x)": true, "sqrt(2 * 9.81 * x)": true, "x^1.5": true, "x^(0.4 + y / 5)": true,
		"sqrt(x * (1 + y))": true, "x^(0.5 + y)": false, "sqrt(x * (1 - x))": true, "ifelse(u > 0, sqrt(x), 0)": true,
		"sqrt(max(x, 0))": false, "x^3": false, "sqrt(x + 1e-300)": false, "sqrt(x * y)": false, "ifelse(y > 0, sqrt(x), 0)": false, "sqrt(x^2)": false,
	} {
		_, e := enclosed(t, text, between(0, 1), between(0, 1))
		if got := e.NoValueIn([]interval.Extended{{Lo: -1e-6, OpenHi: true}, {Hi: 1}}); got != want {
			t.Errorf("%s: got %t", text, got)
		}
	}
}

func TestAFaultIsNamedAsItWasWritten(t *testing.T) {
	for text, want := range map[string]Fault{
		"y - 0.5 * sqrt( x )":                                {"sqrt( x )", 1, false},
		"ifelse(x > 0, sqrt(x), 0) + 2 * (y - x)^1.5":        {"(y - x)^1.5", 3, false},
		"1 + sin(3 / y)":                                     {"3 / y", 2, false},
		"x + exp(8000 * y)":                                  {"exp(8000 * y)", 2, true},
		"1 / (1 + exp(8000 * y)) + ifelse(x > 0, log(x), 0)": {"log(x)", 1, true},
	} {
		_, e := enclosed(t, text, between(-1, 1), between(-1, 1))
		if got, _ := e.Fault(); got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}
