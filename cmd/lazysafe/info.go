package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var infoCommand = command{
	name:     "info",
	operands: "FILE",
	summary:  "describe a controller, or a SCOTS, MASCOT or DDDMP file",
	about:    "Print a controller's summary, and the states, inputs and disturbances of its problem.\nFor a SCOTS, MASCOT or DDDMP file, or a folder of layers, print its grid and counts.",
	example:  "lazysafe info dcdc.lsc\nlazysafe info dcdc.lsc --json",
	setup: func(flags *pflag.FlagSet) runner {
		asJSON := flags.Bool("json", false, "print JSON")
		return func(ctx context.Context, con *console, operands []string) error {
			return runInfo(ctx, con, operands[0], *asJSON)
		}
	},
}

func runInfo(ctx context.Context, con *console, path string, asJSON bool) error {
	ctrl, other, err := con.loadAny(ctx, path)
	if err != nil {
		return err
	}
	if other != nil {
		return runForeignInfo(ctx, con, path, other, asJSON)
	}
	if asJSON {
		return con.printJSON(newReport(ctrl))
	}
	printSummary(con, ctrl)
	con.printf("\n")
	printProblem(con, ctrl)
	return nil
}

func printProblem(con *console, c *controller.Controller) {
	p := c.Problem()
	for i, axis := range p.Grid(1).Axes {
		con.printf("state %s: %s\n", withUnit(p, p.States[i].Name), describeState(p.States[i], axis))
	}
	for axis, input := range p.Inputs {
		values := describeValues(input.Values)
		if p.Continuous(axis) {
			values += "; through the filter, any value in " + bounds(p.Filter.Ranges[input.Name])
		}
		con.printf("input %s: %s\n", withUnit(p, input.Name), values)
	}
	for _, d := range p.Disturbances {
		con.printf("disturbance %s: any value in %s, at any time\n", withUnit(p, d.Name), bounds(d.Range))
	}
	switch {
	case !hasDynamics(c):
		con.printf("dynamics: Go functions, which are not in the file\n")
	case p.Growth == nil && p.Discrete():
		con.printf("growth bound: derived from the next values\n")
	case p.Growth == nil:
		con.printf("growth bound: derived from the rates\n")
	default:
		con.printf("growth bound: given\n")
	}
	when := "at the sampling instants"
	if p.Discrete() {
		when = "at every step"
	} else if p.BetweenSamples {
		when = "at all times"
	} else if p.Filter != nil {
		when = "at every tick"
	}
	if len(p.Avoid) > 0 {
		when += ", among " + plural(len(p.Avoid), "obstacle")
	}
	con.printf("safe: %s\n", when)
}

func describeState(s abstraction.State, axis abstraction.Axis) string {
	text := fmt.Sprintf("%s in %s of %s", bounds(s.Range), plural(s.Cells, "cell"), number(axis.Eta))
	if s.Periodic {
		text += ", periodic"
	}
	if s.Open != "" {
		text += ", open " + openSides(s.Open)
	}
	if s.KeepFine {
		text += ", not coarsened"
	}
	if s.Disturbance != 0 {
		text += ", disturbance " + number(s.Disturbance)
	}
	if s.DisturbanceRange != (abstraction.Interval{}) {
		text += ", disturbance " + bounds(s.DisturbanceRange)
	}
	if s.MeasurementError != 0 {
		text += ", measurement error " + number(s.MeasurementError)
	}
	return text
}

func bounds(b abstraction.Interval) string { return "[" + number(b.Lo) + ", " + number(b.Hi) + "]" }

func describeValues(values []float64) string {
	const listed = 10
	if n := len(values); n > listed {
		return fmt.Sprintf("%s, ..., %s (%s)", describeValues(values[:3]), number(values[n-1]), plural(n, "value"))
	}
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = number(v)
	}
	return strings.Join(texts, ", ")
}
