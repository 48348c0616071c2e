// Package rank reads the diagram in which a controller for a goal gives each winning finest cell
// its rank: a bound on its steps to go.
package rank

import (
	"errors"
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// Never stands for the rank of a cell that has none. It is more than any other.
const Never = math.MaxInt32

// A Map gives finest cells their ranks. It is immutable.
type Map struct {
	diagram bdd.Diagram
	// bits is by variable, and the variables past it are those of the rank.
	bits []encoding.Bit
	// ranges has, by node, the least and the greatest rank of its cells.
	ranges []rankRange
	most   int
}

type rankRange struct{ least, most int32 }

// New returns the map of a diagram over the cells of the finest encoding and their ranks. It
// fails if a cell has several ranks.
func New(finest encoding.Encoding, d bdd.Diagram) (*Map, error) {
	m := &Map{diagram: d.Trim(), bits: make([]encoding.Bit, finest.Vars), ranges: []rankRange{bdd.Empty: {Never, Never}, bdd.Full: {}}}
	for _, b := range finest.Bits {
		m.bits[b.Var] = b
	}
	first, end := bdd.Var(finest.Vars), bdd.Var(finest.Vars+encoding.RankBits)
	// A cell has one rank if its path tests every bit of the rank, and only one branch of each test
	// leads on.
	skipsNone := func(ref bdd.Ref, from bdd.Var) bool {
		return ref == bdd.Empty || min(m.diagram.At(ref).Var, end) <= from
	}
	unique := skipsNone(m.diagram.Root(), first)
	for _, b := range m.diagram.All() {
		low, high, next := m.ranges[b.Low], m.ranges[b.High], max(b.Var+1, first)
		r := rankRange{min(low.least, high.least), max(low.most, high.most)}
		if b.Var >= first && b.Var < end {
			if b.Low == bdd.Empty {
				r.least += 1 << (b.Var - first)
			}
			r.most = r.least
			m.most = max(m.most, int(r.most))
			unique = unique && (b.Low == bdd.Empty) != (b.High == bdd.Empty)
		}
		unique = unique && b.Var < end && skipsNone(b.Low, next) && skipsNone(b.High, next)
		m.ranges = append(m.ranges, r)
	}
	if !unique {
		return nil, errors.New("give a cell more than one number")
	}
	return m, nil
}

// Diagram returns the diagram whose nodes [Map.Below] takes.
func (m *Map) Diagram() bdd.Diagram { return m.diagram }

// Most returns the greatest rank of any cell, or 0.
func (m *Map) Most() int { return m.most }

// At returns the rank of a finest cell.
func (m *Map) At(cell grid.Cell) int {
	ref := m.diagram.Root()
	for m.ranges[ref].least != m.ranges[ref].most {
		node := m.diagram.At(ref)
		if b := &m.bits[node.Var]; cell[b.Axis]&b.Weight == 0 {
			ref = node.Low
		} else {
			ref = node.High
		}
	}
	return int(m.ranges[ref].least)
}

// Span returns the least and the greatest rank in a block: a box of finest cells whose width
// along each axis is a power of two that divides its start.
func (m *Map) Span(block grid.Box) (least, most int) {
	var forks forkLog
	s := m.span(m.diagram.Root(), block, rankRange{Never, 0}, &forks)
	return int(s.least), int(s.most)
}

// A forkLog has the nodes at which a search has followed both branches. It leaves out the first
// unloggedForks, which are all that most searches have.
type forkLog struct {
	count int
	nodes map[bdd.Ref]bool
}

const unloggedForks = 1024

// repeats notes a fork, and reports whether the log had it.
func (l *forkLog) repeats(ref bdd.Ref) bool {
	l.count++
	if l.count <= unloggedForks {
		return false
	}
	if l.nodes == nil {
		l.nodes = map[bdd.Ref]bool{}
	}
	logged := l.nodes[ref]
	l.nodes[ref] = true
	return logged
}

// span widens a range by the cells of a node that lie in a block.
func (m *Map) span(ref bdd.Ref, block grid.Box, found rankRange, forks *forkLog) rankRange {
	for s := m.ranges[ref]; s.least < found.least || s.most > found.most; s = m.ranges[ref] {
		if s.least == s.most {
			return rankRange{min(s.least, found.least), max(s.most, found.most)}
		}
		node := m.diagram.At(ref)
		b := &m.bits[node.Var]
		lo, hi := block.Lo[b.Axis]&b.Weight, block.Hi[b.Axis]&b.Weight
		if lo != hi {
			if forks.repeats(ref) {
				return found
			}
			found = m.span(node.High, block, found, forks)
		}
		ref = node.Low
		if lo != 0 {
			ref = node.High
		}
	}
	return found
}

// Below returns Full if all cells of a node have ranks below a limit, Empty if none has,
// and else the node.
func (m *Map) Below(ref bdd.Ref, limit int) bdd.Ref {
	switch s := m.ranges[ref]; {
	case int(s.most) < limit:
		return bdd.Full
	case int(s.least) >= limit:
		return bdd.Empty
	}
	return ref
}

// Of returns the rank that all cells of a node have, if they have one.
func (m *Map) Of(ref bdd.Ref) (rank int, shared bool) {
	return int(m.ranges[ref].least), m.ranges[ref].least == m.ranges[ref].most
}

// Cells returns, as a node of a manager, the cells whose ranks are below a limit.
func (m *Map) Cells(into *bdd.Manager, limit int) bdd.Node {
	nodes := make([]bdd.Node, len(m.ranges))
	for ref := bdd.Full; ref <= m.diagram.Root(); ref++ {
		switch b := m.diagram.At(ref); m.Below(ref, limit) {
		case bdd.Full:
			nodes[ref] = bdd.True
		case bdd.Empty:
		default:
			nodes[ref] = into.Branch(b.Var, nodes[b.Low], nodes[b.High])
		}
	}
	return nodes[m.diagram.Root()]
}
