package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Tips are tried for twice as long as the run took, within these bounds.
const (
	leastAdvising = 3 * time.Second
	mostAdvising  = 10 * time.Second
)

// advise returns lines that say why a controller is empty or tiny. took is how long the run has taken.
// A limit that is reached here only cuts the trials short, and is not an error.
func (s *synthesis) advise(ctx context.Context, path string, ctrl *controller.Controller, took time.Duration) (lines []string, err error) {
	system, err := abstraction.New(*ctrl.Problem())
	if err != nil {
		return nil, err
	}
	trials, stop := s.watch.allow(ctx, min(max(2*took, leastAdvising), mostAdvising), took)
	defer stop()
	watchResources(trials, memory.NewBudget(s.watch.memory, "--"+memoryFlag), func(error) { stop() })
	var why advice.Explanation
	if spec.Of(ctrl.Problem()).Ranked() {
		why = advice.Goal(trials, system, ctrl)
	} else {
		why = advice.Empty(trials, system, ctrl.Solution())
	}
	if why.Cause != "" {
		lines = append(lines, why.Cause)
	}
	if why.Tip != "" {
		lines = append(lines, "tip: "+why.Tip)
	} else {
		lines = append(lines, "tip: no simple change was found to win; "+strings.TrimSuffix(tuneHint(path, "searches the cells, tau and layers"), "."))
	}
	return append(lines, why.Facts...), context.Cause(ctx)
}

// explain returns the error for an empty controller.
func (s *synthesis) explain(ctx context.Context, path string, ctrl *controller.Controller, took time.Duration) error {
	why, err := s.advise(ctx, path, ctrl, took)
	if err != nil {
		return err
	}
	lines := append([]string{"the controller is empty, so none was written"}, why...)
	if s.quiet || s.json || isStdout(s.output) { // the summary has not named them
		for _, term := range s.blocking {
			lines = append(lines, plain(term.String()))
		}
	}
	if info, err := os.Stat(s.output); err == nil && info.Mode().IsRegular() && !isDirect(s.output) {
		lines[0] += fmt.Sprintf("; %s is from an earlier run", s.output)
	}
	if ctrl.Summary().SafeCells.Sign() > 0 && !spec.Of(ctrl.Problem()).Ranked() {
		lines = append(lines, fmt.Sprintf("the last safe cells were lost in round %d", ctrl.Solution().Iterations))
		if s.erosion.output == "" && erodes(*s.algorithm) {
			lines[len(lines)-1] += "; --erosion lost.png draws when each was"
		}
	}
	return exitf(statusNo, "%s", strings.Join(lines, "\n  - "))
}

// warnIfTiny explains a goal that is won from hardly anywhere but its targets.
func (s *synthesis) warnIfTiny(ctx context.Context, con *console, path string, ctrl *controller.Controller, took time.Duration) error {
	if !spec.Of(ctrl.Problem()).Ranked() {
		return nil
	}
	won, tiny := advice.Tiny(ctrl)
	if !tiny {
		return nil
	}
	_ = con.stdout.Flush() // the console reports any error at the end
	headline := "no cell outside the target wins"
	if won.Sign() > 0 {
		headline = "outside the target, the controller wins only " + several(won, "cell")
	}
	why, err := s.advise(ctx, path, ctrl, took)
	if err == nil {
		con.warnf("%s", strings.Join(append([]string{headline}, why...), "\n  - "))
	}
	return err
}
