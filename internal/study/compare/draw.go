package compare

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/study/plot"
)

// Draw draws where the controllers named a and b differ. States without a name
// are x1, x2 and so on.
func (r *Result) Draw(ctx context.Context, w io.Writer, a, b string, options plot.Options) error {
	space := plot.Space{Title: "A: " + a + ", B: " + b}
	for i, axis := range r.Grid {
		space.Names = append(space.Names, cmp.Or(axis.Name, "x"+strconv.Itoa(i+1)))
		space.Encoding.Grid.Axes = append(space.Encoding.Grid.Axes, abstraction.Axis{Lo: axis.Face(0), Eta: axis.Eta, Cells: axis.Count})
	}
	for _, bit := range gridset.Bits(r.Grid) {
		space.Encoding.Bits = append(space.Encoding.Bits, encoding.Bit{Var: bit.Var, Axis: bit.Axis, Weight: 1 << bit.Place})
	}
	set := func(label string, p Part) plot.Set {
		return plot.Set{Label: fmt.Sprintf("%s (%v)", label, p.Count), Cells: p.Cells}
	}
	return plot.Sets(ctx, w, space, []plot.Set{
		set("the same in both", r.Same), set("different inputs", r.InputsDiffer), set("only in A", r.OnlyA), set("only in B", r.OnlyB),
	}, options)
}
