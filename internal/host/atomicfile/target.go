package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks is as many symbolic links as Linux follows.
const maxLinks = 40

// A target is where the content for a path goes.
type target struct {
	name       string      // as the user gave it
	dir, base  string      // with symbolic links followed
	info       fs.FileInfo // nil if the file does not exist yet
	stream     *os.File    // standard output or error, if the file is that
	descriptor bool
	// open is set for a descriptor, a device or a pipe.
	open func() (*os.File, error)
}

func (t target) path() string { return filepath.Join(t.dir, t.base) }

// direct reports whether the file must be written in place.
func (t target) direct() bool { return t.stream != nil || t.open != nil }

func resolve(name string) (target, error) {
	if name == "" {
		return target{}, errors.New("the name of the output file is empty")
	}
	t, lost := target{name: name}.locate()
	if !t.descriptor {
		info, err := os.Stat(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return t, lost
		case err != nil:
			return t, t.fail(err)
		case info.IsDir():
			return t, t.fail(errors.New("it is a folder; name a file in it"))
		case !info.Mode().IsRegular():
			t.open = func() (*os.File, error) { return os.OpenFile(name, os.O_WRONLY, 0) }
		}
		t.info = info
	}
	// A device of Windows, such as NUL, is in no folder.
	if lost != nil && (t.open == nil || t.descriptor) {
		return t, lost
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := stream.Stat(); err == nil && os.SameFile(open, t.info) {
			t.stream = stream
			break
		}
	}
	if t.direct() {
		return t, nil
	}
	// A rename would get past the file's own protection.
	if t.info.Mode().Perm()&0o222 == 0 {
		return t, t.fail(errors.New("it is read-only"))
	}
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err == nil {
		err = f.Close()
	}
	if err != nil {
		return t, t.fail(err)
	}
	return t, nil
}

// locate follows symbolic links, also one whose file does not exist yet, up to
// a descriptor. It cleans no path before resolving it, because "link/.." is not ".".
func (t target) locate() (target, error) {
	path := t.name
	for range maxLinks {
		dir, base := filepath.Split(path)
		resolved, err := filepath.EvalSymlinks(dir + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return t, t.fail(fmt.Errorf("the folder %s does not exist", filepath.Clean(dir)))
		} else if err != nil {
			return t, t.fail(err)
		}
		t.dir, t.base = resolved, base
		if t.descriptor, err = t.asDescriptor(); err != nil {
			return t, t.fail(err)
		} else if t.descriptor {
			return t, nil
		}
		if path, err = os.Readlink(t.path()); err != nil {
			return t, nil
		}
		if !filepath.IsAbs(path) {
			path = t.dir + string(filepath.Separator) + path
		}
	}
	return t, t.fail(errors.New("too many symbolic links"))
}
