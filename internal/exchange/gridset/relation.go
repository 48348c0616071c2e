package gridset

import (
	"context"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// RelationGrid returns the set of [FromRelation] without any tuples.
func RelationGrid(p *abstraction.Problem) *Set { return newRelationLayout(p).set }

// FromRelation returns the transitions of each layer, on the finest grid. Its axes are the states, the inputs and the
// next states. It is no controller, so its States is zero.
//
// A layer's relation is the conjunction of some diagrams. Where the encoding of p has the variable v, they have 2v,
// and 2v+1 for the same bit of the next cell. It is an error if one conjunction takes more nodes than limit.
func FromRelation(ctx context.Context, p *abstraction.Problem, layers [][]bdd.Diagram, limit int) (*Set, error) {
	r := newRelationLayout(p)
	for i, conjuncts := range layers {
		parts := r.translate(conjuncts)
		tuples := parts[0]
		for _, part := range parts[1:] {
			var err error
			if tuples, err = conjoin(ctx, tuples, part, limit); err != nil {
				return nil, fmt.Errorf("layer %d: %w", i+1, err)
			}
		}
		r.set.Layers[i].Tuples = tuples
	}
	return r.set, nil
}

// A relationLayout says where the variables of the solver's relation go in a [Set]. They keep their order. Inputs
// whose numbers differ between the two pass through working variables that hold both.
type relationLayout struct {
	problem *abstraction.Problem
	set     *Set
	vars    int
	// working has the working variable for each of the solver's. final has the set's variable for each working one,
	// and -1 for those that it lacks.
	working, final []bdd.Var
	// renumbered has the fields of inputs that do not number one axis in ascending order, in working variables.
	renumbered []encoding.Field
}

func newRelationLayout(p *abstraction.Problem) *relationLayout {
	e := encoding.New(p, 1)
	r := &relationLayout{problem: p, working: make([]bdd.Var, 2*e.Vars)}
	states, inputs := len(p.States), len(p.Inputs)
	axes := make([]Axis, 2*states+inputs)
	for i, a := range e.Grid.Axes {
		axes[i] = Axis{Name: p.States[i].Name, Count: a.Cells, First: a.Centre(0), Eta: a.Eta, Periodic: a.Periodic}
		axes[states+inputs+i] = axes[i]
		axes[states+inputs+i].Name += ".next"
	}
	for i, input := range p.Inputs {
		axes[states+i] = Axis{Name: input.Name, Count: len(input.Values), Values: slices.Sorted(slices.Values(input.Values))}
	}

	// appendBit gives an axis its next bit, and returns the working variable of that.
	appendBit := func(axis int) bdd.Var {
		axes[axis].Vars = append(axes[axis].Vars, bdd.Var(r.vars))
		r.final = append(r.final, bdd.Var(r.vars))
		r.vars++
		return bdd.Var(len(r.final) - 1)
	}
	for axis, a := range axes {
		if a.Count == 1 { // SCOTS gives it a bit, and the solver none
			appendBit(axis)
		}
	}
	for v := range bdd.Var(e.Vars) {
		if at := slices.IndexFunc(e.Bits, func(b encoding.Bit) bool { return b.Var == v }); at >= 0 {
			r.working[2*v] = appendBit(e.Bits[at].Axis)
			r.working[2*v+1] = appendBit(states + inputs + e.Bits[at].Axis)
			continue
		}
		f := e.Fields[slices.IndexFunc(e.Fields, func(f encoding.Field) bool { return slices.Contains(f.Vars, v) })]
		if len(f.Axes) == 1 && slices.IsSorted(p.Inputs[f.Axes[0]].Values) {
			r.working[2*v] = appendBit(states + f.Axes[0])
			continue
		}
		r.working[2*v] = bdd.Var(len(r.final))
		r.final = append(r.final, -1)
		if v != f.Vars[len(f.Vars)-1] {
			continue
		}
		for i, axis := range slices.Backward(f.Axes) {
			for range encoding.Width(f.Sizes[i]) {
				appendBit(states + axis)
			}
		}
		f.Vars = mapped(f.Vars, func(v bdd.Var) bdd.Var { return r.working[2*v] })
		r.renumbered = append(r.renumbered, f)
	}

	r.set = &Set{Problem: p.Name}
	for layer := range p.Layers {
		r.set.Layers = append(r.set.Layers, Layer{Tau: p.Grid(layer + 1).Tau, Axes: axes})
	}
	return r
}

func mapped(vars []bdd.Var, image func(bdd.Var) bdd.Var) []bdd.Var {
	images := make([]bdd.Var, len(vars))
	for i, v := range vars {
		images[i] = image(v)
	}
	return images
}

// translate returns the conjuncts in the variables of the set, after one that holds all tuples of its grid.
func (r *relationLayout) translate(conjuncts []bdd.Diagram) []bdd.Diagram {
	m, exists := bdd.New(len(r.final), 1<<14), bdd.True
	var axisVars [][]bdd.Var
	for i, a := range r.set.Layers[0].Axes {
		axisVars = append(axisVars, mapped(a.Vars, func(v bdd.Var) bdd.Var { return bdd.Var(slices.Index(r.final, v)) }))
		exists = m.And(exists, m.Range(axisVars[i], 0, a.Count-1))
	}
	parts := []bdd.Node{exists}
	for _, d := range conjuncts {
		parts = append(parts, m.Thaw(d, func(v bdd.Var) bdd.Var { return r.working[v] }))
	}
	for _, f := range r.renumbered {
		same := r.sameInput(m, f, axisVars[len(r.problem.States):])
		for i := range parts {
			parts[i] = m.AndExists(parts[i], same, m.Cube(f.Vars))
		}
	}
	diagrams := m.FreezeAll(parts...)
	for i, d := range diagrams {
		diagrams[i] = d.Relabel(func(v bdd.Var) bdd.Var { return r.final[v] })
	}
	return diagrams
}

// sameInput relates each number of a field to the indices of its values in the set, whose variables are by input.
func (r *relationLayout) sameInput(m *bdd.Manager, f encoding.Field, inputVars [][]bdd.Var) bdd.Node {
	inputs := r.set.Layers[0].Axes[len(r.problem.States):]
	same, choice := bdd.False, make(encoding.Choice, len(r.problem.Inputs))
	for number := range f.Count() {
		f.Choose(choice, number)
		one := bdd.True
		for _, axis := range f.Axes {
			index, _ := slices.BinarySearch(inputs[axis].Values, r.problem.Inputs[axis].Values[choice[axis]])
			one = m.And(one, m.Range(inputVars[axis], index, index))
		}
		same = m.Or(same, m.And(one, m.Range(f.Vars, number, number)))
	}
	return same
}
