// Package region tells which states, boxes of states and cells lie in the regions of a problem.
package region

import (
	"slices"
	"sync"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A Region is the states that lie in a box and satisfy some conditions.
type Region struct {
	// Box is by state, and infinite along a free axis.
	Box   []interval.Interval
	Where []expr.Ref
	// all has the conjunction of Where, if there are any. In it, one condition can guard another.
	all []expr.Ref
}

// New returns the region of a box and of some conditions in a graph.
func New(graph *expr.Graph, box []interval.Interval, where []expr.Ref) Region {
	r := Region{Box: box, Where: where}
	if len(where) > 0 {
		all := where[0]
		for _, ref := range where[1:] {
			all = graph.Apply(expr.And, all, ref)
		}
		r.all = []expr.Ref{all}
	}
	return r
}

// A Set is a safe set: the states of the range that lie in a region and in no obstacle. It is safe
// for use by many goroutines.
type Set struct {
	graph  *expr.Graph
	states []state
	safe   Region
	avoid  []Region
	// outer, if not nil, is a set that paths have to keep to as well.
	outer *Set

	pointTests sync.Pool             // of *pointTest
	obstacles  func() *obstacleIndex // made on demand
}

// NewSet returns the safe set on the axes of a finest layer, which have the given names.
func NewSet(graph *expr.Graph, axes []post.Quantizer, names []string, safe Region, avoid []Region) *Set {
	s := &Set{graph: graph, safe: safe, avoid: avoid}
	for i, axis := range axes {
		s.states = append(s.states, state{axis, names[i]})
	}
	s.obstacles = sync.OnceValue(s.newObstacleIndex)
	return s
}

// Within returns the set of a target, which has no obstacles of its own. Only its
// [Set.NewBoxTest] also asks that a box is in s.
func (s *Set) Within(target Region) *Set {
	t := &Set{graph: s.graph, states: s.states, safe: target, outer: s}
	t.obstacles = sync.OnceValue(t.newObstacleIndex)
	return t
}

// NewBoxTest returns a function that accepts the boxes of true states that are proved to lie in the
// set, for use by one goroutine.
func (s *Set) NewBoxTest() func([]interval.Interval) bool {
	own := s.newBoxTest().holds
	if s.outer == nil {
		return own
	}
	outer := s.outer.NewBoxTest()
	return func(box []interval.Interval) bool { return own(box) && outer(box) }
}

// Related returns, for each condition of the set and of some targets, the states that it names.
func (s *Set) Related(targets []Region) (sets [][]int) {
	for _, r := range slices.Concat([]Region{s.safe}, s.avoid, targets) {
		for _, condition := range r.Where {
			states, _ := s.graph.Leaves(condition)
			sets = append(sets, states)
		}
	}
	return sets
}
