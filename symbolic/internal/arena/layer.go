package arena

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
)

// A Layer is the finite abstraction of a system on one grid, with the operators of the paper.
// All layers share their variables, so a set of coarse cells is also the set of the finest cells
// within them, and Γ towards a finer layer changes nothing.
//
// An engine may remember the last arguments and work on the difference. That bears only on speed.
// No method passes a checkpoint.
type Layer interface {
	// Gamma is Γ from a finer layer: the cells of this layer that lie inside a set.
	Gamma(set bdd.Node) bdd.Node
	// Explore adds the transitions of some cells to the layer's relation, unless it has them.
	Explore(cells Set)
	// CPre returns CPre(z) ∩ among. CPre(z) is the controllable predecessors of z: the explored
	// cells with an input that is not blocked, and whose successors all lie in z.
	//
	// The result is valid until the next call of CPre or Reset. So is among, but only for
	// [Arena.Minus] with that result, and only until the next checkpoint.
	CPre(z bdd.Node, among Set) (Set, error)
	// Explored returns the explored cells, and counts the pairs that were found to have no
	// bounded successors.
	Explored() (cells bdd.Node, unbounded uint64)
	// Reset makes the layer as it was at first, with nothing explored.
	Reset()
}

// A SafetyLayer is a layer for greatest fixed points. It is quickest while z shrinks.
type SafetyLayer interface {
	Layer
	// Pairs returns some cells, explored or not, each with every input that takes it into z.
	Pairs(z, cells bdd.Node) (bdd.Node, error)
}

// A ReachLayer is a layer for least fixed points. It is quickest while z grows and among shrinks.
type ReachLayer interface {
	Layer
	// Frontier returns unexplored cells of among. They include all that CPre(z, among) would
	// return if they were explored, provided that each earlier frontier was explored.
	Frontier(z, among bdd.Node) bdd.Node
	// Strategy returns, in the variables of a controller, some other pairs and those cells within a set
	// that CPre has returned, each with every input that took it into z at the time. A cell that was
	// returned more than once has only the inputs of the first time.
	Strategy(within, others bdd.Node) bdd.Diagram
}

// An Engine makes the layers of an arena. A step of theirs that has to be safe between its
// samples keeps to the safe set of the given system.
type Engine interface {
	NewSafetyLayer(*Grid, *model.Model) SafetyLayer
	NewReachLayer(*Grid, *model.Model) ReachLayer
	// Close returns when no goroutine of the engine is left.
	Close()
}

// A Relaxer is an engine that can play the safety game on only some of the states.
type Relaxer interface {
	// NewRelaxedLayer returns a layer whose sets say nothing of the states outside a bit mask. Its
	// CPre has a cell if some values of those states, within a region, and some input take the states
	// of the mask into z. So it has at least the cells of the region that the whole layer's CPre has.
	// The mask must have every state with an open edge.
	NewRelaxedLayer(g *Grid, system *model.Model, states uint64, region bdd.Node) SafetyLayer
}
