package plot

import (
	"context"
	"image"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// fewInputs is the largest number of inputs for which each subset gets a colour.
	fewInputs = 3
	// mostShades is the most colours that a scale has.
	mostShades = 11
)

func inputsFigure(c *controller.Controller) figure {
	p := c.Problem()
	fig := figure{subject: "permitted inputs", commonKeys: []key{notControlled}}
	if p.InputCount() <= fewInputs {
		fig.panels = []panel{subsetsPanel(c)}
		return fig
	}
	counts := make([]float64, p.InputCount())
	for i := range counts {
		counts[i] = float64(i + 1)
	}
	howMany := newScale(counts)
	fig.panels = []panel{{"number of inputs", howMany.keys, foldInputs(c,
		func(count int32, _ int) int32 { return count + 1 },
		func(count int32) int { return howMany.shade(int(count) - 1) })}}
	for axis, input := range p.Inputs {
		if len(input.Values) > 1 {
			fig.panels = append(fig.panels, extremePanel(c, axis, false), extremePanel(c, axis, true))
		}
	}
	fig.columns, fig.ownKeys = 3, true
	return fig
}

// subsetsPanel colours each state by the set of its inputs.
func subsetsPanel(c *controller.Controller) panel {
	p := c.Problem()
	var keys []key
	u := make([]float64, len(p.Inputs))
	for subset := 1; subset < 1<<p.InputCount(); subset++ {
		var parts []string
		for axis, input := range p.Inputs {
			var values []string
			for member := range p.InputCount() {
				p.InputAt(member, u)
				if subset>>member&1 != 0 {
					values = append(values, short(u[axis]))
				}
			}
			parts = append(parts, strings.TrimSpace(input.Name+" = "+strings.Join(slices.Compact(values), " or ")+" "+p.Units[input.Name]))
		}
		keys = append(keys, key{strings.Join(parts, ", "), subsetColour(subset)})
	}
	return panel{"", keys, foldInputs(c,
		func(subset int32, input int) int32 { return subset | 1<<input },
		func(subset int32) int { return int(subset) - 1 })}
}

// extremePanel colours each state by the least or the greatest value that its
// inputs have along one axis.
func extremePanel(c *controller.Controller, axis int, greatest bool) panel {
	p := c.Problem()
	values := slices.Compact(slices.Sorted(slices.Values(p.Inputs[axis].Values)))
	// A value's merit is its position counted from the other extreme, starting at 1.
	merit := func(rank int) int { return len(values) - rank }
	rank, title := merit, "least "
	if greatest {
		merit, rank, title = func(rank int) int { return rank + 1 }, func(merit int) int { return merit - 1 }, "greatest "
	}
	merits, u := make([]int32, p.InputCount()), make([]float64, len(p.Inputs))
	for input := range merits {
		p.InputAt(input, u)
		place, _ := slices.BinarySearch(values, u[axis])
		merits[input] = int32(merit(place))
	}
	s := newScale(values)
	return panel{title + withUnit(p.Inputs[axis].Name, p.Units[p.Inputs[axis].Name]), s.keys, foldInputs(c,
		func(best int32, input int) int32 { return max(best, merits[input]) },
		func(best int32) int { return s.shade(rank(int(best))) })}
}

// foldInputs returns a function that paints a sheet. For each sample, it folds the inputs of the cell
// in the sample's middle into a number, starting from 0, and paints that number's key.
func foldInputs(c *controller.Controller, fold func(sum int32, input int) int32, keyOf func(sum int32) int) func(context.Context, *sheet) {
	return func(ctx context.Context, s *sheet) {
		sums := make([]int32, len(s.samples))
		// Coarser layers come later, and answer where layers overlap.
		for _, pairs := range strategy.Pairs(c) {
			clear(sums)
			pairs = s.cut(pairs)
			p := s.projection(pairs, zero)
			for input := 0; input < c.Problem().InputCount() && ctx.Err() == nil; input++ {
				if cells := p.apply(s.Encoding.WithInput(pairs, input)); cells != bdd.False {
					s.blocks(p, cells, false, func(r image.Rectangle) {
						s.each(r, func(sample int) { sums[sample] = fold(sums[sample], input) })
					})
				}
			}
			for sample, sum := range sums {
				if sum != 0 && s.samples[sample] != wall {
					s.samples[sample] = firstKey + ink(keyOf(sum))
				}
			}
		}
	}
}

// A scale shades sorted values, in equal runs.
type scale struct {
	keys []key
	run  int
}

func newScale(values []float64) scale {
	s := scale{run: (len(values) + mostShades - 1) / mostShades}
	runs := slices.Collect(slices.Chunk(values, s.run))
	for i, run := range runs {
		label := short(run[0])
		if len(run) > 1 {
			label += " to " + short(run[len(run)-1])
		}
		s.keys = append(s.keys, key{label, ramp(i, len(runs))})
	}
	return s
}

// shade returns the key of the value with the given rank.
func (s scale) shade(rank int) int { return rank / s.run }
