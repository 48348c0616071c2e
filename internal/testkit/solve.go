// Package testkit has what the tests of several packages need: repeatable
// properties, solved problems, and controllers that no game was solved for.
package testkit

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Problem reads the built-in problem of that name, or else the text itself.
func Problem(t testing.TB, nameOrText string) abstraction.Problem {
	t.Helper()
	text, ok := problems.Source(nameOrText)
	if !ok {
		text = []byte(nameOrText)
	}
	file, err := problem.Parse("test.toml", text, problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return *file.System.Problem()
}

// AnyGrid returns the options under which a problem file needs no grid.
func AnyGrid() (options problem.Options) {
	inside.Of(&options).AnyGrid = true
	return options
}

// System compiles a problem.
func System(t rapid.TB, p abstraction.Problem) *abstraction.System {
	t.Helper()
	system, err := abstraction.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return system
}

// Solve synthesises lazily, and believes the growth matrix.
func Solve(t testing.TB, p abstraction.Problem) (*abstraction.System, *controller.Controller) {
	t.Helper()
	system := System(t, p)
	c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{TrustGrowth: true})
	if err != nil {
		t.Fatal(err)
	}
	return system, c
}
