package model

import (
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
)

// InOwnOrder returns a factored model with its variables in the order that suits the graph of its
// dependences. Any other model keeps the standard order.
func (m *Model) InOwnOrder() *Model {
	if !m.Post.Factored() {
		return m
	}
	graph := order.Graph{Conditions: m.Safe.Related(m.targets)}
	for i, d := range m.Post.Dependences() {
		state := m.Problem.States[i]
		graph.States = append(graph.States, order.Axis{Name: state.Name, Bits: encoding.Width(state.Cells), States: d.States, Inputs: d.Inputs})
	}
	for _, input := range m.Problem.Inputs {
		graph.Inputs = append(graph.Inputs, order.Axis{Name: input.Name, Bits: encoding.Width(len(input.Values))})
	}
	return m.InOrder(m.simplest(graph.Orders()))
}

// mostWeighed is the number of obstacles that simplest looks at.
const mostWeighed = 64

// simplest returns the first order in which the boxes of the obstacles make the smallest diagram. Every
// set of a game has their shape in it.
func (m *Model) simplest(orders []order.Order) (best order.Order) {
	hazards, least := m.Safe.Hazards(), math.MaxInt
	if len(orders) == 1 || len(hazards) == 0 {
		return orders[0]
	}
	manager := bdd.New(len(orders[0]), 1<<12)
	for _, o := range orders {
		e, unsafe := encoding.New(encoding.InOrder(m.Problem, o), 1), bdd.False
		for _, hazard := range hazards[:min(len(hazards), mostWeighed)] {
			unsafe = manager.Or(unsafe, wrappedBox(manager, e, hazard.Box))
		}
		if size := manager.Freeze(unsafe).Size(); size < least {
			best, least = o, size
		}
	}
	return best
}
