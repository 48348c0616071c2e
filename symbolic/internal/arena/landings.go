package arena

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

// landings is a tree of blocks, down to chunks, each with a box around where its steps
// land. A block gets its box only when a front has come near the block that it is half of.
type landings struct {
	*Layer
	lander *post.Lander
	root   *landing

	// These are of the walk under way.
	cells  bdd.Diagram
	others *relation.Cover
	corner abstraction.Cell
	found  []relation.Part
}

type landing struct {
	box    abstraction.Box
	halves [2]*landing
}

func newLandings(l *Layer) *landings {
	return &landings{Layer: l, others: relation.NewCover(l.space), corner: make(abstraction.Cell, len(l.space.Grid.Axes))}
}

// meeting returns the chunks that have some of the cells, and whose steps may land outside
// a set of others.
func (t *landings) meeting(cells, others bdd.Diagram) []relation.Part {
	t.cells, t.found = cells, nil
	t.others.Reset(others)
	t.walk(&t.root, cells.Root(), 0)
	return t.found
}

func (t *landings) walk(at **landing, cells bdd.Ref, depth int) {
	if cells == bdd.Empty || t.arena.ctx.Err() != nil {
		return
	}
	if *at == nil {
		*at = &landing{box: t.landingOf(depth)}
	}
	switch {
	case t.others.Holds((*at).box):
	case depth == t.space.Depth()-t.chunkHeight:
		t.found = append(t.found, relation.Part{First: slices.Clone(t.corner), Cells: bdd.True})
	default:
		b := &t.space.Bits[depth]
		low, high := t.cells.Split(cells, b.Var)
		t.walk(&(*at).halves[0], low, depth+1)
		t.corner[b.Axis] += b.Weight
		t.walk(&(*at).halves[1], high, depth+1)
		t.corner[b.Axis] -= b.Weight
	}
}

// landingOf returns the box of the block at depth that is being walked.
func (t *landings) landingOf(depth int) abstraction.Box {
	if t.lander == nil {
		t.lander = inside.Of(t.system).Post().Rule(t.number).NewLander()
	}
	block, box := post.Box{Lo: t.corner}, newBox(len(t.corner))
	for a, width := range t.space.Widths(t.space.Depth() - depth) {
		block.Hi = append(block.Hi, min(t.corner[a]+int(width), t.space.Grid.Axes[a].Cells)-1)
	}
	t.lander.Landing(block, post.Box{Lo: box.Lo, Hi: box.Hi})
	return box
}
