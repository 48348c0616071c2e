// Lazysafe turns a nonlinear control system and a safe set into a controller
// that is safe by construction. Run "lazysafe help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
)

// commands is the table of commands, in the order of the help.
var commands = []*command{
	&synthCommand,
	&tuneCommand,
	&exampleCommand,
	&infoCommand,
	&queryCommand,
	&verifyCommand,
	&simulateCommand,
	&plotCommand,
	&exportCommand,
	&compareCommand,
	&versionCommand,
}

// grace is how long an interrupted command gets to say how far it came. It may
// be inside a BDD operation that cannot be stopped, so the wait must end.
const grace = 200 * time.Millisecond

func main() {
	if s, done := supervise(os.Args[1:]); done {
		os.Exit(int(s))
	}
	ctx, interrupt := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	con := newConsole(os.Stdin, os.Stdout, os.Stderr)

	done := make(chan status, 1)
	go func() { done <- con.finish(guard(func() error { return dispatch(ctx, con, os.Args[1:]) })) }()
	select {
	case s := <-done:
		os.Exit(int(s))
	case limit := <-con.halted:
		// The command may be taking more memory, so it gets no grace.
		time.AfterFunc(3*grace, func() { os.Exit(int(statusLimit)) })
		atomicfile.Abandon()
		con.report(limit)
		os.Exit(int(statusLimit))
	case <-signals:
	}

	if con.savesOnInterrupt.Load() {
		interrupt(errInterrupted)
		select {
		case <-done:
			os.Exit(int(statusInterrupted))
		case <-again(signals):
		case <-time.After(2 * finishing):
		}
	}
	// Even the cleanup below can block, on a stalled disk or a full pipe.
	time.AfterFunc(3*grace, func() { os.Exit(int(statusInterrupted)) })
	interrupt(errInterrupted)
	atomicfile.Abandon()
	select {
	case <-done:
	case <-time.After(grace):
		con.report(errInterrupted)
	}
	os.Exit(int(statusInterrupted))
}

// again returns a channel that is closed at a further signal. One Ctrl-C can arrive twice, from the
// terminal and from a process that passes it on, so an immediate repeat does not count.
func again(signals <-chan os.Signal) <-chan struct{} {
	further, first := make(chan struct{}), time.Now()
	go func() {
		for range signals {
			if time.Since(first) > grace {
				close(further)
				return
			}
		}
	}()
	return further
}
