package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"math/big"
	"math/bits"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// standardRowCells bounds the finest cells of a controller whose rows come in the standard order of
// variables, whatever its own, so that both engines write the same file. Translating more could take
// too much memory.
const standardRowCells = 1 << 24

// planCSV returns the function that writes the CSV, unless it would have too many rows.
func planCSV(ctx context.Context, c *controller.Controller) (func(io.Writer) error, error) {
	pairs := new(big.Int)
	for _, inState := range strategy.InEachState(c) {
		for i, l := range inState.Leg().Layers {
			pairs.Add(pairs, l.Pairs.Count(encoding.New(c.Problem(), i+1).PairVars()))
		}
	}
	if pairs.Cmp(big.NewInt(limits.ExportRows)) > 0 {
		return nil, fmt.Errorf("the CSV would have a row for each of %v pairs of a cell and an input, and the limit is %d; use --format c, python, matlab or dddmp, or query --states for the states that you need",
			pairs, int64(limits.ExportRows))
	}
	if encoding.OrderOf(c.Problem()) != nil && c.Summary().Cells.Cmp(big.NewInt(standardRowCells)) <= 0 {
		var err error
		if c, err = controller.New(c.Solution()); err != nil {
			return nil, err
		}
	}
	return func(w io.Writer) error { return writeCSV(ctx, w, c) }, nil
}

// writeCSV writes one row per pair, layer by layer, with the rows of a cell
// together. Its memory does not grow with the rows.
func writeCSV(ctx context.Context, w io.Writer, c *controller.Controller) error {
	if err := csv.NewWriter(w).WriteAll([][]string{csvHeader(c.Problem())}); err != nil {
		return err
	}
	for number, inState := range strategy.InEachState(c) {
		if err := writeRows(ctx, w, inState, number); err != nil {
			return err
		}
	}
	return nil
}

// writeRows writes the rows of a controller that is in the automaton's state with the given number.
func writeRows(ctx context.Context, w io.Writer, c *controller.Controller, number int) error {
	p := c.Problem()
	automaton, box := spec.Of(p), grid.NewBox(len(p.States))
	bounds := bounds{p, p.Grid(1), make([][256]knownBounds, len(p.States))}
	ranks := make([]*rank.Map, p.Layers)
	if automaton.Ranked() {
		ranks = strategy.RanksByLayer(c)
	}
	lineEnd := "\n"
	if automaton.HasMemory() {
		lineEnd = "," + strconv.Itoa(number) + "\n"
	}
	for i := range p.Layers {
		e := encoding.New(p, i+1)
		row, end := fmt.Appendf(make([]byte, 0, 1<<10), "%d,%s", i+1, gridset.Exact(e.Grid.Tau)), []byte(lineEnd)
		layerColumns := len(row)
		var inputs iter.Seq[string]
		writeBox := func(steps int) error {
			row = bounds.append(row[:layerColumns], box)
			if ranks[i] != nil {
				end = append(strconv.AppendInt(append(end[:0], ','), int64(steps), 10), lineEnd...)
			}
			for columns := range inputs {
				if _, err := w.Write(append(append(row, columns...), end...)); err != nil {
					return err
				}
			}
			return context.Cause(ctx)
		}
		err := eachCell(c, i+1, func(cell grid.Cell, permitted iter.Seq[string]) error {
			inputs = permitted
			encoding.Refine(e.Grid, cell, box)
			return splitByRank(box, ranks[i], writeBox)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// splitByRank narrows box to each of its parts in which all cells have the same rank, and calls
// visit with that rank. It skips cells without a rank. If ranks is nil, the box is one part.
func splitByRank(box grid.Box, ranks *rank.Map, visit func(steps int) error) error {
	if ranks == nil {
		return visit(0)
	}
	switch least, most := ranks.Span(box); least {
	case rank.Never:
		return nil
	case most:
		return visit(least)
	}
	for range grid.Bisect(box) {
		if err := splitByRank(box, ranks, visit); err != nil {
			return err
		}
	}
	return nil
}

// csvHeader returns distinct names for the columns, so that an input called tau is not mistaken for
// the sampling time.
func csvHeader(p *abstraction.Problem) []string {
	header := []string{"layer", "tau"}
	for _, s := range p.States {
		header = append(header, asText(s.Name+"_lo"), asText(s.Name+"_hi"))
	}
	fixed := len(header)
	for _, input := range p.Inputs {
		header = append(header, asText(input.Name))
	}
	if spec.Of(p).Ranked() {
		header = append(header, "steps")
	}
	if spec.Of(p).HasMemory() {
		header = append(header, "target")
	}
	for i := fixed; i < len(header); i++ {
		if name := header[i]; slices.Contains(header[:i], name) {
			for slices.Contains(header, name) {
				name += "_"
			}
			header[i] = name
		}
	}
	return header
}

// bounds formats the faces of cells. Formatting is most of the work of an export, and neighbouring
// rows share their faces, so the texts are cached.
type bounds struct {
	problem *abstraction.Problem
	grid    abstraction.Grid
	known   [][256]knownBounds // by axis, and the low bits of the index
}

type knownBounds struct {
	lo, hi int
	text   string
}

// append appends the faces of a box of finest cells.
func (b *bounds) append(row []byte, box grid.Box) []byte {
	for axis, lo := range box.Lo {
		hi := box.Hi[axis]
		known := &b.known[axis][uint8(lo>>bits.Len(uint(hi-lo)))]
		if known.lo != lo || known.hi != hi || known.text == "" {
			a, state := b.grid.Axes[axis], b.problem.States[axis]
			end := a.Face(hi + 1)
			if hi+1 == state.Cells { // rounding must not carry a cell out of the range
				end = state.Range.Hi
			}
			*known = knownBounds{lo, hi, "," + gridset.Exact(a.Face(lo)) + "," + gridset.Exact(end)}
		}
		row = append(row, known.text...)
	}
	return row
}
