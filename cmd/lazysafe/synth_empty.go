package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/internal/study/plot"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Tips are tried for twice as long as the run took, within these bounds.
const (
	leastAdvising = 3 * time.Second
	mostAdvising  = 10 * time.Second
)

// explain returns the error for an empty controller, after a run that took some time. The limits
// of the run only cut its trials short.
func (s *synthesis) explain(ctx context.Context, path string, ctrl *controller.Controller, took time.Duration) error {
	system, err := abstraction.New(*ctrl.Problem())
	if err != nil {
		return err
	}
	allowed := min(max(2*took, leastAdvising), mostAdvising)
	if s.watch.timeout > 0 {
		allowed = min(allowed, time.Duration(s.watch.timeout)-took)
	}
	trials, stop := context.WithTimeout(ctx, allowed)
	defer stop()
	watchResources(trials, memory.NewBudget(s.watch.memory, "--"+memoryFlag), func(error) { stop() })
	why := advice.Empty(trials, system, ctrl.Solution())
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}

	lines := []string{"the controller is empty, so none was written"}
	if info, err := os.Stat(s.output); err == nil && info.Mode().IsRegular() && !isDirect(s.output) {
		lines[0] += fmt.Sprintf("; %s is from an earlier run", s.output)
	}
	if why.Cause != "" {
		lines = append(lines, why.Cause)
	}
	if why.Tip != "" {
		lines = append(lines, "tip: "+why.Tip)
	} else {
		lines = append(lines, "tip: no simple change was found to win; "+strings.TrimSuffix(tuneHint(path, "searches the cells, tau and layers"), "."))
	}
	lines = append(lines, why.Facts...)
	if rounds := ctrl.Solution().Iterations; ctrl.Summary().SafeCells.Sign() > 0 {
		lines = append(lines, fmt.Sprintf("the last safe cells were lost in round %d", rounds))
		if s.erosion.output == "" && erodes(*s.algorithm) {
			lines[len(lines)-1] += "; --erosion lost.png draws when each was"
		}
	}
	return exitf(statusNo, "%s", strings.Join(lines, "\n  - "))
}

// erodes reports whether an algorithm's safe cells only ever shrink.
func erodes(a symbolic.Algorithm) bool { return a == symbolic.Lazy || a == symbolic.Eager }

// An erosionPicture is --erosion and the flags that go with it.
type erosionPicture struct {
	output, axes string
	at           []string
	options      plot.Options
	rounds       plot.Erosion
}

// checkErosion reads those flags, and has the rounds recorded.
func (s *synthesis) checkErosion(path string) (err error) {
	e := &s.erosion
	switch {
	case !s.flags.Changed("erosion") && (s.flags.Changed("axes") || s.flags.Changed("at")):
		return errors.New("--axes and --at choose the view of --erosion, which is not given")
	case !s.flags.Changed("erosion"):
		return nil
	case !erodes(*s.algorithm):
		return fmt.Errorf("--erosion needs --algorithm lazy or eager: %s starts anew on each layer, so no one round loses a cell", *s.algorithm)
	case samePath(e.output, s.output) || s.profile != "" && samePath(e.output, s.profile):
		return fmt.Errorf("--erosion %s: the picture needs a file of its own", e.output)
	}
	if e.options.Format, err = plot.FormatOf(e.output); err != nil {
		return err
	}
	if e.options.At, err = parseSettings("at", "NAME=VALUE", e.at, parseNumber); err != nil {
		return err
	}
	if s.flags.Changed("axes") {
		e.options.Axes = expr.Split(e.axes)
	}
	s.solver.Round = func(r symbolic.Round) { e.rounds.Record(r.Number, r.Remaining) }
	return checkOutput(e.output, path)
}

func (s *synthesis) drawErosion(ctx context.Context, con *console, ctrl *controller.Controller) error {
	e := &s.erosion
	if e.output == "" {
		return nil
	}
	err := con.writeOutput(e.output, func(w io.Writer) error { return e.rounds.Draw(ctx, w, ctrl, e.options) })
	if err == nil && !s.quiet && !s.json && !isStdout(s.output) {
		con.printf("wrote %s\n", plain(e.output))
	}
	return err
}
