package code

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
)

const (
	armCC    = "arm-none-eabi-gcc"
	cortexM0 = "-mthumb -mcpu=cortex-m0"
	cortexM4 = "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"
)

// A symbol is a line of nm's.
type symbol struct {
	name, kind string
	size       int
}

// symbols compiles c.c for ARM, and lists what it defines and needs.
func (f folder) symbols(flags string) (all []symbol) {
	f.compile(armCC, strict+" "+flags+" -c c.c")
	for line := range strings.Lines(string(f.run(nil, tool(f.t, "arm-none-eabi-nm"), "-P", "-td", "c.o"))) {
		fields := append(strings.Fields(line), "0", "0")
		size, err := strconv.Atoi(fields[3])
		check(f.t, err)
		all = append(all, symbol{fields[0], fields[1], size})
	}
	return all
}

// TestWhatCortexMNeedsOfLibgcc is the table in docs/reference/formats.md.
func TestWhatCortexMNeedsOfLibgcc(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	f := newFolder(t)
	f.write("c.c", text(C(t.Context(), assorted()[0], "c")))
	for flags, want := range map[string][]string{
		cortexM0 + " -Os":               {"double", "float", "division"},
		cortexM0 + " -O0 -DC_NO_DOUBLE": {"float", "division"},
		cortexM4 + " -O2":               {"double", "division"},
		cortexM4 + " -Os -DC_NO_DOUBLE": {},
	} {
		needs := map[string]bool{}
		for _, s := range f.symbols(flags) {
			switch helper, ok := strings.CutPrefix(s.name, "__aeabi_"); {
			case s.kind != "U":
			case !ok || strings.HasPrefix(helper, "mem"):
				needs[s.name] = true
			case helper[0] == 'd' || strings.HasSuffix(helper, "2d"):
				needs["double"] = true
			case helper[0] == 'f' || strings.HasSuffix(helper, "2f"):
				needs["float"] = true
			default:
				needs["division"] = strings.Contains(helper, "div")
			}
		}
		right := len(needs) == len(want)
		for _, kind := range want {
			right = right && needs[kind]
		}
		if !right {
			t.Errorf("%s needs %v, want %v", flags, needs, want)
		}
	}
}

func TestTheTablesAreInFlashAndAsLargeAsReported(t *testing.T) {
	slow(t)
	t.Parallel()
	f := newFolder(t)
	for _, c := range append(slices.Clone(assorted()[:3]), orderedVectors()[0].c, orderedVectors()[2].c) {
		source, err := C(t.Context(), c, "c")
		f.write("c.c", text(source, err))
		size := 0
		for _, s := range f.symbols(cortexM4) {
			if s.kind == "r" {
				size += s.size
			} else if !strings.Contains("tTU", s.kind) {
				t.Errorf("%+v is neither code nor constant", s)
			}
		}
		if size != source.LookupBytes+source.FilterBytes {
			t.Errorf("the tables take %d bytes, but the report is %+v", size, source.Report)
		}
	}
}

func TestCortexMAgreesWithGoWithoutACLibrary(t *testing.T) {
	slow(t)
	t.Parallel()
	const bare = " -Os -ffreestanding -nostdlib program.c -lgcc -o program.exe"
	qemu, f := tool(t, "qemu-arm"), newFolder(t)
	all := shortened([]vector{vectors()[0], orderedVectors()[0]}, 10)
	f.program(all, "serve.c")
	f.compile(armCC, cortexM0+bare)
	agree(t, all, f.run(questions(all), qemu, "program.exe"))

	f.program(all, "serve_floats.c")
	f.compile(armCC, cortexM4+" -DC0_NO_DOUBLE"+bare)
	checkFloats(t, all, f.run(questions(all), qemu, "program.exe"))
}

func TestEveryEntryIsReadThroughTheMacro(t *testing.T) {
	checkReads(t, text(C(t.Context(), assorted()[0], "c")))
	checkReads(t, text(C(t.Context(), orderedVectors()[0].c, "c")))
}

func checkReads(t *testing.T, code string) {
	t.Helper()
	tables := tableName.FindAllStringSubmatch(code, -1)
	if len(tables) != strings.Count(code, "static const C_TABLE") || len(tables) < 15 {
		t.Fatalf("found only %d tables", len(tables))
	}
	for _, table := range tables {
		uses := regexp.MustCompile(`\b`+table[1]+`\b`).FindAllString(code, -1)
		reads := regexp.MustCompile(`C_READ\([\w ]+, `+table[1]+`\[`).FindAllString(code, -1)
		if len(reads) == 0 || len(uses) != len(reads)+1 {
			t.Errorf("%s occurs %d times, but is read %d times", table[1], len(uses), len(reads))
		}
	}
}

var tableName = regexp.MustCompile(`(c_\w+)(?:\[\w*\])+ = \{`)
