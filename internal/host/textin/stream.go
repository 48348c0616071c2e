package textin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/transform"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A Stream is [Decode] line by line, for text of any length. It reads no more
// once it has a whole line, so a program at the other end of a pipe can wait
// for the answer to each.
type Stream struct {
	// Number is that of the latest line, from 1.
	Number int
	// Unended says that the text stopped in that line.
	Unended bool

	source  io.Reader
	buffer  []byte
	unread  []byte // the part of buffer that is still to be returned
	err     error  // why source has no more
	afterCR bool
}

// NewStream returns the lines of r.
func NewStream(r io.Reader) *Stream { return &Stream{source: r} }

// Next returns the next line without its end, or [io.EOF].
func (s *Stream) Next() (string, error) {
	if s.buffer == nil {
		s.start()
	}
	s.Number++
	for searched := 0; ; {
		if s.afterCR && len(s.unread) > 0 {
			s.afterCR = false
			if rest := bytes.TrimPrefix(s.unread, []byte("\r")); len(rest) > 0 && rest[0] == '\n' {
				s.unread = rest[1:]
			}
		}
		if at := bytes.IndexAny(s.unread[searched:], "\r\n"); at >= 0 {
			at += searched
			s.afterCR = s.unread[at] == '\r'
			return s.take(at, 1)
		}
		switch searched = len(s.unread); {
		case searched > limits.LineBytes:
			return "", fmt.Errorf("the line is longer than the limit of %d MiB", limits.LineBytes>>20)
		case s.err == nil:
			s.fill()
		case s.err != io.EOF || searched == 0:
			return "", s.err
		default:
			s.Unended = true
			return s.take(searched, 0)
		}
	}
}

// Ahead returns a stream of the whole lines that s has read and not yet
// returned. It is good until the next call of s.Next.
func (s *Stream) Ahead() *Stream {
	ahead := *s
	if s.err != io.EOF {
		ahead.unread, ahead.err = s.unread[:bytes.LastIndexAny(s.unread, "\r\n")+1], io.EOF
	}
	return &ahead
}

// start reads enough to tell the encoding: the longest mark, or a line.
func (s *Stream) start() {
	s.buffer = make([]byte, limits.LineBytes+1)
	for s.err == nil && len(s.unread) < 4 && !bytes.ContainsAny(s.unread, "\r\n") {
		s.fill()
	}
	if wide, _ := wideEncoding(s.unread); wide != nil {
		var raw io.Reader = bytes.NewReader(bytes.Clone(s.unread))
		if s.err == nil {
			raw = io.MultiReader(raw, s.source)
		} else if s.err != io.EOF {
			return
		}
		s.source, s.unread, s.err = transform.NewReader(raw, wide.NewDecoder()), nil, nil
	}
}

func (s *Stream) fill() {
	kept := copy(s.buffer, s.unread)
	n, err := s.source.Read(s.buffer[kept:])
	s.unread, s.err = s.buffer[:kept+n], err
}

func (s *Stream) take(length, end int) (string, error) {
	line := mendLegacy(s.unread[:length])
	s.unread = s.unread[length+end:]
	if strings.IndexByte(line, 0) >= 0 {
		return "", errors.New("not a text file: the line holds a zero byte")
	}
	// Files that were joined have these marks in the middle too.
	return strings.TrimSuffix(strings.TrimLeft(line, "\ufeff"), "\x1a"), nil
}
