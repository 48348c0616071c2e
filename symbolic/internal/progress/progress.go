// Package progress says where the step of a controller's pair has to end: in the winning
// set and, for a goal, nearer to it. Both proofs of a controller go by that.
//
// For a goal, each winning finest cell has a number of steps to go. A step must end below
// the number of every cell that its pair answers for. So no run can go on for ever without
// arriving, whoever made the numbers. There are two exceptions. A patrol that has arrived
// need only stay in the winning set. And if the goal is to stay, a step within the target
// may keep its number.
package progress

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Rule is what the pairs of one leg of a controller have to keep to. It is immutable.
type Rule struct {
	system     *abstraction.System
	controller *controller.Controller
	// steps is nil for safety. answered has, by layer, its part for the cells that the layer
	// answers for and that have to make progress.
	steps    *rank.Map
	answered []*rank.Map
}

// New returns the rule for the leg that a controller is on.
func New(system *abstraction.System, c *controller.Controller) *Rule {
	r, p := &Rule{system: system, controller: c}, c.Problem()
	if p.Goal() == abstraction.Safety {
		return r
	}
	r.steps = strategy.Ranks(c)
	if r.answered = []*rank.Map{r.steps}; p.Layers > 1 || p.Goal() == abstraction.Patrol {
		r.answered = strategy.BindingRanks(c)
	}
	return r
}

// An Aim is the set of finest cells that the steps of some pairs have to end in. It belongs to
// one goroutine.
type Aim struct {
	*domain.Set
	rule  *Rule
	grids []abstraction.Grid
	// These are for the goal to stay. Where ways has a check, a step is within the target
	// only if its way is.
	target *domain.Set
	ways   []post.WayCheck
	box    abstraction.Box

	sorted []limited
	group  []int
}

// NewAim returns the aim that is the whole winning set.
func (r *Rule) NewAim() *Aim {
	p := r.system.Problem()
	if r.steps == nil {
		return &Aim{Set: domain.New(p, r.controller.Winning()), rule: r}
	}
	a := &Aim{Set: domain.NewBelow(p, r.steps), rule: r, box: abstraction.Box{Lo: make(abstraction.Cell, len(p.States)), Hi: make(abstraction.Cell, len(p.States))}}
	for layer := 1; layer <= p.Layers; layer++ {
		if a.grids = append(a.grids, p.Grid(layer)); p.Goal() == abstraction.Stay {
			a.target, a.ways = domain.New(p, r.controller.Leg().Target), append(a.ways, inside.Of(inside.Of(r.system).Target(1)).NewWayCheck(layer))
		}
	}
	return a
}

// Shared reports whether all pairs have the same aim, so that blocks of them can be proved at once.
func (a *Aim) Shared() bool { return a.rule.steps == nil }

// At makes the aim that of a pair.
func (a *Aim) At(layer int, cell []int, input int) {
	if a.Shared() {
		return
	}
	for i, axis := range a.grids[layer-1].Axes {
		a.box.Lo[i], a.box.Hi[i] = cell[i]<<axis.Shift, (cell[i]+1)<<axis.Shift-1
	}
	if a.Limit, _ = a.rule.answered[layer-1].Span(a.box); a.target == nil || a.Limit == rank.Never || a.target.Gap(a.box) != nil {
		return
	}
	if way := a.ways[layer-1]; way == nil || way.ClearAlone(cell, input) {
		a.Limit++
	}
}

// A limited is where a cell starts in a list, and the limit of its aim.
type limited struct{ start, limit int }

// Groups takes cells of a layer, one after another. It calls do with those that share their aim
// under an input, and has made the aim that.
func (a *Aim) Groups(layer int, cells []int, input int, do func(cells []int)) {
	if a.Shared() {
		do(cells)
		return
	}
	dim := len(a.box.Lo)
	a.sorted = a.sorted[:0]
	for start := 0; start < len(cells); start += dim {
		a.At(layer, cells[start:][:dim], input)
		a.sorted = append(a.sorted, limited{start, a.Limit})
	}
	slices.SortFunc(a.sorted, func(p, q limited) int { return cmp.Or(p.limit-q.limit, p.start-q.start) })
	for i, c := range a.sorted {
		if a.group = append(a.group, cells[c.start:][:dim]...); i+1 == len(a.sorted) || a.sorted[i+1].limit != c.limit {
			a.Limit = c.limit
			do(a.group)
			a.group = a.group[:0]
		}
	}
}
