package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/inside"
)

// A problemText is a problem file that can be parsed more than once, though it may have
// come from a pipe.
type problemText struct {
	name string
	data []byte
}

// readProblem reads the file at path, which may be "-". It stops one byte past the size limit, so that
// [problem.Parse] refuses a file that is too large.
func readProblem(stdin io.Reader, path string) (problemText, error) {
	name := stdinName
	if path != standardStream {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			base := strings.TrimSuffix(path, ".toml")
			if _, builtIn := problems.Source(base); builtIn {
				err = fmt.Errorf("%w; \"lazysafe example %s > %[2]s.toml\" writes the built-in problem of that name", err, base)
			}
		}
		if err != nil {
			return problemText{}, err
		}
		defer func() { _ = file.Close() }() // only read from
		name, stdin = path, file
	}
	data, err := io.ReadAll(io.LimitReader(stdin, limits.ProblemBytes+1))
	return problemText{name, data}, err
}

func (t problemText) parse(options problem.Options) (*problem.File, error) {
	return problem.Parse(t.name, t.data, options)
}

// lacksGrid reports whether the error of parse says that keys of the grid are missing, and
// nothing else is wrong.
func (t problemText) lacksGrid(options problem.Options, err error) bool {
	inside.Of(&options).AnyGrid = true
	if !strings.Contains(err.Error(), " is missing") {
		return false
	}
	_, err = t.parse(options)
	return err == nil
}

// tuneHint returns a sentence that says what the command tune does for a problem.
func tuneHint(path, does string) string {
	if path == standardStream {
		path = "PROBLEM"
	} else if strings.ContainsAny(path, " \t'\"$&;|<>()*?#`!") {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return fmt.Sprintf("\"lazysafe tune %s\" %s.", path, does)
}
