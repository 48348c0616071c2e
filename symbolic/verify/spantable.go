package verify

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// A spanTable has the spans of one factor under one combination of its inputs, as a reduced decision
// diagram over the cells with spans for its leaves. It needs no manager, so any goroutine can fill one.
type spanTable struct {
	// nodes are a variable and two nodes, or else leaf and the ends of a span.
	nodes *intern.Table
	// roots is by part of a step: its end, and then each piece of its path.
	roots []int32
	// steps counts the cells that were bounded.
	steps int
}

// leaf marks a span in place of a variable. Node 0 is unboundedSpan, which the cells that were left out get.
const leaf = -1

// A tabulation fills a spanTable.
type tabulation struct {
	ctx   context.Context
	table spanTable
	box   *factorBox
	input int
	// cells are those to bound, and depend only on states. block walks along those.
	cells  bdd.Diagram
	states []int
	block  *encoding.Block

	cell grid.Cell
	// halves has, by depth, the roots for both halves of the block.
	halves [][2][]int32
}

// run returns the table. It is incomplete if the context has ended.
func (t *tabulation) run() spanTable {
	parts := 1 + len(t.box.pieces)
	t.table = spanTable{nodes: intern.New(3), roots: make([]int32, parts)}
	t.addLeaf(unboundedSpan)
	t.cell = make(grid.Cell, len(t.states))
	for range t.block.Height() {
		t.halves = append(t.halves, [2][]int32{make([]int32, parts), make([]int32, parts)})
	}
	t.fill(t.cells.Root(), t.table.roots)
	return t.table
}

func (t *tabulation) add(kind, a, b int32) int32 {
	id, _ := t.table.nodes.Add([]int32{kind, a, b})
	return id
}

func (t *tabulation) addLeaf(s span) int32 { return t.add(leaf, int32(s.first), int32(s.last)) }

// fill writes the nodes for the current block to roots, which are zero.
func (t *tabulation) fill(ref bdd.Ref, roots []int32) {
	const heightOfPoll = 6
	switch height := t.block.Height(); {
	case ref == bdd.Empty, height >= heightOfPoll && t.ctx.Err() != nil:
		return
	case height == 0:
		t.bound(roots)
		return
	}
	halves, refs := t.halves[t.block.Depth()], t.block.Split(t.cells, ref)
	clear(halves[0])
	clear(halves[1])
	for side := range t.block.Halves {
		t.fill(refs[side], halves[side])
	}
	for k, low := range halves[0] {
		roots[k] = low
		if high := halves[1][k]; high != low {
			roots[k] = t.add(int32(t.block.Bit().Var), low, high)
		}
	}
}

// bound is fill for one cell.
func (t *tabulation) bound(roots []int32) {
	for i, axis := range t.states {
		t.cell[i] = t.block.Lo[axis]
	}
	t.table.steps++
	end, _ := t.box.end(t.cell, t.input)
	roots[0] = t.addLeaf(end)
	for k, piece := range t.box.path(t.cell, t.input) {
		roots[1+k] = t.addLeaf(piece)
	}
}

// diagram returns the function that is leafOf(s) in the cells whose span for some part of a step is s.
func (t spanTable) diagram(m *bdd.Manager, part int, leafOf func(span) bdd.Node) bdd.Node {
	nodes, made := make([]bdd.Node, t.nodes.Len()), make([]bool, t.nodes.Len())
	var build func(id int32) bdd.Node
	build = func(id int32) bdd.Node {
		switch words := t.nodes.At(id); {
		case made[id]:
		case words[0] == leaf:
			nodes[id] = leafOf(span{int(words[1]), int(words[2])})
		default:
			nodes[id] = m.Branch(now(bdd.Var(words[0])), build(words[1]), build(words[2]))
		}
		made[id] = true
		return nodes[id]
	}
	return build(t.roots[part])
}
