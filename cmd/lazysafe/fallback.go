package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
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
// that may get no chance to salvage them writes each to the output at once.
func (f *fallback) keeper(ctx context.Context, output string) func(*symbolic.Stage) {
	start, abrupt := time.Now(), bequeaths(output)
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
			bequeath(output, c.Write, stageWritten(c))
		}
	}
}

func stageWritten(c *controller.Controller) string {
	return fmt.Sprintf("Stage %d of %d was finished and is safe, so its controller was written. A whole run may win more.", c.Solution().Stage, c.Problem().Layers)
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
	if c != nil {
		err = s.deliver(con, c)
	}
	var outcome string
	switch {
	case err != nil:
		outcome = fmt.Sprintf("The controller of the last finished stage could not be written: %v.", err)
	case c != nil:
		outcome = stageWritten(c)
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
	p := s.read.Load()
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
