//go:build !linux

package atomicfile

import (
	"errors"
	"os"
)

// Only Linux has files that get their name later.

func createUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }

func link(*os.File, string) error { return errors.ErrUnsupported }
