package problem_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

const clean = `name = "Cart – the “small” one"

[define]
n = 32 # cells
force = "push * mode - 0.5 * v"

[[state]]
name = "x"
range = [-1, 1]
cells = "n"
rate = "v"
measurement_error = 0.0625

[[state]]
name = "v"
range = [-2, 2]
eta = 0.5
rate = "force"
disturbance = 0.125
coarsen = false

[[input]]
name = "push"
range = [-0.5, 0.5]
step = 0.5

[[input]]
name = "mode"
values = [1, 2]

[abstraction]
tau = 0.25
layers = 2

[growth]
matrix = [[0, 1], [0, -0.5]]

[safe]
where = ["x^2 + v^2 <= 4"]
between_samples = true

[[avoid]]
box = { x = [0.25, 0.5] }
`

func cleanProblem() *abstraction.Problem {
	return &abstraction.Problem{
		Name:    "Cart – the “small” one",
		Defines: []abstraction.Define{{Name: "n", Expr: "32"}, {Name: "force", Expr: "push * mode - 0.5 * v"}},
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 32, Rate: "v", MeasurementError: 0.0625},
			{Name: "v", Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 8, Rate: "force", Disturbance: 0.125, KeepFine: true},
		},
		Inputs: []abstraction.Input{{Name: "push", Values: []float64{-0.5, 0, 0.5}}, {Name: "mode", Values: []float64{1, 2}}},
		Tau:    0.25, TauRatio: 2, Layers: 2, Substeps: 5,
		Growth:         [][]string{{"0", "1"}, {"0", "-0.5"}},
		Safe:           abstraction.Region{Where: []string{"x^2 + v^2 <= 4"}},
		Avoid:          []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: 0.25, Hi: 0.5}}}},
		BetweenSamples: true,
	}
}

// edit replaces the first old in text, which must be there.
func edit(t testing.TB, text, old, new string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("the file has no %q", old)
	}
	return strings.Replace(text, old, new, 1)
}

func parse(t testing.TB, text string, options problem.Options) *abstraction.System {
	t.Helper()
	f, err := problem.Parse("p.toml", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return f.System
}

func TestOrdinaryFilesGiveTheCleanProblem(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	title, body, _ := strings.Cut(clean, "\n")
	inBody := func(pairs ...string) string { return title + "\n" + strings.NewReplacer(pairs...).Replace(body) }
	for name, text := range map[string]string{
		"clean":                           clean,
		"mark and CRLF":                   "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":                          utf16,
		"Windows-1252":                    strings.NewReplacer("–", "\x96", "“", "\x93", "”", "\x94", "# cells", "# gr\xf6\xdfe, 5\xb0").Replace(clean),
		"Cyrillic code page in a comment": inBody("# cells", "# \xff\xf7\xe5\xe9\xea\xe8"),
		"no last line end":                strings.TrimSpace(clean),
		"quotes in comments":              inBody("# cells", "# it's “n\" \x0c"),
		"minus signs":                     inBody("[-", "[−", ", -", ", –"),
		"hard spaces":                     inBody(" = ", "\u00a0=\u202f", ", ", ",\u00a0", "\n\n", "\n\u00a0\n"),
		"invisible characters":            inBody("tau", "\ufefft\u00adau", "0.125", "0.125\u200b", `"mode"`, "\"mode\u200b \""),
		"curly quotes":                    inBody(`"x"`, "“x”", `"force"`, "‘force’", `"push"`, "„push“", `"mode"`, `"mode”`),
		"numbers in quotes":               inBody("0.25", `"0.25"`, "-1,", `" −1 ",`, "= 2", `= "2"`, "32", `"32"`, "0.125", `"2^-3"`),
		"booleans in quotes":              inBody("false", `"False"`, "true", `"n > 4"`),
		"other numerals":                  inBody("32", "0x2_0", "layers = 2", "layers = 2.0", "0.125", "+1_25e-3"),
		"tight commas":                    inBody(", ", ","),
		"one where":                       inBody(`["x^2 + v^2 <= 4"]`, `'x^2 + v^2 <= 4'`),
		"box under a header":              inBody("box = { x = [0.25, 0.5] }", "[avoid.box]\nx = [\n0.25, # lo\n0.5,\n]"),
		"dotted keys":                     inBody("box = { x = [0.25, 0.5] }", "box.x = [0.25, 0.5]"),
		"single brackets":                 inBody("[[avoid]]", "[avoid]"),
	} {
		t.Run(name, func(t *testing.T) {
			if got := parse(t, text, problem.Options{}).Problem(); !reflect.DeepEqual(got, cleanProblem()) {
				t.Errorf("got  %+v\nwant %+v", got, cleanProblem())
			}
		})
	}
}

func TestGreekAndAccentedNames(t *testing.T) {
	s := parse(t, "[define]\nμ = 2\nr\u00e9glage = \"µ × 3\"\n"+
		"[[state]]\nname = \"ho\u0308he\"\nrange = [-π, π]\ncells = 8\nrate = \"−re\u0301glage\u00a0× h\u00f6he² + ω\"\n"+
		"[[input]]\nname = \"ω\"\nvalues = [1]\n"+
		"[abstraction]\ntau = 0.01\n[safe]\nbox = { ho\u0308he = [-inf, \"inf\"] }\n",
		problem.Options{Set: map[string]string{"re\u0301glage": "µ × 4"}})
	dx := make([]float64, 1)
	s.NewRateFunc()(dx, []float64{0.5}, []float64{1})
	p := s.Problem()
	if dx[0] != -1 || p.States[0].Name != "h\u00f6he" || p.States[0].Range.Lo != -math.Pi || !math.IsInf(p.Safe.Box["h\u00f6he"].Hi, 1) {
		t.Errorf("rate %v of %+v", dx[0], p)
	}
}

func TestOptions(t *testing.T) {
	want := cleanProblem()
	want.Defines[0].Expr, want.States[0].Cells, want.Layers = "2^7", 128, 8
	got := parse(t, clean, problem.Options{Set: map[string]string{"n": "2^7"}, Layers: 8}).Problem()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func stepped(t testing.TB, span, step string) []float64 {
	t.Helper()
	text := edit(t, clean, "range = [-0.5, 0.5]\nstep = 0.5", "range = "+span+"\nstep = "+step)
	return parse(t, text, problem.Options{}).Problem().Inputs[0].Values
}

func TestSteps(t *testing.T) {
	for _, c := range []struct {
		span, step string
		want       []float64
	}{
		{"[-0.9, 0.9]", "0.3", []float64{-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9}},
		{"[0, 0.3]", "0.1", []float64{0, 0.1, 0.2, 0.3}},
		{"[0, 1]", "0.4", []float64{0, 0.4, 0.8}},
		{"[0, 1]", `"1/3"`, []float64{0, 1.0 / 3, 2.0 / 3, 1}},
		{"[0, 1]", "0.50000001", []float64{0, 0.50000001, 1}},
		{"[2, 2]", "1", []float64{2}},
		{"[0, 1]", "1e9", []float64{0}},
	} {
		if got := stepped(t, c.span, c.step); !slices.Equal(got, c.want) {
			t.Errorf("%s by %s: got %v, want %v", c.span, c.step, got, c.want)
		}
	}
	if got := stepped(t, `["-pi/3", "pi/3"]`, `"pi/33"`); len(got) != 23 || got[11] != 0 || got[22] != -got[0] {
		t.Errorf("thirds of pi: %v", got)
	}
}

func TestDecimalStepsAreTheDecimalsMeant(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		lo, step := rapid.IntRange(-9999, 9999).Draw(rt, "lo"), rapid.IntRange(1, 999).Draw(rt, "step")
		last, exponent := rapid.IntRange(0, 200).Draw(rt, "last"), rapid.IntRange(-9, 3).Draw(rt, "exponent")
		decimal := func(n int) string { return fmt.Sprintf("%de%d", n, exponent) }
		var want []float64
		for i := range last + 1 {
			v, _ := strconv.ParseFloat(decimal(lo+i*step), 64)
			want = append(want, v)
		}
		if got := stepped(t, "["+decimal(lo)+", "+decimal(lo+last*step)+"]", decimal(step)); !slices.Equal(got, want) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my cart.toml")
	if _, err := problem.Load(path, problem.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
	_, nameless, _ := strings.Cut(clean, "\n")
	if err := os.WriteFile(path, []byte(nameless), 0o600); err != nil {
		t.Fatal(err)
	}
	if f, err := problem.Load(path, problem.Options{}); err != nil || f.System.Problem().Name != "my cart.toml" {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestBuiltInProblems(t *testing.T) {
	for name, want := range map[string][2]int{ // cells and inputs
		"aircraft": {128 * 128 * 128, 10}, "dcdc": {640_000, 2}, "dcdc-scots": {800 * 799, 2}, "dcdc-small": {6400, 2},
		"drone-small": {31 * 17 * 9, 15}, "pendulum": {1 << 20, 9}, "rooms": {1 << 20, 9},
		"spiral": {160 * 256, 21}, "vehicle": {96 * 96 * 64, 14},
		"dodge": {64 * 64, 6}, "encounter": {128 * 128 * 128, 3}, "friction": {64 * 64, 3}, "hoist": {64 * 64, 5},
		"ramp": {48 * 48 * 16, 7}, "warehouse": {700, 4}, "lane": {1 << 20, 13}, "cartpole": {12 * 96 * 48 * 64, 11},
	} {
		data, ok := problems.Source(name)
		if !ok || !slices.Contains(problems.Names(), name) {
			t.Fatalf("%s is not built in", name)
		}
		p, cells := parse(t, string(data), problem.Options{}).Problem(), 1
		for _, s := range p.States {
			cells *= s.Cells
		}
		if got := [2]int{cells, p.InputCount()}; got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
