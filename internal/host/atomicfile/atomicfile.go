// Package atomicfile writes files so that a failed or killed run leaves the
// previous file whole and no partial one.
//
// A symbolic link is followed, and a replaced file keeps its permissions. What
// is no regular file (a device, a pipe), a descriptor such as /dev/fd/3, and the
// process's own standard output and error cannot be replaced, and are written to
// directly.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// A File is a path and the function that writes its content. The writer is
// buffered and its errors stick, so the function need not check every write.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write makes what write writes the content of path. After an error, path is
// as it was.
func Write(path string, write func(io.Writer) error) error {
	return WriteAll(File{path, write})
}

// WriteAll writes files that belong together: none is replaced before all are
// complete and on disk.
func WriteAll(files ...File) error {
	var drafts []*draft
	defer func() {
		for _, d := range drafts {
			d.discard()
		}
	}()
	for _, f := range files {
		t, err := resolve(f.Path)
		if err != nil {
			return err
		}
		if t.direct() {
			if err := t.writeDirectly(f.Write); err != nil {
				return err
			}
			continue
		}
		d, err := newDraft(t)
		if err != nil {
			return err
		}
		drafts = append(drafts, d)
		if err := t.fill(d.file, f.Write); err != nil {
			return err
		}
		if err := d.file.Sync(); err != nil {
			return t.fail(err)
		}
	}
	return publish(drafts)
}

// Check reports whether path can be written, and changes nothing. It refuses a
// path that is one of inputs under any name; the input "-" is standard input.
func Check(path string, inputs ...string) error {
	t, err := resolve(path)
	if err != nil {
		return err
	}
	for _, input := range inputs {
		if isInput(t.info, input) {
			return t.fail(errors.New("it is this command's input; choose another name"))
		}
	}
	if t.direct() {
		return nil
	}
	d, err := newDraft(t)
	if err != nil {
		return err
	}
	d.discard()
	return nil
}

func isInput(output fs.FileInfo, input string) bool {
	info, err := os.Stat(input)
	if input == "-" {
		info, err = os.Stdin.Stat()
	}
	return err == nil && info.Mode().IsRegular() && os.SameFile(info, output)
}

// FeedsOnStdout reports whether standard output is the file input, or for "-"
// the file that standard input is.
func FeedsOnStdout(input string) bool {
	info, err := os.Stdout.Stat()
	return err == nil && isInput(info, input)
}

// IsDirect reports whether path is written in place, so that no file can be named after it.
func IsDirect(path string) bool {
	t, _ := resolve(path)
	return t.direct() || t.descriptor
}

// IsStdout reports whether what is written to path would mix with standard output.
func IsStdout(path string) bool {
	t, err := resolve(path)
	if err != nil || t.stream != os.Stdout {
		return false
	}
	null, err := os.Stat(os.DevNull)
	return err != nil || !os.SameFile(null, t.info)
}

func (t target) writeDirectly(write func(io.Writer) error) error {
	if t.stream != nil {
		return t.fill(t.stream, write)
	}
	f, err := t.open()
	if err != nil {
		return t.fail(err)
	}
	err = t.fill(f, write)
	if closing := f.Close(); err == nil && closing != nil {
		return t.fail(closing)
	}
	return err
}

func (t target) fill(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	err := write(w)
	// An empty write returns the buffer's first error, which is the cause of any error that write has
	// returned.
	if _, cause := w.Write(nil); cause != nil {
		return t.fail(cause)
	}
	if err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return t.fail(err)
	}
	return nil
}

// fail words err for the user, who knows nothing of temporary files.
func (t target) fail(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", t.name, err)
}
