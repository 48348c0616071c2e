package main

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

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
