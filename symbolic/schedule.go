package symbolic

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A safetyState is the variables of SafeIt, by layer, and decides which layers take part in a round.
//
// The paper steps every layer in every round. Here the k-th layer above the finest takes part in
// every 2^k-th round, which is the pace of its own sampling time, or sooner if the finer layers
// have nothing to do. A layer that skips a round only keeps too much for a while, so the greatest
// fixed point is the same. The relation engine steps every layer, since what a layer keeps too long makes
// the diagrams larger.
type safetyState struct {
	game   *game
	finest int
	// known is Γ of the cells that are known to win.
	known []bdd.Node
	// targets is Γ(Υ) when the layer last took part, and sources the finer set that it was taken from.
	targets, sources []bdd.Node
	// domains is the cells that the layer is responsible for. They start as the cells of the region
	// that no coarser cell covers.
	domains []arena.Set
}

func (g *game) newSafetyState(finest int, region, known bdd.Node) *safetyState {
	a, n := g.arena, len(g.layers)
	s := &safetyState{game: g, finest: finest, known: a.NewRoots(n), targets: a.NewRoots(n), sources: a.NewRoots(n), domains: make([]arena.Set, n)}
	copy(s.known, g.gammas(known))
	regions := append(g.gammas(region), bdd.False)
	for l := finest; l < n; l++ {
		s.domains[l] = arena.SetOf(g.m.Minus(g.m.Xor(regions[l], regions[l+1]), s.known[l]))
		a.AddRoots(s.domains[l].Root())
	}
	return s
}

// source returns the finer set whose Γ is the target of a layer.
func (s *safetyState) source(l int) bdd.Node {
	if l == s.finest {
		return s.game.remaining
	}
	return s.targets[l-1]
}

// updateTargets brings the targets of the layers up to index top in line with Υ.
func (s *safetyState) updateTargets(top int) {
	for l := s.finest; l <= top; l++ {
		s.sources[l] = s.source(l)
		s.targets[l] = s.game.layers[l].Gamma(s.sources[l])
	}
}

// nextTop returns the index of the coarsest layer that takes part in the next round. It is -1 at
// the fixed point, and once every cell is lost.
func (s *safetyState) nextTop() int {
	for l := s.finest; l < len(s.sources) && s.game.remaining != bdd.False; l++ {
		switch {
		case s.sources[l] == s.source(l):
		case s.game.options.Engine == Relation:
			return len(s.sources) - 1
		default:
			return min(max(l, s.finest+bits.TrailingZeros(uint(s.game.iterations))), len(s.sources)-1)
		}
	}
	return -1
}
