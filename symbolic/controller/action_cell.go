package controller

import "github.com/lazysafe/lazysafe/abstraction"

// Cell returns the cell of the action's layer that answers. Its inputs are those that the layer's
// pairs have with this cell.
func (a Action) Cell() abstraction.Cell {
	return append(abstraction.Cell(nil), a.cell[:len(a.controller.solution.Problem.States)]...)
}
