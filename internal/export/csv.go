package export

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// writeCSV writes one row per pair, layer by layer, with the rows of a cell
// together. Its memory does not grow with the rows.
func writeCSV(ctx context.Context, w io.Writer, c *controller.Controller) error {
	p := c.Problem()
	if err := csv.NewWriter(w).WriteAll([][]string{csvHeader(p)}); err != nil {
		return err
	}

	inputs, u := make([]string, p.InputCount()), make([]float64, len(p.Inputs))
	for i := range inputs {
		p.InputAt(i, u)
		for _, value := range u {
			inputs[i] += "," + gridset.Exact(value)
		}
	}
	for number, inState := range strategy.InEachState(c) {
		if err := writeRows(ctx, w, inState, number, inputs); err != nil {
			return err
		}
	}
	return nil
}

// writeRows writes the rows of a controller that is in the automaton's state with the given number.
// inputs has the formatted columns of each input.
func writeRows(ctx context.Context, w io.Writer, c *controller.Controller, number int, inputs []string) error {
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
	for i, l := range c.Leg().Layers {
		e := encoding.New(p, i+1)
		row, end := fmt.Appendf(make([]byte, 0, 1<<10), "%d,%s", i+1, gridset.Exact(e.Grid.Tau)), []byte(lineEnd)
		layerColumns := len(row)
		var choices []choice
		writeBox := func(steps int) error {
			row = bounds.append(row[:layerColumns], box)
			if ranks[i] != nil {
				end = append(strconv.AppendInt(append(end[:0], ','), int64(steps), 10), lineEnd...)
			}
			for _, c := range choices {
				if _, err := w.Write(append(append(row, inputs[c.input]...), end...)); err != nil {
					return err
				}
			}
			return context.Cause(ctx)
		}
		err := eachCell(e, l.Pairs, len(inputs), func(cell grid.Cell, permitted []choice) error {
			choices = permitted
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

// A choice is the number of an input, and the node of the cells that permit this input.
type choice struct {
	input int
	cells bdd.Ref
}

// eachCell visits the cells of a set of pairs, each with its inputs. It walks the diagrams of all
// inputs side by side, down to blocks in which the remaining inputs all have the same cells.
func eachCell(e encoding.Encoding, pairs bdd.Diagram, inputs int, visit func(grid.Cell, []choice) error) error {
	live := make([][]choice, len(e.Bits)+1) // by depth
	for input := range inputs {
		if ref := e.WithInput(pairs, input); ref != bdd.Empty {
			live[0] = append(live[0], choice{input, ref})
		}
	}
	if live[0] == nil {
		return nil
	}
	block := e.Walk()
	var descend func() error
	descend = func() (err error) {
		depth := block.Depth()
		choices := live[depth]
		if block.Height() == 0 || !slices.ContainsFunc(choices, func(c choice) bool { return c.cells != choices[0].cells }) {
			block.EachCell(pairs, choices[0].cells, func(cell grid.Cell) bool {
				err = visit(cell, choices)
				return err == nil
			})
			return err
		}
		v := block.Bit().Var
		for side := range block.Halves {
			within := live[depth+1][:0]
			for _, c := range choices {
				if half := encoding.Half(&pairs, c.cells, v, side == 1); half != bdd.Empty {
					within = append(within, choice{c.input, half})
				}
			}
			if len(within) == 0 {
				continue
			}
			live[depth+1] = within
			if err := descend(); err != nil {
				return err
			}
		}
		return nil
	}
	return descend()
}
