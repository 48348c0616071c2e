package testkit

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// GoalController is [Controller] with a goal, which it adds to the problem, and with random steps
// to go. Its layers overlap, and each leg of a patrol has the patches under other inputs.
func GoalController(p *abstraction.Problem, goal abstraction.Goal, seed int, patches ...Patch) *controller.Controller {
	target := abstraction.Region{Box: map[string]abstraction.Interval{p.States[0].Name: p.States[0].Range}}
	switch goal {
	case abstraction.Reach:
		p.Reach = &target
	case abstraction.Stay:
		p.Stay = &target
	default:
		p.Patrol = slices.Repeat([]abstraction.Region{target}, 1+seed%3)
	}
	finest, random := encoding.New(p, 1), rand.New(rand.NewPCG(uint64(seed), 2))
	m := bdd.New(finest.Vars+encoding.RankBits, 1<<10)
	frozen := func(n bdd.Node) bdd.Diagram { return m.Freeze(n).Trim() }
	var legs []controller.Leg
	for n := range p.Targets() {
		pairs, winning := make([]bdd.Node, p.Layers), bdd.False
		for _, patch := range patches {
			input, cells := (patch.Input+n)%p.InputCount(), encoding.New(p, patch.Layer).Box(m, patch.Box)
			pairs[patch.Layer-1], winning = m.Or(pairs[patch.Layer-1], m.And(m.Range(finest.Inputs, input, input), cells)), m.Or(winning, cells)
		}
		steps := m.Range(finest.RankVars(), 2, 2)
		for _, number := range []int{0, 1, 70000, 3, 0, 1} {
			box, axis := finest.Whole(), random.IntN(len(p.States))
			box.Lo[axis] = random.IntN(p.States[axis].Cells)
			box.Hi[axis] = box.Lo[axis] + random.IntN(1+p.States[axis].Cells/3)
			cells := finest.Box(m, box)
			steps = m.Or(m.Minus(steps, cells), m.And(cells, m.Range(finest.RankVars(), number, number)))
		}
		steps = m.And(steps, winning)
		leg := controller.Leg{Steps: frozen(steps), Target: frozen(m.AndExists(steps, m.Range(finest.RankVars(), 0, 0), m.Cube(finest.RankVars())))}
		for _, own := range pairs {
			leg.Layers = append(leg.Layers, controller.Layer{Explored: frozen(m.Exists(own, m.Cube(finest.Inputs))), Pairs: frozen(own)})
		}
		legs = append(legs, leg)
	}
	return mustNew(controller.Solution{
		Problem: p, Algorithm: "lazy", Iterations: 1, Safe: frozen(finest.Box(m, finest.Whole())),
		Layers: legs[0].Layers, Target: legs[0].Target, Steps: legs[0].Steps, Later: append([]controller.Leg(nil), legs[1:]...),
	})
}

// Goals lists those beyond safety.
var Goals = []abstraction.Goal{abstraction.Reach, abstraction.Stay, abstraction.Patrol}
