package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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
	case path == standardStream || missing == nil && !info.IsDir() && !info.Mode().IsRegular():
		ctrl, other, err = c.readStream(ctx, path)
	case missing != nil || info.IsDir():
		other, err = foreign.Load(ctx, path)
	default:
		if ctrl, err = c.loadController(path); errors.Is(err, controller.ErrNotController) {
			ours := err
			if other, err = foreign.Load(ctx, path); err != nil && isOurExtension(path) {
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

// readStream is loadAny for what can be read only once.
func (c *console) readStream(ctx context.Context, path string) (*controller.Controller, *foreign.File, error) {
	stream := c.stdin
	if path == standardStream {
		path = stdinName
	} else {
		f, err := os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		defer func() { _ = f.Close() }()
		stream = f
	}
	var taken bytes.Buffer
	ctrl, err := controller.Read(io.TeeReader(stream, &taken))
	if errors.Is(err, controller.ErrNotController) {
		other, err := foreign.Read(ctx, path, io.MultiReader(&taken, stream))
		return nil, other, err
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return ctrl, nil, nil
}
