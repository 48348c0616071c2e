package search

import (
	"math"
	"math/big"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
)

// Inputs have the order of their numbers, with the first axis changing fastest.

// FirstInput gives a point the first input that a set of pairs holds with its cell, and reports
// whether there is one.
func (l *Layout) FirstInput(pairs *bdd.Diagram, p *Point) bool {
	l.ClearInput(p)
	if l.Follow(pairs, p) == bdd.Full {
		return true
	}
	if l.standard { // it has the inputs on top, so a search would try them all
		return l.NextInput(pairs, p)
	}
	s := l.begin(p)
	defer s.end()
	return s.bestInput(pairs, p)
}

// NextInput is [Layout.FirstInput] among the inputs after the point's own.
func (l *Layout) NextInput(pairs *bdd.Diagram, p *Point) bool {
	input := l.input(p)
	if len(input) == 0 {
		return false
	}
	for input[0]++; input[0] < l.sizes[0]; input[0]++ {
		if l.Follow(pairs, p) == bdd.Full {
			return true
		}
	}
	if len(input) == 1 {
		return false
	}
	// The next input has a greater number in one field, and the same in all later ones.
	s := l.begin(p)
	defer s.end()
	s.keepInput(p)
	first, last := l.input(&s.first), l.input(&s.last)
	for field := 1; field < len(input); field++ {
		first[field-1], last[field-1] = 0, l.sizes[field-1]-1
		first[field], last[field] = input[field]+1, l.sizes[field]-1
		if first[field] <= last[field] && s.bestInput(pairs, p) {
			return true
		}
	}
	return false
}

// bestInput gives a point the input of the best path through a set of pairs, if there is a path.
func (s *searcher) bestInput(pairs *bdd.Diagram, p *Point) bool {
	s.labelStart, s.labelEnd = s.layout.states, s.layout.states+len(s.layout.sizes)
	if len(s.run(pairs)) == 0 {
		return false
	}
	copy(s.layout.input(p), s.labelOf(&s.front, 0))
	return true
}

// A Cost is a whole number, so that a sum of costs does not depend on the order of the variables.
type Cost int64

const (
	// CostScale is the Cost of 1. With it, a float64 holds the sum over all input axes exactly.
	CostScale = 1 << 46
	// CloseCosts is more than the difference of two sums of costs can change if they are added as
	// floats instead, in any order.
	CloseCosts = 1 << 8
)

// CostOf rounds up a number from 0 to 1.
func CostOf(x float64) Cost { return Cost(math.Ceil(x * CostScale)) }

// CheapestInput gives the point of a place the first of the cheapest inputs that a set of pairs holds
// with any of its cells, and reports whether there is one. There is a cost for each number of each
// field. Unless it reports a close call, every other such input costs over [CloseCosts] more.
func (l *Layout) CheapestInput(pairs *bdd.Diagram, at *Place, costs [][]Cost) (found, closeCall bool) {
	s := l.beginAt(at)
	defer s.end()
	s.costs = costs
	if !s.bestInput(pairs, &at.Point) {
		return false, false
	}
	return true, s.front.paths[0].close
}

// InputsAt returns the inputs that a set of pairs holds with any cell of a place, and their number.
func (l *Layout) InputsAt(pairs *bdd.Diagram, at *Place) (bdd.Diagram, *big.Int) {
	s, t := l.beginAt(at), frozen.NewTable()
	defer s.end()
	// prefixes has, for each node, the inputs of the segments so far that lead to it.
	prefixes := map[bdd.Ref]bdd.Ref{pairs.Root(): bdd.Full}
	for _, segment := range l.Segments {
		next := map[bdd.Ref]bdd.Ref{}
		clear(s.options[:])
		for more := true; more; more = s.advance(&segment) {
			s.take(&segment)
			values := bdd.Full
			for _, c := range segment.Coordinates {
				if c >= l.states {
					values = t.And(values, t.Equal(l.fields[c-l.states].Vars, int(s.point[c])))
				}
			}
			for from, prefix := range prefixes {
				if node := l.follow(pairs, from, segment.End, &s.point); node != bdd.Empty {
					next[node] = t.Or(next[node], t.And(prefix, values))
				}
			}
		}
		prefixes = next
	}
	inputs := t.Diagram(prefixes[bdd.Full])
	return inputs, inputs.Count(l.inputVars)
}
