package code

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

// ball returns a point that has to stay in a ball, with an input for each axis. Its
// sets of safe inputs are cut at every angle, which is the filter's hardest case.
func ball(b *testing.B, axes, cells, values int) abstraction.Problem {
	var text strings.Builder
	var squares []string
	for i := range axes {
		fmt.Fprintf(&text, "[[state]]\nname = 'x%d'\nrange = [-1, 1]\ncells = %d\nrate = 'x%[1]d / 4 + u%[1]d'\n", i, cells)
		fmt.Fprintf(&text, "[[input]]\nname = 'u%d'\nrange = [-1, 1]\nstep = '2 / %d'\n", i, values-1)
		squares = append(squares, fmt.Sprintf("x%d^2", i))
	}
	fmt.Fprintf(&text, "[abstraction]\ntau = 0.25\n[filter]\nclock = 0.25\n[safe]\nwhere = ['%s <= 0.9']\n", strings.Join(squares, " + "))
	return testkit.Problem(b, text.String())
}

// BenchmarkPython reports the CPU time of the exported module, on random states of the
// domain and random wanted inputs. The import includes compiling the source.
func BenchmarkPython(b *testing.B) {
	dcdc := testkit.Problem(b, "dcdc")
	dcdc.Filter = &abstraction.Filter{Clock: dcdc.Tau}
	for _, c := range []struct {
		name    string
		problem abstraction.Problem
	}{
		{"dcdc", dcdc},
		{"1001", ball(b, 1, 2000, 1001)},
		{"21x21", ball(b, 2, 256, 21)},
		{"9x9x9", ball(b, 3, 32, 9)},
	} {
		b.Run(c.name, func(b *testing.B) {
			python, f := python(b), newFolder(b)
			solved, err := symbolic.Synthesize(b.Context(), testkit.System(b, c.problem), symbolic.Options{})
			check(b, err)
			module := text(Python(b.Context(), solved))
			f.write("c.py", module)
			var report []byte
			for b.Loop() {
				report = f.run(nil, python, "-B", "-X", "utf8", "timing.py")
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(module))/1e3, "kB")
			for line := range strings.Lines(string(report)) {
				unit, digits, _ := strings.Cut(strings.TrimSpace(line), " ")
				value, err := strconv.ParseFloat(digits, 64)
				check(b, err)
				b.ReportMetric(value, unit)
			}
		})
	}
}
