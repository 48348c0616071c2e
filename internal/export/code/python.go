package code

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A pythonFile is the data of the Python templates, with the tables packed.
type pythonFile struct {
	*table
	PackedLookup, PackedFilter, PackedSets string
}

// Python returns one module that needs nothing but the standard library.
func Python(ctx context.Context, c *controller.Controller) (Source, error) {
	t, err := newTable(ctx, c)
	if err != nil {
		return Source{}, err
	}
	file := pythonFile{table: t, PackedLookup: pythonPack(t.Lookup.columns())}
	if t.Filter != nil && t.Search == nil {
		file.PackedFilter, file.PackedSets = pythonPack(t.Filter.Diagram.columns()), pythonPack(slices.Concat(t.Filter.Sets...))
	}
	python := language{
		files: []string{"module.py", "lookup.py", "search.py", "goal.py", "filter.py", "search_filter.py"},
		funcs: template.FuncMap{
			// Go's escapes are all Python's too.
			"quote": strconv.Quote,
			"bool":  func(b bool) string { return map[bool]string{false: "False", true: "True"}[b] },
			"list": func(indent int, list []float64) string {
				return rows(len(list), strings.Repeat(" ", indent), ",", func(i int) string { return decimal(list[i]) })
			},
		},
	}
	report := Report{LookupBytes: len(file.PackedLookup), FilterBytes: len(file.PackedFilter) + len(file.PackedSets)}
	return Source{python.writer(file), report}, nil
}

// columns returns the leaves' layers and items and the branches' children as
// little-endian words, and then the branches' axes and bits. The words come byte
// by byte, all the lowest first, which compresses far better.
func (d diagram) columns() []byte {
	var words, axes, bits []byte
	for _, l := range d.Leaves {
		words = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(words, uint32(l.Layer)), uint32(l.Item))
	}
	for _, b := range d.Branches {
		words = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(words, uint32(b.Low)), uint32(b.High))
		axes, bits = append(axes, b.Axis), append(bits, b.Bit)
	}
	data := make([]byte, len(words))
	for i, b := range words {
		data[i%4*(len(words)/4)+i/4] = b
	}
	return slices.Concat(data, axes, bits)
}

// pythonPack returns data compressed, in lines of base64.
func pythonPack(data []byte) string {
	var compressed bytes.Buffer
	w := zlib.NewWriter(&compressed)
	_, _ = w.Write(data) // a buffer takes all
	_ = w.Close()
	text := base64.StdEncoding.AppendEncode(nil, compressed.Bytes())
	return string(bytes.Join(slices.Collect(slices.Chunk(text, lineWidth)), []byte("\n")))
}

// Rising reports whether the values ascend in steps that are too large for the rounding of a sum of
// costs to hide.
func (a inputAxis) Rising() bool {
	for i := 1; i < len(a.Values); i++ {
		if step := min(a.Values[i]-a.Values[i-1], a.Highs[i]-a.Highs[i-1]); !(step > 0x1p-18*a.HalfWidth()) {
			return false
		}
	}
	return true
}
