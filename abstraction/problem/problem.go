// Package problem reads problem files: TOML that describes an
// [abstraction.Problem]. docs/reference/problem-file.md is the reference.
//
// A file may be in any common encoding, and hold signs pasted from print. All
// its mistakes are reported at once, each as an [*Error] with line and column.
package problem

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// Options override parts of a file. The zero value overrides nothing.
type Options struct {
	// Set replaces the expressions of entries of [define], by name.
	Set map[string]string
	// Layers replaces the number of layers, unless it is zero.
	Layers int
	// Tau replaces the sampling time by a number or a constant expression, unless it is empty.
	Tau string
	// Cells replaces the cells or the eta of states, by name, with numbers of cells or
	// constant expressions.
	Cells map[string]string

	optionsHolder
}

type (
	optionsHolder = inside.Holder[optionsInside]
	fileHolder    = inside.Holder[fileInside]
)

// optionsInside has the options that are for lazysafe's own packages.
type optionsInside struct {
	// AnyGrid leaves the file's grid unread, so that it need not have one. A small one
	// stands in, for the caller to replace: see [fileInside.WithGrid].
	AnyGrid bool
}

// fileInside has the methods of a [File] that are for the same.
type fileInside struct{ *File }

// A File is a problem file that has been read.
type File struct {
	// System is the compiled problem. Numbers in it are resolved, but its defines
	// are kept for the expressions that use them.
	System *abstraction.System
	// Warnings joins an [*Error] for each key that has no effect, or is nil.
	Warnings error

	fileHolder
	name   string
	source *source
	root   *node
	// anyGrid is the option AnyGrid, and crlf says that the file ends its lines with CR LF.
	anyGrid, crlf bool
	fields        map[string]field // by the Key of an abstraction.FieldError
}

// Load reads the problem file at path.
func Load(path string, options Options) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read from
	return Read(path, file, options)
}

// Read is [Parse] for a stream, of which it reads no more than a problem file
// may hold.
func Read(name string, r io.Reader, options Options) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.ProblemBytes+1))
	if err != nil {
		return nil, err
	}
	return Parse(name, data, options)
}

// Parse reads a problem from the contents of a file. The name is for messages,
// and names the problem if the file does not. The error joins an [*Error] for
// every mistake, in the order of the file.
func Parse(name string, data []byte, options Options) (*File, error) {
	if len(data) > limits.ProblemBytes {
		return nil, &Error{File: name, Message: fmt.Sprintf("the file is larger than %d MiB, which is the limit for a problem", limits.ProblemBytes>>20)}
	}
	text, err := textin.Decode(data)
	if err != nil {
		return nil, &Error{File: name, Message: err.Error()}
	}
	f := &File{name: name, source: normalise(text), fields: map[string]field{}}
	inside.Of(&f.fileHolder).File = f
	if at := textin.Garbled(data, f.source.text); at >= 0 {
		return nil, f.report([]mistake{{at, "this text is neither UTF-8 nor Windows-1252; save the file as UTF-8"}})
	}
	if strings.TrimSpace(f.source.text) == "" {
		return nil, &Error{File: name, Message: "the file is empty; a problem needs a [[state]] at least; \"lazysafe example\" lists some to start from"}
	}
	root, mistakes := parseTree(f.source.text)
	if root == nil {
		return nil, f.report(mistakes)
	}
	f.root, f.anyGrid = root, inside.Of(&options.optionsHolder).AnyGrid
	f.crlf = bytes.ContainsRune(data, '\r') && bytes.ContainsRune(data, '\n')
	r := &reader{file: f, mistakes: mistakes, failed: map[string]bool{}}
	r.scope = expr.NewScope(&r.graph)
	p := r.problem(root, options)
	if p.Name == "" {
		p.Name = filepath.Base(name)
	}
	if f.System, err = abstraction.New(p); err != nil {
		r.addUnexplained(err)
	}
	if err := cmp.Or(f.report(r.mistakes), err); err != nil {
		return nil, err
	}
	var warnings []mistake
	for i, state := range p.States {
		if state.Open != f.System.Problem().States[i].Open {
			warnings = append(warnings, f.place(&abstraction.FieldError{
				Key: fmt.Sprintf("state[%d].open", i), Message: "open has no effect, since a run that leaves would never meet the goal; the edge counts as closed",
			}))
		}
	}
	if p.BetweenSamples && p.Discrete() {
		warnings = append(warnings, f.place(&abstraction.FieldError{
			Key: "safe.between_samples", Message: "between_samples has no effect in discrete time, where there are no states between two steps; a step can still jump an obstacle",
		}))
	}
	f.Warnings = f.report(warnings)
	return f, nil
}
