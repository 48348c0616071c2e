package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
)

var queryCommand = command{
	name:     "query",
	operands: "FILE.lsc",
	summary:  "print the safe inputs for a state",
	about: `
Print the layer that controls a measured state, its sampling time and every input that is safe
when held for that time. A state on a face belongs to the cells on both sides, and the coarsest
controlled one answers. The status is 1 outside the controller's domain.`,
	example:  "lazysafe query dcdc.lsc --state 1.2,5.6\nlazysafe query dcdc.lsc --state vc=5.6,il=1.2 --json",
	required: []string{"state"},
	setup: func(flags *pflag.FlagSet) runner {
		state := flags.String("state", "", "the state, as `X1,X2,...` in the problem's order or as NAME=VALUE pairs")
		asJSON := flags.Bool("json", false, "print JSON")
		return func(_ context.Context, con *console, operands []string) error {
			return runQuery(con, operands[0], *state, *asJSON)
		}
	},
}

// An answer is what query prints. Outside the domain it has layer 0 and no input.
type answer struct {
	Layer  int         `json:"layer"`
	Tau    float64     `json:"tau"`
	Inputs [][]float64 `json:"inputs"`
}

func runQuery(con *console, path, state string, asJSON bool) error {
	ctrl, err := con.loadController(path)
	if err != nil {
		return err
	}
	p := ctrl.Problem()
	x, err := parseState("state", state, p)
	if err != nil {
		return err
	}
	a := answer{Inputs: [][]float64{}}
	action, controlled := ctrl.Lookup(x)
	if controlled {
		a = answer{action.Layer, action.Tau, slices.Collect(action.Inputs())}
	}

	switch {
	case asJSON:
		err = con.printJSON(a)
	case controlled:
		con.printf("layer %d, tau %s, %s:\n", a.Layer, number(a.Tau), plural(len(a.Inputs), "safe input"))
		for _, u := range a.Inputs {
			con.printf("  %s\n", quantities(p, inputNames(p), u))
		}
	}
	if err == nil && !controlled {
		err = exitf(statusNo, "%s is outside the controller's domain%s", quantities(p, stateNames(p), x), outOfRange(p, x))
	}
	return err
}

// outOfRange ends the message about a state with the range that it misses, if any.
// A closed edge comes before an open one, because only that is unsafe.
func outOfRange(p *abstraction.Problem, x []float64) (text string) {
	for i, s := range p.States {
		below, above := x[i] < s.Range.Lo, x[i] > s.Range.Hi
		if s.Periodic || !below && !above {
			continue
		}
		missed := fmt.Sprintf("the range of %s is %s%s", plain(s.Name), bounds(s.Range), unitOf(p, s.Name))
		if below && !s.Open.Below() || above && !s.Open.Above() {
			return ": " + missed
		}
		text = cmp.Or(text, ": it is beyond an open edge, where the guarantee has ended; "+missed)
	}
	return text
}
