package problem_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
)

func TestBuiltInProblemsParse(t *testing.T) {
	if len(problems.Names()) == 0 {
		t.Fatal("no built-in problems")
	}
	for _, name := range problems.Names() {
		data, _ := problems.Source(name)
		if _, err := problem.Parse(name, data, problem.Options{}); err != nil {
			t.Error(err)
		}
	}
}
