package symbolic

import (
	"context"
	"fmt"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/region"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A quest is a game with a goal. Its won only grows on the way to one target, a round at a
// time, and each finest cell keeps the inputs with which it was first won.
type quest struct {
	*game
	fronts []*arena.Front // from the finest
	// safe is the safe finest cells, and targets has those in each target.
	safe    bdd.Node
	targets []bdd.Node
	// eager explores every cell before the first round.
	eager bool

	// served is the cells that need no input, or no longer.
	served bdd.Node
	// round counts those on this way, and steps gives each cell of won the one that it came in.
	round    int
	steps    bdd.Node
	stepVars []bdd.Var
	// pairs has, by layer, those that no front has won. It is nil in a trial, which keeps no steps either.
	pairs []bdd.Node
	// What the safety games within this one have found out, by layer.
	everExplored []bdd.Node
	unbounded    []uint64
}

// A goalSolver plays a quest to its fixed point. It returns the way to each target.
type goalSolver func(*quest) ([]controller.Leg, error)

var goalSolvers = map[abstraction.Goal]goalSolver{abstraction.Reach: reach, abstraction.Stay: stay, abstraction.Patrol: patrol}

// checkGoal refuses an algorithm that only knows safety.
func checkGoal(goal abstraction.Goal, algorithm Algorithm) error {
	if goal != abstraction.Safety && algorithm != Lazy && algorithm != Eager {
		return fmt.Errorf("the algorithm %s is for safety alone, and the goal is %s; use %s or %s", algorithm, goal, Lazy, Eager)
	}
	return nil
}

func newQuest(ctx context.Context, g *game, system *abstraction.System) (*quest, error) {
	p := system.Problem()
	q := &quest{game: g, fronts: g.NewFronts(), safe: g.Layers[0].Target(), targets: make([]bdd.Node, len(p.Targets()))}
	q.everExplored, q.unbounded = g.newSets(), make([]uint64, p.Layers)
	for i := range q.targets {
		target, err := region.Safe(ctx, inside.Of(system).Target(i+1))
		if err != nil {
			return nil, err
		}
		q.targets[i] = g.m.And(q.safe, g.Import(target))
		g.Hold(&q.targets[i])
	}
	for _, v := range encoding.New(p, 1).StepVars() {
		q.stepVars = append(q.stepVars, relation.Now(v))
	}
	g.Hold(&q.safe, &q.served, &q.steps)
	return q, nil
}

// begin starts a way within some cells, with nothing won.
func (q *quest) begin(within bdd.Node) {
	q.won, q.served, q.steps, q.round = bdd.False, bdd.False, bdd.False, 0
	clear(q.pairs)
	for _, front := range q.fronts {
		front.Restart(within)
	}
}

// win adds some cells to won, with as many steps to go as there were rounds.
func (q *quest) win(cells bdd.Node) {
	cells = q.m.Minus(cells, q.won)
	if q.won = q.m.Or(q.won, cells); q.pairs != nil {
		q.steps = q.m.Or(q.steps, q.m.And(cells, q.m.Range(q.stepVars, q.round, q.round)))
	}
	for _, front := range q.fronts {
		front.Grow(cells, q.won)
	}
}

// serve says that some cells need no more inputs.
func (q *quest) serve(cells bdd.Node) {
	q.served = q.m.Or(q.served, cells)
	for _, front := range q.fronts {
		front.Close(cells, q.served)
	}
}

// attract is μZ. won ∪ Pre(Z), or ends as soon as enough says so. Each round is of the
// coarsest layer that wins anything, so a finer one is explored only where those are stuck.
func (q *quest) attract(enough func() bool) error {
	for l := len(q.fronts) - 1; l >= 0 && !enough(); l-- {
		front := q.fronts[l]
		if q.eager {
			front.Explore(front.Unexplored())
		}
		front.Explore(front.Near())
		cells, err := front.CPre()
		if err != nil {
			return err
		}
		if cells != bdd.False {
			q.iterations, q.round = q.iterations+1, q.round+1
			q.serve(cells)
			q.win(cells) // Γ
			l = len(q.fronts)
		}
		if err := q.Pause(); err != nil {
			return err
		}
	}
	return nil
}

func never() bool { return false }

// hold is νY. fixed ∪ Pre(Y), where Pre takes only cells within some. The result is remaining.
func (q *quest) hold(within, fixed bdd.Node) error {
	inside := q.gammas(fixed)
	clear(q.lost)
	restart(q.Layers, q.m.Or(within, fixed))
	if q.m.Minus(within, fixed) == bdd.False {
		return nil
	}
	err := q.safeFrom(q.gammas(within), func(l int, cells bdd.Node) (bdd.Node, error) {
		q.Layers[l].Explore(q.m.Minus(cells, inside[l]))
		return q.Layers[l].CPre()
	})
	for l, layer := range q.Layers {
		q.everExplored[l], q.unbounded[l] = q.m.Or(q.everExplored[l], layer.Explored()), max(q.unbounded[l], layer.Unbounded())
	}
	return err
}

// gammas returns Γ of a set, by layer.
func (q *quest) gammas(set bdd.Node) []bdd.Node {
	sets := q.newSets()
	for l, layer := range q.Layers {
		sets[l] = layer.Gamma(set)
		set = sets[l]
	}
	return sets
}

// leg returns the way to target number i, from 0, as it stands.
func (q *quest) leg(i int) controller.Leg {
	leg := controller.Leg{Target: q.Export(q.targets[i]), Steps: q.Export(q.steps)}
	for l, pairs := range q.pairs {
		front := q.fronts[l]
		leg.Layers = append(leg.Layers, controller.Layer{
			Explored: q.Export(q.m.Or(q.everExplored[l], front.Explored())), Pairs: q.Export(q.m.Or(pairs, front.Pairs())),
			Unbounded: max(q.unbounded[l], front.Unbounded()),
		})
	}
	return leg
}
