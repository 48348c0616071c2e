package problem_test

import (
	"fmt"

	"github.com/lazysafe/lazysafe/abstraction/problem"
)

func ExampleParse() {
	text := []byte(`
[define]
n = 100

[[state]]
name = "x"
range = [-1, 1]
cells = "n"
rate = "x + u"

[[input]]
name = "u"
range = [-0.9, 0.9]
step = 0.3

[abstraction]
tau = 0.1
`)
	file, err := problem.Parse("drift.toml", text, problem.Options{Set: map[string]string{"n": "400"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	p := file.System.Problem()
	fmt.Println(p.States[0].Cells, p.Inputs[0].Values)

	_, err = problem.Parse("drift.toml", text, problem.Options{Set: map[string]string{"n": "0.5"}})
	fmt.Println(err)
	// Output:
	// 400 [-0.9 -0.6 -0.3 0 0.3 0.6 0.9]
	// drift.toml:8:10: state "x": cells must be a whole number of at least 1, not 0.5
}
