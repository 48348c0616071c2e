package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/process"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var synthCommand = command{
	name:     "synth",
	operands: "PROBLEM",
	summary:  "synthesise a controller from a problem file",
	about: `
Solve the problem in the TOML file PROBLEM (- for standard input), print a summary of
each layer and write the controller. An empty controller (status 1) writes none, and leaves an
earlier file as it was. A run that is stopped (status 3 or 130) writes only a part that is valid
by itself: the last stage of refine, which is far faster on fine grids, or the cells that are
won so far for [reach] or [stay].`,
	example: `
lazysafe example dcdc > dcdc.toml
lazysafe synth dcdc.toml
lazysafe synth dcdc.toml --set n=3200 --layers 8 --timeout 10m -o fine.lsc`,
	setup: setupSynth,
}

// A synthesis is one run of the synth command.
type synthesis struct {
	flags       *pflag.FlagSet
	output      string
	profile     string
	algorithm   *symbolic.Algorithm
	engine      *symbolic.Engine
	sets, cells []string
	problem     problem.Options
	solver      symbolic.Options
	watch       watch
	json, quiet bool
	erosion     erosionPicture
	relation    relationOutput
	// read is the problem file, once it has been parsed.
	read     atomic.Pointer[problem.File]
	fallback fallback
	result   resultFile
	// blocking has the terms that block steps, once the run has finished.
	blocking []advice.BlockingTerm
}

func setupSynth(flags *pflag.FlagSet) runner {
	s := &synthesis{flags: flags}
	flags.StringVarP(&s.output, "output", "o", "", "write the controller to `FILE.lsc` (default: the problem's base name with .lsc, in the current folder)")
	s.algorithm = choiceFlag(flags, "algorithm", symbolic.Lazy, []symbolic.Algorithm{symbolic.Lazy, symbolic.Refine, symbolic.Eager, symbolic.MLSafe}, "how to solve the game")
	s.engine = choiceFlag(flags, "engine", symbolic.Auto, []symbolic.Engine{symbolic.Auto, symbolic.Relation, symbolic.Witness}, "how to hold the transitions")
	flags.IntVar(&s.problem.Layers, "layers", 0, "use `N` layers, whatever the problem says")
	flags.StringVar(&s.problem.Tau, "tau", "", "use the sampling time `T` on the finest layer, whatever the problem says")
	flags.StringArrayVar(&s.cells, "cells", nil, "replace the number of cells of a state, as `NAME=N`; may be repeated")
	flags.StringArrayVar(&s.sets, "set", nil, "replace an entry of [define], as `NAME=VALUE`; may be repeated")
	flags.IntVar(&s.solver.Workers, "workers", 0, "integrate on `N` cores (default: all)")
	flags.Var(&s.watch.memory, "max-memory", "stop at this much memory, such as 4GB (default: what is available)")
	flags.Var(&s.watch.timeout, "timeout", "stop after this long, such as 90s or 10m")
	flags.BoolVar(&s.solver.TrustGrowth, "trust-growth", false, "take the given growth matrix and the integration unchecked; the guarantee is then assumed")
	flags.BoolVar(&s.json, "json", false, "print the summary as JSON")
	flags.BoolVarP(&s.quiet, "quiet", "q", false, "print no progress, and no summary unless with --json")
	flags.StringVar(&s.erosion.output, "erosion", "", "draw in which round each cell is lost to `FILE`, which ends in .png, .svg or .pdf")
	flags.StringVar(&s.erosion.axes, "axes", "", "the axes `A,B` of that picture, as for plot")
	flags.StringArrayVar(&s.erosion.at, "at", nil, "hold a state that it does not draw, as `NAME=VALUE`; may be repeated")
	flags.StringVar(&s.relation.path, "write-relation", "", "also write each layer's explored transitions as a SCOTS BDD, to files that start with `PATH`")
	flags.StringVar(&s.profile, "cpuprofile", "", "write a CPU profile to `FILE`, for \"go tool pprof\"")
	return s.run
}

func (s *synthesis) run(ctx context.Context, con *console, operands []string) error {
	path, start := operands[0], time.Now()
	if err := s.checkFlags(); err != nil {
		return err
	}
	if err := s.checkOutputs(path); err != nil {
		return err
	}
	if err := s.checkErosion(path); err != nil {
		return err
	}
	if err := s.checkRelation(); err != nil {
		return err
	}
	s.watch.quiet, s.result.output = s.quiet, s.output
	s.solver.Algorithm, s.solver.Engine, s.solver.Progress = *s.algorithm, *s.engine, s.watch.record
	con.savesOnInterrupt.Store(*s.algorithm == symbolic.Refine)
	inside.Of(&s.solver).Snapshots = process.MayEndAbruptly()

	var ctrl *controller.Controller
	err := profiled(s.profile, func() error {
		return s.watch.run(ctx, con, func(ctx context.Context) (err error) {
			s.solver.Stage = s.fallback.receiver(ctx, &s.result)
			ctrl, err = s.solve(ctx, con, path)
			return err
		})
	})
	if stop, ok := errors.AsType[*earlyStop](err); ok {
		return s.deliverPartial(ctx, con, stop)
	}
	if err != nil {
		return err
	}
	s.blocking = s.blockingTerms(ctx, ctrl, time.Since(start))
	if _, err := s.deliver(con, ctrl, true); err != nil {
		return err
	}
	if err := s.drawErosion(ctx, con, ctrl); err != nil {
		return err
	}
	if err := s.writeRelation(ctx, con); err != nil {
		return err
	}
	if ctrl.Empty() {
		_ = con.stdout.Flush() // the console reports any error at the end
		return s.explain(ctx, path, ctrl, time.Since(start))
	}
	if err := s.warnIfTiny(ctx, con, path, ctrl, time.Since(start)); err != nil {
		return err
	}
	if won, all := ctrl.StartCells(); won.Cmp(all) != 0 {
		share := "only " + percent(won, all)
		if won.Sign() == 0 {
			share = "none"
		}
		return exitf(statusNo, "%s of [start] is won; the controller was written, and is safe from the states that it wins\n%s",
			share, tuneHint(path, "looks for a grid that wins it all"))
	}
	return nil
}

func (s *synthesis) checkFlags() error {
	if n := s.problem.Layers; s.flags.Changed("layers") && (n < 1 || n > limits.Layers) {
		return fmt.Errorf("--layers %d: use 1 to %d layers", n, limits.Layers)
	}
	if n := s.solver.Workers; n < 0 || n > limits.Workers {
		return fmt.Errorf("--workers %d: use 1 to %d workers, or 0 for all cores", n, limits.Workers)
	}
	s.problem.Set = map[string]string{}
	for _, set := range s.sets {
		name, value, _ := strings.Cut(set, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if name == "" || value == "" {
			return fmt.Errorf("--set %q: write NAME=VALUE, such as n=1600", set)
		}
		s.problem.Set[name] = value
	}
	return s.checkGrid()
}

// checkOutputs chooses where the results go, and checks that they can be written there.
func (s *synthesis) checkOutputs(path string) error {
	if !s.flags.Changed("output") {
		s.output = defaultOutput(path)
	}
	if s.json && isStdout(s.output) {
		return errors.New("--json and the controller cannot both go to standard output; give -o a file")
	}
	if s.profile != "" {
		if samePath(s.profile, s.output) || isStdout(s.profile) {
			return fmt.Errorf("--cpuprofile %s: the profile needs a file of its own", s.profile)
		}
		if err := checkOutput(s.profile, path); err != nil {
			return err
		}
	}
	return checkOutput(s.output, path)
}

func defaultOutput(path string) string {
	base := filepath.Base(path)
	if base = strings.TrimSuffix(base, filepath.Ext(base)); path == standardStream || base == "" {
		base = "controller"
	}
	return base + ".lsc"
}

func samePath(a, b string) bool {
	a, errA := filepath.Abs(a)
	b, errB := filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}

// solve is the part of the run that the limits apply to.
func (s *synthesis) solve(ctx context.Context, con *console, path string) (*controller.Controller, error) {
	file, err := s.load(con.stdin, path)
	if err != nil {
		return nil, err
	}
	s.read.Store(file)
	if automaton := spec.Of(file.System.Problem()); automaton.Ranked() && !automaton.Recurs() {
		s.fallback.comesOnStop.Store(true)
		con.savesOnInterrupt.Store(true)
	}
	if s.erosion.output != "" {
		if err := s.erosion.check(file.System.Problem()); err != nil {
			return nil, err
		}
	}
	if err := s.checkRelationFiles(file.System.Problem(), path); err != nil {
		return nil, err
	}
	warn := func(warning *abstraction.FieldError) {
		if warning != nil {
			con.say("warning: " + file.Locate(warning).Error())
		}
	}
	if file.Warnings != nil {
		con.say("warning: " + file.Warnings.Error())
	}
	ctrl, err := symbolic.Synthesize(ctx, file.System, s.solver)
	if err != nil {
		return nil, file.Locate(err)
	}
	ctrl = ctrl.AsStored()
	system := file.System
	if was, is := system.Problem().Substeps, ctrl.Problem().Substeps; is != was {
		if system, err = abstraction.New(*ctrl.Problem()); err != nil {
			return nil, err
		}
		if !s.quiet {
			con.notef("substeps = %d is too few for the growth matrix, so the controller has %d", was, is)
		}
	}
	if system.Problem().Growth != nil && (ctrl.Empty() || ctrl.Guarantee() != controller.Proved) {
		warn(advice.IntegrationError(system))
	}
	// If the run is stopped during this check, deliverPartial checks the controller that it delivers.
	crossing := advice.Crossing(ctx, system, ctrl)
	if ctx.Err() == nil {
		warn(crossing)
	}
	return ctrl, nil
}

func (s *synthesis) load(stdin io.Reader, path string) (*problem.File, error) {
	text, err := readProblem(stdin, path)
	if err != nil {
		return nil, err
	}
	file, err := text.parse(s.problem)
	if err != nil && text.lacksGrid(s.problem, err) {
		err = fmt.Errorf("%w\n%s", err, tuneHint(path, "finds the cells, tau and layers for you"))
	}
	return file, err
}

// deliver writes the controller and its summary, and returns the file's path. Only with replace
// does it take the place of an earlier output.
func (s *synthesis) deliver(con *console, ctrl *controller.Controller, replace bool) (path string, err error) {
	if !ctrl.Empty() {
		if path, err = s.result.close(con, ctrl.Write, replace); err != nil {
			return "", err
		}
	}
	switch {
	case s.json:
		r := newReport(ctrl)
		r.BlockingTerms = termReports(s.blocking)
		err = con.printJSON(r)
	case !s.quiet && !isStdout(s.output):
		printSummary(con, ctrl, s.blocking...)
		printUnits(con, ctrl.Problem())
		if !ctrl.Empty() {
			con.printf("wrote %s\n", plain(path))
		}
	}
	return path, err
}
