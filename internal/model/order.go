package model

import (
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
	return m.InOrder(graph.Order())
}
