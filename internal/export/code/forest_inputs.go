package code

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/search"
)

// This file moves the inputs into the leaves, from wherever an order of its own has their bits.

// intoLeaves returns a diagram over cells for a set of pairs. Its leaves start as full. Where the
// pairs test an input's variable, combine gives the item for the leaves of the two halves, either of
// which may be no answer.
func (f *forest) intoLeaves(pairs bdd.Diagram, full leaf, combine func(v bdd.Var, low, high leaf) int32) ref {
	joins := map[bdd.Var]func(low, high ref) ref{}
	for _, v := range f.finest.Inputs {
		joins[v] = f.merger(func(low, high ref) (ref, bool) {
			a, b := f.nodes[low], f.nodes[high]
			if a.variable != leafVar || b.variable != leafVar || low == none && high == none {
				return none, low == none && high == none
			}
			return f.addLeaf(leaf{full.Layer, combine(v, a.leaf(), b.leaf())}), true
		})
	}
	made := make([]ref, max(pairs.Root(), bdd.Full)+1)
	made[bdd.Full] = f.addLeaf(full)
	for at, b := range pairs.All() {
		if join, isInput := joins[b.Var]; isInput {
			made[at] = join(made[b.Low], made[b.High])
		} else {
			made[at] = f.add(node{b.Var, made[b.Low], made[b.High]})
		}
		if f.err != nil {
			return none
		}
	}
	return made[pairs.Root()]
}

// inputWeights returns what each variable of an input adds to its number.
func (f *forest) inputWeights() map[bdd.Var]int32 {
	weights, stride := map[bdd.Var]int32{}, 1
	for _, field := range f.finest.Fields {
		for i, v := range field.Vars {
			weights[v] = int32(stride << (len(field.Vars) - 1 - i))
		}
		stride *= field.Count()
	}
	return weights
}

// firstInputAnywhere is [forest.firstInput] for an order of its own.
func (f *forest) firstInputAnywhere(pairs bdd.Diagram, layer int32) ref {
	weights := f.inputWeights()
	return f.intoLeaves(pairs, leaf{Layer: layer}, func(v bdd.Var, low, high leaf) int32 {
		switch {
		case high.Layer == 0:
			return low.Item
		case low.Layer == 0:
			return high.Item + weights[v]
		}
		return min(low.Item, high.Item+weights[v])
	})
}

// allInputsAnywhere is [forest.allInputs] for an order of its own. Its items are nodes of a table.
func (f *forest) allInputsAnywhere(pairs bdd.Diagram, layer int32, sets *frozen.Table) ref {
	return f.intoLeaves(pairs, leaf{layer, int32(bdd.Full)}, func(v bdd.Var, low, high leaf) int32 {
		return int32(sets.Branch(v, bdd.Ref(low.Item), bdd.Ref(high.Item)))
	})
}

// members returns the function that tells whether such a node has the input with some number.
func members(layout *search.Layout, sets *frozen.Table, node bdd.Ref) func(input int) bool {
	var p search.Point
	return func(input int) bool {
		layout.SetInput(&p, input)
		ref := node
		for ref > bdd.Full {
			b := sets.At(ref)
			ref = b.Low
			if test := layout.Tests[b.Var]; p[test.Coordinate]&test.Weight != 0 {
				ref = b.High
			}
		}
		return ref == bdd.Full
	}
}
