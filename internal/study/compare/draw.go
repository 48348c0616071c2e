package compare

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/study/plot"
)

// Draw draws where the controllers named a and b differ. States without a name
// are x1, x2 and so on.
func (r *Result) Draw(ctx context.Context, w io.Writer, a, b string, options plot.Options) error {
	space := plot.Space{Title: "A: " + a + ", B: " + b, Encoding: gridset.Encoding(r.Grid)}
	for i, axis := range r.Grid {
		space.Names = append(space.Names, cmp.Or(axis.Name, "x"+strconv.Itoa(i+1)))
	}
	sets := func(same, differ, onlyA, onlyB bdd.Diagram) []plot.Set {
		return []plot.Set{
			{Label: fmt.Sprintf("the same in both (%s)", plot.Count(r.Same.Count)), Cells: same},
			{Label: fmt.Sprintf("different inputs (%s)", plot.Count(r.InputsDiffer.Count)), Cells: differ},
			{Label: fmt.Sprintf("only in A (%s)", plot.Count(r.OnlyA.Count)), Cells: onlyA},
			{Label: fmt.Sprintf("only in B (%s)", plot.Count(r.OnlyB.Count)), Cells: onlyB},
		}
	}
	// The two may answer from different sides of a face, so their answers are compared anew.
	space.OnFace = func(slice plot.Slice) ([]plot.Set, error) {
		m := r.space.m
		var answers, cells [2]bdd.Node
		for side, pairs := range r.pairs {
			preferred, err := r.space.preferred(ctx, side)
			if err != nil {
				return nil, err
			}
			answers[side] = slice.Cut(m, preferred)(pairs)
			cells[side] = m.Exists(answers[side], r.space.inputCube())
		}
		parts := r.space.sort(answers, cells)
		return sets(m.Freeze(parts.same), m.Freeze(parts.differ), m.Freeze(parts.onlyA), m.Freeze(parts.onlyB)), nil
	}
	return plot.Sets(ctx, w, space, sets(r.Same.Cells, r.InputsDiffer.Cells, r.OnlyA.Cells, r.OnlyB.Cells), options)
}

// preferred returns the sets by which an operand chooses among the cells that meet at a face.
func (s *space) preferred(ctx context.Context, side int) (sets []bdd.Node, err error) {
	operand := s.operands[side]
	add := func(layer int, tuples bdd.Diagram) {
		if err != nil {
			return
		}
		var set bdd.Node
		set, err = s.translate(ctx, gridset.Layer{Axes: operand.Layers[layer].Axes, Tuples: tuples}, s.maps[side][layer])
		sets = append(sets, s.m.Exists(set, s.inputCube()))
	}
	if operand.Preferred == nil {
		for i, layer := range operand.ByPrecedence() {
			add(i, layer.Tuples)
		}
		return sets, err
	}
	for _, cells := range operand.Preferred() {
		add(0, cells)
	}
	return sets, err
}
