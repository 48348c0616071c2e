package certify_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

func BenchmarkCheck(b *testing.B) {
	for _, name := range []string{"vehicle", "aircraft", "pendulum", "rooms"} {
		b.Run(name, func(b *testing.B) {
			source, _ := problems.Source(name)
			file, err := problem.Parse(name, source, problem.Options{})
			if err != nil {
				b.Fatal(err)
			}
			c, err := symbolic.Synthesize(b.Context(), file.System, symbolic.Options{TrustGrowth: true})
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				// A new system has no tiles yet.
				if result, err := certify.Check(b.Context(), model.Of(testkit.System(b, *c.Problem())), c, 1); err != nil || result.Unproved > 0 {
					b.Fatalf("%+v, %v", result, err)
				}
			}
		})
	}
}
