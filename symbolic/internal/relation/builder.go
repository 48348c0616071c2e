package relation

import (
	"math"
	"slices"
	"sort"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A builder turns the spans of a batch into clauses. It belongs to one goroutine.
//
// It first writes a column as a decision tree over the table's levels, whose leaves are spans
// counted from the pair's own cell. Parts of the grid that move alike are then the same subtree,
// and are turned into BDD nodes only once.
type builder struct {
	batch  *batch
	column *column
	// spans is by input, cell and column.
	spans []post.Span

	// trees numbers the subtrees: a level and two children, or a leaf. summaries is by those numbers.
	trees     *intern.Table
	summaries []summary
	// A view is a subtree, how many bits of the next index are still open, and how far the next
	// indices with the bits so far start from the subtree's own. ofView has its part of the relation.
	views  *intern.Table
	ofView []bdd.Ref
	// nodes numbers the branches of the batch.
	nodes *intern.Table
}

// A tree is the number of a subtree.
type tree = int32

// The level of a leaf is leafLevel. Its other two words are the ends of a span, and a span that is
// not on the grid has the level leafLevel-Fit. absent is the leaf of pairs that are not in the batch.
const (
	leafLevel      = -1
	absent    tree = 0
)

// A summary is what holds for all leaves of a subtree.
type summary struct {
	clauses[bdd.Ref] // but for the successors
	// All successors lie within hull, and each pair that has any has all of core. Both count
	// from the first own cell of the subtree.
	hull, core run
}

type run struct{ lo, hi int32 }

func (e *Engine) builderOf(worker int) *builder {
	if e.builders[worker] == nil {
		e.builders[worker] = &builder{trees: intern.New(3), views: intern.New(3), nodes: intern.New(3)}
	}
	return e.builders[worker]
}

// build steps the cells of a batch, and fills in what was found.
func (b *builder) build(batch *batch, source source) {
	t := batch.table
	cells, columns := len(batch.cells)/len(t.states), len(t.columns)
	b.batch, b.spans = batch, slices.Grow(b.spans[:0], t.combinations*cells*columns)[:t.combinations*cells*columns]
	source.load(batch.cells)
	for input := range t.combinations {
		source.step(input)
		for i := range cells {
			source.spans(i, b.spans[(input*cells+i)*columns:][:columns])
		}
	}

	b.nodes.Reset()
	for c := range t.columns {
		b.column, b.summaries, b.ofView = &t.columns[c], b.summaries[:0], b.ofView[:0]
		b.trees.Reset()
		b.views.Reset()
		b.leaf(post.NoBound+1, run{}) // absent
		root := b.tree(0, 0, cells, c, 0, 0)
		found := b.summaries[root].clauses
		found.successors = b.successors(root, len(b.column.factor.next), 0)
		wrapped := bdd.Empty
		if axis := b.column.axis; axis.Periodic {
			wrapped = b.successors(root, len(b.column.factor.next), int32(axis.Cells))
		}
		batch.found, batch.wrapped = append(batch.found, found), append(batch.wrapped, wrapped)
	}
	for id := range b.nodes.Len() {
		words := b.nodes.At(int32(id))
		batch.branches = append(batch.branches, bdd.Branch{Var: bdd.Var(words[0]), Low: bdd.Ref(words[1]), High: bdd.Ref(words[2])})
	}
}

// tree returns the subtree from some level on, for the cells from first up to end. So far the
// inputs' bits add up to the number input, and those of the present field to value.
func (b *builder) tree(depth, first, end, column, input, value int) tree {
	t, dim := b.batch.table, len(b.batch.table.states)
	switch {
	case first == end:
		return absent
	case depth == len(t.levels):
		span := b.spans[(input*len(b.batch.cells)/dim+first)*len(t.columns)+column]
		if span.Fit != post.OnGrid {
			return b.leaf(span.Fit, run{})
		}
		own := b.batch.cells[first*dim+b.column.state] << b.column.shift
		return b.leaf(post.OnGrid, run{int32(span.Lo - own), int32(span.Hi - own)})
	}
	l := &t.levels[depth]
	if l.state >= 0 {
		middle := first + sort.Search(end-first, func(i int) bool { return b.batch.cells[(first+i)*dim+l.state]&l.weight != 0 })
		return b.fork(depth, b.tree(depth+1, first, middle, column, input, value), b.tree(depth+1, middle, end, column, input, value))
	}
	halves := [2]tree{absent, absent}
	for side := range halves {
		if value := value + side*l.weight; value < l.size {
			halves[side] = b.tree(depth+1, first, end, column, input+side*l.weight*l.stride, value*min(l.weight-1, 1))
		}
	}
	return b.fork(depth, halves[0], halves[1])
}

func (b *builder) leaf(fit post.Fit, span run) tree {
	id, isNew := b.trees.Add([]int32{leafLevel - int32(fit), span.lo, span.hi})
	if !isNew {
		return id
	}
	s := summary{hull: run{math.MaxInt32 / 2, -math.MaxInt32 / 2}, core: run{-math.MaxInt32 / 2, math.MaxInt32 / 2}}
	switch fit {
	case post.OnGrid:
		s.moves, s.open, s.hull, s.core = bdd.Full, bdd.Full, span, span
	case post.OnStrip:
		s.open = bdd.Full
	case post.PastOpenEdge:
		s.open, s.exits = bdd.Full, bdd.Full
	case post.NoBound:
		s.unbounded = bdd.Full
	}
	b.summaries = append(b.summaries, s)
	return id
}

// offset returns by how many of the column's cells the upper half at a level starts later than the lower.
func (b *builder) offset(l *level) int32 {
	if l.state != b.column.state {
		return 0
	}
	return int32(l.weight << b.column.shift)
}

func (b *builder) fork(depth int, low, high tree) tree {
	l := &b.batch.table.levels[depth]
	offset := b.offset(l)
	if low == high && (offset == 0 || b.summaries[low].moves == bdd.Empty) {
		return low
	}
	id, isNew := b.trees.Add([]int32{int32(depth), low, high})
	if !isNew {
		return id
	}
	var s summary
	lower, upper := &b.summaries[low], &b.summaries[high]
	s.moves, s.open = b.branch(l.v, lower.moves, upper.moves), b.branch(l.v, lower.open, upper.open)
	s.exits, s.unbounded = b.branch(l.v, lower.exits, upper.exits), b.branch(l.v, lower.unbounded, upper.unbounded)
	s.hull = run{min(lower.hull.lo, upper.hull.lo+offset), max(lower.hull.hi, upper.hull.hi+offset)}
	s.core = run{max(lower.core.lo, upper.core.lo+offset), min(lower.core.hi, upper.core.hi+offset)}
	b.summaries = append(b.summaries, s)
	return id
}

// successors returns the relation within a subtree, for the next indices that have so many bits
// still open and start at some distance from the subtree's first own cell.
func (b *builder) successors(t tree, open int, start int32) bdd.Ref {
	s, last := &b.summaries[t], start+1<<open-1
	switch {
	case last < s.hull.lo || start > s.hull.hi:
		return bdd.Empty
	case s.core.lo <= start && last <= s.core.hi:
		return s.moves
	}
	id, isNew := b.views.Add([]int32{t, int32(open), start})
	if !isNew {
		return b.ofView[id]
	}
	b.ofView = append(b.ofView, bdd.Empty)
	var ref bdd.Ref
	words, next, levels := b.trees.At(t), b.column.factor.next, b.batch.table.levels
	if depth := words[0]; depth <= leafLevel || open > 0 && next[len(next)-open] < levels[depth].v {
		ref = b.branch(next[len(next)-open], b.successors(t, open-1, start), b.successors(t, open-1, start+1<<(open-1)))
	} else {
		ref = b.branch(levels[depth].v, b.successors(words[1], open, start), b.successors(words[2], open, start-b.offset(&levels[depth])))
	}
	b.ofView[id] = ref
	return ref
}

func (b *builder) branch(v bdd.Var, low, high bdd.Ref) bdd.Ref {
	if low == high {
		return low
	}
	id, _ := b.nodes.Add([]int32{int32(v), int32(low), int32(high)})
	return bdd.Full + 1 + bdd.Ref(id)
}
