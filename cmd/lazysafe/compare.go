package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/compare"
)

var compareCommand = command{
	name:     "compare",
	operands: "A B",
	summary:  "find where two controllers differ",
	about: `Count the finest cells that both controllers hold, that only one holds, and in
which they permit different inputs, and show some of each. A and B are lazysafe
controllers, SCOTS or MASCOT files, DDDMP exports, or folders of layers.
The cells of a target to reach have no input, and count for neither.
The exit status is 0 if they are equal, and 1 if not.`,
	example: "lazysafe compare dcdc.lsc controller.scs\nlazysafe compare dcdc.lsc C/ --by-position -o diff.png",
	setup: func(flags *pflag.FlagSet) runner {
		var o compareOptions
		flags.IntVar(&o.States, "states", 0, "take the first `N` axes for states, where no file says which are inputs")
		flags.BoolVar(&o.ByPosition, "by-position", false, "match inputs by their order, not by their values")
		flags.BoolVar(&o.Refine, "refine", false, "allow cells that are whole blocks of the other file's")
		flags.BoolVar(&o.asJSON, "json", false, "print JSON")
		flags.StringVarP(&o.picture.output, "output", "o", "", "draw the difference in `FILE`, which ends in .png, .svg or .pdf")
		flags.StringVar(&o.picture.axes, "axes", "", "the picture's axes `A,B`; states without a name are x1, x2, ...")
		flags.StringArrayVar(&o.picture.at, "at", nil, "hold a state that is not drawn, as `NAME=VALUE`; may be repeated")
		o.target = newTargetFlag(flags, "compare the ways to target `N` of a patrol")
		return func(ctx context.Context, con *console, operands []string) error {
			if err := o.check(flags); err != nil {
				return err
			}
			return runCompare(ctx, con, operands, o)
		}
	},
}

type compareOptions struct {
	compare.Options
	asJSON  bool
	picture view
	target  *targetFlag
}

// check reads the flags of the picture, and refuses those that make no sense.
func (o *compareOptions) check(flags *pflag.FlagSet) error {
	switch {
	case flags.Changed("states") && o.States < 1:
		return errors.New("--states must be at least 1")
	case flags.Arg(0) == standardStream && flags.Arg(1) == standardStream:
		return errors.New("only one of the two can come from standard input")
	case !flags.Changed("output") && (flags.Changed("axes") || flags.Changed("at")):
		return errors.New("--axes and --at are for a picture; add -o FILE.png")
	case !flags.Changed("output"):
		return nil
	}
	return o.picture.parse(flags)
}

func runCompare(ctx context.Context, con *console, paths []string, o compareOptions) error {
	a, filesA, err := con.loadOperand(ctx, paths[0], o.target)
	if err != nil {
		return err
	}
	b, filesB, err := con.loadOperand(ctx, paths[1], o.target)
	if err != nil {
		return err
	}
	if o.picture.output != "" {
		if err := checkOutput(o.picture.output, append(filesA, filesB...)...); err != nil {
			return err
		}
	}
	r, err := compare.Compare(ctx, a, b, o.Options)
	if err != nil {
		return err
	}
	if !o.asJSON {
		printComparison(con, a, b, r)
	} else if err := con.printJSON(comparisonReport{r.Both(), r.OnlyA.Count, r.OnlyB.Count, r.InputsDiffer.Count}); err != nil {
		return err
	}
	for _, note := range r.Notes {
		con.notef("note: %s", note)
	}
	if o.picture.output != "" {
		draw := func(w io.Writer) error {
			return r.Draw(ctx, w, filepath.Base(a.Name), filepath.Base(b.Name), o.picture.Options)
		}
		if err := con.writeOutput(o.picture.output, draw); err != nil {
			return err
		}
	}
	if !r.Equal() {
		return errNo
	}
	return nil
}

// loadOperand returns a controller to compare, and the files that it came from.
func (c *console) loadOperand(ctx context.Context, path string, target *targetFlag) (compare.Operand, []string, error) {
	operand := compare.Operand{Name: path}
	if path == standardStream {
		operand.Name = stdinName
	}
	ctrl, other, err := c.loadAny(ctx, path)
	switch {
	case err != nil:
		return operand, nil, err
	case ctrl != nil:
		n, err := target.of(ctrl)
		if err != nil {
			return operand, nil, fmt.Errorf("%s: %w", operand.Name, err)
		}
		if targets := len(spec.Of(ctrl.Problem())); targets > 1 && target.number == 0 {
			c.notef("note: %s is compared on its way to target 1 of %d; --target chooses another", operand.Name, targets)
		}
		operand.Set = gridset.FromController(ctrl.Toward(n))
		return operand, []string{path}, nil
	case other.Set == nil:
		return operand, nil, fmt.Errorf("%s is a BDD without a grid; if SCOTS wrote it, put its .scs file of the same name beside it", operand.Name)
	case other.Layers > len(other.Set.Layers):
		c.warnf("%s is only one of %d layers; name their folder, or the path before \".layer\", to compare them all", operand.Name, other.Layers)
	}
	if other.Set.Staged {
		c.notef("note: %s is %s", operand.Name, describeStages(other.Set))
	}
	if extra := extraVariables(other.Set); extra != nil {
		c.notef("note: in %s, %s", operand.Name, describeExtra(extra))
	}
	operand.Set = other.Set
	return operand, append(other.Paths, path), nil
}

type comparisonReport struct {
	Both         *big.Int `json:"both"`
	OnlyA        *big.Int `json:"only_a"`
	OnlyB        *big.Int `json:"only_b"`
	InputsDiffer *big.Int `json:"inputs_differ"`
}

func printComparison(con *console, a, b compare.Operand, r *compare.Result) {
	con.printf("A: %s\nB: %s\n\n", plain(a.Name), plain(b.Name))
	con.printTable([][]string{
		{"finest cells in both", count(r.Both())},
		{"of those, with different inputs", count(r.InputsDiffer.Count)},
		{"only in A", count(r.OnlyA.Count)},
		{"only in B", count(r.OnlyB.Count)},
	})
	printExamples(con, "Different inputs", r, r.InputsDiffer)
	printExamples(con, "Only in A", r, r.OnlyA)
	printExamples(con, "Only in B", r, r.OnlyB)
	if r.Equal() {
		con.printf("\nThey are equal.\n")
	} else {
		con.printf("\nThey differ.\n")
	}
}

func printExamples(con *console, title string, r *compare.Result, part compare.Part) {
	if len(part.Examples) > 0 {
		con.printf("\n%s, for example:\n", title)
	}
	for _, e := range part.Examples {
		var sides []string
		for i, axis := range r.Grid {
			sides = append(sides, fmt.Sprintf("%s in [%s, %s]", axis.Label(i), number(axis.Face(e.Cell[i])), number(axis.Face(e.Cell[i]+1))))
		}
		con.printf("  %s\n", strings.Join(sides, ", "))
		for i, inputs := range []compare.Inputs{e.A, e.B} {
			switch {
			case r.Inputs == 0 || len(inputs.Values) == 0:
			case r.Inputs > mostInputAxes:
				con.printf("    %c permits %s\n", 'A'+i, describeLongInputs(inputs, [...]compare.Inputs{e.OnlyA, e.OnlyB}[i]))
			default:
				con.printf("    %c permits %s\n", 'A'+i, describeInputs(inputs))
			}
		}
	}
}

// mostInputAxes is the most axes with which an example lists several inputs.
const mostInputAxes = 10

// describeLongInputs counts the inputs of one side, and shows in full one of those that only it permits.
func describeLongInputs(all, own compare.Inputs) string {
	text := several(all.Count, "input")
	if len(own.Values) == 0 {
		return text + ", none of which the other lacks"
	}
	var values []string
	for _, value := range own.Values[0] {
		values = append(values, number(value))
	}
	return fmt.Sprintf("%s, of which the other lacks %s, such as (%s)", text, count(own.Count), strings.Join(values, ", "))
}

func describeInputs(inputs compare.Inputs) string {
	var texts []string
	for _, u := range inputs.Values {
		text := describeValues(u)
		if len(u) > 1 {
			text = "(" + text + ")"
		}
		texts = append(texts, text)
	}
	if inputs.Count.Cmp(big.NewInt(int64(len(texts)))) > 0 {
		texts = append(texts, "... ("+count(inputs.Count)+" in all)")
	}
	return strings.Join(texts, ", ")
}
