package main

import (
	"bytes"
	"context"
	"fmt"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/process"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// The controller of a stage that ends this early in a run is only made if the run
	// is stopped: it is soon done then, and would be a large part of a short run.
	early = 500 * time.Millisecond
	// finishing is how long that may take.
	finishing = 5 * time.Second
)

// A fallback is what a run of refine delivers if it is stopped.
type fallback struct {
	// waiting is the last of the early stages, and ready the controller of a later one.
	ready   atomic.Pointer[controller.Controller]
	waiting atomic.Pointer[symbolic.Stage]
}

// keeper returns the function that takes the stages of a run that starts now. A run
// that may get no chance to salvage them writes each at once.
func (f *fallback) keeper(ctx context.Context, result *resultFile) func(*symbolic.Stage) {
	start, abrupt := time.Now(), process.MayEndAbruptly()
	return func(stage *symbolic.Stage) {
		if time.Since(start) < early && !abrupt {
			f.waiting.Store(stage)
			return
		}
		c, err := stage.Controller(ctx)
		if err != nil {
			return // the run itself will mend or report the fault
		}
		if f.ready.Store(c); abrupt {
			result.checkpoint(c.Write, stageController(c))
		}
	}
}

func stageController(c *controller.Controller) string {
	return fmt.Sprintf("Stage %d of %d was finished and is safe, so its controller", c.Solution().Stage, c.Problem().Layers)
}

// holdsBetter reports whether the file at path is a controller for the problem of c that wins more.
func holdsBetter(path string, c *controller.Controller) bool {
	if isDirect(path) {
		return false
	}
	earlier, err := controller.Load(path)
	if err != nil || earlier.Summary().WinningCells.Cmp(c.Summary().WinningCells) <= 0 {
		return false
	}
	// Only after the way through a file are equal problems equal in every field.
	var file bytes.Buffer
	if c.Write(&file) != nil {
		return true
	}
	stored, err := controller.Read(&file)
	return err != nil || reflect.DeepEqual(stored.Problem(), earlier.Problem())
}

// controller returns the best that there is, which may be nil, after ctx has ended.
func (f *fallback) controller(ctx context.Context) (*controller.Controller, error) {
	stage := f.waiting.Load()
	if c := f.ready.Load(); c != nil || stage == nil {
		return c, nil
	}
	ctx, cancel := context.WithTimeoutCause(context.WithoutCancel(ctx), finishing, fmt.Errorf("it takes more than %v", finishing))
	defer cancel()
	return stage.Controller(ctx)
}

// salvage ends a run that was stopped, and delivers its last stage if it has one.
func (s *synthesis) salvage(ctx context.Context, con *console, stop *earlyStop) error {
	c, err := s.fallback.controller(ctx)
	var path string
	if c != nil {
		// With --timeout the user has asked for the best that this time gives.
		inTime := statusOf(stop.cause) == statusLimit && s.watch.timeout > 0 && stop.elapsed >= time.Duration(s.watch.timeout)
		path, err = s.deliver(con, c, inTime && !holdsBetter(s.output, c))
		s.warnOfLateCrossing(ctx, con, c)
	}
	var outcome string
	switch {
	case err != nil:
		outcome = fmt.Sprintf("The controller of the last finished stage could not be written: %v.", err)
	case c != nil:
		outcome = s.result.written(stageController(c), path) + " A whole run may win more."
	case *s.algorithm == symbolic.Refine:
		outcome = "No stage with a controller was finished, so none was written."
	default:
		outcome = "An unfinished result is not safe, so no controller was written."
	}
	if statusOf(stop.cause) == statusLimit {
		outcome += " Raise the limit, or use fewer cells or inputs." + s.faster()
	}
	return exitf(statusOf(stop.cause), "%v\n%s", stop, outcome)
}

// faster returns what else may bring a run within its limit.
func (s *synthesis) faster() string {
	var p *abstraction.Problem
	if file := s.read.Load(); file != nil {
		p = file.System.Problem()
	}
	oneLayer := p != nil && p.Layers == 1
	switch refined := *s.algorithm == symbolic.Refine; {
	case p != nil && p.Goal() != abstraction.Safety:
		return "\nMore layers step fewer cells, and with [start] a search for [reach] stops as soon as that is won."
	case oneLayer && refined:
		return "\nOne layer steps every cell. With more, such as --layers 4, refine steps only those near the boundary."
	case oneLayer:
		return "\nOne layer steps every cell. More, such as --layers 4, step far fewer, and --algorithm refine then gives its best so far at a limit."
	case !refined:
		return "\nOn fine grids --algorithm refine is faster, and it gives its best so far at a limit."
	}
	return ""
}
