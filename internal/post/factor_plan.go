package post

import (
	"math"
	"slices"
)

// This file decides whether a system is factored, and what each state is stepped with. The
// decision bears on the boxes, so it rests on counts alone and is the same on every machine.

const (
	// A system is factored only if its factors together have at most this share of its pairs, and,
	// where it could be stepped as a whole, at most mostFactorPairs.
	factorShare     = 1.0 / 16
	mostFactorPairs = 1 << 26
	// It also needs leastStates and leastPairs. Smaller systems are quick as a whole.
	leastStates = 4
	leastPairs  = 1 << 18
	// Where walls are unknown, the paths of factors have to keep to whole safe cells, which can lose much of
	// the controller. So such a system needs more than leastUnwalledPairs.
	leastUnwalledPairs = 1 << 27
	// Cutting a scope loosens its bounds. So that is done only for a scope of more than mostExactPairs,
	// in a system of at least cutStates and cutPairs, or of hopelessPairs.
	mostExactPairs = 1 << 20
	cutStates      = 6
	cutPairs       = 1 << 32
	hopelessPairs  = 1 << 44
)

// A plan has the scope of each state on each layer.
type plan [][]scope

// newPlan returns the exact scopes, but cut ones in place of those with more than mostExact pairs.
func (d *Dynamics) newPlan(layers []Layer, mostExact float64) (p plan) {
	dependences := d.Dependences()
	for l := range layers {
		var scopes []scope
		for axis := range dependences {
			s := d.exactScope(dependences, axis, &layers[l])
			tooLarge := d.pairsOf(s, &layers[0]) > mostExact || !d.couplingOf(s).canStep() && !math.IsInf(mostExact, 1)
			if cut := cutScope(dependences, axis, 1); tooLarge && len(cut.states()) < len(s.states()) {
				s = cut
			}
			scopes = append(scopes, s)
		}
		p = append(p, scopes)
	}
	return p
}

// tooCoupled returns a state of a plan that cannot be stepped, if there is one.
func (d *Dynamics) tooCoupled(p plan) (Coupling, bool) {
	for _, s := range slices.Concat(p...) {
		if c := d.couplingOf(s); !c.canStep() {
			return c, true
		}
	}
	return Coupling{}, false
}

// tablePairs counts the pairs of all factors, on the layer that has the most.
func (d *Dynamics) tablePairs(p plan, layers []Layer) (most float64) {
	for l, scopes := range p {
		pairs := 0.0
		for _, s := range scopes {
			pairs += d.pairsOf(s, &layers[l])
		}
		most = max(most, pairs)
	}
	return most
}

// choosePlan returns the plan of a system, or nil if it is to be stepped as a whole.
func (s *System) choosePlan(layers []Layer) plan {
	if s.Rates.Func != nil || s.NewGrowth != nil {
		return nil
	}
	states, pairs := len(layers[0].Axes), 1.0
	for _, axis := range layers[0].Axes {
		pairs *= float64(axis.Cells)
	}
	for _, values := range s.InputValues {
		pairs *= float64(len(values))
	}
	worthwhile := func(p plan) bool {
		_, coupled := s.tooCoupled(p)
		return !coupled && s.tablePairs(p, layers) <= min(factorShare*pairs, mostFactorPairs)
	}
	if s.hasJoint() && (pairs < leastPairs || states < leastStates || pairs <= leastUnwalledPairs && s.needsUnknownWalls(layers)) {
		return nil
	}
	if exact := s.newPlan(layers, math.Inf(1)); worthwhile(exact) {
		return exact
	}
	cut := s.newPlan(layers, mostExactPairs)
	_, coupled := s.tooCoupled(cut)
	switch {
	case !s.hasJoint() && !coupled:
		return cut
	case (states >= cutStates && pairs > cutPairs || pairs > hopelessPairs) && worthwhile(cut):
		return cut
	}
	return nil
}

// needsUnknownWalls reports whether paths are checked against a region whose walls are unknown.
func (s *System) needsUnknownWalls(layers []Layer) bool {
	return slices.ContainsFunc(s.Walls, func(w Walls) bool { return w.Unknown }) &&
		slices.ContainsFunc(layers, func(l Layer) bool { return s.pathPieces(&l) > 0 })
}

// factorise returns the factors of a plan by layer, or nil.
func (s *System) factorise(p plan, layers []Layer) (factors [][]*Factor) {
	for l, scopes := range p {
		bounds, _, ok := s.boundsFor(scopes, layers[l])
		if !ok {
			return nil
		}
		var own []*Factor
		layer, parts := layers[l], partSet{}
		layer.factors = len(scopes)
		for _, scope := range scopes {
			own = append(own, newFactor(s, scope, layer, parts.add(s.restrict(scope, layer, bounds))))
		}
		factors = append(factors, own)
	}
	return factors
}

// WhyNotFactored names a state that stands in the way, for a system of expressions that is not
// factored although it is too large to be stepped as a whole.
func (s *System) WhyNotFactored() Coupling {
	layers := s.allLayers()
	p := s.newPlan(layers, mostExactPairs)
	coupling, coupled := s.tooCoupled(p)
	for l := 0; l < len(p) && !coupled; l++ {
		if _, axis, ok := s.boundsFor(p[l], layers[l]); !ok {
			return Coupling{Axis: axis, Unbounded: true}
		}
	}
	return coupling
}

// InFactors returns the same system factored, however small it is, with the scopes of more than
// mostExact pairs cut. Tests use it to check factors on grids that they can enumerate. The rates must
// be expressions, with no growth matrix.
func (s *System) InFactors(mostExact float64) *System {
	factored, layers := *s, s.allLayers()
	factors := s.factorise(s.newPlan(layers, mostExact), layers)
	factored.factors = func() [][]*Factor { return factors }
	return &factored
}

func (s *System) allLayers() (layers []Layer) {
	for _, r := range s.layers {
		layers = append(layers, r.layer)
	}
	return layers
}
