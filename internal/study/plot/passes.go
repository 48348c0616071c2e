package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A correction comes last, so that it shows where several cells share a pixel.
var passesKeys = [...]key{
	{"passes", rgb(0x56B4E9)},
	{"passes, and is then held", rgb(0x0072B2)},
	{"corrected", rgb(0xE69F00)},
	{"corrected, and then held", rgb(0xD55E00)},
}

// passesFigure colours the domain by what the filter does with a wanted input, when no
// hold is in progress.
func passesFigure(c *controller.Controller, wanted []float64) (figure, error) {
	if _, err := c.NewFilter(); err != nil {
		return figure{}, fmt.Errorf("--show passes: %w", err)
	}
	p := c.Problem()
	wanted = slices.Clone(wanted)
	var names []string
	for axis, input := range p.Inputs {
		var err error
		if wanted[axis], err = passable(p, axis, wanted[axis]); err != nil {
			return figure{}, err
		}
		names = append(names, input.Name)
	}
	var shown []Set
	sets := passesCells(c, wanted)
	for i, cells := range sets {
		if cells.Root() != bdd.Empty || i == 0 {
			shown = append(shown, Set{passesKeys[i].label, cells, passesKeys[i].colour})
		}
	}
	return figure{
		// The filter takes from its table what either side of a face has.
		preferred:  []bdd.Diagram{sets[0], sets[2]},
		subject:    "what the filter does with " + briefAssignments("input", names, wanted, p.Units),
		panels:     []panel{setsPanel("", shown)},
		commonKeys: []key{notControlled},
	}, nil
}

// passable returns the value of an input axis that the user means, or an error if the filter can pass
// it nowhere. The six digits that pictures print are enough to name a listed value.
func passable(p *abstraction.Problem, axis int, value float64) (float64, error) {
	input := p.Inputs[axis]
	if p.Continuous(axis) {
		if whole := p.Filter.Ranges[input.Name]; value < whole.Lo || value > whole.Hi {
			return 0, fmt.Errorf("--input: %s = %v passes nowhere, as it is outside the range %s", input.Name, value, interval(whole))
		}
		return value, nil
	}
	nearest := input.Values[0]
	for _, listed := range input.Values {
		if math.Abs(listed-value) < math.Abs(nearest-value) {
			nearest = listed
		}
	}
	if short(nearest) != short(value) {
		return 0, fmt.Errorf("--input: %s = %v passes nowhere, as only the listed values do; the nearest is %s", input.Name, value, short(nearest))
	}
	return nearest, nil
}

// passesCells returns the cells of each of passesKeys. The table passes all of an input's
// span, and a hold only its listed value.
func passesCells(c *controller.Controller, wanted []float64) (sets [len(passesKeys)]bdd.Diagram) {
	p, e := c.Problem(), encoding.New(c.Problem(), 1)
	m := bdd.New(e.Vars, 1<<12)
	spanning := e.InputsWhere(m, func(axis, i int) bool {
		return p.Span(axis, i).Lo <= wanted[axis] && wanted[axis] <= p.Span(axis, i).Hi
	})
	listing := e.InputsWhere(m, func(axis, i int) bool { return p.Inputs[axis].Values[i] == wanted[axis] })
	cellsWith := func(pairs bdd.Diagram, inputs bdd.Node) bdd.Node {
		return m.AndExists(m.Thaw(pairs, nil), inputs, m.Cube(e.Inputs))
	}
	tabled, passed := cellsWith(c.Solution().Passes, bdd.True), cellsWith(c.Solution().Passes, spanning)
	// Coarser layers come later, and answer where layers overlap.
	held := bdd.False
	for _, layer := range c.Solution().Layers {
		held = m.Or(m.Minus(held, cellsWith(layer.Pairs, bdd.True)), cellsWith(layer.Pairs, listing))
	}
	holding := m.Minus(m.Thaw(c.Winning(), nil), tabled)
	for i, cells := range [...]bdd.Node{passed, m.And(holding, held), m.Minus(tabled, passed), m.Minus(holding, held)} {
		sets[i] = m.Freeze(cells).Trim()
	}
	return sets
}
