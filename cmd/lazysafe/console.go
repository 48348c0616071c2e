package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"
	"sync/atomic"
)

// A console is a command's standard streams. Results go to stdout, and all else
// to stderr. A failed write to stdout is remembered and fails the command at its
// end, so commands need not check their writes.
type console struct {
	stdin  io.Reader
	stdout *bufio.Writer
	// width returns the width of the terminal on standard error, or 0.
	width func() int
	// halted receives the error of a limit that ends the process without waiting for the command.
	halted chan error
	// savesOnInterrupt says that the command may write a file after Ctrl-C.
	savesOnInterrupt atomic.Bool

	mutex     sync.Mutex // guards the rest
	stderr    io.Writer
	transient int // the width of the line of progress now showing
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) *console {
	return &console{stdin: stdin, stdout: bufio.NewWriter(stdout), stderr: stderr, width: terminalWidth, halted: make(chan error, 1)}
}

// halt asks main to end the process because a limit is reached. Any goroutine may call it.
func (c *console) halt(limit error) {
	select {
	case c.halted <- fmt.Errorf("%w\n%s", limit, unfinished):
	default:
	}
}

// printf prints a result. A user's text must go through [plain] first.
func (c *console) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(c.stdout, format, args...)
}

// printJSON prints a result as one line of JSON.
func (c *console) printJSON(value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	c.printf("%s\n", plainJSON(data))
	return nil
}

// notef prints a line, or several, on standard error, after the results so far.
func (c *console) notef(format string, args ...any) {
	_ = c.stdout.Flush()
	c.say(fmt.Sprintf(format, args...))
}

// warnf is notef for a warning.
func (c *console) warnf(format string, args ...any) {
	c.notef("warning: %s", fmt.Sprintf(format, args...))
}

// say is notef for any goroutine: it does not touch standard output.
func (c *console) say(text string) {
	c.overwrite("")
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = wrap(plain(line), c.width())
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	_, _ = fmt.Fprintln(c.stderr, strings.Join(lines, "\n"))
}

// overwrite replaces the line of progress, and clears it if line is empty. It
// pads with spaces because not every Windows console knows escape sequences.
func (c *console) overwrite(line string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.transient > 0 || line != "" {
		_, _ = fmt.Fprintf(c.stderr, "\r%-*s\r", c.transient, line)
		c.transient = len(line)
	}
}

// flush reports whether all results so far could be written to standard output.
func (c *console) flush() error {
	err := c.stdout.Flush()
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write to standard output: %w", err)
}

// finish ends a command that returned err.
func (c *console) finish(err error) status {
	if failed := c.flush(); failed != nil && statusOf(err) <= statusNo {
		err = failed
	}
	c.report(err)
	return statusOf(err)
}

func (c *console) report(err error) {
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	if err != nil && err.Error() != "" {
		c.say("lazysafe: " + nameFileLimit(err).Error())
	}
}
