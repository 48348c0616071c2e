package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/internal/study/advice"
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
