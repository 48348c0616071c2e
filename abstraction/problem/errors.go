package problem

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// An Error is a mistake in a problem file.
type Error struct {
	File string
	// Line and Column count from 1, the latter in characters. They are zero if
	// the mistake is in the file as a whole, or in the [Options].
	Line, Column int
	// Message names the key, the mistake, and how to mend it.
	Message string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// nowhere is the position of what is not written in the file.
const nowhere = -1

// A mistake is an Error whose position is still an offset in the normalised text.
type mistake struct {
	at      int
	message string
}

// Locate gives file, line and column to each [*abstraction.FieldError] in err,
// such as a later step may return for f.System. Other errors stay as they are.
func (f *File) Locate(err error) error {
	var located []mistake
	var others []error
	for _, cause := range causes(err) {
		if e, ok := errors.AsType[*abstraction.FieldError](cause); ok {
			located = append(located, f.place(e))
		} else {
			others = append(others, cause)
		}
	}
	if len(located) == 0 {
		return err
	}
	return errors.Join(append(others, f.report(located))...)
}

// causes returns the errors that are joined in err, or else err itself.
func causes(err error) (all []error) {
	var joined interface{ Unwrap() []error }
	if !errors.As(err, &joined) {
		return []error{err}
	}
	for _, part := range joined.Unwrap() {
		all = append(all, causes(part)...)
	}
	return all
}

// enclosing yields a key and then the keys that it lies in, innermost first.
func enclosing(key string) iter.Seq[string] {
	const longestOuter = 1000 // a user's own key may be a megabyte of dots
	return func(yield func(string) bool) {
		for end := len(key); end > 0 && yield(key[:end]); {
			end = strings.LastIndexAny(key[:min(end, longestOuter)], ".[")
		}
	}
}

// place locates an error at its field. If that field was never read, it takes the nearest one that encloses it.
func (f *File) place(e *abstraction.FieldError) mistake {
	for key := range enclosing(e.Key) {
		if field, ok := f.fields[key]; ok && key == e.Key {
			return field.mistake(e.Offset, e.Message)
		} else if ok {
			return field.mistake(0, e.Message)
		}
	}
	return mistake{nowhere, e.Error()}
}

// report returns mistakes as errors, in the order of the file.
func (f *File) report(mistakes []mistake) error {
	slices.SortStableFunc(mistakes, func(a, b mistake) int { return cmp.Compare(a.at, b.at) })
	var errs []error
	for _, m := range mistakes[:min(len(mistakes), limits.Mistakes)] {
		e := &Error{File: f.name, Message: m.message}
		if m.at != nowhere {
			e.Line, e.Column = f.source.position(m.at)
		}
		errs = append(errs, e)
	}
	if len(mistakes) > limits.Mistakes {
		errs = append(errs, &Error{File: f.name, Message: fmt.Sprintf("there are more mistakes than these %d", limits.Mistakes)})
	}
	return errors.Join(errs...)
}
