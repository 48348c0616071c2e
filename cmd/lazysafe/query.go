package main

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"os"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

var queryCommand = command{
	name:     "query",
	operands: "FILE.lsc",
	summary:  "print the safe inputs for a state, or for a CSV of states",
	about: `
Print the layer that controls a measured state, its sampling time and every input that is safe
when held for that time. A state on a face belongs to the cells on both sides, and the coarsest
controlled one answers. The status is 1 outside the controller's domain. If the controller has a
filter, the answer also has the listed inputs that the filter passes there. If the problem has
more than 65,536 inputs, the answer counts them and shows the first 10.

For a goal the inputs are those that make progress, and the answer has a bound on the steps to go.
A state in a target to reach has arrived, and needs no input. A patrol heads for --target, or moves
on to the next if the state has arrived there.

With --states, each row of a CSV gets one row in answer, or one line of JSON. Columns go by the
states' names, or in the problem's order if there is no header. On a pipe, each line is answered
as it comes. The status is 1 if any state is outside the domain.`,
	example: `
lazysafe query dcdc.lsc --state 1.2,5.6
lazysafe query dcdc.lsc --state vc=5.6,il=1.2 --json
lazysafe query dcdc.lsc --states measured.csv > answers.csv`,
	required: []string{"state"},
	instead:  map[string]string{"state": "states"},
	setup: func(flags *pflag.FlagSet) runner {
		state := flags.String("state", "", "the state, as `X1,X2,...` in the problem's order or as NAME=VALUE pairs")
		states := flags.String("states", "", "in place of --state, answer each row of `FILE.csv`; - is standard input")
		asJSON := flags.Bool("json", false, "print JSON")
		target := newTargetFlag(flags, "the target `N` that a patrol is heading for (default 1)")
		return func(ctx context.Context, con *console, operands []string) error {
			if flags.Changed("states") {
				return queryStates(ctx, con, operands[0], *states, target, *asJSON)
			}
			return queryState(con, operands[0], *state, target, *asJSON)
		}
	},
}

func queryState(con *console, path, state string, target *targetFlag, asJSON bool) error {
	ctrl, err := con.loadController(path)
	if err != nil {
		return err
	}
	p := ctrl.Problem()
	x, err := parseState("state", state, p)
	if err != nil {
		if _, missing := os.Stat(state); missing == nil || state == standardStream {
			err = fmt.Errorf("%w; for a file of states, write --states", err)
		}
		return err
	}
	a, err := newAnswer(ctrl, target)
	if err != nil {
		return err
	}
	a.find(x)
	if a.target > 0 && !asJSON {
		con.printf("%s\n", a.describeGoal())
	}
	if asJSON {
		con.printf("%s", a.appendJSON(nil))
	} else if a.layer > 0 {
		con.printf("layer %d, tau %s, %s:\n", a.layer, number(a.tau), several(&a.inputs.count, "safe input"))
		printInputs(con, p, &a.inputs)
		if a.filter != nil {
			con.printf("on its clock of %s, the filter passes %s of %s:\n", number(p.Filter.Clock), count(&a.passes.count), several(encoding.InputTotal(p), "listed input"))
			printInputs(con, p, &a.passes)
		}
	}
	if a.outside() {
		return exitf(statusNo, "%s is outside the controller's domain%s", quantities(p, stateNames(p), x), outOfRange(p, x))
	}
	return nil
}

func printInputs(con *console, p *abstraction.Problem, list *inputList) {
	for _, u := range list.shown {
		con.printf("  %s\n", quantities(p, inputNames(p), u))
	}
	if rest := new(big.Int).Sub(&list.count, big.NewInt(int64(len(list.shown)))); rest.Sign() > 0 {
		con.printf("  and %s more\n", count(rest))
	}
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
