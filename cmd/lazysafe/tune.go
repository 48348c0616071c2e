package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/study/tune"
)

var tuneCommand = command{
	name:     "tune",
	operands: "PROBLEM",
	summary:  "find the cells, tau and layers for a problem",
	about: `
Try grids for the problem in the TOML file PROBLEM (- for standard input), which need not have
one, and write it again with the grid that wins the most, or with the smallest that wins all of
its [start]. Comments and all other keys stay as they are. A limit or Ctrl-C ends the search
with the best grid so far, which then replaces no earlier file but goes beside it, as
TUNED.unfinished.toml. If none wins, nothing is written and the status is 1.`,
	example: `
lazysafe tune plant.toml -o tuned.toml
lazysafe synth tuned.toml`,
	setup: setupTune,
}

const usualTuning = 2 * time.Minute

// A tuning is one run of the tune command.
type tuning struct {
	flags         *pflag.FlagSet
	output, clock string
	watch         watch
	json, quiet   bool
	result        resultFile

	// mutex guards the rest, since the search is not waited for once a limit is reached.
	mutex sync.Mutex
	file  *problem.File
	tries []tune.Try
	over  bool
}

func setupTune(flags *pflag.FlagSet) runner {
	t := &tuning{flags: flags, watch: watch{timeout: timeLimit(usualTuning)}}
	flags.StringVarP(&t.output, "output", "o", "", "write the problem to `TUNED.toml` (default: its base name with -tuned.toml, in the current folder)")
	flags.StringVar(&t.clock, "clock", "", "hold inputs only for whole multiples of `T`, as hardware on a fixed clock does")
	flags.Var(&t.watch.timeout, "timeout", "end within this long, such as 30s or 10m")
	flags.Var(&t.watch.memory, memoryFlag, "end at this much memory, such as 4GB (default: what is available)")
	flags.BoolVar(&t.json, "json", false, "print the tries and the result as JSON")
	flags.BoolVarP(&t.quiet, "quiet", "q", false, "print no tries, and no result unless with --json")
	return t.run
}

func (t *tuning) run(ctx context.Context, con *console, operands []string) error {
	path, start := operands[0], time.Now()
	if t.watch.timeout == 0 {
		return errors.New("--timeout 0: tune plans its tries by the time that it has; give one, such as 10m")
	}
	if !t.flags.Changed("output") {
		t.output = strings.TrimSuffix(defaultOutput(path), ".lsc") + "-tuned.toml"
		if path == standardStream {
			t.output = "tuned.toml"
		}
	}
	if t.json && isStdout(t.output) {
		return errors.New("--json and the problem cannot both go to standard output; give -o a file")
	}
	if err := checkOutput(t.output, path); err != nil {
		return err
	}
	t.watch.quiet, t.result.output = t.quiet, t.output
	con.savesOnInterrupt.Store(true)

	var ending tune.Ending // read only if the search has returned
	err := t.watch.run(ctx, con, func(ctx context.Context) (err error) {
		ending, err = t.search(ctx, con, path)
		return err
	})
	t.mutex.Lock()
	t.over = true
	t.mutex.Unlock()

	early, stopped := errors.AsType[*earlyStop](err)
	switch {
	case err == nil:
		return t.deliver(con, ending, time.Since(start), nil)
	case !stopped:
		return err
	case statusOf(early.cause) == statusInterrupted:
		return t.deliver(con, "interrupted", time.Since(start), early.cause)
	case early.elapsed >= time.Duration(t.watch.timeout):
		return t.deliver(con, tune.OutOfTime, time.Since(start), nil)
	}
	return t.deliver(con, "limit", time.Since(start), early.cause)
}

// search is the part of the run that the limits apply to.
func (t *tuning) search(ctx context.Context, con *console, path string) (tune.Ending, error) {
	text, err := readProblem(con.stdin, path)
	if err != nil {
		return "", err
	}
	// A little is left for writing the result.
	options := tune.Options{Time: time.Duration(t.watch.timeout) / 50 * 49, Tried: func(try tune.Try) { t.record(con, try) }}
	var gridless problem.Options
	inside.Of(&gridless).AnyGrid = true
	file, err := text.parse(problem.Options{})
	if err == nil {
		options.Given = new(tune.GridOf(file.System.Problem()))
	} else if file, err = text.parse(gridless); err != nil {
		return "", err
	}
	if options.Clock, err = t.readClock(file.System.Problem()); err != nil {
		return "", err
	}
	t.mutex.Lock()
	t.file = file
	t.mutex.Unlock()
	ending, err := tune.Search(ctx, file.System, options)
	if err != nil {
		return "", file.Locate(err)
	}
	return ending, nil
}

// readClock returns the value of --clock, or 0.
func (t *tuning) readClock(p *abstraction.Problem) (float64, error) {
	if !t.flags.Changed("clock") {
		return 0, nil
	}
	clock, err := parseNumber(t.clock)
	switch {
	case err != nil:
	case p.Filter != nil:
		err = errors.New("the problem has [filter], whose clock tune keeps to; give only one of the two")
	case clock <= 0:
		err = errors.New("the time must be positive")
	case p.Discrete() && clock != math.Round(clock):
		err = errors.New("in discrete time it is a whole number of steps")
	}
	if err != nil {
		return 0, fmt.Errorf("--clock %q: %w", t.clock, err)
	}
	return clock, nil
}

func (t *tuning) record(con *console, try tune.Try) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.over {
		return
	}
	if try.Best {
		t.result.checkpoint(t.writer(try), bestSoFar, false)
	}
	t.tries = append(t.tries, try)
	if t.quiet {
		return
	}
	p, mark := t.file.System.Problem(), ""
	if try.Best {
		mark = ", the best so far"
	}
	con.say(fmt.Sprintf("%3d  %-*s %7s  %s%s", len(t.tries), gridWidth(len(p.States)), describeGrid(try.Grid), seconds(try.Took), describeOutcome(p, try), mark))
}

const bestSoFar = "The best grid so far"

// writer returns a function that writes the problem with the grid of a try.
func (t *tuning) writer(try tune.Try) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(inside.Of(t.file).WithGrid(try.On(t.file.System.Problem())))
		return err
	}
}

// deliver writes the problem with the best grid, and reports. A cause is what ended the search early.
func (t *tuning) deliver(con *console, ending tune.Ending, took time.Duration, cause error) error {
	var best *tune.Try
	for i := range t.tries {
		if t.tries[i].Best {
			best = &t.tries[i]
		}
	}
	var (
		p         *abstraction.Problem
		path      string
		unwritten error
	)
	if best != nil {
		p = t.file.System.Problem()
		path, unwritten = t.result.close(con, t.writer(*best), cause == nil)
	}
	if t.json {
		if err := con.printJSON(t.report(best, path, ending, took)); err != nil {
			return err
		}
	} else if path != "" && !t.quiet && !isStdout(t.output) {
		printTuned(con, p, best, path, ending)
	}
	switch {
	case unwritten != nil:
		return exitf(statusBadInput, "%v\n%s", nameFileLimit(unwritten), gridKeys(p, best.Grid))
	case best == nil && cause != nil:
		return exitf(statusOf(cause), "%v\nNo grid had won by then, so nothing was written.", cause)
	case best == nil:
		return exitf(statusNo, "no grid wins, so nothing was written (%s tried)\n%s", plural(len(t.tries), "grid"), t.whyNone())
	case cause != nil:
		return exitf(statusOf(cause), "%v\n%s", cause, t.result.written(bestSoFar, path))
	case p.Start != nil && best.Start < 1:
		return exitf(statusNo, "the best grid wins only %s of [start]; it was written all the same", share(best.Start))
	}
	return nil
}
