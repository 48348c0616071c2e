package plot

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// fewInputs is the largest number of inputs for which each subset gets a colour.
	fewInputs = 3
	// mostShades is the most colours that a scale has.
	mostShades = 11
	// mostInputAxes is the most input axes that get panels.
	mostInputAxes = 4
	// surveySize is the side of the sheet on which a slice is surveyed before it is drawn.
	surveySize = 128
)

// inputsFigure shows the permitted inputs. The frame must already answer as c does.
func inputsFigure(ctx context.Context, f *frame, c *controller.Controller) figure {
	p, inputs := c.Problem(), newInputMap(c)
	fig := figure{subject: "permitted inputs", commonKeys: []key{notControlled}}
	if p.InputCount() <= fewInputs {
		fig.panels = []panel{inputs.subsetsPanel()}
		return fig
	}
	var extremes [][]panel
	for axis, input := range p.Inputs {
		if len(input.Values) > 1 {
			extremes = append(extremes, []panel{inputs.extremePanel(axis, false), inputs.extremePanel(axis, true)})
		}
	}
	least, most := 1.0, float64(p.InputCount())
	if all := len(extremes); all > mostInputAxes || p.InputCount() > limits.Inputs {
		least, most = inputs.countRange(ctx, newSheet(f, surveySize, surveySize))
		extremes = mostVaried(ctx, f, extremes)
		fig.subject += fmt.Sprintf(", and the bounds that vary most (%d of %d inputs)", len(extremes), all)
		if len(extremes) == 0 {
			fig.subject = "permitted inputs, whose bounds are the same all over this slice"
		}
	}
	fig.panels = append([]panel{inputs.countPanel(least, most)}, slices.Concat(extremes...)...)
	fig.columns, fig.ownKeys = min(3, len(fig.panels)), true
	return fig
}

// mostVaried returns, in their order, the few groups of panels that are farthest from having one colour
// each. It leaves out those that have.
func mostVaried(ctx context.Context, f *frame, groups [][]panel) (kept [][]panel) {
	var varied []int
	unlike := make([]int, len(groups)) // the samples that lack the commonest colour of their panel
	for i, group := range groups {
		for _, p := range group {
			s := newSheet(f, surveySize, surveySize)
			p.paint(ctx, s)
			counts := make([]int, len(p.keys))
			for _, with := range s.samples {
				if with >= firstKey {
					counts[with-firstKey]++
					unlike[i]++
				}
			}
			unlike[i] -= slices.Max(counts)
		}
		if unlike[i] > 0 {
			varied = append(varied, i)
		}
	}
	slices.SortStableFunc(varied, func(a, b int) int { return unlike[b] - unlike[a] })
	for _, i := range slices.Sorted(slices.Values(varied[:min(len(varied), mostInputAxes)])) {
		kept = append(kept, groups[i])
	}
	return kept
}

// subsetsPanel colours each state by the set of its inputs.
func (im *inputMap) subsetsPanel() panel {
	p := im.problem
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
	return panel{"", keys, im.painter(func(l *inputLayer) func(inputSet) int {
		return func(set inputSet) int {
			subset, bit := 0, 1
			for choice := range encoding.Choices(p) {
				if l.m.And(set.members, l.encoding.Input(l.m, choice)) != bdd.False {
					subset |= bit
				}
				bit <<= 1
			}
			return subset - 1
		}
	})}
}

// countRange returns the least and the greatest number of inputs that a sheet shows.
func (im *inputMap) countRange(ctx context.Context, s *sheet) (least, most float64) {
	least, most = math.Inf(1), 1
	for _, l := range im.layersOn(ctx, s) {
		l.each(s, func(_ image.Rectangle, set bdd.Ref) {
			least, most = min(least, l.sets[set].count), max(most, l.sets[set].count)
		})
	}
	return min(least, most), most
}

// countPanel colours each state by the number of its inputs, on a scale from least to most.
func (im *inputMap) countPanel(least, most float64) panel {
	whole := least == 1 && most == float64(im.problem.InputCount())
	run := math.Ceil((most - least + 1) / mostShades)
	shades := int(math.Ceil((most - least + 1) / run))
	number := func(n float64) string {
		if n < 1e6 {
			return short(n)
		}
		return fmt.Sprintf("%.4g", n)
	}
	var keys []key
	for i := range shades {
		from := least + float64(i)*run
		to := min(from+run-1, most)
		label := number(from)
		switch {
		case !whole && i == 0 && shades > 1:
			label = "up to " + number(to)
		case !whole && i == shades-1 && shades > 1:
			label += " or more"
		case to > from:
			label += " to " + number(to)
		}
		keys = append(keys, key{label, ramp(i, shades)})
	}
	return panel{"number of inputs", keys, im.painter(func(*inputLayer) func(inputSet) int {
		return func(set inputSet) int { return int(min(max((set.count-least)/run, 0), float64(shades-1))) }
	})}
}

// extremePanel colours each state by the least or the greatest value that its
// inputs have along one axis.
func (im *inputMap) extremePanel(axis int, greatest bool) panel {
	input := im.problem.Inputs[axis]
	values := slices.Compact(slices.Sorted(slices.Values(input.Values)))
	runs := slices.Collect(slices.Chunk(values, (len(values)+mostShades-1)/mostShades))
	var keys []key
	var spans []abstraction.Interval
	for i, run := range runs {
		span, label := abstraction.Interval{Lo: run[0], Hi: run[len(run)-1]}, short(run[0])
		if len(run) > 1 {
			label += " to " + short(span.Hi)
		}
		keys, spans = append(keys, key{label, ramp(i, len(runs))}), append(spans, span)
	}
	title, fromExtreme := "least ", slices.All[[]bdd.Node]
	if greatest {
		title, fromExtreme = "greatest ", slices.Backward[[]bdd.Node]
	}
	return panel{title + withUnit(input.Name, im.problem.Units[input.Name]), keys, im.painter(func(l *inputLayer) func(inputSet) int {
		var withShade []bdd.Node
		for _, span := range spans {
			withShade = append(withShade, l.encoding.InputsWhere(l.m, func(a, index int) bool {
				return a != axis || span.Lo <= input.Values[index] && input.Values[index] <= span.Hi
			}))
		}
		return func(set inputSet) int {
			for shade, inputs := range fromExtreme(withShade) {
				if l.m.And(set.members, inputs) != bdd.False {
					return shade
				}
			}
			return 0
		}
	})}
}
