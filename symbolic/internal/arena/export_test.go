package arena

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

func (l *Layer) Space() *relation.Space   { return l.space }
func (l *Layer) Next(s bdd.Node) bdd.Node { return l.arena.m.Rename(s, l.arena.toNext) }

// Image returns the successors that the relation has for some cells.
func (l *Layer) Image(cells bdd.Node) bdd.Node {
	m := l.arena.m
	return m.AndExists(l.transitions, cells, m.Cube(l.space.CellVars()))
}

// A Witness is a cell, the number of an input and their successors.
type Witness struct {
	Cell       abstraction.Cell
	Input      int
	Successors abstraction.Box
}

// Witnesses returns all that the layer has.
func (l *Layer) Witnesses() (all []Witness) {
	dim := len(l.space.Grid.Axes)
	first, r := make(abstraction.Cell, dim), reader{offsets: newBox(dim)}
	var walk func(x *index, depth int)
	walk = func(x *index, depth int) {
		if x == nil {
			return
		}
		if x.chunk == nil {
			b := l.space.Bits[depth]
			walk(x.halves[0], depth+1)
			first[b.Axis] += b.Weight
			walk(x.halves[1], depth+1)
			first[b.Axis] -= b.Weight
			return
		}
		for r.rest = x.chunk.witnesses; r.next(); {
			for i := range 1 << r.height {
				w := Witness{make(abstraction.Cell, dim), l.arena.order[r.input], newBox(dim)}
				for a := range first {
					w.Cell[a] = first[a] + l.offsets[(int(r.place)+i)*dim+a]
					w.Successors.Lo[a], w.Successors.Hi[a] = w.Cell[a]+r.offsets.Lo[a], w.Cell[a]+r.offsets.Hi[a]
				}
				all = append(all, w)
			}
		}
	}
	walk(l.chunks, 0)
	return all
}
