package code

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A leaf is what a diagram answers for a cell: a layer, and the number of an input,
// of a set of inputs or of the steps to go. The zero value is no answer.
type leaf struct{ Layer, Item int32 }

// A ref is the index of a node.
type ref int32

// none is the leaf of the cells without an answer.
const none ref = 0

// leafVar is the variable of leaves: later than every real one.
const leafVar bdd.Var = math.MaxInt32

// A node is a branch on a state bit. On leafVar it is a leaf, with its layer in low
// and its item in high.
type node struct {
	variable  bdd.Var
	low, high ref
}

func (n node) leaf() leaf { return leaf{int32(n.low), int32(n.high)} }

// A forest holds reduced decision diagrams over the bits of a finest cell. A controller's BDD tests the
// inputs too, so a lookup has to search it. Here they can be moved into the leaves, where a single walk
// finds them all.
type forest struct {
	ctx    context.Context
	finest encoding.Encoding
	// tests has the axis and the bit of each variable that a branch may test.
	tests []branch
	// limit bounds the nodes.
	limit  int
	nodes  []node
	unique map[node]ref
	// err is why the forest has stopped growing. Once it is set, all diagrams are invalid.
	err error
}

func newForest(ctx context.Context, finest encoding.Encoding) *forest {
	f := &forest{ctx: ctx, finest: finest, tests: make([]branch, finest.Vars), limit: limits.ExportNodes, unique: map[node]ref{}}
	for _, b := range finest.Bits {
		f.tests[b.Var] = branch{Axis: uint8(b.Axis), Bit: uint8(bits.TrailingZeros(uint(b.Weight)))}
	}
	f.addLeaf(leaf{})
	return f
}

var errTooManyNodes = fmt.Errorf("the tables of the code need more than %d nodes; use fewer cells or fewer inputs", limits.ExportNodes)

func (f *forest) addLeaf(l leaf) ref { return f.add(node{leafVar, ref(l.Layer), ref(l.Item)}) }

func (f *forest) add(n node) ref {
	if n.variable != leafVar && n.low == n.high {
		return n.low
	}
	r, ok := f.unique[n]
	if !ok {
		r = ref(len(f.nodes))
		f.nodes, f.unique[n] = append(f.nodes, n), r
		if int(r) >= f.limit {
			f.err = errTooManyNodes
		} else if r%(1<<16) == 0 {
			f.err = f.ctx.Err()
		}
	}
	return r
}

func (f *forest) split(r ref, v bdd.Var) (low, high ref) {
	if n := f.nodes[r]; n.variable == v {
		return n.low, n.high
	}
	return r, r
}

// merger returns a binary operation on diagrams. The operation descends both until settle gives the
// result. For two leaves, settle must give one.
func (f *forest) merger(settle func(a, b ref) (ref, bool)) func(a, b ref) ref {
	known := map[[2]ref]ref{}
	var merge func(a, b ref) ref
	merge = func(a, b ref) ref {
		if r, ok := settle(a, b); ok || f.err != nil {
			return r
		}
		r, ok := known[[2]ref{a, b}]
		if !ok {
			v := min(f.nodes[a].variable, f.nodes[b].variable)
			aLow, aHigh := f.split(a, v)
			bLow, bHigh := f.split(b, v)
			r = f.add(node{v, merge(aLow, bLow), merge(aHigh, bHigh)})
			known[[2]ref{a, b}] = r
		}
		return r
	}
	return merge
}

// overlay returns the diagram that has top's answer where there is one, and else
// bottom's.
func (f *forest) overlay(top, bottom ref) ref {
	return f.merger(func(top, bottom ref) (ref, bool) {
		if top == none {
			return bottom, true
		}
		return top, bottom == none || f.nodes[top].variable == leafVar
	})(top, bottom)
}

// labeller returns a function that converts a node of d into the diagram that has the given answer for
// the cells of that node, and no answer for others.
func (f *forest) labeller(d bdd.Diagram, answer leaf) func(bdd.Ref) ref {
	labelled := map[bdd.Ref]ref{bdd.Empty: none, bdd.Full: f.addLeaf(answer)}
	var label func(bdd.Ref) ref
	label = func(at bdd.Ref) ref {
		r, ok := labelled[at]
		if !ok {
			b := d.At(at)
			r = f.add(node{b.Var, label(b.Low), label(b.High)})
			labelled[at] = r
		}
		return r
	}
	return label
}

// firstInput returns the diagram that gives each cell of some pairs a layer and the
// first of its inputs.
func (f *forest) firstInput(pairs bdd.Diagram, layer int32) ref {
	if !f.finest.Standard {
		return f.firstInputAnywhere(pairs, layer)
	}
	var visit func(at bdd.Ref, open []bdd.Var, input int32) ref
	visit = func(at bdd.Ref, open []bdd.Var, input int32) ref {
		switch {
		case at == bdd.Empty || f.err != nil:
			return none
		case len(open) == 0:
			return f.labeller(pairs, leaf{layer, input})(at)
		}
		low, high := pairs.Split(at, open[0])
		first := visit(low, open[1:], input)
		if low == high {
			return first
		}
		return f.overlay(first, visit(high, open[1:], input+1<<(len(open)-1)))
	}
	return visit(pairs.Root(), f.finest.Inputs, 0)
}

// stepsToGo returns the diagram that gives each cell with a rank layer 1 and that rank.
func (f *forest) stepsToGo(numbers *rank.Map) ref {
	d := numbers.Diagram()
	made := make([]ref, max(d.Root(), bdd.Full)+1)
	for at, b := range d.All() {
		if number, shared := numbers.Of(at); shared {
			made[at] = f.addLeaf(leaf{1, int32(number)})
		} else {
			made[at] = f.add(node{b.Var, made[b.Low], made[b.High]})
		}
	}
	return made[d.Root()]
}

// allInputs returns the diagram that gives each cell of some pairs a layer and the
// set of its inputs.
func (f *forest) allInputs(pairs bdd.Diagram, layer int32, sets *inputSets) ref {
	label := f.labeller(pairs, leaf{layer, wholeSet})
	join := f.merger(func(low, high ref) (ref, bool) {
		a, b := f.nodes[low], f.nodes[high]
		if a.variable != leafVar || b.variable != leafVar || low == none && high == none {
			return none, low == none && high == none
		}
		return f.addLeaf(leaf{layer, sets.join(a.leaf().Item, b.leaf().Item)}), true
	})
	var visit func(at bdd.Ref, open []bdd.Var) ref
	visit = func(at bdd.Ref, open []bdd.Var) ref {
		if len(open) == 0 || at <= bdd.Full {
			return label(at)
		}
		low, high := pairs.Split(at, open[0])
		return join(visit(low, open[1:]), visit(high, open[1:]))
	}
	return visit(pairs.Root(), f.finest.Inputs)
}

// A diagram has its nodes numbered as the code does: the leaves from 0, which is no
// answer, and then the branches, children first.
type diagram struct {
	Leaves   []leaf
	Branches []branch
	// Roots are the numbers of the nodes that were given to [forest.diagram].
	Roots []int32
}

// Root returns the first of the roots.
func (d diagram) Root() int32 { return d.Roots[0] }

// Last returns the greatest number of a node or an item.
func (d diagram) Last() int {
	last := len(d.Leaves) + len(d.Branches) - 1
	for _, l := range d.Leaves {
		last = max(last, int(l.Item))
	}
	return last
}

// A branch tests a bit of the finest cell's index along an axis.
type branch struct {
	Axis, Bit uint8
	Low, High int32
}

// diagram returns the nodes that some roots reach.
func (f *forest) diagram(roots ...ref) diagram {
	reached := make([]bool, len(f.nodes))
	for _, root := range append(roots, none) {
		reached[root] = true
	}
	for r := slices.Max(roots); r > none; r-- {
		if n := f.nodes[r]; reached[r] && n.variable != leafVar {
			reached[n.low], reached[n.high] = true, true
		}
	}
	var d diagram
	numbers := make([]int32, len(f.nodes))
	for r, n := range f.nodes {
		if reached[r] && n.variable == leafVar {
			numbers[r] = int32(len(d.Leaves))
			d.Leaves = append(d.Leaves, n.leaf())
		}
	}
	for r, n := range f.nodes {
		if reached[r] && n.variable != leafVar {
			numbers[r] = int32(len(d.Leaves) + len(d.Branches))
			test := f.tests[n.variable]
			d.Branches = append(d.Branches, branch{test.Axis, test.Bit, numbers[n.low], numbers[n.high]})
		}
	}
	for _, root := range roots {
		d.Roots = append(d.Roots, numbers[root])
	}
	return d
}

// NodeBytes returns how many bytes hold the number of any node or item.
func (d diagram) NodeBytes() int {
	if d.Last() >= math.MaxUint16 {
		return 4
	}
	return 2
}
