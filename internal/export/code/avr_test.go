package code

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const avrWarnings = "-std=gnu99 -Wall -Wextra -Werror -Wconversion "

// An AVR has 16-bit int, 32-bit double, and flash in an address space of its own.
func TestAVR(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("c.c", text(C(t.Context(), assorted()[0], "c")))
	const avr = avrWarnings + "-Os -mmcu=atmega328p -c c.c "
	f.refuse("avr-gcc", avr, "c_needs_64_bit_double_or_NO_DOUBLE")
	for _, table := range []string{"", "-DC_TABLE=__flash"} {
		f.compile("avr-gcc", avr+"-DC_NO_DOUBLE "+table)
		sections := string(f.run(nil, tool(t, "avr-size"), "-A", "c.o"))
		if !strings.Contains(sections, ".progmem.data") || strings.Contains(sections, ".rodata") {
			t.Errorf("with %q some table would be copied to RAM:\n%s", table, sections)
		}
	}
}

var digests = regexp.MustCompile(`<[0-9a-f]{8}>`)

// agreeOnAVR checks that c.c answers some questions on a simulated chip as it does on this
// machine, under each of some options of the compiler.
func (f folder) agreeOnAVR(chip string, questions int, options ...string) {
	f.t.Helper()
	simavr := tool(f.t, "simavr")
	tool(f.t, "avr-gcc", "-mmcu="+chip, "-fsyntax-only", "-include", "avr/io.h", "-xc", os.DevNull)
	program := fmt.Sprintf(" -DC_NO_DOUBLE -DQUESTIONS=%d digest.c -o digest.exe", questions)
	f.compile("gcc", program)
	want := digests.FindAllString(string(f.run(nil, "./digest.exe")), -1)
	for _, flags := range options {
		f.compile("avr-gcc", avrWarnings+flags+" -mmcu="+chip+program)
		output, messages, err := f.try(nil, simavr, "-m", chip, "-f", "16000000", "digest.exe")
		got := digests.FindAllString(string(output)+messages, -1)
		if err != nil || len(want) != questions || !slices.Equal(got, want) {
			f.t.Errorf("%s %s: %v; the digests are\n%.200s\nwant\n%.200s", chip, flags, err, strings.Join(got, ""), strings.Join(want, ""))
		}
	}
}

func TestAnAVRAnswersAsHereHoweverItIsOptimised(t *testing.T) {
	slow(t)
	t.Parallel()
	f := newFolder(t)
	f.write("c.c", text(C(t.Context(), assorted()[0], "c")))
	for _, chip := range []string{"atmega328p", "atmega2560"} {
		f.agreeOnAVR(chip, 100, "-O0", "-O1", "-O2", "-O3", "-Os", "-Os -flto")
	}
}

// scattered returns a line with some inputs, and patches on it that share few nodes: each of
// some segments has a part with so many random inputs.
func scattered(inputs, segments, length, each int) (*abstraction.Problem, []testkit.Patch) {
	p, random := unitLine(segments*length), rand.New(rand.NewPCG(5, 6))
	p.States[0].MeasurementError = 0.001
	p.Inputs = []abstraction.Input{{Name: "u", Values: ranged(0, float64(inputs-1), inputs).values}}
	var patches []testkit.Patch
	for i := range segments {
		lo, hi := i*length+random.IntN(length/2), (i+1)*length-1-random.IntN(length/4)
		for range each {
			patches = append(patches, segment(random.IntN(inputs), lo, hi))
		}
	}
	return p, patches
}

func scatteredFilter(inputs, segments, length, each int) *controller.Controller {
	p, patches := scattered(inputs, segments, length, each)
	p.Filter = &abstraction.Filter{Clock: 0.25, Ranges: map[string]abstraction.Interval{"u": {Hi: float64(inputs - 1)}}}
	return withPasses(testkit.Controller(p, patches...), patches[:len(patches)/2]...)
}

// Between them, these controllers have each kind of table in parts, and beyond 64 KiB.
func TestLargeTablesAnswerOnAnATmega2560AsHere(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		build     func() *controller.Controller
		split     string
		questions int
	}{
		"filter": {func() *controller.Controller { return scatteredFilter(300, 1100, 256, 2) }, "lookup_branches tick_branches sets", 300},
		"patrol": {func() *controller.Controller {
			p, patches := scattered(50, 600, 256, 1)
			return testkit.GoalController(p, abstraction.Patrol, 1, patches...)
		}, "lookup_branches", 500},
		"leaves": {func() *controller.Controller {
			p, patches := scattered(16000, 12000, 4, 1)
			return testkit.Controller(p, patches...)
		}, "lookup_leaves lookup_branches float_values", 500},
		"spans": {func() *controller.Controller { return scatteredFilter(12000, 24, 4, 20) }, "sets float_values float_lows float_highs", 20},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "patrol" {
				slow(t)
			}
			t.Parallel()
			f, c := newFolder(t), test.build()
			code := text(C(t.Context(), c, "c"))
			for table := range strings.FieldsSeq(test.split) {
				if !strings.Contains(code, " c_"+table+"_1[] = {") {
					t.Errorf("%s is too small to be split", table)
				}
			}
			f.write("c.c", code)
			f.agreeOnAVR("atmega2560", test.questions, "-Os -DC_TABLE=__flash", "-O2")
			f.refuse("avr-gcc", "-mmcu=atmega2560 -DC_NO_DOUBLE -DC_TABLE=__flash -DC_READ(type,entry)=(entry) -c c.c", "c_tables_need_pointers_beyond_64_KiB")

			for _, flags := range []string{"", " -DC0_SPLIT_TABLES"} {
				agreeInC(t, []vector{newVector(c, 2)}, "gcc", strict+flags)
			}
		})
	}
}

func TestNoPartOfAnArrayIsTooLargeForAnAVR(t *testing.T) {
	for count, want := range map[int][]int{1: {0}, 5461: {0}, 5462: {0, 5461}, 10923: {0, 5461, 10922}, 70000: {0}} {
		var starts []int
		elements := 0
		for _, part := range newCArray("a", "struct b", 6, count, func(int) string { return "x" }).Parts {
			starts, elements = append(starts, part.Start), elements+strings.Count(part.Lines, "x")
		}
		if !slices.Equal(starts, want) || elements != count {
			t.Errorf("%d elements became %d, in parts from %v", count, elements, starts)
		}
	}
}

func TestTheReportSaysWhatIsTooLargeForASmallProcessor(t *testing.T) {
	for segments, want := range map[int]string{
		100:  "",
		1000: "too large for a small processor such as an ATmega328P with 32 KiB; an ATmega2560 has 256 KiB",
		3500: "too large for a small processor, even an ATmega2560 with 256 KiB",
	} {
		p, patches := scattered(50, segments, 1<<12, 1)
		source, err := C(t.Context(), testkit.Controller(p, patches...), "c")
		check(t, err)
		notes := strings.Join(source.Notes, "\n")
		if !strings.Contains(notes, want) || want == "" && strings.Contains(notes, "too large") {
			t.Errorf("%d bytes of tables get the notes\n%s\nwant %q", source.LookupBytes, notes, want)
		}
	}
}
