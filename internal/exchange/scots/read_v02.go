package scots

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// The sections of a .scs file.
const (
	typeSparse   = "#TYPE:STATICCONTROLLER"
	typeSymbolic = "#TYPE:SYMBOLICSET"
	typeGrid     = "#TYPE:UNIFORMGRID"
	typeDomain   = "#TYPE:WINNINGDOMAIN"
	typePoints   = "#TYPE:SET_OF_GRIDPOINTS"

	memberDim    = "#MEMBER:DIM"
	vectorEta    = "#VECTOR:ETA"
	vectorFirst  = "#VECTOR:LOWER_LEFT"
	vectorLast   = "#VECTOR:UPPER_RIGHT"
	vectorIDs    = "#VECTOR:BDD_VAR_ID_IN_DIM_"
	vectorPoints = "#VECTOR:GRIDPOINTS"
	matrixData   = "#MATRIX:DATA"

	begin = "#BEGIN:"
	end   = "#END"
	// remark starts a line of free text.
	remark = "#SCOTS:"
)

// IsV02 reports whether a line can be the first of a .scs file.
func IsV02(l lines.Line) bool {
	return strings.HasPrefix(l.Fields[0], remark) || strings.HasPrefix(l.Fields[0], "#TYPE:")
}

// IsSymbolic reports whether the text of a .scs file is the grid of a BDD.
func IsSymbolic(text string) bool { return newReader("", text).expect(typeSymbolic) == nil }

// IsSparse reports whether the text of a .scs file is a whole controller.
func IsSparse(text string) bool { return newReader("", text).expect(typeSparse) == nil }

// ReadSparse reads the text of a .scs file that needs no other: a controller,
// or a set of grid points.
func ReadSparse(ctx context.Context, name, text string) (*File, error) {
	r := newReader(name, text)
	if err := r.next("#TYPE:"); err != nil {
		return nil, err
	}
	switch r.Fields[0] {
	case typeSparse:
		return r.controller(ctx)
	case typeGrid:
		return r.points(ctx)
	case typeDomain:
		return nil, r.Errorf("the file holds a winning domain without its grids; write it as a scots::StaticController")
	}
	return nil, r.Errorf("%s is neither a controller nor a set of states, or the file is damaged", r.Quoted())
}

// ReadSymbolic reads the text of a .scs file and its BDD, from the file bddName.
func ReadSymbolic(ctx context.Context, name, text, bddName string, diagram *dddmp.File) (*File, error) {
	r := newReader(name, text)
	axes, err := r.grid(typeSymbolic, limits.ForeignAxes)
	if err != nil {
		return nil, err
	}
	ids := make([][]int, len(axes))
	for i, a := range axes {
		key := vectorIDs + strconv.Itoa(i+1)
		err := r.vector(key, gridset.IndexBits(a.Count), 32, func() error {
			id, err := r.Int(0, "a variable's ID", 0, math.MaxInt32)
			ids[i] = append(ids[i], id)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	labels, err := gridset.ReadLabels(r.comments)
	if err != nil {
		return nil, err
	}
	l, err := bind(ctx, diagram, axes, ids)
	if err != nil {
		return nil, fmt.Errorf("%s with %s: %w", name, bddName, err)
	}
	return newFile(name, 0, l, labels, ids)
}

func bind(ctx context.Context, f *dddmp.File, axes []gridset.Axis, ids [][]int) (gridset.Layer, error) {
	if len(f.Roots) != 1 {
		return gridset.Layer{}, fmt.Errorf("the BDD has %d roots, where SCOTS writes one", len(f.Roots))
	}
	return gridset.Bind(ctx, f, 0, axes, ids)
}

// reader reads the sections of a .scs file, in the order in which SCOTS writes them.
type reader struct {
	*lines.Scanner
	comments []lines.Line
}

func newReader(name, text string) *reader { return &reader{Scanner: lines.NewScanner(name, text)} }

// next moves to the next line that is not a comment. If the file ends, the error says that what is
// missing.
func (r *reader) next(what string) error {
	for r.Next() {
		// The first release gave each label a line of its own.
		if r.Fields[0] == gridset.Mark || strings.HasPrefix(r.Fields[0], remark) {
			r.comments = append(r.comments, gridset.CommentsIn(r.Line)...)
		} else if r.Fields[0] != "#" {
			return nil
		}
	}
	return r.Errorf("the file ends before %s; it is truncated", what)
}

func (r *reader) expect(keys ...string) error {
	for _, key := range keys {
		if err := r.next(key); err != nil {
			return err
		}
		if r.Fields[0] != key {
			return r.unexpected(key)
		}
	}
	return nil
}

func (r *reader) unexpected(key string) error {
	return r.Errorf("expected %s, found %s; the file is truncated or damaged", key, r.Quoted())
}

// begin moves past a section's key to its "#BEGIN:" line, and leaves the sizes as the fields.
func (r *reader) begin(key string) error {
	if err := r.expect(key); err != nil {
		return err
	}
	if err := r.next(begin); err != nil {
		return err
	}
	size, ok := strings.CutPrefix(r.Fields[0], begin)
	if !ok {
		return r.unexpected(begin)
	}
	r.Fields[0] = size
	if size == "" {
		r.Line = r.After(1)
	}
	return nil
}

// single moves to a line with one value.
func (r *reader) single(what string) error {
	if err := r.next("the end of " + what); err != nil {
		return err
	}
	return r.Expect(1, what)
}

// vector reads a vector of least to most entries, and calls entry on each line.
func (r *reader) vector(key string, least, most int, entry func() error) error {
	if err := r.begin(key); err != nil {
		return err
	}
	n, err := r.Int(0, "the length of "+key, least, most)
	for i := 0; i < n && err == nil; i++ {
		if err = r.single(key); err == nil {
			err = entry()
		}
	}
	if err != nil {
		return err
	}
	return r.expect(end)
}

// grid reads a grid of at most the given number of axes, from its type on.
func (r *reader) grid(kind string, most int) ([]gridset.Axis, error) {
	if err := r.expect(kind); err != nil {
		return nil, err
	}
	return r.axes(most)
}

func (r *reader) axes(most int) ([]gridset.Axis, error) {
	if err := r.expect(memberDim); err != nil {
		return nil, err
	}
	if err := r.single(memberDim); err != nil {
		return nil, err
	}
	dim, err := r.Int(0, "the number of axes", 1, most)
	if err != nil {
		return nil, err
	}
	axes := make([]gridset.Axis, dim)
	for _, v := range []struct {
		key string
		set func(a *gridset.Axis, x float64) error
	}{
		{vectorEta, func(a *gridset.Axis, x float64) error { a.Eta = x; return a.Valid() }},
		{vectorFirst, func(a *gridset.Axis, x float64) error { a.First = x; return nil }},
		{vectorLast, endAt},
	} {
		i := 0
		err := r.vector(v.key, dim, dim, func() error {
			x, err := r.Float(0, "an entry of "+v.key)
			if err != nil {
				return err
			}
			if err := v.set(&axes[i], x); err != nil {
				return r.Errorf("axis %d: %w", i+1, err)
			}
			i++
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return axes, nil
}

// endAt counts the points of an axis up to its last.
func endAt(a *gridset.Axis, last float64) error {
	steps := (last - a.First) / a.Eta
	whole := math.Round(steps)
	if whole >= limits.CellsPerAxis {
		return fmt.Errorf("%.0f grid points are more than the limit of %d", whole+1, limits.CellsPerAxis)
	}
	if !(whole >= 0 && math.Abs(steps-whole) < 0.01) {
		return fmt.Errorf("steps of %v do not lead from the first grid point, %v, to the last, %v; the file is damaged", a.Eta, a.First, last)
	}
	a.Count = int(whole) + 1
	return a.Valid()
}
