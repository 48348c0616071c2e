package encoding

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
)

// InputsWhere returns the inputs whose value along every axis is accepted, given its index.
func (e Encoding) InputsWhere(m *bdd.Manager, accept func(axis, index int) bool) bdd.Node {
	set := bdd.True
	for _, field := range slices.Backward(e.Fields) {
		choice := make(Choice, field.Axes[len(field.Axes)-1]+1)
		var from func(vars []bdd.Var, number int) bdd.Node
		from = func(vars []bdd.Var, number int) bdd.Node {
			if number >= field.Count() {
				return bdd.False
			}
			if len(vars) > 0 {
				return m.Branch(vars[0], from(vars[1:], number), from(vars[1:], number+1<<(len(vars)-1)))
			}
			field.Choose(choice, number)
			if slices.ContainsFunc(field.Axes, func(axis int) bool { return !accept(axis, choice[axis]) }) {
				return bdd.False
			}
			return bdd.True
		}
		set = m.And(set, from(field.Vars, 0))
	}
	return set
}
