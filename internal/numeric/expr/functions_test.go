package expr_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// sharedNames are the functions whose names a user may take too, with their arities.
var sharedNames = map[string]int{
	"sign": 1, "floor": 1, "ceil": 1, "mod": 2, "clamp": 3, "hypot": 2, "log10": 1, "asinh": 1, "acosh": 1, "atanh": 1,
}

func TestValuesOfTheFunctionsWithSharedNames(t *testing.T) {
	for text, want := range map[string]float64{
		"sign(x)": 1, "sign(u)": -1, "sign(x - 3)": 0, "sign(-0.1)": -1,
		"floor(θ)": 0, "floor(-θ)": -1, "floor(x)": 3, "ceil(θ)": 1, "ceil(-θ)": 0, "ceil(u)": -2,
		"mod(x, 2)": 1, "mod(-x, 2)": 1, "mod(x, u)": -1, "mod(-x, u)": -1, "mod(x, θ)": 0, "mod(θ, x)": 0.5, "mod(7, 4)": 3,
		"clamp(x, 0, 1)": 1, "clamp(u, 0, 1)": 0, "clamp(θ, u, x)": 0.5,
		"hypot(x, 2 * u)": 5, "hypot(0, u)": 2, "log10(x + 997)": 3, "log10(0.001)": -3,
		"asinh(u)": math.Asinh(-2), "acosh(x)": math.Acosh(3), "atanh(θ)": math.Atanh(0.5),
	} {
		s := sampleScope(t)
		if ref, err := s.Number(text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := sampleValue(s, ref); got != want {
			t.Errorf("%q = %v, want %v", text, got, want)
		}
	}
}

func TestCallsWithTheWrongNumberOfArguments(t *testing.T) {
	for name, arity := range sharedNames {
		for _, n := range []int{arity - 1, arity + 1} {
			text := "1 + " + name + "(" + strings.TrimSuffix(strings.Repeat("x, ", n), ", ") + ")"
			want := fmt.Sprintf("%s, not %d", []string{1: "one argument", "two arguments", "three arguments"}[arity], n)
			_, err := sampleScope(t).Number(text)
			if e, ok := errors.AsType[*Error](err); !ok || e.Offset != 4 || !strings.Contains(e.Message, want) {
				t.Errorf("%q: got %#v, want %q at 4", text, err, want)
			}
		}
	}
}

func TestCallsThatHaveNoValue(t *testing.T) {
	for text, want := range map[string]string{
		"log10(0)": "no finite value", "acosh(0.5)": "no finite value", "atanh(1)": "no finite value",
		"mod(1, 0)": "zero", "mod(x, 0)": "zero", "sign(x > 0)": "a number is needed", "floor": "is a function",
	} {
		if _, err := sampleScope(t).Number(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAUserMayTakeASharedName(t *testing.T) {
	declarations := map[float64]func(s *Scope, name string) error{ // by the value that the name gets
		3:   func(s *Scope, name string) error { return s.AddState(name, 0) },
		0.5: func(s *Scope, name string) error { return s.AddUnknown(name, 1) },
		-2:  func(s *Scope, name string) error { return s.AddInput(name, 0) },
		7:   func(s *Scope, name string) error { return s.AddDefine(name, "7") },
	}
	names := []string{"time"}
	for name := range sharedNames {
		names = append(names, name)
	}
	for _, name := range names {
		for value, declare := range declarations {
			s := NewScope(&Graph{})
			if err := declare(s, name); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if ref, err := s.Number("2 * " + name + " + sign(4)"); err != nil || sampleValue(s, ref) != 2*value+1 {
				t.Errorf("%s does not stand for %v: %v", name, value, err)
			}
		}
	}
}

func TestADefineMayCallTheFunctionOfItsName(t *testing.T) {
	s := sampleScope(t, "sign", "sign(u)", "floor", "floor(θ + sign)")
	if ref, err := s.Number("10 * sign + floor + sign(x)"); err != nil || sampleValue(s, ref) != -10 {
		t.Errorf("want -10, got the error %v or another value", err)
	}
}

func TestNoOtherFunctionIsOfferedAsASpelling(t *testing.T) {
	for _, name := range strings.Fields("sinc cosc sec csc cot sech coth acot asec atan3 exp2 exp10 expm1 log1p log2 log100 logb cbrt " +
		"erf fix rem modf trunc sind cosd tand asind sinpi signbit amax amin argmax fmod hypot3 norm sqr isqrt cis mid") {
		_, err := sampleScope(t).Number(name + "(x)")
		if text := fmt.Sprint(err); !strings.Contains(text, "unknown function") || strings.Contains(text, "did you mean") {
			t.Errorf("%s: %v", name, err)
		}
	}
	for slip, want := range map[string]string{"Sign": "sign", "sing": "sign", "flor": "floor", "cliamp": "", "asihn": "asinh", "ciel": "ceil", "LOG10": "log10"} {
		_, err := sampleScope(t).Number(slip + "(x)")
		if _, got, _ := strings.Cut(fmt.Sprint(err), "did you mean "); strings.Trim(got, `"?`) != want {
			t.Errorf("%s: got %v, want %q offered", slip, err, want)
		}
	}
}
