package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/spec"
)

var exampleCommand = command{
	name:     "example",
	operands: "[NAME]",
	summary:  "list the built-in problems, or print one to start from",
	about:    "List the built-in problems, or print the problem file of one.",
	example:  "lazysafe example\nlazysafe example dcdc > dcdc.toml\nlazysafe example rooms | lazysafe synth - -o rooms.lsc",
	setup:    func(*pflag.FlagSet) runner { return runExample },
}

func runExample(_ context.Context, con *console, operands []string) error {
	if len(operands) == 0 {
		return listExamples(con)
	}
	name := strings.TrimSuffix(operands[0], ".toml")
	source, ok := problems.Source(name)
	if !ok {
		names := problems.Names()
		return fmt.Errorf("no example is named %q%s\nThe examples: %s", name, suggest.Hint(name, names), strings.Join(names, ", "))
	}
	con.printf("%s", source)
	return nil
}

// features names what a reader may be looking for an example of.
func features(p *abstraction.Problem) (names []string) {
	if spec.Of(p).Ranked() {
		names = append(names, string(p.Goal()))
	}
	if p.Discrete() {
		names = append(names, "discrete time")
	}
	if n := len(p.Disturbances); n > 0 {
		names = append(names, plural(n, "named disturbance"))
	}
	if slices.ContainsFunc(p.States, func(s abstraction.State) bool { return s.Open != "" }) {
		names = append(names, "open edges")
	}
	return names
}

func listExamples(con *console) error {
	for _, name := range problems.Names() {
		source, _ := problems.Source(name)
		file, err := problem.Parse(name, source, problem.Options{})
		if err != nil {
			return err
		}
		p := file.System.Problem()
		facts := append([]string{plural(len(p.States), "state"), plural(p.Layers, "layer")}, features(p)...)
		con.printf("%-14s %s (%s)\n", name, p.Name, strings.Join(facts, ", "))
	}
	return nil
}
