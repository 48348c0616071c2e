package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// standardStream is the path that stands for standard input or output.
const standardStream = "-"

// stdinName is how messages name standard input.
const stdinName = "<stdin>"

// loadController reads the controller at path, which may be "-". Like every controller of a command,
// it is as stored, so that nothing translates its diagrams.
func (c *console) loadController(path string) (*controller.Controller, error) {
	if isStream(path) {
		var ctrl *controller.Controller
		err := c.openStream(path, func(name string, stream *bufio.Reader) (err error) {
			if ctrl, err = readController(name, stream); errors.Is(err, controller.ErrNotController) && foreign.Starts(stream) {
				err = errForeign(name, path)
			}
			return err
		})
		return ctrl, err
	}
	ctrl, err := controller.Load(path)
	switch {
	case err == nil:
		ctrl = ctrl.AsStored()
	case foreign.Is(path):
		err = errForeign(path, path)
	case errors.Is(err, controller.ErrNotController) && strings.EqualFold(filepath.Ext(path), ".toml"):
		err = fmt.Errorf("%w; \"lazysafe synth %s\" makes one from a problem", err, path)
	}
	return ctrl, err
}

// isStream reports whether an input can be read only once.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == standardStream || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// openStream calls read with the stream at path, and the name that messages have for it.
func (c *console) openStream(path string, read func(name string, stream *bufio.Reader) error) error {
	if path == standardStream {
		return read(stdinName, bufio.NewReader(c.stdin))
	}
	f, err := os.Open(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read %s: %w", path, e.Err)
	}
	defer func() { _ = f.Close() }()
	return read(path, bufio.NewReader(f))
}

// readController reads a controller. If the stream holds something else, it consumes nothing.
func readController(name string, stream *bufio.Reader) (*controller.Controller, error) {
	const longerThanMagic = 64
	start, _ := stream.Peek(longerThanMagic)
	ctrl, err := controller.Read(bytes.NewReader(start))
	if !errors.Is(err, controller.ErrNotController) {
		ctrl, err = controller.Read(stream)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return ctrl.AsStored(), nil
}

// loadSystem is loadController for a command that needs the dynamics too.
func (c *console) loadSystem(path string) (*controller.Controller, *abstraction.System, error) {
	ctrl, err := c.loadController(path)
	if err != nil {
		return nil, nil, err
	}
	if !hasDynamics(ctrl) {
		return nil, nil, fmt.Errorf("%s: this command needs the dynamics, which were Go functions and are not in the file; give them as expressions to use it, or verify it in Go with package symbolic/verify", path)
	}
	system, err := abstraction.New(*ctrl.Problem())
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return ctrl, system, nil
}

// hasDynamics reports whether a controller from a file holds its system's rates.
func hasDynamics(c *controller.Controller) bool {
	return c.Problem().States[0].Rate != "" || c.Problem().Discrete()
}

// checkOutput reports, before the work starts, whether path can be written and
// is none of the command's inputs. Any of them may be "-".
func checkOutput(path string, inputs ...string) error {
	if path == standardStream {
		return nil
	}
	return atomicfile.Check(path, inputs...)
}

// isStdout reports whether an output file is standard output, where a command
// must then print nothing else.
func isStdout(path string) bool { return path == standardStream || atomicfile.IsStdout(path) }

// isDirect reports whether an output is written in place, as a device or a descriptor is.
func isDirect(path string) bool { return path == standardStream || atomicfile.IsDirect(path) }

// writeOutput writes a file whole or not at all, or else standard output.
func (c *console) writeOutput(path string, write func(io.Writer) error) error {
	if isStdout(path) {
		return write(c.stdout)
	}
	return atomicfile.Write(path, write)
}
