package export

import (
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An action is a layer and the number of an input. The zero value is no action.
type action struct{ layer, input int }

// A ref is the index of a node.
type ref int32

// none is the leaf of the cells outside the domain.
const none ref = 0

// leafVar is the variable of leaves: later than every real one.
const leafVar bdd.Var = math.MaxInt32

// A node is a branch on a state bit, or a leaf with an action.
type node struct {
	variable  bdd.Var
	low, high ref
	action    action
}

// A forest holds reduced decision diagrams over the bits of a finest cell,
// whose leaves are actions. A controller has one diagram a layer, with the input
// on top; merged into one of these, a single walk finds both layer and input.
type forest struct {
	nodes    []node
	unique   map[node]ref
	overlays map[[2]ref]ref
}

func (f *forest) add(n node) ref {
	if n.variable != leafVar && n.low == n.high {
		return n.low
	}
	r, ok := f.unique[n]
	if !ok {
		r = ref(len(f.nodes))
		f.nodes, f.unique[n] = append(f.nodes, n), r
	}
	return r
}

func (f *forest) split(r ref, v bdd.Var) (low, high ref) {
	if n := f.nodes[r]; n.variable == v {
		return n.low, n.high
	}
	return r, r
}

// overlay returns the diagram that has top's action where there is one, and
// else bottom's.
func (f *forest) overlay(top, bottom ref) ref {
	if top == none {
		return bottom
	}
	if bottom == none || f.nodes[top].variable == leafVar {
		return top
	}
	key := [2]ref{top, bottom}
	r, ok := f.overlays[key]
	if !ok {
		v := min(f.nodes[top].variable, f.nodes[bottom].variable)
		topLow, topHigh := f.split(top, v)
		bottomLow, bottomHigh := f.split(bottom, v)
		r = f.add(node{variable: v, low: f.overlay(topLow, bottomLow), high: f.overlay(topHigh, bottomHigh)})
		f.overlays[key] = r
	}
	return r
}

// paint returns the diagram that has an action on the cells at the node root of d.
func (f *forest) paint(d bdd.Diagram, root bdd.Ref, a action) ref {
	if root == bdd.Empty {
		return none
	}
	painted := map[bdd.Ref]ref{bdd.Empty: none, bdd.Full: f.add(node{variable: leafVar, action: a})}
	var visit func(bdd.Ref) ref
	visit = func(at bdd.Ref) ref {
		r, ok := painted[at]
		if !ok {
			b := d.At(at)
			r = f.add(node{variable: b.Var, low: visit(b.Low), high: visit(b.High)})
			painted[at] = r
		}
		return r
	}
	return visit(root)
}

// firstInput returns the diagram that gives each cell the first of its inputs.
// At the node root of pairs, the input's higher bits are those of a.input, and
// inputVars are still open.
func (f *forest) firstInput(pairs bdd.Diagram, root bdd.Ref, inputVars []bdd.Var, a action) ref {
	if len(inputVars) == 0 {
		return f.paint(pairs, root, a)
	}
	low, high := pairs.Split(root, inputVars[0])
	first := f.firstInput(pairs, low, inputVars[1:], a)
	if low == high {
		return first
	}
	a.input += 1 << (len(inputVars) - 1)
	return f.overlay(first, f.firstInput(pairs, high, inputVars[1:], a))
}

// A table is a controller's one diagram, numbered as in C: the actions from 0,
// which is no action, and then the branches, children first.
type table struct {
	actions  []action
	branches []branch
	root     int
}

// A branch tests a bit of the finest cell's index along an axis.
type branch struct {
	bit       encoding.Bit
	low, high int
}

func newTable(c *controller.Controller) table {
	f := &forest{unique: map[node]ref{}, overlays: map[[2]ref]ref{}}
	root := f.add(node{variable: leafVar})
	finest := encoding.New(c.Problem(), 1)
	for i, l := range c.Solution().Layers {
		root = f.overlay(f.firstInput(l.Pairs, l.Pairs.Root(), finest.Inputs, action{layer: i + 1}), root)
	}

	reached := make([]bool, len(f.nodes))
	reached[none], reached[root] = true, true
	for r := root; r > none; r-- {
		if n := f.nodes[r]; reached[r] {
			reached[n.low], reached[n.high] = true, true
		}
	}
	var t table
	numbers := make([]int, len(f.nodes))
	for r, n := range f.nodes {
		if reached[r] && n.variable == leafVar {
			numbers[r] = len(t.actions)
			t.actions = append(t.actions, n.action)
		}
	}
	for r, n := range f.nodes {
		if reached[r] && n.variable != leafVar {
			numbers[r] = len(t.actions) + len(t.branches)
			bit := finest.Bits[int(n.variable)-len(finest.Inputs)]
			t.branches = append(t.branches, branch{bit, numbers[n.low], numbers[n.high]})
		}
	}
	t.root = numbers[root]
	return t
}
