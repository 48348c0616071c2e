package export

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var strict = strings.Fields("-std=c99 -Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -Wmissing-prototypes")

func exportC(t *testing.T, c *controller.Controller, prefix string) string {
	t.Helper()
	var source strings.Builder
	if err := writeC(&source, c, prefix); err != nil {
		t.Fatal(err)
	}
	return source.String()
}

// compile returns the path of what gcc makes of source.
func compile(t *testing.T, source string, flags ...string) string {
	t.Helper()
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip("gcc is not installed")
	}
	output := filepath.Join(t.TempDir(), "a.exe")
	gcc := exec.Command("gcc", slices.Concat([]string{"-x", "c"}, flags, []string{"-o", output, "-"})...)
	gcc.Stdin = strings.NewReader(source)
	if messages, err := gcc.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, messages)
	}
	return output
}

// driver reads records of a controller's number and a state, and writes records
// of a layer, a time and an input. What a controller does not write stays -7.
const driver = `
#include <stdio.h>
static int (*const controls[])(const double[], double[], double *) = {%s};
int main(int argc, char *argv[])
{
    double in[5];
    FILE *from = fopen(argv[argc - 2], "rb"), *to = fopen(argv[argc - 1], "wb");
    while (fread(in, sizeof in, 1, from) == 1) {
        double out[4] = {-7, -7, -7, -7};
        out[0] = controls[(int)in[0]](&in[1], &out[2], &out[1]);
        fwrite(out, sizeof out, 1, to);
    }
    return fclose(to);
}
`

// compareWithGo compiles the controllers into one program, and checks its
// answers on n states of each. They have at most four states and two inputs.
func compareWithGo(t *testing.T, n int, controllers ...*controller.Controller) {
	t.Helper()
	var source, functions strings.Builder
	var questions [][5]float64
	var want [][4]float64
	random, controlled := rand.New(rand.NewPCG(3, 4)), 0
	for i, c := range controllers {
		source.WriteString(exportC(t, c, fmt.Sprint("c", i)))
		fmt.Fprintf(&functions, "c%d_control, ", i)
		for range n {
			x := testkit.HardState(random, c.Problem())
			question, answer := [5]float64{float64(i)}, [4]float64{0, -7, -7, -7}
			copy(question[1:], x)
			if a, ok := c.Lookup(x); ok {
				answer[0], answer[1] = float64(a.Layer), a.Tau
				a.Input(answer[2:])
				controlled++
			}
			questions, want = append(questions, question), append(want, answer)
		}
	}
	if controlled < len(want)/5 || controlled == len(want) {
		t.Fatalf("%d of %d states are controlled, which tests too little", controlled, len(want))
	}
	program := compile(t, source.String()+fmt.Sprintf(driver, &functions), append(strict, "-O1")...)
	for i, got := range run(t, program, questions) {
		if got != want[i] {
			t.Fatalf("controller and state %v: C gives %v, Go %v", questions[i], got, want[i])
		}
	}
}

func run(t *testing.T, program string, questions [][5]float64) [][4]float64 {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	data, err := binary.Append(nil, binary.NativeEndian, questions)
	check(err)
	check(os.WriteFile(program+".in", data, 0o666))
	check(exec.Command(program, program+".in", program+".out").Run())
	data, err = os.ReadFile(program + ".out")
	check(err)
	answers := make([][4]float64, len(questions))
	check(binary.Read(bytes.NewReader(data), binary.NativeEndian, answers))
	return answers
}

func TestRandomControllersAgreeWithGo(t *testing.T) {
	generator := rapid.Custom(func(t *rapid.T) *controller.Controller {
		p, patches := testkit.DrawPatches(t)
		return testkit.Controller(p, patches...)
	})
	controllers := make([]*controller.Controller, 40)
	for seed := range controllers {
		controllers[seed] = generator.Example(seed)
	}
	states := 2500
	if testing.Short() {
		states = 200
	}
	compareWithGo(t, states, controllers...)
}

func cLine(cells int) *abstraction.Problem {
	return &abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: cells}},
		Tau:    1, TauRatio: 2, Layers: 1, Substeps: 5,
	}
}

func segment(input, lo, hi int) testkit.Patch {
	return testkit.Patch{Layer: 1, Input: input, Box: abstraction.Box{Lo: []int{lo}, Hi: []int{hi}}}
}

func TestExtremesAgreeWithGo(t *testing.T) {
	compareWithGo(t, 500,
		testkit.Controller(cLine(5)),
		testkit.Controller(cLine(1), segment(0, 0, 0)),
		testkit.Controller(cLine(1<<28), segment(0, 12345, 1<<27+1)))
}

func TestMoreNodesThanFitInSixteenBits(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a large table")
	}
	const segments, length = 7000, 1 << 15
	p, random := cLine(segments*length), rand.New(rand.NewPCG(5, 6))
	p.Inputs = []abstraction.Input{{Name: "u"}}
	for i := range 300 {
		p.Inputs[0].Values = append(p.Inputs[0].Values, float64(i))
	}
	patches := make([]testkit.Patch, segments)
	for i := range patches {
		patches[i] = segment(random.IntN(300), i*length+random.IntN(length/2), (i+1)*length-1)
	}
	c := testkit.Controller(p, patches...)
	if n := len(newTable(c).branches); n < 1<<16 {
		t.Fatalf("only %d branches", n)
	}
	compareWithGo(t, 5000, c)
}

func TestNeedsNoLibraryAndAlsoCompilesAsFreestanding(t *testing.T) {
	p := cLine(8)
	p.States[0].Periodic = true
	source := exportC(t, testkit.Controller(p, segment(0, 1, 2)), DefaultPrefix)
	if strings.Contains(source, "#include") || !strings.Contains(source, "int lazysafe_control(const double x[], double u[], double *tau)\n") {
		t.Errorf("wrong source:\n%s", source)
	}
	assembly, err := os.ReadFile(compile(t, source, append(strict, "-O2", "-fno-stack-protector", "-S")...))
	if err != nil {
		t.Fatal(err)
	}
	for _, function := range []string{"floor", "fmod", "memcpy", "memset", "malloc"} {
		if bytes.Contains(assembly, []byte(function)) {
			t.Errorf("the code calls %s", function)
		}
	}
}

func TestNamesStayTextInC(t *testing.T) {
	var source strings.Builder
	for i, name := range []string{
		"*/ #error out", "/*", "/*/", "**//", "*??/\n/", "*\\\n/", "ends in \\", "??/", "???/", "a\r#error", `"`, "\x00\xff",
		"\u202e\u2028", "%d %s pre_", strings.Repeat("long", 2000),
	} {
		p := cLine(2)
		p.Name, p.States[0].Name = name, name
		p.Inputs = []abstraction.Input{{Name: name, Values: []float64{1}}}
		source.WriteString(exportC(t, testkit.Controller(p), fmt.Sprint("c", i)))
	}
	compile(t, source.String(), append(strict, "-fsyntax-only")...)
	for text := range strings.Lines(source.String()) {
		if len(text) > 4095 || strings.ContainsAny(text, "\x00\r\u202e\u2028") {
			t.Errorf("line %.80q is not plain text for every compiler", text)
		}
	}
	for name, want := range map[string]string{"θ < ω": `"θ < ω"`, "%d pre_": `"%d pre_"`, "a*/b\n": `"a*\/b\n"`} {
		p := cLine(2)
		p.Name = name
		if source := exportC(t, testkit.Controller(p), "c"); !strings.Contains(source, want) {
			t.Errorf("%q is not there as %s", name, want)
		}
	}
}

func TestPrefix(t *testing.T) {
	c := testkit.Controller(cLine(2))
	for prefix, function := range map[string]string{
		"dcdc": "dcdc_control(", "dcdc_": "dcdc_control(", "pre_PRE_2": "pre_PRE_2_control(",
		"": "", "2x": "", "_x": "", "a-b": "", "θ": "", "a b": "", strings.Repeat("a", 41): "",
	} {
		var source strings.Builder
		err := writeC(&source, c, prefix)
		if (err != nil) != (function == "") || !strings.Contains(source.String(), function) || strings.Contains(source.String(), "lazysafe_") {
			t.Errorf("prefix %q: error %v, want the function %q", prefix, err, function)
		}
	}
}
