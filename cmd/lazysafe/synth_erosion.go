package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/plot"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// erodes reports whether an algorithm's safe cells only ever shrink.
func erodes(a symbolic.Algorithm) bool { return a == symbolic.Lazy || a == symbolic.Eager }

// An erosionPicture is --erosion and the flags that go with it.
type erosionPicture struct {
	view
	rounds plot.Erosion
}

// checkErosion reads --erosion and its flags, and makes the solver record its rounds.
func (s *synthesis) checkErosion(path string) error {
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
	if err := e.parse(s.flags); err != nil {
		return err
	}
	inside.Of(&s.solver).Round = e.rounds.Record
	return checkOutput(e.output, path)
}

// check reports whether the picture suits a problem.
func (e *erosionPicture) check(p *abstraction.Problem) error {
	if spec.Of(p).Ranked() {
		return fmt.Errorf("--erosion is for safety alone, and the goal is %s; \"lazysafe plot\" draws when each cell was won", p.Goal())
	}
	return plot.CheckView(p, e.Options)
}

func (s *synthesis) drawErosion(ctx context.Context, con *console, ctrl *controller.Controller) error {
	e := &s.erosion
	if e.output == "" {
		return nil
	}
	err := con.writeOutput(e.output, func(w io.Writer) error { return e.rounds.Draw(ctx, w, ctrl, e.Options) })
	if err == nil && !s.quiet && !s.json && !isStdout(s.output) {
		con.printf("wrote %s\n", plain(e.output))
	}
	return err
}
