package arena

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// A Front is the abstraction on one grid, with CPre of a target that grows. Like a
// [Layer], it works on differences and keeps a relation of chunks.
//
// A pair is stepped once. It then waits for one of its successors that the target lacks,
// and is looked at again only when that has come in.
type Front struct {
	// layer has the target, and in left the chunks in which that has gained cells.
	layer *Layer
	// region is the cells that the target can ever have, and open those that need an input.
	// Some of those are unexplored.
	region, open, unexplored bdd.Node
	// gained is what the target has gained since the last CPre.
	gained   bdd.Node
	landings *landings
	// returns says that a cell may be in the target and still need an input.
	returns bool
}

// NewFronts returns a front for each layer, from the finest.
func (a *Arena) NewFronts() (fronts []*Front) {
	for number := range a.Layers {
		f := &Front{layer: newLayer(a, a.system, number+1, min(a.tuning.ChunkHeight, frontHeight))}
		f.landings, f.returns = newLandings(f.layer), a.system.Problem().Goal() == abstraction.Patrol
		a.Hold(&f.region, &f.open, &f.unexplored, &f.gained)
		fronts = append(fronts, f)
	}
	return fronts
}

// frontHeight is the most that the chunks of a front have. They are explored as a whole.
const frontHeight = 8

// Restart forgets all that was explored. The target is then empty, and is to grow within a
// set of finest cells, all of which need an input.
func (f *Front) Restart(region bdd.Node) {
	f.layer.Restart(bdd.False)
	f.region, f.gained = f.layer.Gamma(region), bdd.False
	f.open, f.unexplored = f.region, f.region
}

// completed returns what Γ of a set has gained with some of its finest cells.
func (f *Front) completed(cells, set bdd.Node) bdd.Node {
	m, touched := f.layer.arena.m, f.layer.Meeting(cells)
	return m.Minus(touched, f.layer.Meeting(m.Minus(touched, set)))
}

// Grow keeps the target at Γ of a set that has gained some cells.
func (f *Front) Grow(cells, set bdd.Node) {
	l, m := f.layer, f.layer.arena.m
	cells = f.completed(cells, set)
	l.target, f.gained = m.Or(l.target, cells), m.Or(f.gained, cells)
}

// Close says that some more finest cells, now all of a set, need no input.
func (f *Front) Close(cells, set bdd.Node) {
	m, closed := f.layer.arena.m, f.completed(cells, set)
	f.open, f.unexplored = m.Minus(f.open, closed), m.Minus(f.unexplored, closed)
}

// Unexplored returns the cells that need an input and were not given to Explore.
func (f *Front) Unexplored() bdd.Node { return f.unexplored }

// Near returns those unexplored cells whose steps may land in what the target has gained
// since the last CPre.
func (f *Front) Near() bdd.Node {
	l, m := f.layer, f.layer.arena.m
	if f.gained == bdd.False {
		return bdd.False
	}
	defer l.arena.meter.abstracting()()
	frozen := m.FreezeAll(f.unexplored, m.Not(f.gained))
	return m.And(l.builder.Union(f.landings.meeting(frozen[0], frozen[1])), f.unexplored)
}

// Explore is [Layer.Explore] for cells from Near or Unexplored.
func (f *Front) Explore(cells bdd.Node) {
	f.layer.Explore(cells)
	f.unexplored = f.layer.arena.m.Minus(f.unexplored, cells)
}

// Explored returns the cells that Explore was given since the restart.
func (f *Front) Explored() bdd.Node { return f.layer.explored }

// Unbounded counts the pairs that were explored and have no enclosure.
func (f *Front) Unbounded() uint64 { return f.layer.unbounded }

// CPre returns the explored cells that need an input and have one into the target. It returns
// a cell only once.
func (f *Front) CPre() (bdd.Node, error) {
	l, m := f.layer, f.layer.arena.m
	if f.gained == bdd.False && l.frontier == bdd.False {
		return bdd.False, nil
	}
	frozen := m.FreezeAll(f.region, f.open, m.Not(f.gained))
	l.left, f.gained = m.Exists(f.gained, l.chunkBits), bdd.False
	return l.advance(&search{aim: firstInputs, region: frozen[0], open: frozen[1], unchanged: frozen[2], returns: f.returns})
}

// Pairs returns the cells that CPre has returned since the restart, each with every input
// that took it into the target then.
func (f *Front) Pairs() bdd.Node {
	l := f.layer
	byInput, corner := make([][]relation.Part, len(l.arena.order)), make(abstraction.Cell, len(l.space.Grid.Axes))
	var walk func(x *index, depth int)
	walk = func(x *index, depth int) {
		switch {
		case x == nil:
		case x.chunk != nil:
			first := slices.Clone(corner)
			for input, chosen := range x.chunk.chosen {
				var cells relation.Mask
				if copy(cells[:], chosen[:]); chosen != (chosenMask{}) {
					byInput[input] = append(byInput[input], relation.Part{First: first, Cells: l.builder.Cells(&cells, l.chunkHeight)})
				}
			}
		default:
			b := &l.space.Bits[depth]
			walk(x.halves[0], depth+1)
			corner[b.Axis] += b.Weight
			walk(x.halves[1], depth+1)
			corner[b.Axis] -= b.Weight
		}
	}
	walk(l.chunks, 0)
	return l.pairsOf(byInput)
}
