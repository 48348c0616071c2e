// Package problems holds the built-in problem files.
package problems

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
)

const extension = ".toml"

//go:embed *.toml
var files embed.FS

// Names returns the names of the problems, sorted.
func Names() []string {
	names, _ := fs.Glob(files, "*"+extension) // fails only on a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	slices.Sort(names)
	return names
}

// Source returns the text of a problem, and whether there is one of that name.
func Source(name string) ([]byte, bool) {
	data, err := files.ReadFile(name + extension)
	return data, err == nil
}
