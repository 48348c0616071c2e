package code

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

const (
	warnings = "-Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -Wdouble-promotion -Wundef"
	strict   = "-std=c99 -Wmissing-prototypes " + warnings
)

// program writes program.c, which answers the questions of some vectors by a file of
// testdata.
func (f folder) program(all []vector, serve string) {
	var source, calls strings.Builder
	source.WriteString("#include \"main.c\"\n")
	for i, v := range all {
		p := v.c.Problem()
		source.WriteString(text(C(f.t.Context(), v.c, fmt.Sprint("c", i))))
		fmt.Fprintf(&source, "#define P(name) c%d_##name\n#define U(name) C%[1]d_##name\n#define FILTER %v\n#define GOAL %v\n#define PATROL %v\n#define MASK %v\n#include %q\n",
			i, number(p.Filter != nil), len(p.Targets()), len(p.Patrol), describe(v.c).Listed, serve)
		source.WriteString("#undef P\n#undef U\n#undef FILTER\n#undef GOAL\n#undef PATROL\n#undef MASK\n")
		fmt.Fprintf(&calls, "c%d_serve(); ", i)
	}
	fmt.Fprintf(&source, "static void serve_all(void) { %s}\n", &calls)
	f.write("program.c", source.String())
}

// compile runs a compiler with arguments that spaces part.
func (f folder) compile(compiler, args string) {
	f.t.Helper()
	f.run(nil, tool(f.t, compiler), strings.Fields(args)...)
}

// refuse checks that a compiler fails, with some words in its message.
func (f folder) refuse(compiler, args, words string) {
	f.t.Helper()
	if _, messages, err := f.try(nil, tool(f.t, compiler), strings.Fields(args)...); err == nil || !strings.Contains(messages, words) {
		f.t.Errorf("%s %s: %v, want a message with %q:\n%.2000s", compiler, args, err, words, messages)
	}
}

// agreeInC builds a program from some vectors, and checks its answers.
func agreeInC(t *testing.T, all []vector, compiler, flags string) {
	t.Helper()
	tool(t, compiler)
	f := newFolder(t)
	f.program(all, "serve.c")
	f.compile(compiler, flags+" program.c -o program.exe")
	agree(t, all, f.run(questions(all), "./program.exe"))
}

func TestCAgreesWithGo(t *testing.T) {
	t.Parallel()
	agreeInC(t, vectors(), "gcc", strict)
}

func TestCIsRightUnderEveryOptionThatItTakes(t *testing.T) {
	t.Parallel()
	// All of -ffast-math that older compilers do not announce. It also flushes to zero.
	const unsafeMath = "-O2 -ffast-math -U__FAST_MATH__ -U__FINITE_MATH_ONLY__"
	options := map[string]string{
		"gcc single constants and fused operations": strict + " -O2 -fsingle-precision-constant -ffp-contract=fast",
		"gcc unannounced fast math":                 unsafeMath,
		"gcc with a trap for any bad index":         "-fsanitize=undefined -fsanitize-undefined-trap-on-error",
		"g++ as C++":                                "-x c++ -std=c++11 " + warnings,
	}
	if runtime.GOARCH == "amd64" {
		options["gcc single constants and fused operations"] += " -march=native"
		options["gcc excess precision"] = "-O1 -mfpmath=387 -fexcess-precision=fast"
	}
	for name, flags := range options {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			all := vectors()
			// The x87 rounds twice, and so settles a rare tie the other way.
			if *scale == 1 || strings.Contains(flags, "387") {
				all = []vector{all[0], orderedVectors()[0], orderedVectors()[1]}
			}
			agreeInC(t, all, strings.Fields(name)[0], flags)
		})
	}
}

func TestCRefusesWhatWouldMakeItWrong(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("c.c", text(C(t.Context(), assorted()[0], "c")))
	for flag, words := range map[string]string{
		"-ffast-math": "-fno-fast-math", "-Ofast": "-fno-fast-math", "-ffinite-math-only": "-fno-fast-math",
		"-Ddouble=float": "c_needs_64_bit_double",
	} {
		f.refuse("gcc", "-fsyntax-only c.c "+flag, words)
	}
	f.write("c.c", text(C(t.Context(), testkit.Controller(unitLine(4)), "c")))
	f.refuse("gcc", "-fsyntax-only c.c -DC_NO_DOUBLE", "not sound without doubles")
}

func TestCSaysHowToGetWhatItLacks(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("c.h", text(CHeader(testkit.Controller(unitLine(4)), "c")))
	for call, words := range map[string]string{
		"c_filter(&m, x, x)":       "add_a_filter_section_with_a_clock",
		"c_control_float(y, y, y)": "floats_are_not_sound_here",
		"c_control_cell(0, y, y)":  "floats_are_not_sound_here",
	} {
		f.write("user.c", "#include \"c.h\"\nc_memory m; double x[1]; float y[1];\nint main(void) { return "+call+"; }\n")
		f.refuse("gcc", "-fsyntax-only user.c", words)
	}
}

// headerUser also damages the memory. No hold may come of that, and no read out of bounds.
const headerUser = `#include <assert.h>
#include "c.h"
#include "c.h"
int main()
{
    c_memory memory = {0};
    double x[C_STATES] = {0.1}, outside[C_STATES] = {2}, u[C_INPUTS] = {5};
    unsigned char mask[C_LISTED];
    assert(c_filter(&memory, x, u) == C_CORRECTED && u[0] == 7 && C_CLOCK == 0.25);
    for (int word = 0; word < 3; word++)
        for (int bit = 0; bit < 32; bit++) {
            c_memory damaged = memory;
            damaged.hold[word] ^= 1UL << bit;
            assert(c_allowed(&damaged, outside, mask) == 0 && c_filter(&damaged, outside, u) == C_NO_GUARANTEE);
        }
    c_memory forged = memory;
    forged.hold[1] += 1000000;
    forged.hold[2] += 1000000;
    assert(c_filter(&forged, outside, u) == C_NO_GUARANTEE);
    assert(c_allowed(&memory, outside, mask) == 1 && c_filter(&memory, outside, u) == C_PASSED);
    assert(c_listed(0, u) && u[0] == 5 && !c_listed(-1, u) && !c_listed(C_LISTED, u));
}
`

func TestTheHeaderServesCPlusPlusAndTheMemoryIsChecked(t *testing.T) {
	t.Parallel()
	p := unitLine(4)
	p.Inputs, p.Filter = []abstraction.Input{{Name: "u", Values: []float64{5, 7}}}, &abstraction.Filter{Clock: 0.25}
	c, f := testkit.Controller(p, segment(1, 0, 1)), newFolder(t)
	f.write("c.h", text(CHeader(c, "c")))
	f.write("c.c", text(C(t.Context(), c, "c")))
	f.write("user.cc", headerUser)
	f.compile("gcc", strict+" -include c.h -c c.c")
	f.compile("g++", warnings+" user.cc c.o -o user.exe")
	f.run(nil, "./user.exe")
}

func TestDCDCAgreesWithGoAndFitsIn32KB(t *testing.T) {
	slow(t)
	t.Parallel()
	c, err := symbolic.Synthesize(t.Context(), testkit.System(t, testkit.Problem(t, "dcdc")), symbolic.Options{TrustGrowth: true})
	check(t, err)
	agreeInC(t, []vector{newVector(c, 1000)}, "gcc", strict)
	if source, err := C(t.Context(), c, "c"); err != nil || source.LookupBytes > 32_000 {
		t.Errorf("the tables take %d bytes, %v", source.LookupBytes, err)
	}
}

func TestMoreNodesThanFitInSixteenBits(t *testing.T) {
	slow(t)
	t.Parallel()
	p, patches := scattered(300, 4200, 1<<15, 1)
	all := []vector{newVector(testkit.Controller(p, patches...), 100)}
	if table, err := newTable(t.Context(), all[0].c); err != nil || table.Lookup.NodeBytes() != 4 {
		t.Fatalf("only %d branches, %v", len(table.Lookup.Branches), err)
	}
	agreeInC(t, all, "gcc", strict)
	agreeInPython(t, all, python(t))
	agreeInOctave(t, shortened(all, fewRuns))
}

func TestPrefix(t *testing.T) {
	c := assorted()[0]
	for prefix, function := range map[string]string{
		"dcdc": "dcdc_filter(", "dcdc_": "dcdc_control(", "pre_PRE_2": "pre_PRE_2_control(",
		"": "", "2x": "", "_x": "", "a-b": "", "θ": "", "a b": "", strings.Repeat("a", 41): "",
	} {
		source, err := C(t.Context(), c, prefix)
		_, headerErr := CHeader(c, prefix)
		if (err != nil) != (function == "") || (headerErr != nil) != (function == "") {
			t.Errorf("prefix %q: errors %v and %v", prefix, err, headerErr)
		} else if err == nil {
			code := text(source, nil)
			if !strings.Contains(code, function) || slices.ContainsFunc([]string{"lazysafe_", "LAZYSAFE_", "#include"}, func(s string) bool { return strings.Contains(code, s) }) {
				t.Errorf("prefix %q: want the function %q, and no other name or file:\n%s", prefix, function, code)
			}
		}
	}
}
