package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// lazySafe is the paper's LazySafe: SafeIt from the safe cells, with nothing explored beforehand.
func lazySafe(g *game) ([]controller.Layer, error) {
	domains, err := g.safeIt(0, g.safe, bdd.False)
	if err != nil {
		return nil, err
	}
	return g.safetyStrategy(domains)
}

// safeIt is SafeIt, Algorithm 1 of the paper, on the layers from index finest up. It leaves in
// g.remaining the greatest Υ ⊆ region in which some layer keeps each cell. It returns, by layer, the
// cells that no coarser layer keeps and this one does: the domains of the controller.
//
// Where the paper builds up Υ′, the cells that are kept, this passes down the others. It can also
// be given some cells that are known to win. They count as part of Υ, and are not explored.
func (g *game) safeIt(finest int, region, known bdd.Node) (domains []arena.Set, err error) {
	if known == bdd.False {
		if region, err = g.narrowed(finest, region); err != nil {
			return nil, err
		}
	}
	return g.iterate(finest, region, known)
}

// iterate is the loop of SafeIt.
func (g *game) iterate(finest int, region, known bdd.Node) (domains []arena.Set, err error) {
	a, coarsest := g.arena, len(g.layers)-1
	defer a.RootScope()()
	s := g.newSafetyState(finest, region, known)

	g.remaining = g.m.Or(region, known) // Υ
	for top := coarsest; top >= finest; {
		g.iterations++
		s.updateTargets(top) // Γ(Υ)
		unkept := bdd.False  // Υ \ Υ′
		for l := top; l >= finest; l-- {
			layer := g.layers[l]
			frontier := a.Union(s.domains[l], g.m.Minus(unkept, s.known[l])) // Γ(Υ) \ Γ(Υ′)
			layer.Explore(frontier)                                          // line 1
			s.domains[l], err = layer.CPre(s.targets[l], frontier)           // lines 2 and 3: W
			if err != nil {
				return nil, err
			}
			unkept = a.Minus(frontier, s.domains[l]) // line 4
			if err := a.Checkpoint(&unkept); err != nil {
				return nil, err
			}
		}
		g.remaining = a.Remove(g.remaining, unkept) // line 9: Υ ← Υ′
		top = s.nextTop()                           // line 8: until Υ = Υ′
		if err := g.endRound(top < finest); err != nil {
			return nil, err
		}
	}
	return s.domains, nil
}

func (g *game) endRound(last bool) error {
	if g.afterRound == nil {
		return nil
	}
	return g.afterRound(last)
}

// safetyPairs returns, by layer, the cells of a domain with every input that keeps them in g.remaining.
func (g *game) safetyPairs(domains []arena.Set) (pairs []bdd.Node, err error) {
	pairs = make([]bdd.Node, len(domains))
	for l, target := range g.gammas(g.remaining) {
		if pairs[l], err = g.layers[l].Pairs(target, g.arena.Node(domains[l])); err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// safetyStrategy returns the layers of the controller at the fixed point of SafeIt.
func (g *game) safetyStrategy(domains []arena.Set) ([]controller.Layer, error) {
	pairs, err := g.safetyPairs(domains)
	if err != nil {
		return nil, err
	}
	g.recordExplored()
	return g.controllerLayers(pairs), nil
}
