package expr_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// sampleScope has the states x and θ, the input u, and defines given as name, text.
func sampleScope(t testing.TB, defines ...string) *Scope {
	t.Helper()
	s := NewScope(&Graph{})
	err := errors.Join(s.AddState("x", 0), s.AddState("θ", 1), s.AddInput("u", 0))
	for i := 0; i < len(defines); i += 2 {
		err = errors.Join(err, s.AddDefine(defines[i], defines[i+1]))
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// sampleValue evaluates at x = 3, θ = 0.5, u = -2.
func sampleValue(s *Scope, ref Ref) float64 {
	out := make([]float64, 1)
	s.Graph().Scalar([]Ref{ref}).Eval(out, []float64{3, 0.5}, []float64{-2})
	return out[0]
}

func TestParseNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"1 / 2": 0.5, "1 + 2 * x": 7, "(1 + 2) * x": 9, "10 - x - 2": 5, "12 / x / 2": 2,
		"-x^2": -9, "-2 ** 2": -4, "2^x^2": 512, "2^-1": 0.5, "2^-x^0": 0.5, "2 * -x": -6, "- -x": 3, "+x": 3, "2^2*x": 12,
		".5": 0.5, "5.": 5, "1e3": 1000, "2.5E-1": 0.25, "1_000": 1000, "010": 10, "pi": math.Pi,
		"x\n\t+ 1": 4,

		"sin(θ)": math.Sin(0.5), "cos(θ)": math.Cos(0.5), "tan(θ)": math.Tan(0.5),
		"asin(θ)": math.Asin(0.5), "acos(θ)": math.Acos(0.5), "atan(θ)": math.Atan(0.5),
		"sinh(θ)": math.Sinh(0.5), "cosh(θ)": math.Cosh(0.5), "tanh(θ)": math.Tanh(0.5),
		"exp(θ)": math.Exp(0.5), "log(θ)": math.Log(0.5), "sqrt(θ)": math.Sqrt(0.5), "abs(u)": 2,
		"atan2(x, u)": math.Atan2(3, -2), "min(x, u)": -2, "max(0,5)": 5, "max(u, 1, x, 2)": 3,
		"ifelse(u < 0, x, 1)": 3, "ifelse(false, x, 1)": 1, "ifelse(true, 7, 1 / 0)": 7,

		"−x": -3, "1e−1": 0.1, "2 × x": 6, "2·x": 6, "2·10^2": 200, "6 ÷ x": 2, "5\u00a0–\u202fx": 2,
		"x² + 1": 10, "-x²": -9, "2×10⁻¹": 0.2, "2*π": 2 * math.Pi, "𝑥": 3, "ϑ": 0.5, "（x＋１）": 4, "\ufeffx\u200b": 3,
	} {
		s := sampleScope(t)
		if ref, err := s.Number(text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := sampleValue(s, ref); got != want {
			t.Errorf("%q = %v, want %v", text, got, want)
		}
	}
}

func TestParseConditions(t *testing.T) {
	for text, want := range map[string]bool{
		"x < 3": false, "x <= 3": true, "x > 3": false, "x >= 3": true, "x > u": true, "x == 3": true, "x != 3": false,
		"x ≤ 3": true, "x ≥ 4": false, "x ≠ 2": true,
		"0 < θ < 1": true, "0 < x < 2": false, "4 < x < 5": false, "4 > x >= 3 > u": true,
		"not x > 4": true, "!(x > 2)": false, "not false and false": false,
		"x > 0 or x > 5 and u > 0": true, "(x > 0 || x > 5) && u > 0": false,
		"ifelse(u < 0, x > 2, false)": true, "ifelse(u > 0, true, x > 4)": false,
	} {
		s := sampleScope(t)
		if ref, err := s.Condition(text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := sampleValue(s, ref); got != Truth(want) {
			t.Errorf("%q = %v, want %v", text, got, want)
		}
	}
}

func TestParseMistakes(t *testing.T) {
	// ‸ marks where the error must point.
	for marked, want := range map[string]string{
		"‸ ":                    "empty",
		"2‸x":                   `write "2 * x"`,
		"2‸(x + 1)":             "an operator is missing",
		"x ‸θ":                  "an operator is missing",
		"2‸e":                   "an operator is missing",
		"1 ‸000":                "not one number",
		"1.2‸.3":                "not one number",
		"0‸,5 * x":              `decimal comma; write "0.5"`,
		"sin(0‸,5)":             "decimal comma",
		"max(x, 0‸,5)":          "decimal comma",
		"2‸·5":                  "decimal point or a product",
		"‸x(1)":                 "not a function",
		"‸sin x":                "is a function",
		"‸sinn(x)":              `did you mean "sin"?`,
		"‸pow(x, 2)":            "a^b",
		"θ + ‸gian":             `did you mean "gain"?`,
		"‸X":                    `did you mean "x"?`,
		"‸y":                    "not a state, an input or a define",
		"‸atan2(x)":             "two arguments, not 1",
		"‸sin()":                "one argument, not 0",
		"‸sin(x, u)":            "one argument, not 2",
		"x ‸+":                  "missing after",
		"x + ‸* 2":              "missing before",
		"min(x, ‸)":             "missing before",
		"2 * ‸(x + 1":           "never closed",
		"x‸)":                   "closes nothing",
		"x ‸\x1b[2J":            `"\x1b"`,
		"ifelse(u ‸= 1, 1, 0)":  `"=="`,
		"‸x < 1":                "a number is needed",
		"2 * ‸(u == 1)":         "ifelse(condition, 1, 0)",
		"ifelse(‸u, 1, 0)":      "a condition is needed",
		"ifelse(u<0, 1, ‸x<0)":  "a number is needed",
		"ifelse(0<x‸>1, 1, 0)":  "one way",
		"ifelse(x==u‸==1, 1,0)": "one way",
		"‸1e999":                "floating point",
		"x ‸/ (1 - 1)":          "division by zero",
		"x + ‸sqrt(-gain)":      `"sqrt(-gain)" has no finite value`,
		"x + ‸wild":             `division by zero, in the define "inverse"`,
	} {
		offset := strings.Index(marked, "‸")
		s := sampleScope(t, "gain", "2", "inverse", "1 / 0", "wild", "2 * inverse")
		_, err := s.Number(strings.Replace(marked, "‸", "", 1))
		if e, ok := errors.AsType[*Error](err); !ok || e.Offset != offset || !strings.Contains(e.Message, want) {
			t.Errorf("%q: got %#v, want %q at %d", marked, err, want, offset)
		}
	}
}

func TestNestingLimit(t *testing.T) {
	for _, wrap := range [][2]string{{"(", ")"}, {"-", ""}, {"sin(", ")"}, {"1^", ""}} {
		for depth, fits := range map[int]bool{limits.Nesting: true, limits.Nesting + 1: false, 100_000: false} {
			_, err := sampleScope(t).Number(strings.Repeat(wrap[0], depth) + "x" + strings.Repeat(wrap[1], depth))
			if fits != (err == nil) || !fits && !strings.Contains(err.Error(), "limit") {
				t.Errorf("%q %d deep: %v", wrap[0], depth, err)
			}
		}
	}
}

func TestOperationsLimitIsReportedOnce(t *testing.T) {
	s := sampleScope(t)
	if _, err := s.Number("x" + strings.Repeat("+x", limits.Operations)); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("first: %v", err)
	}
	if _, err := s.Number("x * 2"); !errors.Is(err, ErrEarlier) {
		t.Errorf("second: %v", err)
	}
}

// A formula is random arithmetic, written with only the brackets that it needs.
type formula struct {
	text    string
	binding int // 1 sum, 2 product, 3 sign, 4 power, 5 operand
	value   float64
}

func (f formula) within(binding int) string {
	if f.binding < binding {
		return "(" + f.text + ")"
	}
	return f.text
}

func drawFormula(t *rapid.T, depth int) formula {
	if depth == 0 {
		return rapid.SampledFrom([]formula{{"x", 5, 3}, {"θ", 5, 0.5}, {"u", 5, -2}}).Draw(t, "leaf")
	}
	a, b := drawFormula(t, depth-1), drawFormula(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	if rapid.Bool().Draw(t, "swap") {
		a, b = b, a
	}
	return []formula{
		{a.within(1) + "+" + b.within(2), 1, a.value + b.value},
		{a.within(1) + "-" + b.within(2), 1, a.value - b.value},
		{a.within(2) + "*" + b.within(3), 2, a.value * b.value},
		{a.within(2) + "/" + b.within(3), 2, a.value / b.value},
		{"-" + a.within(3), 3, -a.value},
		{a.within(5) + "^" + b.within(3), 4, Pow.Eval(a.value, b.value, 0)},
	}[rapid.IntRange(0, 5).Draw(t, "operator")]
}

func TestParseRespectsPrecedence(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		f, s := drawFormula(rt, 4), sampleScope(t)
		ref, err := s.Number(f.text)
		if err != nil {
			rt.Fatalf("%s: %v", f.text, err)
		}
		if got := sampleValue(s, ref); fmt.Sprint(got) != fmt.Sprint(f.value) {
			rt.Fatalf("%s = %v, want %v", f.text, got, f.value)
		}
	})
}

func FuzzExpression(f *testing.F) {
	f.Add("ifelse(0 < x <= 1 and not u == 2, -θ^2, max(a, 1e−3, .5))", "b² × 2·x")
	f.Add("a + 0,5", "sqrt(-1) / (a")
	f.Add("clamp(mod(a, -θ), floor(u), ceil(x)) + hypot(sign(b), log10(x))", "asinh(x) * acosh(u) / atanh(θ)")
	f.Add("mod(x, 0) + sign", "clamp(1, 2)")
	f.Fuzz(func(t *testing.T, text, define string) {
		s := sampleScope(t, "a", define, "b", "x + u")
		ref, err := s.Number(text)
		if e, ok := errors.AsType[*Error](err); ok && (e.Offset > len(text) || strings.ContainsAny(e.Message, "\x1b\n")) {
			t.Fatalf("bad error %#v", e)
		}
		if errors.Is(err, ErrEarlier) && s.CheckDefine("a") == nil {
			t.Fatal("an error that nothing explains")
		}
		if err != nil {
			return
		}
		if again, err := s.Number("(" + text + ")"); again != ref && !strings.Contains(fmt.Sprint(err), "limit") {
			t.Fatalf("brackets change the meaning: %v", err)
		}
		for _, needed := range s.Graph().Needed([]Ref{ref}) {
			if v := s.Graph().At(needed).Value; math.IsNaN(v) || math.IsInf(v, 0) {
				t.Fatalf("a constant is %v", v)
			}
		}
		if _, phrase := s.Uses(text, func(n Node) bool { return n.Inputs }); phrase == "" && s.Graph().At(ref).Inputs {
			t.Fatal("Uses misses the input")
		}
	})
}
