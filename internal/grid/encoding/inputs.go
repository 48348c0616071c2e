package encoding

import (
	"iter"
	"math/big"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
)

// A Choice names a member of the input set by the index of its value along each input axis.
// Unlike the number of a member, it exists however large the set is.
type Choice = []int

// A Field is the variables that number the combinations of values along some input axes, with the
// first of those axes varying fastest. The standard order has one field for all axes, and any
// other order has one for each.
type Field struct {
	// Vars start with the most significant.
	Vars []bdd.Var
	// Axes follow each other, and Sizes counts the values of each.
	Axes, Sizes []int
}

// Count returns how many combinations the field numbers.
func (f Field) Count() int {
	n := 1
	for _, size := range f.Sizes {
		n *= size
	}
	return n
}

// Number returns the number that the field has for an input.
func (f Field) Number(choice Choice) (number int) {
	for i, axis := range slices.Backward(f.Axes) {
		number = number*f.Sizes[i] + choice[axis]
	}
	return number
}

// Choose sets the field's axes in a choice to the combination with some number.
func (f Field) Choose(choice Choice, number int) {
	for i, axis := range f.Axes {
		choice[axis], number = number%f.Sizes[i], number/f.Sizes[i]
	}
}

// InputTotal returns the size of the input set, which may be too large for an int.
func InputTotal(p *abstraction.Problem) *big.Int {
	total := big.NewInt(1)
	for _, input := range p.Inputs {
		total.Mul(total, big.NewInt(int64(len(input.Values))))
	}
	return total
}

// Values writes the values of an input to u.
func Values(p *abstraction.Problem, choice Choice, u []float64) {
	for axis, input := range p.Inputs {
		u[axis] = input.Values[choice[axis]]
	}
}

// Choices yields every input in the order of their numbers. It reuses the choice.
func Choices(p *abstraction.Problem) iter.Seq[Choice] {
	return func(yield func(Choice) bool) {
		for choice := make(Choice, len(p.Inputs)); yield(choice); {
			axis := 0
			for ; axis < len(choice) && choice[axis] == len(p.Inputs[axis].Values)-1; axis++ {
				choice[axis] = 0
			}
			if axis == len(choice) {
				return
			}
			choice[axis]++
		}
	}
}

// AllInputs returns the set of the inputs that exist.
func (e Encoding) AllInputs(m *bdd.Manager) bdd.Node {
	set := bdd.True
	for _, f := range e.Fields {
		set = m.And(set, m.Range(f.Vars, 0, f.Count()-1))
	}
	return set
}

// Input returns the set of one input.
func (e Encoding) Input(m *bdd.Manager, choice Choice) bdd.Node {
	set := bdd.True
	for _, f := range e.Fields {
		set = m.And(set, m.Range(f.Vars, f.Number(choice), f.Number(choice)))
	}
	return set
}

// WithInput returns the node of a set of pairs that holds the cells of the input with some
// number. The encoding must have the standard order.
func (e Encoding) WithInput(pairs bdd.Diagram, input int) bdd.Ref {
	if !e.Standard {
		panic("encoding: only the standard order has the inputs on top")
	}
	ref := pairs.Root()
	for i, v := range e.Inputs {
		ref = Half(&pairs, ref, v, input>>(len(e.Inputs)-1-i)&1 != 0)
	}
	return ref
}
