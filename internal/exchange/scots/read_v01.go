package scots

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

const v01Mark = "#scots"

// IsV01 reports whether f has the comments of SCOTS v0.1 or MASCOT.
func IsV01(f *dddmp.File) bool {
	return slices.ContainsFunc(f.Comments, func(l lines.Line) bool { return l.Fields[0] == v01Mark })
}

// v01Header is the comments of a file.
type v01Header struct {
	name     string
	comments []lines.Line
}

// find returns the values after the colon in the line whose title has a word.
// That is how SCOTS finds them, so titles vary between its forks.
func (h v01Header) find(word string) (lines.Line, bool) {
	for _, l := range h.comments {
		colon := slices.IndexFunc(l.Fields, func(field string) bool { return strings.HasSuffix(field, ":") })
		if l.Fields[0] == v01Mark && strings.Contains(strings.Join(l.Fields[:colon+1], " "), word) {
			return l.After(colon + 1), true
		}
	}
	return lines.Line{}, false
}

// entry is find for a line that must be there, with n values.
func (h v01Header) entry(word string, n int) (lines.Line, error) {
	l, ok := h.find(word)
	if !ok {
		return l, fmt.Errorf("%s: the header has no %s line with %q; the file is damaged", h.name, v01Mark, word)
	}
	return l, l.Expect(n, fmt.Sprintf("the line with %q", word))
}

// ReadV01 reads the grid from the comments of the named file.
func ReadV01(ctx context.Context, name string, f *dddmp.File) (*File, error) {
	h := v01Header{name, f.Comments}
	labels, err := gridset.ReadLabels(f.Comments)
	if err != nil {
		return nil, err
	}
	axes, err := h.axes(labels.Layers > 0)
	if err != nil {
		return nil, err
	}
	ids, err := h.ids(axes)
	if err != nil {
		return nil, err
	}
	l, err := bind(ctx, f, axes, ids)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if tau, ok := h.find("tau"); ok { // MASCOT's addition
		if l.Tau, err = tau.Float(0, "tau"); err != nil {
			return nil, err
		}
	}
	return newFile(name, 0, l, labels, ids)
}

// axes reads the grid. Unless it is known to be exact, it counts as rounded if
// no number has more than six digits.
func (h v01Header) axes(exact bool) ([]gridset.Axis, error) {
	l, err := h.entry("dimension", 1)
	if err != nil {
		return nil, err
	}
	dim, err := l.Int(0, "the number of axes", 1, limits.ForeignAxes)
	if err != nil {
		return nil, err
	}
	var reals [3][]float64
	for i, word := range []string{"eta", "first", "last"} {
		if l, err = h.entry(word, dim); err != nil {
			return nil, err
		}
		if reals[i], err = l.Floats("a coordinate"); err != nil {
			return nil, err
		}
		exact = exact || slices.ContainsFunc(reals[i], func(x float64) bool { return round(x, 6) != x })
	}
	if l, err = h.entry("number", dim); err != nil {
		return nil, err
	}
	counts, err := l.Ints("a number of grid points", 1, limits.CellsPerAxis)
	if err != nil {
		return nil, err
	}
	axes := make([]gridset.Axis, dim)
	for i := range axes {
		a := gridset.Axis{Count: counts[i], Eta: reals[0][i], First: reals[1][i], Rounded: !exact}
		if err := a.Valid(); err != nil {
			return nil, l.Errorf("axis %d: %w", i+1, err)
		}
		last := reals[2][i]
		if math.Abs(a.Point(a.Count-1)-last) > a.Slack(float64(a.Count))+gridset.Rounding(last)+0.01*a.Eta {
			return nil, l.Errorf("axis %d: %d points %v apart do not lead from %v to %v; the file is damaged", i+1, a.Count, a.Eta, a.First, last)
		}
		axes[i] = a
	}
	return axes, nil
}

// ids reads the variables, which the file lists from the least significant.
func (h v01Header) ids(axes []gridset.Axis) ([][]int, error) {
	ids, total := make([][]int, len(axes)), 0
	for i, a := range axes {
		ids[i] = make([]int, gridset.IndexBits(a.Count))
		total += len(ids[i])
	}
	l, err := h.entry("index", total)
	if err != nil {
		return nil, err
	}
	all, err := l.Ints("a variable's ID", 0, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	for _, axis := range ids {
		all = all[copy(axis, all):]
		slices.Reverse(axis)
	}
	return ids, nil
}
