package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A parityGame is the product of the abstraction with the automaton of a goal. With three
// priorities, the cells that win in a state of the automaton are
//
//	νY. μX. νZ. (Recurrent ∩ Y) ∪ Final ∪ (Persistent ∩ Pre(Z)) ∪ Pre(X)
//
// where each word stands for the state's region if its edge is of that kind, and else for no cell.
// Y is common to all states, since each can be reached from the others.
type parityGame struct {
	game      *game
	attractor *attractor
	// targets has the safe cells of each target.
	targets []bdd.Node
	// state is the one that is being solved.
	state spec.State
	// persistentPairs has, by layer, the pairs that νZ has found for that state. It is nil if no
	// strategy is kept.
	persistentPairs []bdd.Node
}

func newParityGame(g *game, keepStrategy bool) (*parityGame, error) {
	p := &parityGame{game: g, attractor: newAttractor(g, keepStrategy), targets: g.arena.NewRoots(len(g.system.Problem.Targets()))}
	if keepStrategy {
		p.persistentPairs = g.arena.NewRoots(len(g.layers))
	}
	for i := range p.targets {
		target, err := g.system.Within(i + 1).SafeCells(g.ctx)
		if err != nil {
			return nil, err
		}
		p.targets[i] = g.m.And(g.safe, g.arena.Import(target))
	}
	return p, nil
}

// solve is νY. It returns the strategy for each state. Y shrinks to what each state in turn wins,
// until all of them win the whole of Y.
func (p *parityGame) solve() ([]controller.Leg, error) {
	g, a := p.game, p.attractor
	legs, y := make([]controller.Leg, len(g.system.Automaton)), g.safe
	g.arena.AddRoots(&y)
	for i, settled := 0, 0; settled < len(legs); i = (i + 1) % len(legs) {
		p.state = g.system.Automaton[i]
		if err := p.solveState(y); err != nil {
			return nil, err
		}
		if a.controlled != g.won {
			// A run cannot go on from some recurrent cells. One safety game removes all cells that
			// depend on those, which would take νY many turns.
			if _, err := p.safetyGame(a.controlled, bdd.False); err != nil {
				return nil, err
			}
			y, settled = g.remaining, 0
			continue
		}
		if g.won != y {
			y, settled = g.won, 0
		}
		legs[i] = p.leg(bdd.True)
		settled++
	}
	return legs, nil
}

// solveState is μX for the present state. It leaves the result in the game's won.
func (p *parityGame) solveState(y bdd.Node) error {
	g, a := p.game, p.attractor
	a.restart(y)
	clear(p.persistentPairs)
	switch target := g.m.And(p.targets[p.state.Region-1], y); {
	case p.state.Final():
		a.addControlled(target)
		return a.grow(true)
	case p.state.Recurs():
		a.add(target) // these cells still need a step, which has to end in X again
		return a.grow(false)
	}
	for {
		grown, err := p.persist()
		if err != nil || !grown {
			return err
		}
		if err := a.grow(false); err != nil {
			return err
		}
	}
}

// persist is νZ. It adds to X the cells of the state's region from which a run can stay in the
// region until it gets into X, or for ever. It reports whether there were any.
func (p *parityGame) persist() (grown bool, err error) {
	g := p.game
	domains, err := p.safetyGame(p.targets[p.state.Region-1], g.won)
	if err != nil || g.remaining == g.won {
		return false, err
	}
	if p.persistentPairs != nil {
		pairs, err := g.safetyPairs(domains)
		if err != nil {
			return false, err
		}
		for l := range pairs {
			p.persistentPairs[l] = g.m.Or(p.persistentPairs[l], pairs[l])
		}
	}
	p.attractor.addControlled(g.remaining)
	return true, nil
}

// safetyGame is SafeIt on layers that start with nothing explored.
func (p *parityGame) safetyGame(region, known bdd.Node) (domains []arena.Set, err error) {
	g := p.game
	if g.m.Minus(region, known) == bdd.False {
		g.remaining = known
		return nil, nil
	}
	g.resetLayers()
	domains, err = g.safeIt(0, region, known)
	g.recordExplored()
	return domains, err
}

// leg returns the strategy for the present state, with the pairs of those cells that lie in a set.
func (p *parityGame) leg(within bdd.Node) controller.Leg {
	g, m := p.game, p.game.m
	leg := controller.Leg{Target: g.arena.Export(p.targets[p.state.Region-1]), Steps: g.arena.ExportRounds(&p.attractor.ranks, bdd.True, bdd.False)}
	for l, persistent := range p.persistentPairs {
		layer := p.attractor.layers[l]
		explored, unbounded := layer.Explored()
		leg.Layers = append(leg.Layers, controller.Layer{
			Explored:  g.arena.Export(m.Or(g.explored[l], explored)),
			Pairs:     layer.Strategy(layer.Gamma(within), persistent),
			Unbounded: max(g.unbounded[l], unbounded),
		})
	}
	return leg
}

// partialSolution returns what is won so far, for an automaton without recurrent edges. Each cell
// of X already has a strategy that keeps to X, so the result is a valid controller. It leaves out
// the cells of a round that was cut short, which have no rank.
func (p *parityGame) partialSolution() controller.Solution {
	s := p.game.solution(p.leg(p.game.won))
	s.Partial = true
	return s
}
