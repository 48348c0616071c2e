package witness

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// An imageTree is a tree of blocks, down to chunks, each with a box that meets the successors of
// all its pairs. A block gets its box only when z has come near the block that it is half of.
type imageTree struct {
	relation  *chunkRelation
	blockPost *post.BlockPost // made on demand
	root      *imageNode

	// These belong to the walk under way.
	block *encoding.Block
	cells bdd.Diagram
	set   *blocks.Cover
	found []blocks.Part
}

type imageNode struct {
	image  grid.Box
	halves [2]*imageNode
}

func newImageTree(r *chunkRelation) *imageTree {
	return &imageTree{relation: r, block: r.grid.Walk(), set: blocks.NewCover(r.space)}
}

// leaving returns the chunks that have some of the cells, and whose steps may end outside a set.
func (t *imageTree) leaving(cells, set bdd.Diagram) []blocks.Part {
	if t.blockPost == nil {
		t.blockPost = t.relation.system.Post.Rule(t.relation.grid.Number).NewBlockPost()
	}
	t.cells, t.found = cells, nil
	t.set.Reset(set)
	t.walk(&t.root, cells.Root())
	return t.found
}

func (t *imageTree) walk(node **imageNode, cells bdd.Ref) {
	if cells == bdd.Empty || t.relation.engine.ctx.Err() != nil {
		return
	}
	if *node == nil {
		*node = &imageNode{image: grid.NewBox(len(t.block.Lo))}
		t.blockPost.Image(t.block.Box, (*node).image)
	}
	switch {
	case t.set.Holds((*node).image):
	case t.block.Height() == t.relation.chunkHeight:
		t.found = append(t.found, blocks.Part{First: slices.Clone(t.block.Lo), Cells: bdd.True})
	default:
		halves := t.block.Split(t.cells, cells)
		for side := range t.block.Halves {
			t.walk(&(*node).halves[side], halves[side])
		}
	}
}
