package export

import (
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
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
	for target := 1; target <= max(len(p.Patrol), 1); target++ {
		if err := writeLeg(ctx, w, c.Toward(target), target, inputs); err != nil {
			return err
		}
	}
	return nil
}

// writeLeg writes the rows on the way to one target, given the columns of each input.
func writeLeg(ctx context.Context, w io.Writer, c *controller.Controller, target int, inputs []string) error {
	p := c.Problem()
	bounds, answered := newBounds(p), make([]*rank.Map, p.Layers)
	if p.Goal() != abstraction.Safety {
		answered = strategy.RanksByLayer(c)
	}
	for i, l := range c.Leg().Layers {
		e := encoding.New(p, i+1)
		start, divider := strconv.Itoa(i+1)+","+gridset.Exact(e.Grid.Tau), newDivider(e.Grid, answered[i])
		var row, end []byte
		err := eachCell(e, l.Pairs, len(inputs), func(cell abstraction.Cell, choices []choice) error {
			return divider.each(cell, func(box abstraction.Box, steps int) error {
				if row, end = bounds.append(append(row[:0], start...), box), end[:0]; answered[i] != nil {
					end = strconv.AppendInt(append(end, ','), int64(steps), 10)
				}
				if len(p.Patrol) > 0 {
					end = strconv.AppendInt(append(end, ','), int64(target), 10)
				}
				for _, c := range choices {
					if _, err := w.Write(append(append(append(row, inputs[c.input]...), end...), '\n')); err != nil {
						return err
					}
				}
				return context.Cause(ctx)
			})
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
	if p.Goal() != abstraction.Safety {
		header = append(header, "steps")
	}
	if len(p.Patrol) > 0 {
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

// bounds formats the faces of cells. That is most of the work, and neighbouring
// rows share their faces, so it remembers some.
type bounds struct {
	problem *abstraction.Problem
	grid    abstraction.Grid
	known   [][256]knownBounds // by axis, and the low bits of the index
}

type knownBounds struct {
	lo, hi int
	text   string
}

func newBounds(p *abstraction.Problem) *bounds {
	return &bounds{p, p.Grid(1), make([][256]knownBounds, len(p.States))}
}

// append appends the faces of a box of finest cells.
func (b *bounds) append(row []byte, box abstraction.Box) []byte {
	for axis, lo := range box.Lo {
		hi := box.Hi[axis]
		known := &b.known[axis][uint8(lo/(hi-lo+1))]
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
