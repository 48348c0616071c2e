package export

import (
	"iter"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A visitor is given a cell, and the formatted columns of each of its inputs.
type visitor func(cell grid.Cell, inputs iter.Seq[string]) error

func inputColumns(u []float64) string {
	var columns strings.Builder
	for _, value := range u {
		columns.WriteString("," + gridset.Exact(value))
	}
	return columns.String()
}

// eachCell visits the cells of a layer in the order of the variables, each with its inputs.
func eachCell(c *controller.Controller, layer int, visit visitor) error {
	p, pairs := c.Problem(), c.Leg().Layers[layer-1].Pairs
	e := encoding.New(p, layer)
	if e.Standard {
		return eachStandardCell(p, e, pairs, visit)
	}
	layout, u := search.NewLayout(encoding.New(p, 1)), make([]float64, len(p.Inputs))
	var point search.Point
	inputs := func(yield func(string) bool) {
		for found := layout.FirstInput(&pairs, &point); found; found = layout.NextInput(&pairs, &point) {
			for axis, input := range p.Inputs {
				u[axis] = input.Values[layout.Value(&point, axis)]
			}
			if !yield(inputColumns(u)) {
				return
			}
		}
	}
	domain := c.Domain(layer)
	for cell := range e.Cells(domain, domain.Root()) {
		for a, axis := range e.Grid.Axes {
			point[a] = int32(cell[a] << axis.Shift)
		}
		if err := visit(cell, inputs); err != nil {
			return err
		}
	}
	return nil
}

// A choice is the number of an input, and the node of the cells that permit this input.
type choice struct {
	input int
	cells bdd.Ref
}

// eachStandardCell is eachCell for the standard order, which has the inputs on top. It walks the diagrams of all
// inputs side by side, down to blocks in which the remaining inputs all have the same cells.
func eachStandardCell(p *abstraction.Problem, e encoding.Encoding, pairs bdd.Diagram, visit visitor) error {
	texts, u := make([]string, p.InputCount()), make([]float64, len(p.Inputs))
	live := make([][]choice, len(e.Bits)+1) // by depth
	for input := range texts {
		if ref := e.WithInput(pairs, input); ref != bdd.Empty {
			p.InputAt(input, u)
			texts[input] = inputColumns(u)
			live[0] = append(live[0], choice{input, ref})
		}
	}
	if live[0] == nil {
		return nil
	}
	var permitted []choice
	inputs := func(yield func(string) bool) {
		for _, c := range permitted {
			if !yield(texts[c.input]) {
				return
			}
		}
	}
	block := e.Walk()
	var descend func() error
	descend = func() (err error) {
		depth := block.Depth()
		choices := live[depth]
		if block.Height() == 0 || !slices.ContainsFunc(choices, func(c choice) bool { return c.cells != choices[0].cells }) {
			permitted = choices
			block.EachCell(pairs, choices[0].cells, func(cell grid.Cell) bool {
				err = visit(cell, inputs)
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
