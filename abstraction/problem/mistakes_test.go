package problem_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
)

// A slip replaces old in the clean file. ‸ marks where the error must point.
type slip struct{ old, new, message string }

var slips = []slip{
	// Keys and tables.
	{"disturbance =", "‸disturbence =", `state "v": unknown key "disturbence"; did you mean "disturbance"?`},
	{"range = [-1, 1]", "‸rnage = [-1, 1]", `state "x": unknown key "rnage"; did you mean "range"?`},
	{"[define]", "[‸defines]", `unknown key "defines"; did you mean "define"?`},
	{"[[avoid]]", "[[‸obstacle]]", `unknown key "obstacle"; the keys here are name, define, state`},
	{"[abstraction]\ntau = 0.25", "‸tau = 0.25\n[abstraction]", `input "mode": unknown key "tau"; it belongs under [abstraction]`},
	{"layers = 2", "layers = 2\n‸disturbance = 1", "it belongs under [[state]]"},
	{"[define]", "[define]\ndisturbance = ‸0.1", "disturbance has no effect here, since nothing uses it; the key of that name belongs under [[state]]"},
	{"layers = 2", "layers = 2\n‸layers = 3", "layers is given twice"},
	{"[safe]", "[‸abstraction]", "[abstraction] is given twice"},
	{"[[state]]\nname = \"v\"", "[‸state]\nname = \"v\"", "write [[state]] above each"},
	{"[safe]", "[[‸safe]]", "safe must be a table under [safe], not a list of [[tables]]"},
	{"[abstraction]\ntau = 0.25", "[‸abstraction]", "abstraction: tau is missing"},
	{"[[state]]\nname = \"x\"\nrange = [-1, 1]", "[[‸state]]\nname = \"x\"", `state "x": range is missing`},
	{"[growth]\nmatrix", "[‸growth]\n# matrix", "growth: matrix is missing"},
	{"[[avoid]]", "[[‸avoid]]\n[[avoid]]", "avoid 1: an obstacle with neither box nor where"},

	// Syntax.
	{"Cart", "‸\xd2\xe5\xeb\xe5\xe6\xea\xe0", "save the file as UTF-8"},
	{"tau = 0.25", "tau = 0‸,25", `tau: "0,25" looks like a decimal comma; write "0.25"`},
	{"tau = 0.25", `tau = "0‸,25"`, `abstraction: tau: "0,25" looks like a decimal comma`},
	{"[1, 2]", "[0‸,5, 1,5]", `input "mode": values: "0,5" looks like a decimal comma`},
	{"[1, 2]", "[1, 2‸,5]", `"2,5" looks like a decimal comma`},
	{"[1, 2]", "[0,5‸; 1,5]", `"0,5" looks like a decimal comma`},
	{"[1, 2]", "[0,‸05]", `"0,05" looks like a decimal comma`},
	{"[-1, 1]", "[-1‸,5,1]", `"-1,5" looks like a decimal comma`},
	{"[1, 2]", "[1 ‸2]", "put commas between the values"},
	{"tau = 0.25", "tau = ‸.25", "needs a digit on both sides"},
	{"tau = 0.25", "tau = 1‸/4", `"1/4" is not a TOML number; put a name or an expression in quotes`},
	{`name = "v"`, "name = ‸v", "in quotes"},
	{"tau = 0.25", "tau =‸", "tau: the value is missing"},
	{"coarsen = false", "coarsen = ‸False", "write false in lower case"},
	{"range = [-1, 1]", "‸range = [-1, 1", "range: a bracket or a quote in the value is never closed"},
	{`rate = "v"`, `rate = "v‸`, "never closed"},
	{"tau = 0.25", "tau‸: 0.25", "neither key = value nor a header"},
	{"[[avoid]]", "[[avoid‸]", "neither key = value nor a header"},

	// Types and numbers.
	{"[-1, 1]", "‸[-1]", "range must be a pair such as [0, 1], not a list of 1"},
	{"[-1, 1]", "[-1, ‸true]", "range bound 2 must be a number, not true or false"},
	{"[-1, 1]", "‸[1, -1]", "range [1, -1] must go from a lower to a higher number"},
	{"[-1, 1]", "‸[0, inf]", "must be finite"},
	{"tau = 0.25", "tau = ‸2024-01-01", "not a date"},
	{"tau = 0.25", "tau = ‸1e999", "floating point"},
	{"tau = 0.25", "tau = ‸0", "abstraction: tau must be positive"},
	{"tau = 0.25", `tau = "2 * ‸force"`, `tau must be constant, but uses the input "push", through "force"`},
	{"layers = 2", "layers = ‸0", "layers must be a whole number of at least 1, not 0"},
	{"layers = 2", "layers = 2\nsubsteps = ‸0", "substeps must be a whole number"},
	{"layers = 2", "layers = 2\ntau_ratio = ‸0", "tau_ratio must be positive"},
	{"layers = 2", "layers = ‸7", `no cell along state "x": with 32 cells it has room for 6 layers`},
	{`cells = "n"`, `cells = "‸n / 3"`, "cells must be a whole number of at least 1, not 10.66666667"},
	{`cells = "n"`, "cells = ‸33\nperiodic = true", "use 32 or 34"},
	{`cells = "n"`, "cells = 4\neta = ‸0.5", "eta and cells are both given"},
	{"eta = 0.5", "eta = ‸0.007", `state "v": eta 0.007 does not divide the range (571.4 cells); use cells = 571 or 572`},
	{"eta = 0.5", "eta = ‸0.50001", "(7.9998 cells)"},
	{"eta = 0.5", "eta = ‸5", "wider than the whole range"},
	{"eta = 0.5", "eta = ‸-0.5", "eta must be positive"},
	{"disturbance = 0.125", "disturbance = ‸-0.1", "disturbance is a half-width"},
	{"disturbance = 0.125", "disturbance = ‸[0.1, -0.1]", "go from the lower to the higher number"},
	{"coarsen = false", `coarsen = "‸no"`, "coarsen must be true or false"},
	{"[1, 2]", "[1, 2, ‸1]", "values entry 3: the value 1 is there twice"},
	{"[1, 2]", "‸[]", "values is empty"},
	{"[1, 2]", "‸[1, 2]\nstep = 1", "values cannot go with range or step"},
	{"step = 0.5", "step = ‸0", "step must be positive"},
	{"[-0.5, 0.5]", "‸[0.5, -0.5]", "from the lower to the higher"},

	// Names and expressions.
	{`rate = "v"`, `rate = "2‸v"`, `state "x": rate: an operator is missing between "2" and "v"`},
	{`rate = "v"`, `rate = "−v × \u0032 + ‸forse"`, `unknown name "forse"; did you mean "force"?`},
	{`rate = "v"`, "rate = \"\"\"\nv + \\\n  1 +\n ‸w\"\"\"", `unknown name "w"`},
	{"n = 32", "n = 32\nv = ‸1", `"v" is both a state and a define`},
	{"n = 32", "n = 32\nexp = ‸1", "built-in"},
	{"n = 32", `n = "2 * ‸m"` + "\n" + `m = "n"`, "define: n: a cycle of defines: n -> m -> n"},
	{"n = 32", `n = "32 ‸+"`, "a value is missing"},
	{"n = 32", "n = ‸[32]", "n must be a number or an expression"},
	{"n = 32", "n = ‸nan", "n must be finite"},
	{"n = 32", "n = 32\n\"a\\u001b\" = ‸1", `"a\x1b" cannot be a name`},
	{"[[0, 1], ", "‸[", "matrix needs one row per state, so 2, but has 1"},
	{"[[0, 1], ", "[‸[0], ", "growth: matrix row 1: a row needs one entry per state"},
	{"[[0, 1], ", `[[0, "‸push"], `, "matrix row 1 column 2: the entry is -0.5 at push = -0.5, mode = 1"},
	{"[[0, 1], ", `[[0, "abs(‸x)"], `, `but this uses the state "x"`},
	{"{ x = [0.25", "{ xx = ‸[0.25", `avoid 1: box: xx: "xx" is not a state; did you mean "x"?`},
	{"[0.25, 0.5]", "‸[0.5, 0.25]", "from the lower to the higher"},
	{`"x^2 + v^2 <= 4"`, `"‸x^2 + v^2"`, "safe: where 1: a condition is needed"},
	{`["x^2 + v^2 <= 4"]`, `"x < ‸push"`, `safe: where: a region is a set of states, but this uses the input "push"`},
}

// unmark removes each ‸, and returns where they were as "name:line:column: ".
func unmark(marked string) (text string, places []string) {
	for {
		before, after, found := strings.Cut(marked, "‸")
		if !found {
			return marked, places
		}
		column := utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:]) + 1
		places = append(places, fmt.Sprintf("p.toml:%d:%d: ", strings.Count(before, "\n")+1, column))
		marked = before + after
	}
}

func checkSlips(t *testing.T, slips ...slip) {
	t.Helper()
	checkSlipsIn(t, clean, slips...)
}

func checkSlipsIn(t *testing.T, marked string, slips ...slip) {
	t.Helper()
	for _, s := range slips {
		marked = edit(t, marked, s.old, s.new)
	}
	text, places := unmark(marked)
	_, err := problem.Parse("p.toml", []byte(text), problem.Options{})
	lines := strings.Split(fmt.Sprint(err), "\n")
	if len(lines) != len(slips) {
		t.Errorf("%q: want %d errors, got\n%v", slips, len(slips), err)
		return
	}
	for i, s := range slips {
		if !strings.HasPrefix(lines[i], places[i]) || !strings.Contains(lines[i], s.message) {
			t.Errorf("%q:\n got %s\nwant %s... %s", s.new, lines[i], places[i], s.message)
		}
	}
}

func TestOneSlipGivesOneMessage(t *testing.T) {
	for _, s := range slips {
		checkSlips(t, s)
	}
}

func TestAllMistakesComeAtOnce(t *testing.T) {
	checkSlips(t,
		slip{"range = [-1, 1]", "‸range = [-1, 1", "never closed"},
		slip{`rate = "v"`, `rate = "2‸v"`, "operator"},
		slip{"eta = 0.5", "eta = ‸0.3", "does not divide"},
		slip{"disturbance =", "‸disturbence =", "unknown key"},
		slip{"tau = 0.25", "tau = 0‸,25", "decimal comma"},
		slip{"[[0, 1], ", "[[0, ‸-1], ", "negative"},
		slip{"{ x = [0.25", "{ y = ‸[0.25", "not a state"},
	)
}

func TestADefineMayBeNamedLikeAKeyIfItIsUsed(t *testing.T) {
	for old, use := range map[string]string{`rate = "v"`: `rate = "v + substeps"`, "layers = 2": `layers = "substeps"`} {
		text := edit(t, edit(t, clean, "[define]", "[define]\nsubsteps = 2"), old, use)
		if _, err := problem.Parse("p.toml", []byte(text), problem.Options{}); err != nil {
			t.Errorf("%s: %v", use, err)
		}
	}
}

func TestFilesThatAreNoProblem(t *testing.T) {
	for data, want := range map[string]string{"": "is empty", "# to do\n": "is empty", "LSC\x00\x01": "not a text file"} {
		if _, err := problem.Parse("p.toml", []byte(data), problem.Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestMistakesInOptions(t *testing.T) {
	set := func(name, value string) problem.Options { return problem.Options{Set: map[string]string{name: value}} }
	for want, options := range map[string]problem.Options{
		`--set: "N" is not in [define]; did you mean "n"?`:       set("N", "1"),
		`--set: "tau" is not in [define], which has n, force`:    set("tau", "1"),
		`--set: "layers" is not in [define]; use --layers`:       set("layers", "1"),
		`--set: n: "1,5" looks like a decimal comma`:             set("n", "1,5"),
		`--set: n: the expression is empty`:                      set("n", ""),
		`--layers: layers = 29 is more than the limit of 28`:     {Layers: 29},
		`--layers: layers must be a whole number of at least 1`:  {Layers: -1},
		`--layers: layers = 7 leaves no cell along state "x": w`: {Layers: 7},
	} {
		_, err := problem.Parse("p.toml", []byte(clean), options)
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "p.toml: "+want) || strings.Contains(got, "\n") {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestLocate(t *testing.T) {
	f, err := problem.Parse("p.toml", []byte(clean), problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	other := errors.New("other")
	_, places := unmark(edit(t, edit(t, clean, `rate = "force"`, `rate = "fo‸rce"`), "[abstraction]", "[‸abstraction]"))
	located := f.Locate(fmt.Errorf("wrapped: %w", errors.Join(
		&abstraction.FieldError{Key: "abstraction.substeps", Message: "too few"},
		other,
		&abstraction.FieldError{Key: "state[1].rate", Offset: 2, Message: "jumps"},
	)))
	want := "other\n" + places[0] + `state "v": rate: jumps` + "\n" + places[1] + "abstraction: substeps: too few"
	if located.Error() != want || !errors.Is(located, other) {
		t.Errorf("got\n%v\nwant\n%s", located, want)
	}
	if f.Locate(nil) != nil || f.Locate(other) != other {
		t.Error("Locate changes what it cannot place")
	}
}
