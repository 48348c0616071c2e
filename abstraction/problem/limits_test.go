package problem_test

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// numbered repeats a pattern n times, with @ for the count and $ for the next.
func numbered(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.ReplaceAll(strings.ReplaceAll(pattern, "@", fmt.Sprint(i)), "$", fmt.Sprint(i+1)))
	}
	return text.String()
}

// pastLimits returns files that are past a limit, with what the error says.
func pastLimits() map[string]slip {
	const rate, define = `rate = "v"`, "n = 32"
	many := strings.Repeat
	return map[string]slip{
		"bytes":          {"# cells", many("#", limits.ProblemBytes), "larger than 2 MiB"},
		"values":         {"[1, 2]", "[" + many("1,", limits.ProblemValues) + "]", "more than 200000 values"},
		"dotted key":     {define, many("a.", 100_000) + "a = 1", "nested more than 200"},
		"lists":          {"[1, 2]", many("[", 300) + many("]", 300), "nested more than 200"},
		"open lists":     {"[1, 2]", many("[", 100_000), "nested more than 200"},
		"brackets":       {rate, `rate = "` + many("(", 100_000) + `"`, "nested more than 200"},
		"operations":     {rate, `rate = "v` + many("+v", limits.Operations) + `"`, "more than 200000 numbers and operations"},
		"states":         {"[[input]]", numbered(63, "[[state]]\nname = 's@'\n") + "[[input]]", "65 states are more than the limit of 64"},
		"input axes":     {"[[input]]", numbered(63, "[[input]]\nname = 'u@'\n") + "[[input]]", "65 input axes"},
		"defines":        {define, numbered(limits.Defines, "d@ = 1\n"), "50001 defines"},
		"obstacles":      {"[[avoid]]", many("[[avoid]]\nbox.x = [0, 1]\n", limits.Obstacles) + "[[avoid]]", "10001 obstacles"},
		"name":           {define, define + "\n" + many("n", 101) + " = 1", "longer than 100"},
		"name of dots":   {define, define + "\n'" + many(".", 200_000) + "' = 1", "longer than 100"},
		"name and boxes": {"[[avoid]]", "[[state]]\nname = '" + many("é", 100_000) + "'\n" + many("[[avoid]]\nbox.y = [0, 1]\n", 2000) + "[[avoid]]", "longer than 100"},
		"stray quotes":   {define, "n = " + many(`"”\`, 100_000) + `"`, "never closed"},
		"cells":          {define, "n = 1e30", "limit of 268435456"},
		"eta":            {"eta = 0.5", "eta = 1e-300", "limit of 268435456"},
		"narrow":         {"[-1, 1]", "[1e15, 1.00000000000001e15]", "too narrow for floating point"},
		"step":           {"step = 0.5", "step = 1e-300", "the limit of 65536 for one input"},
		"input set":      {"step = 0.5", `step = "1 / 40000"`, "the limits are 16 states and 65536 combinations"},
		"layers":         {"layers = 2", "layers = 9223372036854775807", "limit of 28"},
		"substeps":       {"layers = 2", "substeps = 10001", "limit of 10000"},
		"tau":            {"tau = 0.25", "tau = 1e308", "is +Inf"},
		"growth": {"[growth]\nmatrix = [[0, 1]", "[[input]]\nname = 'w'\nrange = [1, 10000]\nstep = 1\n" +
			"[growth]\nmatrix = [[0, 'w" + many("+w", 1000) + "']", "limit on their product"},
		"syntax errors": {define, many("n = ?\n", 100_000), "more mistakes than these 100"},
		"unknown keys":  {"layers = 2", numbered(20_000, "layer@ = 1\n"), "more mistakes than these 100"},
		"unknown names": {define, define + "\n" + numbered(20_000, "define@ = 'defined@'\n"), "more mistakes than these 100"},
		"long cycle":    {define, define + "\n" + numbered(20_000, "d@ = 'd$'\n") + "d20000 = 'd0'", "d7 -> ... -> d0"},
	}
}

func TestLimits(t *testing.T) {
	for name, s := range pastLimits() {
		if testing.Short() && len(s.new) > 100_000 {
			continue
		}
		_, err := problem.Parse("p.toml", []byte(edit(t, clean, s.old, s.new)), problem.Options{})
		if got := fmt.Sprint(err); !strings.Contains(got, s.message) || len(got) > 20_000 {
			t.Errorf("%s: got %.300s, want %q", name, got, s.message)
		}
	}
}

// BenchmarkLimits shows how long it takes to refuse each file.
func BenchmarkLimits(b *testing.B) {
	for name, s := range pastLimits() {
		data := []byte(edit(b, clean, s.old, s.new))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := problem.Parse("p.toml", data, problem.Options{}); err == nil {
					b.Fatal("no error")
				}
			}
		})
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestReadStopsAtTheLimit(t *testing.T) {
	_, err := problem.Read("stdin", io.MultiReader(strings.NewReader(clean), endless{}), problem.Options{})
	if !strings.Contains(fmt.Sprint(err), "stdin: the file is larger") {
		t.Errorf("got %v", err)
	}
}

func TestDoublingDefinesAreAccepted(t *testing.T) {
	text := edit(t, clean, "n = 32", numbered(60, "d@ = 'd$ + d$'\n")+"d60 = 1\nn = 'd0 / 2^54'")
	if cells := parse(t, text, problem.Options{}).Problem().States[0].Cells; cells != 64 {
		t.Errorf("got %d cells, want 64", cells)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(clean))
	for _, name := range problems.Names() {
		data, _ := problems.Source(name)
		f.Add(data)
	}
	for _, s := range slips {
		text, _ := unmark(edit(f, clean, s.old, s.new))
		f.Add([]byte(text))
	}
	f.Add([]byte(store))
	for _, s := range storeSlips {
		text, _ := unmark(edit(f, store, s.old, s.new))
		f.Add([]byte(text))
	}
	f.Add([]byte(`n = "”\"”\"”`))
	control := regexp.MustCompile(`[\p{Cc}\p{Cf}]`)
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := problem.Parse("p.toml", data, problem.Options{})
		if err == nil {
			if _, err := abstraction.New(*file.System.Problem()); err != nil {
				t.Fatalf("the resolved problem is refused: %v", err)
			}
			return
		}
		if _, ok := errors.AsType[*problem.Error](err); !ok {
			t.Fatalf("an error with no place: %v", err)
		}
		for line := range strings.SplitSeq(err.Error(), "\n") {
			if !strings.HasPrefix(line, "p.toml:") || control.MatchString(line) || len(line) > 2000 {
				t.Fatalf("a garbled message: %q", line)
			}
		}
	})
}
