// Package advice tells users what a synthesis does not guarantee for their problem, and why a controller came out
// empty. It works from samples, which are the same on every run, and from trials of other grids. What it reports
// is true, but it can miss things.
package advice

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
)

// affordable returns how many steps of the problem cost as much as n do with
// the usual five substeps, but at least two.
func affordable(p *abstraction.Problem, n int) int { return max(min(n, 5*n/p.Substeps), 2) }

// SampleInput returns member number k of a sequence that covers the input set.
func SampleInput(p *abstraction.Problem, k int) []float64 {
	u := make([]float64, len(p.Inputs))
	if p.InputCount() <= limits.Inputs {
		p.InputAt(sample.Index(k, len(p.States), p.InputCount()), u)
		return u
	}
	for axis, input := range p.Inputs {
		u[axis] = input.Values[sample.Index(k, len(p.States)+axis, len(input.Values))]
	}
	return u
}

// spacedInputs returns no more than most inputs that cover the combinations of some axes. The first and the last
// are extreme on each of those.
func spacedInputs(p *abstraction.Problem, axes []int, most int) (inputs []encoding.Choice) {
	field, count := encoding.Field{Axes: axes}, 1.0
	for _, axis := range axes {
		field.Sizes = append(field.Sizes, len(p.Inputs[axis].Values))
		count *= float64(len(p.Inputs[axis].Values))
	}
	for k, number := range spaced(int(min(count, limits.Inputs)), most) {
		input := make(encoding.Choice, len(p.Inputs))
		inputs = append(inputs, input)
		if count <= limits.Inputs {
			field.Choose(input, number)
			continue
		}
		for i, axis := range axes {
			if k == most-1 {
				input[axis] = field.Sizes[i] - 1
			} else if k > 0 {
				input[axis] = sample.Index(k, len(p.States)+axis, field.Sizes[i])
			}
		}
	}
	return inputs
}

// SampleState returns point number k of a sequence that fills the safe box.
func SampleState(p *abstraction.Problem, k int) []float64 {
	x := make([]float64, len(p.States))
	for i := range x {
		span := SafeSpan(p, i)
		x[i] = span.Lo + sample.Share(k, i)*(span.Hi-span.Lo)
	}
	return x
}

// cellAt returns the cell of a grid that is nearest to x.
func cellAt(grid abstraction.Grid, x []float64) grid.Cell {
	cell := make(abstraction.Cell, len(x))
	for i, axis := range grid.Axes {
		index, n := math.Floor((x[i]-axis.Lo)/axis.Eta), float64(axis.Cells)
		if axis.Periodic {
			index -= n * math.Floor(index/n)
		}
		if index > 0 {
			cell[i] = int(min(index, n-1))
		}
	}
	return cell
}

func centre(grid abstraction.Grid, cell grid.Cell) []float64 {
	x := make([]float64, len(cell))
	for i, axis := range grid.Axes {
		x[i] = axis.Centre(cell[i])
	}
	return x
}

// SafeSpan returns the part of a state's range that the safe box leaves, or the
// whole range of a periodic state.
func SafeSpan(p *abstraction.Problem, axis int) abstraction.Interval {
	state := p.States[axis]
	span := state.Range
	if side, ok := p.Safe.Box[state.Name]; ok && !state.Periodic && min(span.Hi, side.Hi) > max(span.Lo, side.Lo) {
		span.Lo, span.Hi = max(span.Lo, side.Lo), min(span.Hi, side.Hi)
	}
	return span
}

// origin names where a step starts, and its input. It leaves out the values that are NaN.
func origin(p *abstraction.Problem, x, u []float64) string {
	text, joint := "", "from "
	add := func(name string, value float64) {
		if !math.IsNaN(value) {
			text, joint = text+fmt.Sprintf("%s%s = %.4g", joint, name, value), ", "
		}
	}
	for i, state := range p.States {
		add(state.Name, x[i])
	}
	joint = " under "
	for i, input := range p.Inputs {
		add(input.Name, u[i])
	}
	return text
}

// layerList names some layers: "layer 2", "layers 1, 2 and 4".
func layerList(layers []int) string {
	names := make([]string, len(layers))
	for i, layer := range layers {
		names[i] = strconv.Itoa(layer)
	}
	if len(names) > 1 {
		return "layers " + listed(names)
	}
	return "layer " + names[0]
}

// listed joins one or more names: "a, b and c".
func listed(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}
