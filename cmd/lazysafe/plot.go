package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/plot"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

var plotCommand = command{
	name:     "plot",
	operands: "FILE.lsc",
	summary:  "draw a controller as PNG, SVG or PDF",
	about: `
Draw the domain coloured by layer, each layer's explored and controlled cells, or the permitted
inputs, among the obstacles. A picture shows one or two states. The others are held where --at says,
or else at the start of the trace or near the middle of the domain, and the picture says where.
With a goal, the default is "steps": a map of the steps to go. Every picture has the targets.
"passes" shows where the safety filter lets the --input pass. "time" draws a trace against time:
its states within the safe set, its wanted and applied inputs, and the filter's overrides.`,
	example: `
lazysafe plot dcdc.lsc -o dcdc.png
lazysafe plot vehicle.lsc --show inputs --at heading=1.57 -o inputs.pdf
lazysafe plot spiral.lsc --axes "r*cos(theta),r*sin(theta)" --trace trace.csv -o spiral.svg
lazysafe plot cruise.lsc --show passes --input pedal=1.2 -o passes.png
lazysafe plot cruise.lsc --show time --trace trace.csv --zoom time=0:20 -o run.png`,
	required: []string{"output"},
	setup: func(flags *pflag.FlagSet) runner {
		var p picture
		flags.StringVarP(&p.output, "output", "o", "", "write the picture to `FILE`, which ends in .png, .svg or .pdf")
		show := choiceFlag(flags, "show", plot.Layers, []plot.Show{plot.Layers, plot.Explored, plot.Inputs, plot.Steps, plot.Passes, plot.Time}, "what to draw")
		flags.StringVar(&p.axes, "axes", "", "the axes `A,B`: states, or expressions of them (default: the first two states)")
		flags.StringArrayVar(&p.at, "at", nil, "hold a state that is not drawn, as `NAME=VALUE`; may be repeated")
		flags.StringArrayVar(&p.zoom, "zoom", nil, "show part of a drawn state's range, as `NAME=LO:HI`; may be repeated")
		flags.StringArrayVar(&p.traces, "trace", nil, "draw the run in `FILE.csv`, as simulate writes it; may be repeated")
		flags.StringVar(&p.input, "input", "", "the wanted input for --show passes, as `U1,U2,...` or as NAME=VALUE pairs")
		p.target = newTargetFlag(flags, "draw the way to target `N` of a patrol (default 1)")
		flags.StringVar(&p.Title, "title", "", "the `TEXT` on top (default: the problem's name)")
		flags.IntVar(&p.DPI, "dpi", plot.DefaultDPI, "the resolution: `N` dots per inch")
		return func(ctx context.Context, con *console, operands []string) error {
			switch given := flags.Changed("input"); {
			case given && !flags.Changed("show"):
				*show = plot.Passes
			case given && *show != plot.Passes:
				return fmt.Errorf("--input goes with --show passes, and not with --show %s", *show)
			case !given && *show == plot.Passes:
				return errors.New("--show passes needs --input U1,U2,..., the wanted input")
			}
			p.showGiven = flags.Changed("show") || flags.Changed("input")
			if err := p.parse(flags); err != nil {
				return err
			}
			return p.run(ctx, con, operands[0], *show)
		}
	},
}

// A view is the flags that every command with a picture has: its file, --axes and --at.
type view struct {
	plot.Options
	output, axes string
	at           []string
}

// parse fills in the options from the flags.
func (v *view) parse(flags *pflag.FlagSet) (err error) {
	if flags.Changed("axes") {
		v.Axes = expr.Split(v.axes)
	}
	if v.Format, err = plot.FormatOf(v.output); err != nil {
		return err
	}
	v.At, err = parseSettings("at", "NAME=VALUE", v.at, parseNumber)
	return err
}

// A picture is the flags of plot.
type picture struct {
	view
	input        string
	traces, zoom []string
	target       *targetFlag
	showGiven    bool
}

func (p *picture) run(ctx context.Context, con *console, path string, show plot.Show) (err error) {
	if p.Zoom, err = parseSettings("zoom", "NAME=LO:HI", p.zoom, parseInterval); err != nil {
		return err
	}
	p.traces = slices.DeleteFunc(p.traces, func(name string) bool { return name == "" })
	if first := slices.Index(p.traces, standardStream); first >= 0 && path == standardStream {
		return errors.New("the controller and the trace cannot both come from standard input")
	} else if first >= 0 && slices.Contains(p.traces[first+1:], standardStream) {
		return errors.New("only one trace can come from standard input")
	}
	if err := checkOutput(p.output, append([]string{path}, p.traces...)...); err != nil {
		return err
	}
	ctrl, err := con.loadController(path)
	if err != nil {
		return err
	}
	if p.Target, err = p.target.of(ctrl); err != nil {
		return err
	}
	if !p.showGiven && spec.Of(ctrl.Problem()).Ranked() {
		show = plot.Steps
	}
	if err := p.loadTraces(con, ctrl.Problem(), show); err != nil {
		return err
	}
	if show == plot.Passes {
		if p.Wanted, err = parseCoordinates(p.input, "inputs", inputNames(ctrl.Problem())); err != nil {
			return fmt.Errorf("--input %q: %w", p.input, err)
		}
	}
	if err := con.writeOutput(p.output, func(w io.Writer) error { return plot.Controller(ctx, w, ctrl, show, p.Options) }); err != nil {
		return err
	}
	if !isStdout(p.output) {
		con.printf("wrote %s\n", plain(p.output))
	}
	return nil
}

// loadTraces joins the runs of all traces.
func (p *picture) loadTraces(con *console, problem *abstraction.Problem, show plot.Show) error {
	read := trace.Read
	if show == plot.Time {
		read = trace.ReadSignals
	}
	for _, path := range p.traces {
		err := con.openStream(path, func(name string, stream *bufio.Reader) error {
			runs, err := read(name, stream, problem)
			if err == nil && p.Trace != nil {
				p.Trace.Append(runs)
			} else {
				p.Trace = runs
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// parseSettings reads the values of a repeated flag, each of which is one or
// more NAME=VALUE with commas between.
func parseSettings[V float64 | abstraction.Interval](flag, form string, texts []string, parse func(string) (V, error)) (map[string]V, error) {
	settings := map[string]V{}
	for _, text := range texts {
		for field := range strings.SplitSeq(text, ",") {
			name, value, ok := strings.Cut(field, "=")
			if !ok {
				return nil, fmt.Errorf("--%s %q: write %s, and decimals with a point", flag, text, form)
			}
			name = strings.TrimSpace(name)
			if _, twice := settings[name]; twice {
				return nil, fmt.Errorf("--%s: %s is given twice", flag, name)
			}
			var err error
			if settings[name], err = parse(value); err != nil {
				return nil, fmt.Errorf("--%s %q: %w", flag, text, err)
			}
		}
	}
	return settings, nil
}

func parseInterval(text string) (b abstraction.Interval, err error) {
	lo, hi, ok := strings.Cut(text, ":")
	if !ok {
		return b, errors.New("write the bounds as LO:HI")
	}
	if b.Lo, err = parseNumber(lo); err == nil {
		b.Hi, err = parseNumber(hi)
	}
	return b, err
}
