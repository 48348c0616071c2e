package main

import (
	"bytes"
	"context"
	"fmt"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/process"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// If a stage ends this early in a run, its controller is only built if the run is stopped.
	// Building it is quick at that point, but would still be a large part of a short run.
	early = 500 * time.Millisecond
	// finishing is how long a stopped run may take to make a controller, or as long as it has run
	// if that is more.
	finishing = 5 * time.Second
)

// A fallback is what a run delivers if it is stopped: the last stage of refine, or what a run
// for a goal has won so far.
type fallback struct {
	// ready is the last controller that was built from a stage. waiting is a later stage, if any.
	ready   atomic.Pointer[controller.Controller]
	waiting atomic.Pointer[symbolic.Stage]
	// comesOnStop says that the solver hands over its partial result only once it has been stopped.
	comesOnStop atomic.Bool
}

// receiver returns the function that takes the stages of a run that starts now. If the run may be
// killed without notice, it writes each stage at once.
func (f *fallback) receiver(ctx context.Context, result *resultFile) func(*symbolic.Stage) {
	start, abrupt := time.Now(), process.MayEndAbruptly()
	return func(stage *symbolic.Stage) {
		f.waiting.Store(stage)
		if ctx.Err() != nil || time.Since(start) < early && !abrupt {
			return
		}
		c, err := stage.Controller(ctx)
		if err == nil {
			c = c.AsStored()
			f.ready.Store(c)
		}
		if err == nil || ctx.Err() == nil { // the run itself will mend or report a fault
			f.waiting.Store(nil)
		}
		if err == nil && abrupt {
			result.checkpoint(c.Write, partialController(c), !holdsBetter(result.output, c))
		}
	}
}

// partialController starts the sentence that says where the controller of a stopped run is.
func partialController(c *controller.Controller) string {
	if stage := c.Solution().Stage; stage != 0 {
		return fmt.Sprintf("Stage %d of %d was finished and is safe, so its controller", stage, c.Problem().Layers)
	}
	return "The cells that were won so far meet the goal, so their controller"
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
	// Equal problems are equal in every field only after both have been written and read back.
	var file bytes.Buffer
	if c.Write(&file) != nil {
		return true
	}
	stored, err := controller.Read(&file)
	return err != nil || reflect.DeepEqual(encoding.InOrder(stored.Problem(), nil), encoding.InOrder(earlier.Problem(), nil))
}

// controller returns the best controller of a run that has been stopped, or nil if there is none.
func (f *fallback) controller(ctx context.Context, stop *earlyStop) (*controller.Controller, error) {
	limit := max(finishing, stop.elapsed).Round(time.Second)
	ctx, cancel := context.WithTimeoutCause(context.WithoutCancel(ctx), limit, fmt.Errorf("it takes more than %v", limit))
	defer cancel()
	ready := f.ready.Load()
	if f.comesOnStop.Load() {
		select {
		case <-stop.workEnded:
		case <-ctx.Done():
		}
	} else if ready != nil {
		return ready, nil
	}
	stage := f.waiting.Load()
	if stage == nil {
		return f.ready.Load(), nil
	}
	c, err := stage.Controller(ctx)
	switch {
	case err == nil:
		return c.AsStored(), nil
	case ready != nil:
		return ready, nil
	}
	return nil, err
}

// deliverPartial ends a run that was stopped, and delivers its last stage if it has one.
func (s *synthesis) deliverPartial(ctx context.Context, con *console, stop *earlyStop) error {
	c, err := s.fallback.controller(ctx, stop)
	var path string
	if c != nil {
		path, err = s.deliver(con, c, !holdsBetter(s.output, c))
		s.warnOfLateCrossing(ctx, con, c)
	}
	var outcome string
	switch {
	case err != nil && s.fallback.comesOnStop.Load():
		outcome = fmt.Sprintf("The controller of the cells that were won so far could not be written: %v.", err)
	case err != nil:
		outcome = fmt.Sprintf("The controller of the last finished stage could not be written: %v.", err)
	case c != nil:
		outcome = s.result.written(partialController(c), path) + " A whole run may win more."
	case *s.algorithm == symbolic.Refine:
		outcome = "No stage with a controller was finished, so none was written."
	case s.fallback.comesOnStop.Load():
		outcome = "No cell was won yet, so no controller was written."
	default:
		outcome = "An unfinished result is not safe, so no controller was written."
	}
	if statusOf(stop.cause) == statusLimit {
		outcome += " Raise the limit, or use fewer cells or inputs." + s.faster()
	}
	return exitf(statusOf(stop.cause), "%v\n%s", stop, outcome)
}

// warnOfLateCrossing checks the controller of a stopped run for steps that cross an obstacle. The
// check gets a little time of its own.
func (s *synthesis) warnOfLateCrossing(ctx context.Context, con *console, c *controller.Controller) {
	system, err := abstraction.New(*c.Problem())
	if err != nil {
		con.say("warning: the steps could not be checked against the obstacles: " + err.Error())
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), finishing)
	defer cancel()
	if warning := advice.Crossing(ctx, system, c); warning != nil {
		con.say("warning: " + s.read.Load().Locate(warning).Error())
	}
}

// faster returns advice on what else may bring a run within its limit.
func (s *synthesis) faster() string {
	var p *abstraction.Problem
	if file := s.read.Load(); file != nil {
		p = file.System.Problem()
		if model.Of(file.System).Post.Factored() && s.solver.Engine != symbolic.Witness {
			return "\nThis problem is solved state by state, so its cost follows the cells along each axis, and how many states a step or an obstacle ties together."
		}
	}
	oneLayer := p != nil && p.Layers == 1
	switch refined := *s.algorithm == symbolic.Refine; {
	case p != nil && spec.Of(p).Ranked():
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
