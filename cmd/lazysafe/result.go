package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/host/process"
)

// A resultFile is the output of a long run, which may be stopped before it has finished. A result
// that must not replace an earlier output is written beside it. Any goroutine may call the methods.
type resultFile struct {
	output string

	mutex sync.Mutex // guards the rest
	// ownPath is where the run last put an unfinished result, and own describes that file as written.
	ownPath string
	own     fs.FileInfo
	closed  bool
}

// checkpoint writes the best result so far, in case the run is killed. If a supervisor has to end the
// run, it prints a sentence that starts with what and says where the result is. Errors are ignored
// here, since the final write reports them.
func (r *resultFile) checkpoint(write func(io.Writer) error, what string, replace bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.closed || isDirect(r.output) {
		return
	}
	path := r.output
	if !replace {
		path = r.unfinishedPath()
	}
	if atomicfile.Write(path, write) != nil {
		return
	}
	r.ownPath = path
	r.own, _ = os.Stat(path)
	if process.MayEndAbruptly() {
		process.SetExitMessage(r.written(what, path))
	}
}

// close writes the run's last result, and returns its path. It replaces an earlier output only if
// replace is set. If the write fails, it tries to save the result in the temporary folder.
func (r *resultFile) close(con *console, write func(io.Writer) error, replace bool) (string, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.closed = true
	path := r.output
	if !replace && !isDirect(path) {
		path = r.unfinishedPath()
	}
	err := con.writeOutput(path, write)
	if err == nil && isStdout(path) {
		err = con.flush()
	}
	if err != nil {
		if spare, ok := r.rescue(write); ok {
			err = fmt.Errorf("%w; the result is in %s instead", err, spare)
		} else if r.owns(r.ownPath) {
			err = fmt.Errorf("%w; %s has the last result that could be written", err, r.ownPath)
		}
		return "", err
	}
	if path != r.ownPath && r.owns(r.ownPath) {
		_ = os.Remove(r.ownPath) // it is outdated, and harms nothing if it stays
	}
	return path, nil
}

// written returns the sentence that says where an unfinished result is.
func (r *resultFile) written(what, path string) string {
	if path == r.output {
		return what + " was written."
	}
	return fmt.Sprintf("%s was written to %s, and the earlier %s is as it was.", what, plain(path), plain(r.output))
}

// unfinishedPath returns the first path at which there is nothing to lose: the output, or else
// NAME.unfinished.EXT, NAME.unfinished-2.EXT and so on.
func (r *resultFile) unfinishedPath() string {
	extension := filepath.Ext(r.output)
	path, stem := r.output, strings.TrimSuffix(r.output, extension)+".unfinished"
	for n := 1; ; n++ {
		info, err := os.Stat(path)
		if err != nil || info.Mode().IsRegular() && info.Size() == 0 || r.owns(path) {
			return path
		}
		path = stem + extension
		if n > 1 {
			path = fmt.Sprintf("%s-%d%s", stem, n, extension)
		}
	}
}

// owns reports whether the file at path is the run's checkpoint, and nobody has changed it.
func (r *resultFile) owns(path string) bool {
	info, err := os.Stat(path)
	return err == nil && r.own != nil && path == r.ownPath &&
		os.SameFile(info, r.own) && info.Size() == r.own.Size() && info.ModTime().Equal(r.own.ModTime())
}

// rescue tries to write a result to the temporary folder, which may be on another disk.
func (r *resultFile) rescue(write func(io.Writer) error) (path string, ok bool) {
	folder, err := os.MkdirTemp("", "lazysafe-")
	if err != nil {
		return "", false
	}
	path = filepath.Join(folder, "result"+filepath.Ext(r.output))
	if atomicfile.Write(path, write) != nil {
		_ = os.Remove(folder)
		return "", false
	}
	return path, true
}
