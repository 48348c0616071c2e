package verify_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

func BenchmarkFactored(b *testing.B) {
	for _, name := range []string{"drone-2d", "drone-3d", "motorway-6", "corridor-16", "corridor-40", "corridor-rates"} {
		b.Run(name, func(b *testing.B) {
			system, c := testkit.Solve(b, testkit.Problem(b, name))
			for b.Loop() {
				// A new system has no bounds yet.
				if report := check(b, testkit.System(b, *system.Problem()), c, verify.Options{}); report.Counterexample != nil {
					b.Fatal(report.Counterexample.Reason)
				}
			}
		})
	}
}
