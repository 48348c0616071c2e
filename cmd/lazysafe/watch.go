package main

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/symbolic"
)

const (
	redrawEvery = 100 * time.Millisecond
	// longRun is how long a run on the slower BDD kernel takes before it mentions the faster one.
	longRun = 5 * time.Second
)

// A watch runs a synthesis within limits of time and memory, and shows how far
// it has come.
type watch struct {
	timeout timeLimit   // zero for none
	memory  memory.Size // zero for what is available
	quiet   bool

	latest atomic.Pointer[symbolic.Progress]
	hinted bool
}

func (w *watch) record(p symbolic.Progress) { w.latest.Store(&p) }

// run returns work's error, or an [*earlyStop] as soon as there is a reason. It
// does not wait for work then, because one BDD operation can take minutes and
// cannot be interrupted; the caller must leave alone what work may still write.
func (w *watch) run(ctx context.Context, con *console, work func(context.Context) error) error {
	start := time.Now()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	if w.timeout > 0 {
		defer time.AfterFunc(time.Duration(w.timeout), func() {
			stop(exitf(statusLimit, "the time limit of %v is reached (--timeout)", &w.timeout))
		}).Stop()
	}
	watchResources(ctx, memory.NewBudget(w.memory, "--"+memoryFlag), stop)

	var err error
	ended := make(chan struct{})
	go func() {
		err = guard(func() error { return work(ctx) })
		close(ended)
	}()
	redraw := time.NewTicker(redrawEvery)
	defer redraw.Stop()
	defer con.overwrite("")
	for {
		select {
		case <-redraw.C:
			w.show(con, time.Since(start), terminalWidth())
			continue
		case <-ended:
			if ctx.Err() == nil {
				return err
			}
		case <-ctx.Done():
		}
		return &earlyStop{context.Cause(ctx), time.Since(start), w.latest.Load(), ended}
	}
}

// allow returns a context for extra work after a run that took some time. It ends after the
// wanted time, or at the run's time limit if that comes first.
func (w *watch) allow(ctx context.Context, wanted, took time.Duration) (context.Context, context.CancelFunc) {
	if w.timeout > 0 {
		wanted = min(wanted, time.Duration(w.timeout)-took)
	}
	return context.WithTimeout(ctx, wanted)
}

// An earlyStop says why a run has stopped, and how far it came.
type earlyStop struct {
	cause   error
	elapsed time.Duration
	latest  *symbolic.Progress // nil before the first report
	// workEnded is closed when the work has noticed the stop and returned.
	workEnded <-chan struct{}
}

func (e *earlyStop) Unwrap() error { return e.cause }

func (e *earlyStop) Error() string {
	where := "before the first iteration"
	if e.latest != nil {
		step, cells := describeProgress(e.latest)
		where = fmt.Sprintf("in %s, with %s and %s explored", step, cells, briefCount(e.latest.ExploredCells))
	}
	return fmt.Sprintf("%v\nThe run stopped after %s, %s.", e.cause, seconds(e.elapsed), where)
}

// describeProgress says which step is under way, and what has become of the cells.
func describeProgress(p *symbolic.Progress) (step, cells string) {
	step = fmt.Sprintf("iteration %d", max(p.Iteration, 1))
	if p.Stage > 0 {
		step = fmt.Sprintf("stage %d of %d, %s", p.Stage, p.Stages, step)
	} else if p.WonCells == nil || p.WonCells.Sign() == 0 {
		return step, briefCells(p.SafeCells) + " still safe"
	}
	return step, briefCells(p.WonCells) + " won"
}

// briefCells is [briefCount] of cells.
func briefCells(n *big.Int) string {
	if n.IsInt64() {
		return several(n, "cell")
	}
	return briefCount(n) + " cells"
}

// show draws the line of progress on a terminal of some width, which is 0 if
// there is no terminal.
func (w *watch) show(con *console, elapsed time.Duration, width int) {
	if w.quiet {
		return
	}
	if slowKernel && elapsed >= longRun && !w.hinted {
		w.hinted = true
		con.say("note: lazysafe is faster when built with -tags buddy, and its results are the same")
	}
	if p := w.latest.Load(); p != nil && width > 0 {
		step, cells := describeProgress(p)
		line := fmt.Sprintf("%s: %s, %s explored, %.1f s", step, cells, briefCount(p.ExploredCells), elapsed.Seconds())
		con.overwrite(line[:min(len(line), width-1)]) // a line that wraps cannot be redrawn
	}
}

// terminalWidth returns the width of standard error, or 0 if it is no terminal.
func terminalWidth() int {
	fd := int(os.Stderr.Fd())
	if !term.IsTerminal(fd) {
		return 0
	}
	if width, _, err := term.GetSize(fd); err == nil && width > 0 {
		return width
	}
	return 80
}

// A timeLimit is the value of --timeout.
type timeLimit time.Duration

func (t *timeLimit) Type() string { return "TIME" }

func (t *timeLimit) String() string {
	if *t == 0 {
		return "0"
	}
	return time.Duration(*t).String()
}

func (t *timeLimit) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("write a positive time with its unit, such as 90s, 10m or 1h30m")
	}
	*t = timeLimit(d)
	return nil
}
