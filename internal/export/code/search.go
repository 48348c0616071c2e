package code

import (
	"context"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A searchTable is for code that has the controller's own diagrams, in which branches test inputs too.
// It finds cells and inputs in them as package search does.
//
// A coordinate is the number of a state, or the number of states plus that of an input axis.
type searchTable struct {
	// Order has all coordinates, one segment after the other. The axis of a branch is a position in it.
	Order []int
	// Ends has the position after each segment.
	Ends []int
	// Ways has the roots for each state of the automaton.
	Ways []way
	// Passes is the root of the filter's table, and All that of all pairs.
	Passes, All int32
	// Width bounds the nodes that a search can reach at the end of one segment.
	Width int
}

// A way has the roots of the pairs of each layer, from the finest, and that of the steps to go.
type way struct {
	Pairs []int32
	Steps int32
}

// fillForSearch gives a table the diagrams of a controller in an order of its own, as they are.
func (t *table) fillForSearch(ctx context.Context, c *controller.Controller) error {
	finest := encoding.New(c.Problem(), 1)
	layout, s := search.NewLayout(finest), &searchTable{}
	for _, segment := range layout.Segments {
		s.Order = append(s.Order, segment.Coordinates...)
		s.Ends = append(s.Ends, len(s.Order))
	}
	for coordinate := range len(t.States) + len(t.Inputs) {
		if !slices.Contains(s.Order, coordinate) { // it has no bits
			s.Order = append(s.Order, coordinate)
			s.Ends = append(s.Ends, len(s.Order))
		}
	}
	f := newForest(ctx, finest)
	for v, test := range layout.Tests {
		f.tests[v] = branch{Axis: uint8(slices.Index(s.Order, int(test.Coordinate))), Bit: uint8(bits.TrailingZeros32(uint32(test.Weight)))}
	}

	member := leaf{Layer: 1}
	set := func(d bdd.Diagram) ref { return f.labeller(d, member)(d.Root()) }
	roots := []ref{f.addLeaf(member), set(c.Solution().Passes)}
	for _, inState := range strategy.InEachState(c) {
		steps := none
		if t.Automaton.Ranked() {
			steps = f.stepsToGo(strategy.Ranks(inState))
		}
		roots = append(roots, steps)
		for _, l := range inState.Leg().Layers {
			roots = append(roots, set(l.Pairs))
		}
	}
	if f.err != nil {
		return f.err
	}
	t.Lookup, t.Search = f.diagram(roots...), s
	s.All, s.Passes = t.Lookup.Roots[0], t.Lookup.Roots[1]
	for own := range slices.Chunk(t.Lookup.Roots[2:], 1+len(t.Taus)) {
		s.Ways = append(s.Ways, way{Steps: own[0], Pairs: own[1:]})
	}
	s.Width = 1
	for _, root := range t.Lookup.Roots {
		s.Width = max(s.Width, t.widthFrom(root))
	}
	return nil
}

// widthFrom bounds the nodes that a search from a root reaches at the end of any one segment: by all
// nodes that start there, and by how many paths the segments before it have.
func (t *table) widthFrom(root int32) (width int) {
	d, s := t.Lookup, t.Search
	// listed has, by node, the last end of a segment at which it was met.
	listed := make([]int, len(d.Leaves)+len(d.Branches))
	nodes, paths, start := []int32{root}, 1, 0
	for _, end := range s.Ends {
		var next []int32
		for len(nodes) > 0 {
			node := nodes[len(nodes)-1]
			nodes = nodes[:len(nodes)-1]
			if node == 0 || listed[node] == end {
				continue
			}
			listed[node] = end
			if at := int(node) - len(d.Leaves); at >= 0 && int(d.Branches[at].Axis) < end {
				nodes = append(nodes, d.Branches[at].Low, d.Branches[at].High)
			} else {
				next = append(next, node)
			}
		}
		for _, coordinate := range s.Order[start:end] {
			paths = int(min(int64(paths)*int64(t.mostOptions(coordinate)), int64(len(next))))
		}
		nodes, start, width = next, end, max(width, paths)
	}
	return width
}

// mostOptions returns how many indices of a coordinate a search may have to try.
func (t *table) mostOptions(coordinate int) int {
	if coordinate < len(t.States) {
		return 2
	}
	return len(t.Inputs[coordinate-len(t.States)].Values)
}
