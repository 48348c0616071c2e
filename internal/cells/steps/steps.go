// Package steps reads the diagram in which a controller for a goal gives each winning
// finest cell a number: a bound on its steps to go.
package steps

import (
	"errors"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
)

// Never stands for the number of a cell that has none. It is more than any other.
const Never = math.MaxInt32

// A Map gives finest cells their numbers. It is immutable.
type Map struct {
	diagram bdd.Diagram
	// bits is by variable, and the variables past it are those of the number.
	bits []encoding.Bit
	// spans has, by node, the least and the greatest number of its cells.
	spans []span
	most  int
}

type span struct{ least, most int32 }

// New returns the map of a diagram over the cells of the finest encoding and their steps. It
// fails if a cell has several numbers.
func New(finest encoding.Encoding, d bdd.Diagram) (*Map, error) {
	m := &Map{diagram: d.Trim(), bits: make([]encoding.Bit, finest.Vars), spans: []span{bdd.Empty: {Never, Never}, bdd.Full: {}}}
	for _, b := range finest.Bits {
		m.bits[b.Var] = b
	}
	first, end := bdd.Var(finest.Vars), bdd.Var(finest.Vars+encoding.RankBits)
	// A number tests each of its variables, and has one way on at each.
	goesOn := func(ref bdd.Ref, from bdd.Var) bool {
		return ref == bdd.Empty || min(m.diagram.At(ref).Var, end) <= from
	}
	whole := goesOn(m.diagram.Root(), first)
	for _, b := range m.diagram.All() {
		low, high, next := m.spans[b.Low], m.spans[b.High], max(b.Var+1, first)
		s := span{min(low.least, high.least), max(low.most, high.most)}
		if b.Var >= first && b.Var < end {
			if s.most = s.least; b.Low == bdd.Empty {
				s = span{high.least + 1<<(b.Var-first), high.least + 1<<(b.Var-first)}
			}
			whole, m.most = whole && (b.Low == bdd.Empty) != (b.High == bdd.Empty), max(m.most, int(s.most))
		}
		whole, m.spans = whole && b.Var < end && goesOn(b.Low, next) && goesOn(b.High, next), append(m.spans, s)
	}
	if !whole {
		return nil, errors.New("give a cell more than one number")
	}
	return m, nil
}

// Diagram returns the diagram whose nodes [Map.Below] takes.
func (m *Map) Diagram() bdd.Diagram { return m.diagram }

// Most returns the greatest number of any cell, or 0.
func (m *Map) Most() int { return m.most }

// At returns the number of a finest cell.
func (m *Map) At(cell abstraction.Cell) int {
	ref := m.diagram.Root()
	for m.spans[ref].least != m.spans[ref].most {
		node := m.diagram.At(ref)
		if b := &m.bits[node.Var]; cell[b.Axis]&b.Weight == 0 {
			ref = node.Low
		} else {
			ref = node.High
		}
	}
	return int(m.spans[ref].least)
}

// Span returns the least and the greatest number in a block: a box of finest cells whose width
// along each axis is a power of two that divides its start.
func (m *Map) Span(block abstraction.Box) (least, most int) {
	s := m.span(m.diagram.Root(), block, span{Never, 0})
	return int(s.least), int(s.most)
}

// span widens a span by the cells of a node that lie in a block.
func (m *Map) span(ref bdd.Ref, block abstraction.Box, found span) span {
	for s := m.spans[ref]; s.least < found.least || s.most > found.most; s = m.spans[ref] {
		if s.least == s.most {
			return span{min(s.least, found.least), max(s.most, found.most)}
		}
		node := m.diagram.At(ref)
		b := &m.bits[node.Var]
		lo, hi := block.Lo[b.Axis]&b.Weight, block.Hi[b.Axis]&b.Weight
		if lo != hi {
			found = m.span(node.High, block, found)
		}
		if ref = node.Low; lo != 0 {
			ref = node.High
		}
	}
	return found
}

// Below returns Full if all cells of a node have numbers below a limit, Empty if none has,
// and else the node.
func (m *Map) Below(ref bdd.Ref, limit int) bdd.Ref {
	switch s := m.spans[ref]; {
	case int(s.most) < limit:
		return bdd.Full
	case int(s.least) >= limit:
		return bdd.Empty
	}
	return ref
}

// Of returns the number that all cells of a node have, if they have one.
func (m *Map) Of(ref bdd.Ref) (number int, shared bool) {
	return int(m.spans[ref].least), m.spans[ref].least == m.spans[ref].most
}

// Cells returns, as a node of a manager, the cells whose numbers are below a limit.
func (m *Map) Cells(into *bdd.Manager, limit int) bdd.Node {
	nodes := make([]bdd.Node, len(m.spans))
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
