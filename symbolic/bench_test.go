package symbolic_test

import (
	"strconv"
	"testing"

	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness"
)

func BenchmarkSynthesize(b *testing.B) {
	for _, c := range []struct {
		problem   string
		n, layers int
	}{
		{"dcdc", 800, 6}, {"dcdc", 800, 1}, {"dcdc", 3200, 8},
		{"pendulum", 1024, 5}, {"aircraft", 128, 3}, {"vehicle", 96, 3}, {"rooms", 32, 3}, {"rooms", 128, 5},
	} {
		n := strconv.Itoa(c.n)
		b.Run(c.problem+"_n="+n+"_layers="+strconv.Itoa(c.layers), func(b *testing.B) {
			system := builtIn(b, c.problem, c.layers, map[string]string{"n": n})
			for b.Loop() {
				s := mustSolve(b, system, symbolic.Options{}, witness.Usual).Solution()
				b.ReportMetric(float64(s.Effort.PeakNodes), "nodes")
				b.ReportMetric(float64(s.Iterations), "rounds")
				b.ReportMetric(s.Effort.Abstraction.Seconds(), "s-abstraction")
			}
		})
	}
}
