package expr_test

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
)

func TestDefinesInAnyOrder(t *testing.T) {
	s := sampleScope(t, "a", "ifelse(low, b * c, 0)", "b", "c + x", "c", "2", "low", "u < 0")
	if ref, err := s.Number("a"); err != nil || sampleValue(s, ref) != 10 {
		t.Errorf("a = %v, %v; want 10", sampleValue(s, ref), err)
	}
}

func TestCyclesAreNamedOnce(t *testing.T) {
	s := sampleScope(t, "user", "a", "a", "1 + b", "b", "c", "c", "a + b", "self", "self", "fine", "1")
	for name, want := range map[string]string{
		"user": ErrEarlier.Error(), "c": ErrEarlier.Error(), "fine": "<nil>",
		"a": "a cycle of defines: a -> b -> c -> a", "b": "a cycle of defines: b -> c -> b",
		"self": "a cycle of defines: self -> self",
	} {
		if got := fmt.Sprint(s.CheckDefine(name)); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

// chainOf returns defines d0 ... dn, where each uses the next as in pattern.
func chainOf(n int, pattern string) []string {
	var defines []string
	for i := range n {
		defines = append(defines, fmt.Sprint("d", i), strings.ReplaceAll(pattern, "next", fmt.Sprint("d", i+1)))
	}
	return append(defines, fmt.Sprint("d", n), "x")
}

func TestDoublingDefinesStaySmall(t *testing.T) {
	s := sampleScope(t, chainOf(60, "next + next")...)
	ref, err := s.Number("d0")
	if err != nil || sampleValue(s, ref) != 3<<60 || s.Graph().Len() > 70 {
		t.Errorf("got %v from %d nodes, %v", sampleValue(s, ref), s.Graph().Len(), err)
	}
}

func TestLongChainNeedsNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10))
	s := sampleScope(t, chainOf(10_000, "next + 1")...)
	if ref, err := s.Number("d0"); err != nil || sampleValue(s, ref) != 10_003 {
		t.Errorf("got %v, %v", sampleValue(s, ref), err)
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{
		"v_2": "", "ω": "", "höhe": "", "速度": "", "tau": "", "e": "",
		"": "missing", "2x": "cannot be a name", "a b": "cannot be a name", "x²": "cannot be a name",
		"v\u202e": "cannot be a name", " v": "cannot be a name",
		"x": "both a state and a define", "u": "both an input and a define",
		"pi": "built-in", "π": "built-in", "true": "built-in", "sin": "built-in", "and": "built-in",
		"e\u0301": "twice", "µ": "twice", "k₁": "twice", strings.Repeat("n", 101): "limit",
	} {
		err := sampleScope(t, "é", "1", "μ", "2", "k1", "3").AddDefine(name, "1")
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
}

func TestUses(t *testing.T) {
	s := sampleScope(t, "a", "2 * b", "b", "u + θ")
	if _, err := s.Number("u + a"); err != nil {
		t.Fatal(err)
	}
	offset, phrase := s.Uses("u + a", func(n Node) bool { return n.States != 0 })
	if want := `the state "θ", through "a"`; offset != 4 || phrase != want {
		t.Errorf("got %q at %d, want %q at 4", phrase, offset, want)
	}
}

func TestBrokenDefineIsBlamedOnce(t *testing.T) {
	s := sampleScope(t, "a", "2 +")
	if _, err := s.Number("a * x"); !errors.Is(err, ErrEarlier) {
		t.Errorf("user: %v", err)
	}
	if _, ok := errors.AsType[*Error](s.CheckDefine("a")); !ok {
		t.Errorf("define: %v", s.CheckDefine("a"))
	}
}
