// Package problems holds the built-in problem files.
package problems

import (
	"embed"
	"io/fs"
	"maps"
	"slices"
	"strings"
)

const extension = ".toml"

//go:embed *.toml *.tmpl
var files embed.FS

// Names returns the names of the problems, sorted.
func Names() []string {
	names, _ := fs.Glob(files, "*"+extension) // fails only on a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	names = slices.AppendSeq(names, maps.Keys(members))
	slices.Sort(names)
	return names
}

// Source returns the text of a problem, and whether there is one of that name.
func Source(name string) ([]byte, bool) {
	if m, ok := members[name]; ok {
		return m.source(), true
	}
	data, err := files.ReadFile(name + extension)
	return data, err == nil
}
