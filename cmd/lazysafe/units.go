package main

import (
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// unitOf returns what follows a value of the named quantity: a space and its unit,
// or nothing.
func unitOf(p *abstraction.Problem, name string) string {
	if unit := p.Units[name]; unit != "" {
		return " " + plain(unit)
	}
	return ""
}

// withUnit returns "gap (m)", or the name alone.
func withUnit(p *abstraction.Problem, name string) string {
	if unit := p.Units[name]; unit != "" {
		name += " (" + unit + ")"
	}
	return plain(name)
}

// quantities returns "gap = 60 m, speed = 28 m/s".
func quantities(p *abstraction.Problem, names []string, values []float64) string {
	pairs := make([]string, len(names))
	for i, name := range names {
		pairs[i] = assignments(names[i:i+1], values[i:]) + unitOf(p, name)
	}
	return strings.Join(pairs, ", ")
}

// printUnits lists the units, for a summary that does not describe the problem.
func printUnits(con *console, p *abstraction.Problem) {
	var parts []string
	for _, name := range trace.Names(p) {
		if p.Units[name] != "" {
			parts = append(parts, withUnit(p, name))
		}
	}
	if parts != nil {
		con.printf("units: %s\n", strings.Join(parts, ", "))
	}
}
