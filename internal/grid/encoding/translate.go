package encoding

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
)

// A Translator rewrites diagrams from the order of one problem to that of another with the same
// grids and inputs. A set that is small in one order can be exponentially larger in another.
//
// It belongs to one goroutine.
type Translator struct {
	m *bdd.Manager
	// image has the manager's variable for each variable of the source. The manager has first the
	// source's inputs, if the two orders number them differently, and then the target's variables.
	image  []bdd.Var
	offset bdd.Var
	// sameInput relates the source's number of each input to the target's.
	sameInput, sourceInputs bdd.Node
}

// NewTranslator returns a translator between the orders of two problems.
func NewTranslator(from, to *abstraction.Problem) *Translator {
	source, target := New(from, 1), New(to, 1)
	t := &Translator{image: make([]bdd.Var, source.Vars+RankBits), sameInput: bdd.True, sourceInputs: bdd.True}
	renumber := len(source.Fields) != len(target.Fields)
	if renumber {
		t.offset = bdd.Var(len(source.Inputs))
	}
	t.m = bdd.New(int(t.offset)+target.Vars+RankBits, 1<<14)
	t.match(source.RankVars(), target.RankVars())
	for axis := range source.Grid.Axes {
		t.match(source.AxisVars(axis), target.AxisVars(axis))
	}
	if !renumber {
		for i, f := range source.Fields {
			t.match(f.Vars, target.Fields[i].Vars)
		}
		return t
	}

	for i, v := range source.Inputs {
		t.image[v] = bdd.Var(i)
	}
	source = source.Relabel(func(v bdd.Var) bdd.Var { return t.image[v] })
	target = target.Relabel(func(v bdd.Var) bdd.Var { return v + t.offset })
	t.sameInput, t.sourceInputs = bdd.False, t.m.Cube(source.Inputs)
	for choice := range Choices(from) {
		t.sameInput = t.m.Or(t.sameInput, t.m.And(source.Input(t.m, choice), target.Input(t.m, choice)))
	}
	return t
}

func (t *Translator) match(source, target []bdd.Var) {
	for i, v := range source {
		t.image[v] = target[i] + t.offset
	}
}

// Cells translates a set of cells, or of cells and their ranks.
func (t *Translator) Cells(d bdd.Diagram) bdd.Diagram { return t.freeze(t.thaw(d)) }

// Pairs translates a set of pairs of a cell and an input.
func (t *Translator) Pairs(d bdd.Diagram) bdd.Diagram {
	return t.freeze(t.m.AndExists(t.thaw(d), t.sameInput, t.sourceInputs))
}

func (t *Translator) thaw(d bdd.Diagram) bdd.Node {
	return t.m.Thaw(d, func(v bdd.Var) bdd.Var { return t.image[v] })
}

func (t *Translator) freeze(set bdd.Node) bdd.Diagram {
	d := t.m.Freeze(set).Relabel(func(v bdd.Var) bdd.Var { return v - t.offset })
	if t.m.Crowded() {
		t.m.Compact(&t.sameInput, &t.sourceInputs)
	}
	return d
}

// Relabel returns the encoding with each variable v replaced by image(v). Vars stays as it is.
func (e Encoding) Relabel(image func(bdd.Var) bdd.Var) Encoding {
	relabel := func(vars []bdd.Var) (images []bdd.Var) {
		for _, v := range vars {
			images = append(images, image(v))
		}
		return images
	}
	e.Inputs, e.Fields, e.Bits = relabel(e.Inputs), slices.Clone(e.Fields), slices.Clone(e.Bits)
	for i, f := range e.Fields {
		e.Fields[i].Vars = relabel(f.Vars)
	}
	for i, b := range e.Bits {
		e.Bits[i].Var = image(b.Var)
	}
	return e
}
