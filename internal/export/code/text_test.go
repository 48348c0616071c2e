package code

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// hostile is text that means something in one of the languages, or to a template.
var hostile = []string{
	"*/ #error out", "/*/ **// *??/\n/ *\\\n/ ???/", "ends in \\", "a\r#error", `"""'''' ... %{ {{.}}`, "\x00\a\x7f",
	"θ < ω \u202e\u2028\U0001F600", "%d %s pre_ {x} \\n", "coding: rot13", strings.Repeat("é# long", 900) + " END",
}

// named returns a controller that has some text wherever a user's can be: the first with a filter, and then one for each goal.
func named(text string) []*controller.Controller {
	filtered := wordy(text)
	filtered.Filter = &abstraction.Filter{Clock: 1}
	all := []*controller.Controller{testkit.WithGuarantee(testkit.Controller(filtered), controller.Assumed, text)}
	for _, goal := range testkit.Goals {
		all = append(all, testkit.WithGuarantee(testkit.GoalController(wordy(text), goal, 1), controller.Assumed, text))
	}
	return all
}

func wordy(text string) *abstraction.Problem {
	p := unitLine(2)
	p.Name, p.States[0].Name, p.States[0].MeasurementError, p.Units = text, text, 0.1, map[string]string{text: text}
	p.Inputs = []abstraction.Input{{Name: text, Values: []float64{0.1}}}
	p.Disturbances = []abstraction.Disturbance{{Name: text}}
	return p
}

// allNamed returns the controllers of each text.
func allNamed(texts ...string) (all []*controller.Controller) {
	for _, text := range texts {
		all = append(all, named(text)...)
	}
	return all
}

// echoes is what a program prints that gives each text back from six places of each controller.
func echoes() string {
	var b strings.Builder
	for _, text := range hostile {
		b.WriteString(strings.Repeat(text, 6*(1+len(testkit.Goals))))
	}
	return b.String()
}

func TestTextStaysTextInC(t *testing.T) {
	var source strings.Builder
	for i, c := range allNamed(append(hostile, "\xff")...) {
		source.WriteString(text(CHeader(c, fmt.Sprint("c", i))))
	}
	for line := range strings.Lines(source.String()) {
		if len(line) > 4095 || strings.ContainsAny(line, "\x00\r\u202e\u2028") {
			t.Errorf("line %.80q is not plain text for every compiler", line)
		}
	}
	for name, want := range map[string]string{"θ < ω": `"θ < ω"`, "%d pre_": `"%d pre_"`, "a*/b\n": `"a*\/b\n"`} {
		if source := text(C(t.Context(), named(name)[0], "c")); strings.Count(source, want) != 8 {
			t.Errorf("%q is not everywhere as %s:\n%.1000s", name, want, source)
		}
	}
	f := newFolder(t)
	f.write("c.c", source.String())
	f.compile("gcc", strict+" -fsyntax-only c.c")
}

func TestTextStaysTextInPython(t *testing.T) {
	t.Parallel()
	python, f, script := python(t), newFolder(t), "import sys\n"
	for i, c := range allNamed(hostile...) {
		f.write(fmt.Sprintf("c%d.py", i), text(Python(t.Context(), c)))
		script += fmt.Sprintf("from c%d import *\nsys.stdout.buffer.write(''.join((NAME,) + ASSUMPTIONS + STATE_NAMES + STATE_UNITS + INPUT_NAMES + INPUT_UNITS).encode())\n", i)
	}
	if got := string(f.run(nil, python, "-W", "error", "-c", script)); got != echoes() {
		t.Errorf("got %.1500q", got)
	}
}

func TestTextStaysTextInOctave(t *testing.T) {
	t.Parallel()
	f, script := newFolder(t), ""
	for i, c := range allNamed(hostile...) {
		file := fmt.Sprintf("c%d.m", i)
		f.write(file, text(MATLAB(t.Context(), c, file)))
		script += fmt.Sprintf("c = c%d('info');\nfwrite(stdout, [c.name, c.assumptions{:}, c.state_names{:}, c.state_units{:}, c.input_names{:}, c.input_units{:}]);\n", i)
	}
	f.write("echoes.m", script)
	if got := string(f.octave(nil, "echoes.m")); got != echoes() {
		t.Errorf("got %.1500q", got)
	}
}

func TestTheCDescribesThePlant(t *testing.T) {
	p := unitLine(3)
	notes := []string{"*tau counts steps", "The guarantee ends beyond an", "these disturbances", ", open above\n", ` in "m/s"` + "\n", `"load" in "kg", from 0 to 2`}
	plain := text(C(t.Context(), testkit.Controller(p), "c"))

	p.Tau, p.States[0].Next, p.States[0].Open = 2, "load", abstraction.Above
	p.Inputs = []abstraction.Input{{Name: "u", Values: []float64{1}}}
	p.Disturbances = []abstraction.Disturbance{{Name: "load", Range: abstraction.Interval{Hi: 2}}}
	p.Units = map[string]string{"u": "m/s", "load": "kg"}
	source := text(C(t.Context(), testkit.Controller(p), "c"))
	for _, note := range notes {
		if strings.Contains(plain, note) || !strings.Contains(source, note) {
			t.Errorf("%q must be said of the second plant only", note)
		}
	}
}

func TestCodeStatesTheGuarantee(t *testing.T) {
	for _, g := range []controller.Guarantee{controller.Proved, controller.Assumed} {
		c := testkit.WithGuarantee(testkit.Controller(unitLine(3)), g)
		for _, code := range [][2]string{
			{text(C(t.Context(), c, "c")), " * Guarantee: %s.\n"},
			{text(CHeader(c, "c")), "#define C_GUARANTEE %q\n"},
			{text(Python(t.Context(), c)), "GUARANTEE: Final = %q\n"},
			{text(MATLAB(t.Context(), c, "c.m")), "guarantee = '%s';\n"},
		} {
			if want := fmt.Sprintf(code[1], g); !strings.Contains(code[0], want) {
				t.Errorf("%q is missing from:\n%.1500s", want, code[0])
			}
		}
	}
}
