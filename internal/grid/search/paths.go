package search

import (
	"slices"
	"sync"

	"github.com/lazysafe/lazysafe/bdd"
)

// A searcher finds the best paths through a diagram. A path takes one option of each coordinate: for
// a state, 0 is the upper cell of a place and 1 the lower, and for a field an option is its number.
//
// The best path to a node is the cheapest. Among those it has the least label, which is its options
// of some coordinates, read as digits with the last the most significant.
type searcher struct {
	layout *Layout
	// The options of each coordinate run from first to last.
	first, last Point
	// cells has the index of a state's cell for each option.
	cells [2]Point
	// The label has the coordinates from labelStart to before labelEnd.
	labelStart, labelEnd int
	// costs has a cost for each option of each field, or is empty.
	costs [][]Cost

	options, point Point
	label          Point
	front, next    frontier
}

// A frontier has the best path to each node that the segments so far lead to.
type frontier struct {
	paths  []path
	labels []int32 // of one path after the other
}

type path struct {
	node bdd.Ref
	cost Cost
	// close says that a path with another label came within [CloseCosts] of this one.
	close bool
}

// searchers keeps the working memory of searches, so that they allocate none once it has grown.
var searchers = sync.Pool{New: func() any { return new(searcher) }}

// begin returns a searcher over the cell of a point and all inputs, without costs or a label.
func (l *Layout) begin(p *Point) *searcher {
	s := searchers.Get().(*searcher)
	s.layout, s.costs, s.labelStart, s.labelEnd = l, nil, 0, 0
	copy(s.cells[0][:], l.Cell(p))
	clear(s.first[:l.states+len(l.sizes)])
	clear(l.Cell(&s.last))
	for i, size := range l.sizes {
		s.last[l.states+i] = size - 1
	}
	return s
}

// beginAt is begin over all cells of a place.
func (l *Layout) beginAt(at *Place) *searcher {
	s := l.begin(&at.Point)
	for axis, lower := range at.Lower[:l.states] {
		if at.Faces>>axis&1 != 0 {
			s.cells[1][axis], s.last[axis] = lower, 1
		}
	}
	return s
}

func (s *searcher) end() {
	s.layout, s.costs = nil, nil
	searchers.Put(s)
}

// keepInput leaves only the input of a point.
func (s *searcher) keepInput(p *Point) {
	copy(s.layout.input(&s.first), s.layout.input(p))
	copy(s.layout.input(&s.last), s.layout.input(p))
}

// labelOf returns the label of a path of a frontier.
func (s *searcher) labelOf(f *frontier, i int) []int32 {
	length := s.labelEnd - s.labelStart
	return f.labels[i*length:][:length]
}

// run returns the best path to each node other than Empty at which the variables of cells and inputs
// end. Their labels are in s.front.
func (s *searcher) run(d *bdd.Diagram) []path {
	s.front.paths = s.front.paths[:0]
	s.front.labels = append(s.front.labels[:0], s.first[s.labelStart:s.labelEnd]...)
	if d.Root() != bdd.Empty {
		s.front.paths = append(s.front.paths, path{node: d.Root()})
	}
	for i := 0; i < len(s.layout.Segments) && len(s.front.paths) > 0; i++ {
		s.cross(d, &s.layout.Segments[i])
	}
	return s.front.paths
}

// cross extends the frontier by every combination of a segment's options.
func (s *searcher) cross(d *bdd.Diagram, segment *Segment) {
	s.next.paths, s.next.labels = s.next.paths[:0], s.next.labels[:0]
	for _, c := range segment.Coordinates {
		s.options[c] = s.first[c]
	}
	for more := true; more; more = s.advance(segment) {
		cost := s.take(segment)
		for i, from := range s.front.paths {
			node := s.layout.follow(d, from.node, segment.End, &s.point)
			if node != bdd.Empty {
				s.offer(path{node, from.cost + cost, from.close}, s.extend(s.labelOf(&s.front, i), segment))
			}
		}
	}
	s.front, s.next = s.next, s.front
}

// advance moves to a segment's next combination of options, and reports whether there is one.
func (s *searcher) advance(segment *Segment) bool {
	for _, c := range segment.Coordinates {
		if s.options[c] < s.last[c] {
			s.options[c]++
			return true
		}
		s.options[c] = s.first[c]
	}
	return false
}

// take moves the point to a segment's options, and returns their cost.
func (s *searcher) take(segment *Segment) (cost Cost) {
	for _, c := range segment.Coordinates {
		option := s.options[c]
		if c < s.layout.states {
			s.point[c] = s.cells[option][c]
			continue
		}
		s.point[c] = option
		if len(s.costs) > 0 {
			cost += s.costs[c-s.layout.states][option]
		}
	}
	return cost
}

// extend returns a label with a segment's options in it. The next call reuses the result.
func (s *searcher) extend(label []int32, segment *Segment) []int32 {
	copy(s.label[s.labelStart:], label)
	for _, c := range segment.Coordinates {
		s.label[c] = s.options[c]
	}
	return s.label[s.labelStart:s.labelEnd]
}

// offer adds a path to the next frontier, unless that has a better one to the same node.
func (s *searcher) offer(p path, label []int32) {
	i := slices.IndexFunc(s.next.paths, func(known path) bool { return known.node == p.node })
	if i < 0 {
		s.next.paths, s.next.labels = append(s.next.paths, p), append(s.next.labels, label...)
		return
	}
	known, knownLabel := &s.next.paths[i], s.labelOf(&s.next, i)
	lead := known.cost - p.cost
	if lead < -CloseCosts {
		return
	}
	order := compareLabels(label, knownLabel)
	if lead <= CloseCosts {
		known.close = known.close || p.close || order != 0
		p.close = known.close
	}
	if lead > 0 || lead == 0 && order < 0 {
		*known = p
		copy(knownLabel, label)
	}
}

func compareLabels(a, b []int32) int32 {
	for i := len(a) - 1; i >= 0; i-- {
		if a[i] != b[i] {
			return a[i] - b[i]
		}
	}
	return 0
}
