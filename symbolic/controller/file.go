package controller

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// FormatVersion is the newest version of the file format that [Read] reads. [Controller.Write]
// writes it only for diagrams with an order of their own, and version 1 otherwise.
// docs/reference/controller-file.md describes both.
const FormatVersion = 2

// versionOf returns the oldest version of the format that can hold a solution.
func versionOf(s *Solution) uint32 {
	if encoding.OrderOf(s.Problem) == nil {
		return 1
	}
	return 2
}

// A file of any version is the magic, the version, a body and the SHA-256 of
// those three.
const (
	magic      = "\x89LSC\r\n\x1a\n"
	headerSize = len(magic) + 4
)

// ErrNotController is what [Read] and [Load] wrap when their input does not
// begin as a controller file does.
var ErrNotController = errors.New("not a lazysafe controller file")

var errTooLarge = fmt.Errorf("the controller is larger than the limit of %d GiB", limits.ControllerBytes>>30)

// Write writes the controller in the .lsc format.
//
// Go functions cannot be stored. If the problem has a RateFunc or a GrowthFunc,
// the controller that is read back answers the same, but its problem has no
// dynamics: no rates and no growth bound.
func (c *Controller) Write(w io.Writer) error {
	file := seal(versionOf(c.solution), encodeSolution(*c.solution))
	if len(file) > limits.ControllerBytes {
		return errTooLarge
	}
	_, err := w.Write(file)
	return err
}

// Save is [Controller.Write] to a file. After an error or a crash, an earlier
// file at path is still whole.
func (c *Controller) Save(path string) error { return atomicfile.Write(path, c.Write) }

// Read reads a controller in the .lsc format, up to the end of r. It refuses one
// in which any byte is changed or missing.
func Read(r io.Reader) (*Controller, error) { return read(r, 0) }

// read is Read for a stream of at least size bytes.
func read(r io.Reader, size int64) (*Controller, error) {
	var file bytes.Buffer
	// The magic comes first, so that an endless stream of something else ends.
	if _, err := file.ReadFrom(io.LimitReader(r, int64(len(magic)))); err != nil {
		return nil, err
	}
	if err := checkMagic(file.Bytes()); err != nil {
		return nil, err
	}
	if size > limits.ControllerBytes {
		return nil, errTooLarge
	}
	if _, err := file.ReadFrom(io.LimitReader(r, limits.ControllerBytes)); err != nil {
		return nil, err
	}
	if file.Len() > limits.ControllerBytes {
		return nil, errTooLarge
	}
	version, body, err := unseal(file.Bytes())
	if err != nil {
		return nil, err
	}
	solution, err := decodeSolution(version, body)
	if err != nil {
		return nil, err
	}
	c, err := New(solution)
	if err != nil {
		return nil, malformed(err)
	}
	return c, nil
}

// Load is [Read] from a file.
func Load(path string) (*Controller, error) {
	c, err := load(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func load(path string) (*Controller, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return read(f, info.Size())
}

func seal(version uint32, body []byte) []byte {
	file := binary.LittleEndian.AppendUint32([]byte(magic), version)
	file = append(file, body...)
	sum := sha256.Sum256(file)
	return append(file, sum[:]...)
}

func checkMagic(start []byte) error {
	switch {
	case string(start) == magic:
		return nil
	case len(start) == 0:
		return fmt.Errorf("%w: it is empty", ErrNotController)
	case bytes.Contains(start, []byte("LSC")):
		return errors.New("the controller is damaged at its start, as by a transfer in text mode; copy it again as binary")
	}
	return ErrNotController
}

// unseal returns the version and the body of a file that starts with the magic.
func unseal(file []byte) (version uint32, body []byte, err error) {
	end := len(file) - sha256.Size
	if end < headerSize {
		return 0, nil, errors.New("the controller is damaged: it is cut short; copy or synthesise it again")
	}
	intact := sha256.Sum256(file[:end]) == [sha256.Size]byte(file[end:])
	version = binary.LittleEndian.Uint32(file[len(magic):])
	switch {
	case version > FormatVersion && intact:
		return 0, nil, fmt.Errorf("the controller has format version %d, newer than the version %d that this lazysafe reads; upgrade lazysafe", version, FormatVersion)
	case version > FormatVersion:
		return 0, nil, fmt.Errorf("the controller is damaged, or has format version %d, newer than the version %d that this lazysafe reads", version, FormatVersion)
	case !intact:
		return 0, nil, errors.New("the controller is damaged: its checksum shows that bytes are changed or missing; copy or synthesise it again")
	case version == 0:
		return 0, nil, malformed(errors.New("there is no format version 0"))
	}
	return version, file[headerSize:end], nil
}

// malformed is the error for a file that is as it was written, but wrong.
func malformed(cause error) error { return fmt.Errorf("the controller is malformed: %w", cause) }

// tooNew is the error for a file that needs what a later lazysafe has.
func tooNew(what string) error {
	return fmt.Errorf("the controller has %s, which needs a newer version of lazysafe", what)
}
