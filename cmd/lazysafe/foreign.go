package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// loadAny reads a controller of ours, or else a file or folder of another
// program. The path may be "-".
func (c *console) loadAny(ctx context.Context, path string) (ctrl *controller.Controller, other *foreign.File, err error) {
	switch info, missing := os.Stat(path); {
	case isStream(path):
		err = c.openStream(path, func(name string, stream *bufio.Reader) (err error) {
			if ctrl, err = readController(name, stream); errors.Is(err, controller.ErrNotController) {
				other, err = foreign.Read(ctx, name, stream)
			}
			return err
		})
	case missing != nil || info.IsDir():
		other, err = foreign.Load(ctx, path)
	default:
		if ctrl, err = c.loadController(path); errors.Is(err, controller.ErrNotController) {
			ours := err
			if other, err = foreign.Load(ctx, path); err != nil && isOurExtension(path) && !foreign.Is(path) {
				return nil, nil, ours
			}
		}
	}
	if errors.Is(err, foreign.ErrUnknown) {
		err = fmt.Errorf("%w, and %w", err, controller.ErrNotController)
	}
	return ctrl, other, err
}

func isOurExtension(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".lsc" || extension == ".toml"
}

// errForeign is the error of a command that takes only our controllers.
func errForeign(name, path string) error {
	return fmt.Errorf("%s: %w, but in a format of SCOTS, MASCOT or CUDD, which does not hold the problem that this command needs;\n"+
		"\"lazysafe info %s\" describes it, and \"lazysafe compare %[3]s OTHER\" compares it with another controller", name, controller.ErrNotController, path)
}
