package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/internal/host/process"
)

// memoryFlag is the flag of the commands that stop at a limit in their own way: see [watch].
const memoryFlag = "max-memory"

// watchResources calls stop when the process reaches a limit of memory or of
// processor time, unless ctx ends first.
func watchResources(ctx context.Context, budget memory.Budget, stop func(error)) {
	budget.Watch(ctx, func(message string) { stop(exitf(statusLimit, "%s", message)) })
	if limit := process.Soft().CPU; limit > 0 {
		go func() {
			// At the limit itself the system kills the process.
			for tick := time.Tick(10 * time.Millisecond); ctx.Err() == nil; <-tick {
				if process.CPUTime() > limit-min(limit/3, 2*time.Second) {
					stop(exitf(statusLimit, "the limit of %v of processor time is reached (ulimit -t)", limit))
					return
				}
			}
		}()
	}
}

// supervise runs the command in a second process if the system could end it without a message for
// taking too much memory. It reports whether it has run the command.
func supervise(args []string) (status, bool) {
	if process.Supervised() {
		return 0, false
	}
	room, ceiling := memory.Available(), memory.Size(0)
	if room.Kills && !slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--"+memoryFlag) }) {
		ceiling = room.Ceiling()
	}
	if ceiling == 0 && !process.Soft().RefuseMemory() {
		return 0, false
	}
	end, err := process.Supervise(int64(ceiling))
	switch {
	case end.Refused:
		room = memory.Enforced()
		fallthrough
	case end.Killed:
		_, _ = fmt.Fprintf(os.Stderr, "lazysafe: %s\n%s\n", plain(room.Reached()), cmp.Or(end.ExitMessage, unfinished))
		return statusLimit, true
	case end.Terminated(): // before the run could take the signal
		return statusInterrupted, true
	}
	return status(end.Status), err == nil
}

// unfinished follows the message of a limit that has ended a command.
const unfinished = "The command has not finished. Raise the limit, or use fewer cells or inputs."

// nameFileLimit adds to the error of a write the limit that may have caused it.
func nameFileLimit(err error) error {
	if limit := process.Soft().FileSize; limit > 0 && process.PassedFileSize(err) {
		return fmt.Errorf("%w: the limit on the size of a file is %v (ulimit -f)", err, memory.Size(limit))
	}
	return err
}
