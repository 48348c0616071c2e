package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
)

// A status is the process's exit status.
type status int

const (
	statusDone status = 0
	// statusNo is the answer no: an empty controller, a state outside the domain.
	statusNo       status = 1
	statusBadInput status = 2
	statusLimit    status = 3
	// statusFault is a fault of our own (EX_SOFTWARE in sysexits.h).
	statusFault       status = 70
	statusInterrupted status = 130
)

// An exitError ends a command with a status. Any other error is bad input.
type exitError struct {
	status  status
	message string // may be empty
}

func (e *exitError) Error() string { return e.message }

var (
	// errNo ends a command that has printed its answer, which is no.
	errNo          = &exitError{status: statusNo}
	errInterrupted = &exitError{statusInterrupted, "interrupted"}
)

// exitf returns an error that ends a command with a status and a message.
func exitf(s status, format string, args ...any) error {
	return &exitError{s, fmt.Sprintf(format, args...)}
}

func statusOf(err error) status {
	if exit, ok := errors.AsType[*exitError](err); ok {
		return exit.status
	}
	switch {
	case err == nil:
		return statusDone
	case errors.Is(err, context.Canceled):
		return statusInterrupted
	}
	return statusBadInput
}

// guard runs work and turns a panic into an error.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = exitf(statusFault, "internal error in %s: %v\nThis is a fault in lazysafe. Please report it, with the command and its input.", panicSite(), cause)
		}
	}()
	return work()
}

// panicSite names the function that panicked, when a deferred one calls it.
func panicSite() string {
	var stack [16]uintptr
	frames := runtime.CallersFrames(stack[:runtime.Callers(3, stack[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
}
