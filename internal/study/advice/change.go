package advice

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A change is a modified problem, with instructions for getting it from the user's.
type change struct {
	problem *abstraction.Problem
	// edit is what to do to the file, in words, and flags what to add to the command.
	edit  string
	flags []string
}

func (c change) String() string {
	if c.flags == nil {
		return c.edit
	}
	return strings.TrimPrefix(c.edit+" and add ", " and ") + strings.Join(c.flags, " ")
}

func (v *sampler) unchanged() change {
	p := *v.whole.Problem()
	p.States = slices.Clone(p.States)
	return change{problem: &p}
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return x
}

// Tick returns what every time of a problem is a multiple of, or 0.
func Tick(p *abstraction.Problem) float64 {
	switch {
	case p.Filter != nil:
		return p.Filter.Clock
	case p.Discrete():
		return 1
	}
	return 0
}

// NearTau returns a time near tau that is short to write, and a multiple of tick unless that is 0.
func NearTau(tick, tau float64) float64 {
	if tick == 0 {
		return rounded(tau, 2)
	}
	return rounded(max(math.Round(rounded(tau/tick, 2)), 1)*tick, 15)
}

// scaleTau returns c with its tau multiplied by about factor. It makes a filter's clock faster if it must.
func (c change) scaleTau(factor float64) change {
	p := c.problem
	if tau := p.Tau * factor; p.Filter != nil && !p.Discrete() && tau < 0.75*p.Filter.Clock {
		filter := *p.Filter
		filter.Clock, p.Filter = rounded(tau, 2), &filter
		c.edit = fmt.Sprintf("if the hardware allows, set clock = %v", filter.Clock)
	}
	if tau := NearTau(Tick(p), p.Tau*factor); factor != 1 && tau != p.Tau {
		p.Tau, c.flags = tau, append(c.flags, "--tau "+strconv.FormatFloat(tau, 'f', -1, 64))
	}
	return c
}

func (v *sampler) scaledTaus(factors ...float64) (changes []change) {
	for _, factor := range factors {
		changes = append(changes, v.unchanged().scaleTau(factor))
	}
	return changes
}

func (v *sampler) shorter() []change {
	return v.scaledTaus(1.0/2, 1.0/4, 1.0/8, 1.0/16, 1.0/64, 1.0/256)
}

// longer returns changes that lengthen tau, by factors from half of least to four times most.
func (v *sampler) longer(least, most float64) (changes []change) {
	for factor := min(max(least, 3), 1<<20) / 2; factor <= 4*max(most, 3) && len(changes) < 10; factor *= 2 {
		changes = append(changes, v.unchanged().scaleTau(factor))
	}
	return changes
}

// finer returns the change that multiplies the cells of each axis by its factor, and tau by another.
func (v *sampler) finer(factors []float64, tau float64) change {
	c := v.unchanged()
	var cells []string
	for i, factor := range factors {
		if factor > 1 {
			state := &c.problem.States[i]
			state.Cells = int(min(float64(state.Cells)*factor, math.MaxInt32))
			cells = append(cells, fmt.Sprintf("%s=%d", state.Name, state.Cells))
		}
	}
	c.flags = []string{"--cells " + strings.Join(cells, ",")}
	return c.scaleTau(tau)
}

// along returns factors that are 1 except on some axes.
func (v *sampler) along(axes []int, factor float64) []float64 {
	factors := v.everywhere(1)
	for _, axis := range axes {
		factors[axis] = factor
	}
	return factors
}

// everywhere returns the same factor for each axis.
func (v *sampler) everywhere(factor float64) []float64 {
	return slices.Repeat([]float64{factor}, len(v.problem.States))
}

// finerAxes returns changes with many more cells: on each kind of axis alone, and then on all.
func (v *sampler) finerAxes() (changes []change) {
	for _, factor := range []float64{4, 16} {
		for _, kind := range v.kinds {
			changes = append(changes, v.finer(v.along(kind, factor), 1))
		}
		changes = append(changes, v.finer(v.everywhere(factor), 1))
	}
	return changes
}

const tooLong = "the steps are too long"

// guesses returns causes that only a trial can show, the cheapest first.
func (v *sampler) guesses() []finding {
	const tooWide = "the cells of %s are too wide"
	const short = "the steps are too short for these cells"
	times := []finding{
		{text: short, changes: v.scaledTaus(2)}, {text: tooLong, changes: v.scaledTaus(1.0 / 2)},
		{text: short, changes: v.scaledTaus(4, 8)}, {text: tooLong, changes: v.scaledTaus(1.0/4, 1.0/8)},
	}
	finer := func(axes []int, factor float64, taus ...float64) finding {
		f := finding{text: fmt.Sprintf(tooWide, v.named(axes))}
		for _, tau := range taus {
			f.changes = append(f.changes, v.finer(v.along(axes, factor), tau))
		}
		return f
	}
	all := upTo(len(v.problem.States))
	var guesses []finding
	if v.system.Post.Factored() {
		// A longer step makes each state depend on more others, and so costs more than finer cells do.
		for _, kind := range v.kinds {
			guesses = append(guesses, finer(kind, 2, 1))
		}
		guesses = append(guesses, finer(all, 2, 1))
	}
	guesses = append(guesses, times...)
	for _, kind := range v.kinds {
		guesses = append(guesses, finer(kind, 4, 1))
	}
	for _, factor := range []float64{2, 4, 8} {
		guesses = append(guesses, finer(all, factor, 1, 2, 1.0/2, 4, 1.0/4))
	}
	return guesses
}

// named lists some states, or the first few of many.
func (v *sampler) named(axes []int) string {
	const most = 6
	var names []string
	for _, axis := range axes {
		names = append(names, v.problem.States[axis].Name)
	}
	switch {
	case len(names) <= most:
	case len(names) == len(v.problem.States):
		return "all states"
	default:
		names = append(names[:most/2], fmt.Sprintf("%d more", len(names)-most/2))
	}
	return listed(names)
}
