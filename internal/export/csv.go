package export

import (
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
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
	for i, l := range c.Solution().Layers {
		e := encoding.New(p, i+1)
		start := strconv.Itoa(i+1) + "," + gridset.Exact(e.Grid.Tau)
		bounds := newBounds(p, e.Grid)
		var row []byte
		err := eachCell(e, l.Pairs, len(inputs), func(cell abstraction.Cell, choices []choice) error {
			row = bounds.append(append(row[:0], start...), cell)
			for _, c := range choices {
				if _, err := w.Write(append(append(row, inputs[c.input]...), '\n')); err != nil {
					return err
				}
			}
			return context.Cause(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// csvHeader names the columns, each differently: a reader that goes by name must
// not take a torque called tau for the sampling time.
func csvHeader(p *abstraction.Problem) []string {
	header := []string{"layer", "tau"}
	for _, s := range p.States {
		header = append(header, asText(s.Name+"_lo"), asText(s.Name+"_hi"))
	}
	fixed := len(header)
	for _, input := range p.Inputs {
		header = append(header, asText(input.Name))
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

// bounds formats the faces of cells. That is most of the work, and neighbouring
// rows share their faces, so it remembers some.
type bounds struct {
	problem *abstraction.Problem
	grid    abstraction.Grid
	known   [][256]knownBounds // by axis, and the low bits of the index
}

type knownBounds struct {
	index int
	text  string
}

func newBounds(p *abstraction.Problem, g abstraction.Grid) *bounds {
	return &bounds{p, g, make([][256]knownBounds, len(g.Axes))}
}

func (b *bounds) append(row []byte, cell abstraction.Cell) []byte {
	for axis, i := range cell {
		known := &b.known[axis][uint8(i)]
		if known.index != i || known.text == "" {
			a, state := b.grid.Axes[axis], b.problem.States[axis]
			hi := a.Face(i + 1)
			if (i+1)<<a.Shift == state.Cells { // rounding must not carry a cell out of the range
				hi = state.Range.Hi
			}
			*known = knownBounds{i, "," + gridset.Exact(a.Face(i)) + "," + gridset.Exact(hi)}
		}
		row = append(row, known.text...)
	}
	return row
}

// A choice is an input, and the node of its cells.
type choice struct {
	input int
	cells bdd.Ref
}

// eachCell visits the cells of a set of pairs, each with its inputs. It walks
// the diagrams of all inputs side by side.
func eachCell(e encoding.Encoding, pairs bdd.Diagram, inputs int, visit func(abstraction.Cell, []choice) error) error {
	live := make([][]choice, len(e.Bits)+1) // by depth
	for input := range inputs {
		if ref := e.WithInput(pairs, input); ref != bdd.Empty {
			live[0] = append(live[0], choice{input, ref})
		}
	}
	cell := make(abstraction.Cell, len(e.Grid.Axes))
	var descend func(depth int) error
	descend = func(depth int) error {
		if len(live[depth]) == 0 {
			return nil
		}
		if depth == len(e.Bits) {
			return visit(cell, live[depth])
		}
		b := e.Bits[depth]
		for side := range 2 {
			live[depth+1] = live[depth+1][:0]
			for _, c := range live[depth] {
				var halves [2]bdd.Ref
				if halves[0], halves[1] = pairs.Split(c.cells, b.Var); halves[side] != bdd.Empty {
					live[depth+1] = append(live[depth+1], choice{c.input, halves[side]})
				}
			}
			cell[b.Axis] += side * b.Weight
			if err := descend(depth + 1); err != nil {
				return err
			}
			cell[b.Axis] -= side * b.Weight
		}
		return nil
	}
	return descend(0)
}
